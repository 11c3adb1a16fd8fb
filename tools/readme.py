"""Write README.md and its charts from nbs/index.ipynb and the outputs saved in it."""

import argparse
import base64
import posixpath
import re
from pathlib import Path
from typing import Any

import nbformat
import yaml

from project import ROOT, synchronise

HEADER = "<!-- Made from nbs/index.ipynb by `make export`. Edit that notebook. -->"
RELATIVE_LINK = re.compile(r"(?<=\]\()(?![a-z]+:|#)[^)\s]+")


def split_options(source: str) -> tuple[dict[str, Any], str]:
    """A cell's `#| key: value` options, and its code. A bare `#| key` has the value None."""
    lines = source.splitlines()
    options = [line[2:].strip() for line in lines if line.startswith("#|")]
    mapping = "\n".join(option if ":" in option else f"{option}:" for option in options)
    return yaml.safe_load(mapping) or {}, "\n".join(line for line in lines if not line.startswith("#|"))


def code_blocks(cell: nbformat.NotebookNode, charts: dict[Path, bytes]) -> list[str]:
    """Markdown for a code cell and its outputs. Its pictures are added to `charts`."""
    options, code = split_options(cell.source)
    if "hide" in options:
        return []
    blocks = [f"```python\n{code}\n```"] if options.get("echo", True) else []
    for output in cell.outputs if options.get("output", True) else []:
        data = output.get("data", {})
        if "image/png" in data:
            name = f"nbs/images/readme-{len(charts) + 1}.png"
            charts[ROOT / name] = base64.b64decode(data["image/png"])
            blocks += [f"![{options.get('fig-alt', '')}]({name})"]
            blocks += [f"*{options['fig-cap']}*"] if "fig-cap" in options else []
        elif "text/markdown" in data:
            blocks.append(data["text/markdown"].strip())
        else:
            blocks.append(f"```text\n{data.get('text/plain', output.get('text', '')).rstrip()}\n```")
    return blocks


def readme_files() -> dict[Path, bytes]:
    blocks, charts = [HEADER], {}
    for cell in nbformat.read(ROOT / "nbs/index.ipynb", as_version=4).cells:
        if cell.cell_type == "markdown":
            blocks.append(RELATIVE_LINK.sub(lambda link: posixpath.normpath(f"nbs/{link[0]}"), cell.source))
        elif cell.cell_type == "code":
            blocks += code_blocks(cell, charts)
    return {ROOT / "README.md": ("\n\n".join(blocks) + "\n").encode(), **charts}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--check", action="store_true", help="change nothing, and fail if anything is stale")
    synchronise(readme_files(), ROOT.glob("nbs/images/readme-*.png"), parser.parse_args().check)


if __name__ == "__main__":
    main()
