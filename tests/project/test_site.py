"""The reference, the sidebar, the contributor page and the citation keep up with the project."""

import configparser
import inspect
import re
from collections import Counter
from itertools import pairwise
from pathlib import Path

import nbformat
import pytest
import yaml

import flowshop_nb as fs
import internals
import reference
from flowshop_nb import paper
from flowshop_nb.files import saving
from flowshop_nb.studies import results

ROOT = Path(__file__).resolve().parents[2]
NBS = ROOT / "nbs"
NOTEBOOKS = sorted(path for path in NBS.rglob("*.ipynb") if ".ipynb_checkpoints" not in path.parts)

NAMES = reference.public_names()


def cells(path):
    return nbformat.read(path, as_version=4).cells


def text(path):
    return "\n".join(cell.source for cell in cells(path))


@pytest.fixture(scope="module")
def entries():
    """Each heading of the reference, with the cell after it."""
    pairs = pairwise(cells(NBS / reference.PAGE))
    return [(found[1], after) for cell, after in pairs if (found := reference.HEADING.match(cell.source))]


def test_every_kind_of_public_name_is_found():
    kinds = ["solve", "RULES", "Instance.from_jobs", "Instance.from_frame", "Instance.p", "Schedule.leave"]
    assert {*kinds, "Schedule.plot", "Node", "cli.main"} <= set(NAMES)


def test_every_public_name_has_one_entry(entries):
    assert sorted(name for name, _ in entries) == sorted(NAMES)


def test_every_entry_has_an_example_with_output(entries):
    for name, example in entries:
        assert example.get("outputs"), name
        if not inspect.isclass(NAMES[name]):  # an instance may come from a function
            assert re.search(rf"\.{name.split('.')[-1]}\b", example.source), name


@pytest.mark.parametrize("name", [name for name in NAMES if not name.isupper()])
def test_docstrings_give_arguments_and_errors(name):
    value = NAMES[name]
    opening, sections = reference.sections(value)
    assert opening and all(terms and all(terms.values()) for terms in sections.values())
    is_record = inspect.isclass(value) and "Parameters" not in sections
    terms = sections.get("Attributes" if is_record else "Parameters", {})
    documented = {word for term in terms for word in term.split(", ")}
    if is_record:
        assert documented == {field for field in inspect.get_annotations(value) if not field.startswith("_")}
    else:
        assert documented == {argument.name for argument in reference.arguments(value)}
        if documented and name != "cli.main":  # which prints its errors
            assert "Raises" in sections


def test_signatures_name_nothing_private():
    for name, value in NAMES.items():
        assert not re.search(r"\b_\w|typing|numpy|ForwardRef|<", reference.signature(name, value)), name
    assert reference.signature("lower_bound", fs.lower_bound) == (
        "fs.lower_bound(shop: Instance, rule: str | Hybrid | MixedNoIdle) -> int | float"
    )
    assert "g: int, *, strict: bool = False" in reference.signature("weakly_dominated", fs.weakly_dominated)


def test_the_completed_page_holds_every_word_of_every_docstring():
    reference.complete_reference(completed := cells(NBS / reference.PAGE))
    page = "\n".join(cell.source for cell in completed)
    assert sorted(re.findall(r"(?m)^`(\w+)\S*.*`\n:", page.partition("## The paper as")[2])) == sorted(
        paper.__all__
    )
    assert set(re.findall(r"\]\(#([\w-]+)\)", page)) <= set(re.findall(r"\{#([\w-]+)", page))
    for cell in completed:
        if (heading := reference.HEADING.match(cell.source)) and not heading[1].isupper():
            words = Counter(re.findall(r"\w+", NAMES[heading[1]].__doc__.replace("Parameters", "Arguments")))
            assert words <= Counter(re.findall(r"\w+", cell.source)), heading[1]


def sidebar_pages(item):
    if isinstance(item, list):
        assert not any("*" in child for child in item if isinstance(child, str)), "Quarto takes it as a name."
    if isinstance(item, str):
        found = list(NBS.glob(item))
        assert found, f"The sidebar names {item}, which does not exist."
        return found
    if isinstance(item, dict):
        return sidebar_pages(item.get("contents") or item["href"])
    return [page for child in item for page in sidebar_pages(child)]


def test_every_notebook_is_in_the_sidebar_or_among_the_internals_once():
    sidebar = sidebar_pages(yaml.safe_load((ROOT / "_quarto.yml").read_bytes())["website"]["sidebar"])
    internals.complete_contents(contents := cells(NBS / internals.PAGE))
    listed = [NBS / name for cell in contents for name in re.findall(r"(?m)\]\((\S+)\)\n:   \S", cell.source)]
    assert sorted(sidebar + listed) == NOTEBOOKS
    assert {page.parent.name for page in sidebar} == {"nbs", "paper", "guide", "solvers", "theory"}


def test_a_title_cell_opens_with_a_title_and_one_line():
    for path in NOTEBOOKS:
        assert re.match(r"# .+\n\n> .+(\n\n|$)", cells(path)[0].source), path


def test_no_saved_output_holds_a_warning_of_pythons():
    for path in NOTEBOOKS:
        texts = [output.get("text", "") for cell in cells(path) for output in cell.get("outputs", [])]
        assert not re.search(r"\.py:\d+: \w*Warning", "".join(texts)), path


def shows_as_picture(output):
    kinds = output.get("data", {})
    return "text/html" not in kinds and any(kind.startswith("image/") for kind in kinds)


def test_every_figure_has_a_caption_and_alt_text():
    for path in NOTEBOOKS:
        # The front page is also the README, which has no captions.
        needed = {"fig-alt"} if path.name == "index.ipynb" else {"fig-alt", "fig-cap"}
        for cell in cells(path):
            if any(map(shows_as_picture, cell.get("outputs", []))) and "#| output: false" not in cell.source:
                assert needed <= set(re.findall(r"(?m)^#\| ([\w-]+):", cell.source)), (path, cell.source)


def test_the_contributor_page_lists_the_make_targets_and_saved_formats():
    page = text(NBS / "guide/09_contributing.ipynb")
    targets = re.findall(r"(?m)^([\w-]+):.*## ", (ROOT / "Makefile").read_text())
    assert sorted(re.findall(r"(?m)^\| `make ([\w-]+)`", page)) == sorted(targets)
    assert f"| `{saving._FORMAT}` | {saving._VERSION} |" in page
    assert f"| `{results.FORMAT}` | {results.VERSION} |" in page


def test_the_citation_describes_this_release():
    settings = configparser.ConfigParser()
    settings.read(ROOT / "settings.ini")
    citation = yaml.safe_load((ROOT / "CITATION.cff").read_bytes())
    assert citation["version"] == settings["DEFAULT"]["version"] == fs.__version__
    assert citation["authors"] == [{"name": settings["DEFAULT"]["author"]}]
