"""Complete the API reference for the site.

nbs/guide/07_reference.ipynb holds a heading and an example for each public name. Signatures, arguments and
errors are stored nowhere but in the package: they are put under the headings each time the site is built.
"""

import importlib
import inspect
import json
import re
from functools import cache, cached_property
from pathlib import Path

import nbformat

import flowshop_nb
from flowshop_nb import paper
from project import NBS

PAGE = "guide/07_reference.ipynb"
HEADING = re.compile(r"#{3,4} `([\w.]+)`")
INDEX_MARK, PAPER_MARK = "<!-- index -->", "<!-- paper -->"
# What is public besides the names under `fs.` and in `paper`.
OTHERS = [
    "cli.main",
    "charts.arrays.plan_of",
    "charts.arrays.network_of",
    "charts.gantt.draw_gantt",
    "charts.gantt.draw_gantts",
    "charts.critical_path.draw_critical_gantt",
    "charts.flip_books.rule_switch",
    "charts.flip_books.time_slider",
    "charts.playground.order_playground",
    "course.exercises.exercise",
    "course.exercises.on_small_shops",
]
# From what Python prints for an annotation to what a reader wants to see, in this order.
PLAIN_TYPES = {
    r"numpy\.ndarray\[.*?dtype\[.*?\]\]": "ndarray",
    r"\b(?:flowshop_nb|matplotlib|numpy|datetime|collections|concurrent|typing|os|pd)\.(?:\w+\.)*|'": "",
    r"\bMixedRule\b": "Hybrid | MixedNoIdle",
    r"\bMoment( \| ValueMoment)?\b": "tuple",
    r"\bExplorer\b": "ipywidgets.VBox",
}


def members(cls: type) -> dict[str, object]:
    """The public methods and properties that a class has from the package."""
    ours = [base for base in reversed(cls.__mro__) if base.__module__.startswith("flowshop_nb")]
    found = {name: getattr(cls, name) for base in ours for name in vars(base) if not name.startswith("_")}
    return {name: value for name, value in found.items() if inspect.isroutine(value) or is_property(value)}


def is_property(value: object) -> bool:
    return isinstance(value, property | cached_property)


@cache
def public_names() -> dict[str, object]:
    """Everything with an entry, by names such as "solve", "Instance.p" and "cli.main"."""
    names = {name: getattr(flowshop_nb, name) for name in flowshop_nb.__all__}
    for path in OTHERS:
        module, _, name = path.rpartition(".")
        names[path] = getattr(importlib.import_module(f"flowshop_nb.{module}"), name)
    for name, value in list(names.items()):
        if inspect.isclass(value):
            fields = getattr(value, "_fields", ())  # a named tuple lists these under Attributes
            names |= {f"{name}.{key}": member for key, member in members(value).items() if key not in fields}
    return names


def sections(value: object) -> tuple[str, dict[str, dict[str, str]]]:
    """A NumPy-style docstring as its opening text, and the terms and definitions of each section."""
    text = inspect.getdoc(value) if callable(value) or is_property(value) else ""
    opening, *rest = re.split(r"(?m)^(\w+)\n-{3,}\n", text or "")
    return opening.strip(), {
        title: {
            term: " ".join(definition.split())
            for term, definition in re.findall(r"(?m)^(\S.*)\n((?: +.*\n)*)", body + "\n")
        }
        for title, body in zip(rest[::2], rest[1::2], strict=True)
    }


def arguments(value: object) -> list[inspect.Parameter]:
    """What a caller passes. A class with a private field is not made by callers."""
    if not callable(value) or (inspect.isclass(value) and issubclass(value, Exception)):
        return []
    found = [p for p in inspect.signature(value).parameters.values() if p.name != "self"]
    return [] if any(p.name.startswith("_") for p in found) else found


def plain_type(annotation: object) -> str:
    text = inspect.formatannotation(annotation)
    for pattern, replacement in PLAIN_TYPES.items():
        text = re.sub(pattern, replacement, text)
    return text


def shown_default(value: object) -> str:
    """A default as it is typed. Python would show a function with its address in memory."""
    return value.__name__ if callable(value) else repr(value).replace("'", '"')


def call(name: str, value: object, returns: str = "") -> str:
    """A name with its arguments, on one line if they fit."""
    parts = []
    for p in arguments(value):
        if p.kind is p.KEYWORD_ONLY and "*" not in parts:
            parts.append("*")
        default = "" if p.default is p.empty else f" = {shown_default(p.default)}"
        parts.append(f"{p.name}: {plain_type(p.annotation)}{default}")
    line = f"{name}({', '.join(parts)}){returns}"
    return line if len(line) <= 90 else "\n".join([f"{name}(", *(f"    {p}," for p in parts), f"){returns}"])


