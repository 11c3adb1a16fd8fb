"""Fold the same things in JupyterLab and on the site: solutions, and code that only draws.

A solution is everything under a heading "#### Solution", up to the next heading.
"""

import re
from itertools import pairwise
from typing import Any

from execnb.nbio import mk_cell
from nbdev.clean import clean_nb

SOLUTION, EXERCISES = "#### Solution", "## Exercises"
NOTE = "::: {.site-note}\nThe checks of your answers run in the downloaded notebook.\n:::"
FOLDED_CODE = re.compile(r"(?m)^#\| (code-fold: true|echo: false|default_exp .*|hide)$")


def tidied(notebook: dict[str, Any]) -> dict[str, Any]:
    """A notebook as nbdev_clean leaves it, with the marks that make JupyterLab fold its cells."""
    clean_nb(notebook)
    for cell in notebook["cells"]:
        source = "".join(cell["source"])
        if source == SOLUTION:
            cell["metadata"]["jp-MarkdownHeadingCollapsed"] = True
        elif cell["cell_type"] == "code" and FOLDED_CODE.search(source):
            cell["metadata"]["jupyter"] = {"source_hidden": True}
    return notebook


def with_exercises_to_read(cells: list[Any]) -> list[Any]:
    """The cells for the site, where nothing runs: stubs without feedback, closed solutions, no empty cells."""
    for stub, after in pairwise(cells):
        if after.source == SOLUTION and stub.cell_type == "code":
            stub["outputs"] = []
    folded, in_solution = [], False
    for cell in (cell for cell in cells if cell.source):
        if in_solution and cell.cell_type == "markdown" and cell.source.startswith("#"):
            folded.append(mk_cell("</details>", "markdown"))
            in_solution = False
        if cell.source == SOLUTION:
            opening = '<details class="solution">\n<summary>Solution</summary>'
            cell, in_solution = mk_cell(opening, "markdown"), True
        if cell.cell_type == "markdown":
            cell.source = re.sub(rf"(?m)^{EXERCISES}$", f"{EXERCISES}\n\n{NOTE}\n", cell.source)
        folded.append(cell)
    return [*folded, mk_cell("</details>", "markdown")] if in_solution else folded
