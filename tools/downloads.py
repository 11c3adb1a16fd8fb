"""Offer each chapter's notebook for download. Run after rendering, this copies the notebooks into the site."""

import os
import shutil
from pathlib import Path

from project import NBS

FOLDER = "notebooks"


def chapters() -> list[Path]:
    return [path.relative_to(NBS) for path in NBS.glob("paper/*.ipynb")]


def link(chapter: Path) -> str:
    """Raw HTML, because a Markdown link to a notebook is turned into a link to its page."""
    anchor = f'<a href="../{FOLDER}/{chapter.name}" download>Download this notebook</a>'
    advice = 'to run it in Jupyter, with <a href="../index.html">the package and its lab extra</a>.'
    return f'```{{=html}}\n<p class="download">{anchor} {advice}</p>\n```'


def main() -> None:
    folder = Path(os.environ["QUARTO_PROJECT_OUTPUT_DIR"], FOLDER)  # set by both renderers
    folder.mkdir(parents=True, exist_ok=True)
    for chapter in chapters():
        shutil.copy(NBS / chapter, folder)


if __name__ == "__main__":
    main()
