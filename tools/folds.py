"""Fold the same things in JupyterLab and on the site: solutions, and code that only draws.

A solution is everything under a heading "#### Solution", up to the next heading.
"""

import re
from typing import Any

from execnb.nbio import mk_cell
from nbdev.clean import clean_nb

SOLUTION = "#### Solution"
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


def with_folded_solutions(cells: list[Any]) -> list[Any]:
    """The cells for the site, with each solution in a closed fold, and without the empty cells to work in."""
    folded, in_solution = [], False
    for cell in (cell for cell in cells if cell.source):
        if in_solution and cell.cell_type == "markdown" and cell.source.startswith("#"):
            folded.append(mk_cell("</details>", "markdown"))
            in_solution = False
        if cell.source == SOLUTION:
            opening = '<details class="solution">\n<summary>Solution</summary>'
            cell, in_solution = mk_cell(opening, "markdown"), True
        folded.append(cell)
    return [*folded, mk_cell("</details>", "markdown")] if in_solution else folded