def signature(name: str, value: object) -> str:
    if name in flowshop_nb.__all__:
        name = f"fs.{name}"
    elif name[0].islower():
        name = f"flowshop_nb.{name}"
    if is_property(value):
        getter = value.fget if isinstance(value, property) else value.func
        return f"{name}: {plain_type(inspect.signature(getter).return_annotation)}"
    if inspect.isclass(value):
        if issubclass(value, Exception):
            return f"class {name}({value.__base__.__name__})"
        return call(f"class {name}", value) if arguments(value) else f"class {name}"
    if callable(value):
        return call(name, value, f" -> {plain_type(inspect.signature(value).return_annotation)}")
    return f"{name}: {type(value).__name__}"


def anchor(name: str) -> str:
    return name.replace(".", "-")


def link(name: str, text: str | None = None) -> str:
    return f"[`{text or name}`](#{anchor(name)})"


def linked(text: str, name: str) -> str:
    """Text from the docstring of `name`, with a link wherever it quotes another public name."""
    names = public_names()
    own_arguments = {p.name for p in arguments(names[name])}

    def replace(match: re.Match[str]) -> str:
        word = match[1]
        candidates = [word, f"{name.split('.')[0]}.{word}", f"{name}.{word}"]
        target = next((candidate for candidate in candidates if candidate in names), name)
        return match[0] if target == name or word in own_arguments else link(target, word)

    return re.sub(r"`([\w.]+)`", replace, text)


def entry(name: str) -> str:
    """The Markdown for one name: its signature and its docstring."""
    value = public_names()[name]
    opening, parts = sections(value)
    blocks = [f"::: {{.signature}}\n```python\n{signature(name, value)}\n```\n:::", linked(opening, name)]
    for title, terms in parts.items():
        blocks.append(f"**{'Arguments' if title == 'Parameters' else title}**")
        for term, definition in terms.items():
            shown = link(term) if title == "Raises" and term in public_names() else f"`{term}`"
            blocks.append(f"{shown}\n:   {linked(definition, name)}")
    return "\n\n".join(blocks)


def index(cells: list[nbformat.NotebookNode]) -> str:
    """A table of the page's topics, each with its functions and classes."""
    topics: dict[str, list[str]] = {}
    for cell in cells:
        if topic := re.match(r"## (.+)", cell.source):
            names = topics[topic[1]] = []
        elif cell.source.startswith("### "):
            names.append(link(HEADING.match(cell.source)[1]))
    rows = [f"| {topic} | {', '.join(names)} |" for topic, names in topics.items() if names]
    return "\n".join(["| Topic | Names |", "|---|---|", *rows])


def paper_entries() -> str:
    """Each chapter's functions, with a link to the chapter that explains them."""
    blocks = []
    for path in sorted(NBS.glob("paper/*.ipynb")):
        if module := getattr(paper, path.stem[3:], None):
            title = nbformat.read(path, as_version=4).cells[0].source.splitlines()[0].removeprefix("# ")
            blocks.append(f"**[{title}](../paper/{path.name})**")
            for name in module.__all__:
                value = getattr(module, name)
                if inspect.isfunction(value):
                    given = ", ".join(
                        p.name if p.default is p.empty else f"{p.name}={shown_default(p.default)}"
                        for p in arguments(value)
                    )
                    text = re.sub(r"([\[\]*])", r"\\\1", " ".join(value.__doc__.split()))
                    blocks.append(f"`{name}({given})`\n:   {text}")
                else:
                    blocks.append(
                        f"`{name}`\n:   {'A table' if isinstance(value, dict) else 'A type'}; see the chapter."
                    )
    return "\n\n".join(blocks)


def complete_reference(cells: list[nbformat.NotebookNode]) -> None:
    """Fill in the cells of the reference page."""
    cells = [cell for cell in cells if cell.cell_type == "markdown"]
    table, functions = index(cells), paper_entries()
    for cell in cells:
        if heading := HEADING.match(cell.source):
            name, note = heading[1], cell.source[heading.end() :].strip()
            title = f"{heading[0]} {{#{anchor(name)} .entry}}"
            cell.source = "\n\n".join([title, entry(name), linked(note, name), "**Example**"])
        cell.source = cell.source.replace(INDEX_MARK, table).replace(PAPER_MARK, functions)


def link_mentions(pages: Path) -> None:
    """Have smalldocs link `fs.solve` and the like to the reference, wherever a page quotes them."""
    targets = {f"fs.{name}": f"/{PAGE}#{anchor(name)}" for name in public_names()}
    (pages / "_symbols.json").write_text(json.dumps(targets), encoding="utf-8")
