"""The step that both renderers run before they render, run alone on a small copy of the project."""

import shutil
import subprocess
import sys

import nbformat
import pytest
import yaml
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_output

from project import ROOT, notebook_names, scratch_project

KEPT = {"guide/07_reference.ipynb", "paper/06_tsp.ipynb", "shop/01_errors.ipynb", "internals.ipynb"}
SCRIPT = yaml.safe_load((ROOT / "_quarto.yml").read_bytes())["project"]["pre-render"]


def code(source, output):
    return new_code_cell(source, outputs=[new_output("stream", text=output)])


CHAPTER = [
    new_markdown_cell("# A chapter\n\n> Its subject.\n\n**Needs:** nothing."),
    new_markdown_cell("## Exercises"),
    new_markdown_cell("### Exercise 1\n\nWhat is the makespan?"),
    code("judge_1(...)", "No answer yet."),
    new_markdown_cell("#### Solution"),
    code("judge_1(12)", "Right."),
    new_markdown_cell("## Next"),
]


def prepare(folder):
    return subprocess.run([sys.executable, SCRIPT], cwd=folder, capture_output=True, text=True)


def state(folder):
    return {path: (path.read_bytes(), path.stat().st_mtime_ns) for path in folder.rglob("*.ipynb")}


def cells(project, name):
    return nbformat.read(project / "_proc" / name, as_version=4).cells


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    with scratch_project() as scratch:
        project = shutil.copytree(scratch, tmp_path_factory.mktemp("prepare") / "project")
    for name in notebook_names():
        if name.as_posix() not in KEPT:
            (project / "nbs" / name).unlink()
    nbformat.write(new_notebook(cells=CHAPTER), project / "nbs/paper/01_sample.ipynb")
    # What nbdev_docs does before it calls Quarto.
    subprocess.run(
        [sys.executable, "-c", "from nbdev.serve import *; proc_nbs(n_workers=0)"], cwd=project, check=True
    )
    run = prepare(project / "_proc")
    assert run.returncode == 0, run.stderr
    return project


def test_a_second_run_changes_nothing(project):
    before = state(project)
    assert prepare(project / "_proc").returncode == 0
    assert state(project) == before


def test_it_refuses_to_run_among_the_notebooks(project):
    before = state(project)
    assert "prepared in _proc/" in prepare(project / "nbs").stderr
    assert state(project) == before


def test_the_reference_is_complete(project):
    page = "\n".join(cell.source for cell in cells(project, "guide/07_reference.ipynb"))
    assert page.count("fs.lower_bound(shop: Instance") == 1
    assert "(../paper/06_tsp.ipynb)**" in page


def test_a_chapter_keeps_its_opening_shows_its_stub_and_folds_its_solution(project):
    _, needs, download, *rest = cells(project, "paper/01_sample.ipynb")
    exercises, _, stub, opening, solution, closing, _ = rest[-7:]
    assert needs.source == "**Needs:** nothing."
    assert "01_sample.ipynb" in download.source and "downloaded notebook" in exercises.source
    assert (stub.source, stub.outputs) == ("judge_1(...)", [])
    assert opening.source.startswith('<details class="solution">') and closing.source == "</details>"
    assert solution.outputs[0].text == "Right."


def test_an_internal_page_is_not_searched_and_has_a_way_back(project):
    options, way_back, *_ = cells(project, "shop/01_errors.ipynb")
    assert "search: false" in options.source
    assert "[Shop](../internals.ipynb#nbs-shop)" in way_back.source
