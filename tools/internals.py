"""The table of contents of the internals, which are all the notebooks that the sidebar does not show.

nbs/internals.ipynb has a cell for each folder: a heading, a sentence, and a mark where its pages are listed.
"""

import posixpath
import re
import sys
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import Any

import yaml
from execnb.nbio import read_nb

from project import NBS, ROOT, notebook_names

PAGE = Path("internals.ipynb")
MARK = re.compile(r"<!-- pages in (\S+)/ -->")
HEADING = re.compile(r"#+ (.+)")


def sidebar_pages(item: str | list[Any] | dict[str, Any]) -> Iterator[Path]:
    if isinstance(item, str):
        yield from (path.relative_to(NBS) for path in NBS.glob(item))
    elif isinstance(item, dict):
        yield from sidebar_pages(item.get("contents") or item["href"])
    else:
        for child in item:
            yield from sidebar_pages(child)


@cache
def pages() -> list[Path]:
    sidebar = yaml.safe_load((ROOT / "_quarto.yml").read_bytes())["website"]["sidebar"]
    return sorted(set(notebook_names()) - set(sidebar_pages(sidebar)))


@cache
def headings() -> dict[Path, str]:
    """The heading under which each folder is listed."""
    sources = [cell.source for cell in read_nb(NBS / PAGE).cells]
    return {Path(mark[1]): HEADING.match(text)[1] for text in sources if (mark := MARK.search(text))}


def anchor(folder: Path) -> str:
    return "-".join(["nbs", *folder.parts])


def entry(page: Path) -> str:
    """A page's title and first line. Links in that line are dropped, since they start from another folder."""
    title, line, *_ = read_nb(NBS / page).cells[0].source.split("\n\n")
    line = re.sub(r"\[(.*?)\]\(.*?\)", r"\1", line.removeprefix("> "))
    return f"[{title.removeprefix('# ')}]({page.as_posix()})\n:   {line}"


def complete_contents(cells: list[Any]) -> None:
    for cell in cells:
        if mark := MARK.search(cell.source):
            folder, heading = Path(mark[1]), HEADING.match(cell.source)[0]
            entries = "\n\n".join(entry(page) for page in pages() if page.parent == folder)
            cell.source = cell.source.replace(heading, f"{heading} {{#{anchor(folder)}}}", 1)
            cell.source = cell.source.replace(mark[0], f"::: {{.contents}}\n{entries}\n:::")


def way_back(page: Path) -> str:
    """A line that links a page to its place in the table of contents."""
    folder = page.parent
    if folder not in headings():
        sys.exit(f"Nothing leads to nbs/{page}. Give its folder a cell in nbs/{PAGE}.")
    contents = posixpath.relpath(PAGE.as_posix(), folder.as_posix())
    links = f"[Internals]({contents}) / [{headings()[folder]}]({contents}#{anchor(folder)})"
    return f"::: {{.way-back}}\n{links}\n:::"
