"""Turn the notebooks in nbs/ into the pages in _proc/. smalldocs and Quarto both run this before they render.

Each page is made anew from its notebook, and written only if it differs: a preview runs this on every change.
"""

import sys
from pathlib import Path
from typing import Any

import yaml
from execnb.nbio import mk_cell, nb2str, read_nb
from nbdev.processors import FilterDefaults

import downloads
import internals
import reference
from folds import with_exercises_to_read
from project import NBS, ROOT, notebook_names


def page_of(name: Path) -> dict[str, Any]:
    """The page for a notebook, given by its path in nbs/."""
    notebook = read_nb(NBS / name)
    # nbdev keeps only the title and the description of the first cell.
    _, _, *opening = notebook.cells[0].source.split("\n\n")
    if name == Path(reference.PAGE):
        reference.complete_reference(notebook.cells)
    if name == internals.PAGE:
        internals.complete_contents(notebook.cells)
    FilterDefaults()(notebook)

    options = dict(notebook.frontmatter_)
    del options["output-file"]  # smalldocs lacks this option, so a page is named after its notebook
    if name in [internals.PAGE, *internals.pages()]:
        options["search"] = False
    if name in internals.pages():
        opening.insert(0, internals.way_back(name))
    if name in downloads.chapters():
        opening.append(downloads.link(name))

    cells = [
        mk_cell(f"---\n{yaml.dump(options)}---\n", "raw"),
        *(mk_cell(paragraph, "markdown") for paragraph in opening),
        *with_exercises_to_read(notebook.cells[1:]),
    ]
    for number, cell in enumerate(cells):
        cell["id"] = f"cell-{number}"  # a new cell's id is random
    notebook["cells"] = cells
    return notebook


def main() -> None:
    pages = ROOT / "_proc"
    if Path.cwd() != pages:
        sys.exit("The pages are prepared in _proc/. Build the site with `make docs` or `nbdev_docs`.")
    for name in notebook_names():
        path, text = pages / name, nb2str(page_of(name)).encode()
        if not path.exists() or path.read_bytes() != text:
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(text)


if __name__ == "__main__":
    main()
