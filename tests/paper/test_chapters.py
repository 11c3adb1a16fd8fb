"""A chapter runs the functions that it shows, and each of its checks rejects a wrong version.

A check is a function called check_something, without arguments. wrong_versions/ has a file for each chapter.
A [[wrong]] entry there changes `right` into `wrong` in the source of one function, and names the check that must
object. An [[answer]] entry is a plausible wrong answer to an exercise: `code` that ends in a call of its judge.
`claims` lists what the prose says of the chapter's numbers, as expressions in its names once it has run.
"""

import ast
import importlib
import json
import random
import re
import tomllib
from contextlib import contextmanager, suppress
from pathlib import Path
from types import FunctionType

import matplotlib.pyplot as plt
import pytest

import oracle
import reference
from flowshop_nb.course.exercises import Feedback
from flowshop_nb.shop.exact import Exact
from folds import FOLDED_CODE, SOLUTION

HERE = Path(__file__).parent
PAGES = sorted(HERE.parents[1].glob("nbs/paper/*.ipynb"))
CHAPTERS = PAGES[1:-1]  # between the paper in ten minutes and the library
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
    found = [(name, source) for name, source in found if not source.endswith("...")]  # not the stubs
    assert len(dict(found)) == len(found), "Two functions share a name."
    return dict(found)


def entries(path, kind):
    return tomllib.loads((HERE / f"wrong_versions/{path.stem}.toml").read_text(encoding="utf-8"))[kind]


def wrong_versions(path):
    return entries(path, "wrong")


def last_value(tree, names):
    """Run a cell, and return what it would show."""
    shown = tree.body.pop().value if tree.body and isinstance(tree.body[-1], ast.Expr) else ast.Constant(None)
    exec(compile(ast.fix_missing_locations(tree), "cell", "exec"), names)
    return eval(compile(ast.fix_missing_locations(ast.Expression(shown)), "cell", "eval"), names)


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
    """Run a chapter with the package's copies of its functions disabled.

    Return its names, the functions that were called, and the outcomes from each judge in turn.
    """
    names, outcomes = {"__name__": "__main__", "called": (called := set())}, {}
    module = importlib.import_module(f"flowshop_nb.paper.{path.stem[3:]}")
    copies = [f for name in module.__all__ if isinstance(f := getattr(module, name), FunctionType)]

    # A Schedule compares decimal starts with its own earliest ones, only to recover their last digits.
    monkeypatch.setattr("flowshop_nb.shop.schedules.read_starts", lambda *given: Exact.of(given[-1]))

    def refuse(*_, **__):
        raise AssertionError("This cell runs the package's copy of one of the chapter's functions.")

    # A Schedule recomputes the earliest starts only to learn which exact numbers its floats stand for.
    monkeypatch.setattr("flowshop_nb.shop.schedules.read_starts", lambda *given: Exact.of(given[-1]))
    for source, section in code_cells(path):
        tree = ast.parse(source)
        for node in tree.body:
            if isinstance(node, ast.FunctionDef):
                node.body.insert(0, ast.parse(f"called.add({node.name!r})").body[0])
        with monkeypatch.context() as patch:
            for copy in copies if section != OWN_SHOP else []:
                patch.setattr(copy, "__code__", refuse.__code__)
            if isinstance(shown := last_value(tree, names), Feedback):
                outcomes.setdefault(judge_in(source), []).append(shown.outcome)
        plt.close("all")
    return names, called, outcomes


def judge_in(source):
    return re.findall(r"(?m)^(judge_\d)\(", source)[-1]


@each_chapter
def test_it_runs_what_it_shows_and_its_checks_can_fail(path, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)  # as for a downloaded notebook
    names, called, outcomes = run(path, monkeypatch)
    shown = functions(path)
    judges = {name for name in shown if name.startswith("judge_")}
    assert set(shown) <= called
    for claim in entries(path, "claims"):
        assert eval(claim, names), claim

    assert outcomes == {judge: ["open", "right"] for judge in judges}  # the stub, and then the solution
    answers = [answer["code"] for answer in entries(path, "answer")]
    assert set(map(judge_in, answers)) == judges
    for code in answers:
        feedback = last_value(ast.parse(code), dict(names))
        assert (
            feedback.outcome == "wrong" and feedback.remark.strip() and "It leads to" not in feedback.remark
        )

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
    hidden, used, imported = set(), set(), set()
    for source, _ in code_cells(path):
        assert not re.search(r"(?m)^#\| (export|exporti|hide)$", source)
        tree = ast.parse(source)
        read = {n.id for n in ast.walk(tree) if isinstance(n, ast.Name) and isinstance(n.ctx, ast.Load)}
        made = {n.id for n in ast.walk(tree) if isinstance(n, ast.Name) and isinstance(n.ctx, ast.Store)}
        made |= {n.name for n in ast.walk(tree) if isinstance(n, ast.FunctionDef)}
        made |= {n.arg for n in ast.walk(tree) if isinstance(n, ast.arg)}
        imported |= {n.asname or n.name for n in ast.walk(tree) if isinstance(n, ast.alias)}
        if FOLDED_CODE.search(source):
            hidden |= made - used
        else:
            prose = "".join(text for kind, text, _ in cells(path) if kind == "markdown")
            unseen = (read - made) & hidden - used - imported
            assert not [name for name in unseen if f"`{name}" not in prose and name[:-1] != "judge_"], source
            used |= made
            for node in ast.walk(tree):
                if isinstance(node, ast.ImportFrom) and re.match(r"flowshop_nb.(charts|course)", node.module):
                    module = node.module.removeprefix("flowshop_nb.")
                    assert {f"{module}.{alias.name}" for alias in node.names} <= set(reference.OTHERS)


