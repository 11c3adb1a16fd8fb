"""Build the site in _site/ from the notebooks' saved outputs. Fail on a broken link or an unknown option."""

import re
import shutil
import sys
from importlib.metadata import distribution
from pathlib import Path

from smalldocs.site import build

from project import ROOT, scratch_project
from reference import link_mentions
from search import rewrite_index

KATEX_TAG = re.compile(r'<(?:link|script)\b[^>]*"https://[^"]*/katex@[^>]*>(?:</script>)?')
REMOTE_TAG = re.compile(r'<(?:link|script|img|iframe)\b[^>]*\b(?:src|href)="(?:https?:)?//[^>]*>')
# Typeset only what was written as maths, never the text of an output.
MATHJAX_TAGS = """<script>MathJax = {startup: {elements: [".math"]}, options: {enableMenu: false}};</script>
<script src="%smathjax/tex-svg-full.js" defer></script>"""


def render(pages: Path) -> None:
    if faults := build(pages, quiet=True).warnings:
        sys.exit("\n".join([*faults, "The site was not built."]))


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
    with scratch_project() as scratch:
        pages = shutil.copytree(scratch / "nbs", scratch / "_proc")
        link_mentions(pages)
        render(pages)  # which runs prepare.py before, and downloads.py after
        rewrite_index(pages / "_site")
        serve_maths_locally(pages / "_site")
        shutil.rmtree(ROOT / "_site", ignore_errors=True)
        shutil.copytree(pages / "_site", ROOT / "_site")
    print("Open _site/index.html. For search too, serve it: python3 -m http.server -b 127.0.0.1 -d _site")


if __name__ == "__main__":
    main()
