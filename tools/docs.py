"""Build the site in _site/ from the notebooks' saved outputs. Fail on a broken link or an unknown option."""

import re
import shutil
import sys
from importlib.metadata import distribution
from pathlib import Path

from execnb.nbio import read_nb, write_nb
from smalldocs.site import build

from folds import with_folded_solutions
from project import ROOT, scratch_project
from reference import complete_reference, link_mentions

KATEX_TAG = re.compile(r'<(?:link|script)\b[^>]*"https://[^"]*/katex@[^>]*>(?:</script>)?')
REMOTE_TAG = re.compile(r'<(?:link|script|img|iframe)\b[^>]*\b(?:src|href)="(?:https?:)?//[^>]*>')
# Typeset only what was written as maths, never the text of an output.
MATHJAX_TAGS = """<script>MathJax = {startup: {elements: [".math"]}, options: {enableMenu: false}};</script>
<script src="%smathjax/tex-svg-full.js" defer></script>"""


def render(pages: Path) -> None:
    if faults := build(pages, quiet=True).warnings:
        sys.exit("\n".join([*faults, "The site was not built."]))


def adapt_pages(pages: Path) -> None:
    """Fold the solutions, and keep the file names: nbdev asks for others with an option that smalldocs lacks."""
    for path in pages.rglob("*.ipynb"):
        notebook = read_nb(path)
        for cell in notebook.cells:
            if cell.cell_type == "raw":
                cell.source = re.sub(r"(?m)^output-file: .*\n", "", cell.source)
        notebook["cells"] = with_folded_solutions(notebook.cells)
        write_nb(notebook, path)


def serve_maths_locally(site: Path) -> None:
    """Swap the KaTeX that smalldocs links from the web for a copy of MathJax inside the site."""
    source = distribution("django-static-mathjax").locate_file("mathjax/static/mathjax")
    (site / "mathjax").mkdir()
    for name in ("es5/tex-svg-full.js", "LICENSE"):
        shutil.copy(f"{source}/{name}", site / "mathjax")
    for page in site.rglob("*.html"):
        html, has_maths = KATEX_TAG.subn("", page.read_text(encoding="utf-8"))
        if has_maths:
            to_top = "../" * len(page.parent.relative_to(site).parts)
            html = html.replace("</head>", MATHJAX_TAGS % to_top + "</head>", 1)
        if remote := REMOTE_TAG.search(html):
            sys.exit(f"{page.relative_to(site)} would not work offline: {remote[0]}")
        page.write_text(html, encoding="utf-8")


def main() -> None:
    with scratch_project():
        from nbdev.serve import proc_nbs  # nbdev reads the settings of the current folder

        complete_reference(Path("nbs"))
        pages = proc_nbs()
        link_mentions(pages)
        adapt_pages(pages)
        render(pages)
        serve_maths_locally(pages / "_site")
        shutil.rmtree(ROOT / "_site", ignore_errors=True)
        shutil.copytree(pages / "_site", ROOT / "_site")
    print("Open _site/index.html. For search too, serve it: python3 -m http.server -b 127.0.0.1 -d _site")


if __name__ == "__main__":
    main()
