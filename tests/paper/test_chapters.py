"""A chapter runs the functions that it shows, and each of its checks rejects a wrong version.

A check is a function called check_something, without arguments. wrong_versions/ has a file for each chapter.
An entry there changes `right` into `wrong` in the source of one function, and names the check that must object.
"""

import ast
import importlib
import json
import re
import tomllib
from contextlib import contextmanager, suppress
from pathlib import Path
from types import FunctionType

import matplotlib.pyplot as plt
import pytest

import reference
from flowshop_nb.shop.exact import Exact
from folds import FOLDED_CODE, SOLUTION

HERE = Path(__file__).parent
CHAPTERS = [path for path in sorted(HERE.parents[1].glob("nbs/paper/*.ipynb")) if "library" not in path.stem]
# The one section that shows the package's own door to the chapter's results.
OWN_SHOP = "## On your own shop"
each_chapter = pytest.mark.parametrize("path", CHAPTERS, ids=lambda path: path.stem)
pytestmark = pytest.mark.filterwarnings("ignore:FigureCanvasAgg")


def cells(path):
    """Each cell's kind and source, and the heading of its section."""
    section = ""
    for cell in json.loads(path.read_bytes())["cells"]:
        source = "".join(cell["source"])
        if cell["cell_type"] == "markdown":
            section = [section, *re.findall(r"(?m)^## .*", source)][-1]
        yield cell["cell_type"], source, section


def code_cells(path):
    return [(source, section) for kind, source, section in cells(path) if kind == "code"]


def functions(path):
    """The source of each function that the chapter defines."""
    found = [
        (node.name, ast.get_source_segment(source, node))
        for source, _ in code_cells(path)
        for node in ast.parse(source).body
        if isinstance(node, ast.FunctionDef)
    ]
    assert len(dict(found)) == len(found), "Two functions share a name."
    return dict(found)


def wrong_versions(path):
    return tomllib.loads((HERE / f"wrong_versions/{path.stem}.toml").read_text(encoding="utf-8"))["wrong"]


@contextmanager
def with_body(function, source):
    """Give a function another body, so that tables and callers which hold it run that body too."""
    scratch, before = dict(function.__globals__), function.__code__
    exec(source, scratch)
    function.__code__ = scratch[function.__name__].__code__
    try:
        yield
    finally:
        function.__code__ = before


def run(path, monkeypatch):
    """Run a chapter with the package's copies of its functions disabled. Return its names, and those called."""
    names = {"__name__": "__main__", "called": (called := set())}
    module = importlib.import_module(f"flowshop_nb.paper.{path.stem[3:]}")
    copies = [f for name in module.__all__ if isinstance(f := getattr(module, name), FunctionType)]

    # A Schedule compares decimal starts with its own earliest ones, only to recover their last digits.
    monkeypatch.setattr("flowshop_nb.shop.schedules.read_starts", lambda *given: Exact.of(given[-1]))

    def refuse(*_, **__):
        raise AssertionError("This cell runs the package's copy of one of the chapter's functions.")

    monkeypatch.chdir(path.parent)
    for source, section in code_cells(path):
        tree = ast.parse(source)
        for node in tree.body:
            if isinstance(node, ast.FunctionDef):
                node.body.insert(0, ast.parse(f"called.add({node.name!r})").body[0])
        with monkeypatch.context() as patch:
            for copy in copies if section != OWN_SHOP else []:
                patch.setattr(copy, "__code__", refuse.__code__)
            exec(compile(tree, path.name, "exec"), names)
        plt.close("all")
    return names, called


@each_chapter
def test_it_runs_what_it_shows_and_its_checks_can_fail(path, monkeypatch):
    names, called = run(path, monkeypatch)
    shown = functions(path)
    assert set(shown) == called
    versions = wrong_versions(path)
    assert {version["check"] for version in versions} == {name for name in shown if name.startswith("check_")}
    for version in versions:
        source = shown[version["function"]]
        assert source.count(version["right"]) == 1, version
        names[version["check"]]()
        wrong = source.replace(version["right"], version["wrong"])
        with with_body(names[version["function"]], wrong), suppress(AssertionError):
            names[version["check"]]()
            pytest.fail(f"The check accepts {version}.")


def test_every_result_of_the_paper_has_a_wrong_version():
    results = [f"{kind} {k}" for kind, last in [("Theorem", 4), ("Algorithm", 3)] for k in range(1, last + 1)]
    results += [
        "Corollary 1(i)",
        "Corollary 1(ii)",
        "Johnson",
        "Gilmore and Gomory",
        "Duality",
        "Tour",
        "Hybrid",
    ]
    assert set(results) <= {version["result"] for path in CHAPTERS for version in wrong_versions(path)}


@each_chapter
def test_it_opens_with_words_and_hides_no_definition(path):
    assert [kind for kind, _, _ in cells(path)][:2] == ["markdown", "markdown"]
    hidden, used = set(), set()
    for source, _ in code_cells(path):
        assert not re.search(r"(?m)^#\| (export|exporti|hide)$", source)
        tree = ast.parse(source)
        read = {n.id for n in ast.walk(tree) if isinstance(n, ast.Name) and isinstance(n.ctx, ast.Load)}
        made = {n.id for n in ast.walk(tree) if isinstance(n, ast.Name) and isinstance(n.ctx, ast.Store)}
        made |= {n.name for n in ast.walk(tree) if isinstance(n, ast.FunctionDef)}
        made |= {n.arg for n in ast.walk(tree) if isinstance(n, ast.arg)}
        made |= {n.asname or n.name for n in ast.walk(tree) if isinstance(n, ast.alias)}
        if FOLDED_CODE.search(source):
            hidden |= made - used
        else:
            prose = "".join(text for kind, text, _ in cells(path) if kind == "markdown")
            assert not [name for name in (read - made) & hidden - used if f"`{name}" not in prose], source
            used |= made
            for node in ast.walk(tree):
                if isinstance(node, ast.ImportFrom) and node.module.startswith("flowshop_nb.charts"):
                    module = node.module.removeprefix("flowshop_nb.")
                    assert {f"{module}.{alias.name}" for alias in node.names} <= set(reference.OTHERS)


@each_chapter
def test_each_exercise_has_an_empty_cell_and_then_its_solution(path):
    found = [(kind, source) for kind, source, _ in cells(path)]
    places = [k for k, (_, source) in enumerate(found) if source.startswith("### Exercise")]
    assert len(places) >= 2 and len(places) == found.count(("markdown", SOLUTION))
    for k in places:
        assert found[k + 1 : k + 3] == [("code", ""), ("markdown", SOLUTION)]
    assert found[-1][1].startswith("## "), "The last cell would be folded into the last solution."


def test_a_link_to_an_erratum_names_it():
    for path in HERE.parents[1].glob("nbs/*/*.ipynb"):
        for _, source, _ in cells(path):
            for number, target in re.findall(r"(?i)\[erratum (\d)\]\((.*?)\)", source):
                assert target.endswith(f"#Erratum-{number}"), path