@each_chapter
def test_each_exercise_has_a_cell_to_work_in_and_then_its_solution(path):
    found = [(kind, source) for kind, source, _ in cells(path)]
    places = [k for k, (_, source) in enumerate(found) if source.startswith("### Exercise")]
    assert len(places) >= 2 and len(places) == found.count(("markdown", SOLUTION))
    for number, k in enumerate(places, 1):
        (kind, stub), solution = found[k + 1 : k + 3]
        assert kind == "code" and solution == ("markdown", SOLUTION)
        assert not stub or ("..." in stub and judge_in(stub) == f"judge_{number}")
    assert found[-1][1].startswith("## "), "The last cell would be folded into the last solution."


@each_chapter
def test_it_says_what_it_needs_and_what_to_remember(path):
    found = [(kind, source) for kind, source, _ in cells(path)]
    assert re.search(r"(?m)^\*\*Needs:\*\* .*\*\*Time:\*\* about \d+ minutes", found[0][1])
    (recap,) = [source for _, source in found if source.startswith("## To remember")]
    assert len(re.findall(r"(?m)^- ", recap)) in (3, 4)


def edited(tree, edit):
    """A cell in which one time is changed in each table of times that it types out."""
    for node in ast.walk(tree):
        if isinstance(node, ast.Call) and ast.unparse(node.func) == "np.array":
            rows = node.args[0].elts if isinstance(node.args[0], ast.List) else []
            if rows and all(isinstance(row, ast.List) for row in rows):
                edit([time for row in rows for time in row.elts if isinstance(time, ast.Constant)])
    return tree


def lengthen_the_first(times):
    for time in times[:1]:
        time.value += 7


def redraw_all(times):
    rng = random.Random(len(times))
    for time in times:
        time.value = rng.choice([0, 1, 1.5, 2, 3, 5, 8, 13])


@pytest.mark.parametrize("path", PAGES[:-1], ids=lambda path: path.stem)
@pytest.mark.parametrize("edit", [lengthen_the_first, redraw_all])
def test_it_runs_with_other_data(path, edit):
    names, changed = {"__name__": "__main__"}, False
    for source, _ in code_cells(path):
        tree = ast.parse(source)
        outside_functions = [node for node in tree.body if not isinstance(node, ast.FunctionDef)]
        assert not [n for node in outside_functions for n in ast.walk(node) if isinstance(n, ast.Assert)], (
            source
        )
        if not FOLDED_CODE.search(source):
            for node in outside_functions:
                edited(node, edit)
        changed |= ast.dump(tree) != ast.dump(ast.parse(source))
        last_value(tree, names)
        plt.close("all")
    assert changed


def test_a_link_to_an_erratum_names_it():
    for path in HERE.parents[1].glob("nbs/*/*.ipynb"):
        for _, source, _ in cells(path):
            for number, target in re.findall(r"(?i)\[erratum (\d)\]\((.*?)\)", source):
                assert target.endswith(f"#Erratum-{number}"), path


@each_chapter
def test_the_map_agrees_with_the_chapter(path):
    (row,) = re.findall(rf"(?m)^\| \**\[\d+\. .*\({path.name}\).*", "".join(s for _, s, _ in cells(PAGES[0])))
    needs, minutes = row.split("|")[2:4]
    said, _, time = next(cells(path))[1].partition("**Needs:**")[2].partition("**Time:**")
    assert [int(k) for k in re.findall(r"\((\d\d)_", said)] == [int(k) for k in re.findall(r"\d+", needs)]
    assert f"about {minutes.strip()} minutes" in time


def test_the_numbers_of_the_paper_in_ten_minutes():
    names = {}
    for source, _ in code_cells(PAGES[0]):
        last_value(ast.parse(source), names)
    plt.close("all")
    p, slower = names["p"].tolist(), names["slower"].tolist()
    assert [oracle.makespan(p, rule) for rule in ("classic", "no-wait", "no-idle")] == [16, 20, 21]
    assert oracle.makespan(slower, "no-wait") == oracle.makespan(p, "blocking") == 17
    slower[1][2] += 1
    assert oracle.makespan(slower, "no-wait") >= 17
    assert [term for term in names["net"].signed_operations if term.sign < 0] == [(-1, 1, 2)]
    assert names["plan"].start[1:, 2].tolist() == [11, 12]
