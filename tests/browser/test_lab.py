"""JupyterLab, with a real kernel."""

import shutil
import time
from itertools import pairwise

import nbformat
import pytest
from playwright.sync_api import expect

from browsing import ROOT
from folds import SOLUTION

CHAPTERS = sorted(ROOT.glob("nbs/paper/*.ipynb"))
KERNEL = {"kernelspec": {"name": "python3", "display_name": "python3"}}

SET_UP = """
import flowshop_nb as fs
from flowshop_nb.charts.flip_books import time_slider
shop = fs.Instance.from_jobs([[1, 1, 5], [2, 2, 2], [3, 3, 1]])
"""


def write_notebook(path):
    """Example 1 in the explorer, and in a slider with the output that is saved in chapter 7."""
    chapter = nbformat.read(ROOT / "nbs/paper/07_anomalies.ipynb", as_version=4)
    saved = next(cell for cell in chapter.cells if "time_slider(example_1" in cell.source)
    cells = [
        nbformat.v4.new_code_cell(SET_UP + 'time_slider(shop, "no-wait", 1, 1, [3])', outputs=saved.outputs),
        nbformat.v4.new_code_cell("fs.explore(shop)"),
    ]
    nbformat.write(nbformat.v4.new_notebook(cells=cells, metadata=chapter.metadata), path)


def write_all_chapters(path):
    """The chapters in one notebook, without their code, and two faults at the end."""
    cells = [cell for chapter in CHAPTERS for cell in nbformat.read(chapter, as_version=4).cells]
    cells += map(nbformat.v4.new_markdown_cell, ["## Faults", "::: {.callout-note}", SOLUTION, "Open."])
    kept = [
        nbformat.v4.new_markdown_cell(cell.source, metadata=cell.metadata)
        if cell.cell_type == "markdown"
        else nbformat.v4.new_raw_cell("code")
        for previous, cell in pairwise([cells[0], *cells])
        if cell.cell_type == "markdown" or previous.source == SOLUTION
    ]
    nbformat.write(nbformat.v4.new_notebook(cells=kept, metadata=KERNEL), path)


@pytest.fixture(scope="module", autouse=True)
def notebooks(lab_folder):
    write_notebook(lab_folder / "example.ipynb")
    write_all_chapters(lab_folder / "all.ipynb")
    shutil.copytree(ROOT / "nbs/paper", lab_folder / "paper", dirs_exist_ok=True)


def test_the_explorer_and_the_slider_respond(address_of, page):
    page.set_viewport_size({"width": 1280, "height": 1800})
    page.goto(address_of("example.ipynb"))

    # The notebook is not trusted yet, so there is a chart and a hint, and no dead control.
    shown = page.locator(".flip-page:visible")
    expect(shown).to_contain_text("makespan 12")
    expect(shown.locator("img")).to_be_visible()
    expect(page.locator(".flip-hint")).to_be_visible()
    expect(page.locator(".flip-controls")).to_be_hidden()

    expect(page.get_by_text("| Idle")).to_be_visible()
    page.get_by_role("menuitem", name="Run", exact=True).click()
    page.locator('.lm-Menu [data-command="runmenu:run-all"]').click()

    explorer = page.locator(".jp-OutputArea-output:has(.widget-vbox)")
    expect(explorer).to_contain_text("Makespan 12")
    explorer.locator(".widget-select select").select_option(label="J2")
    expect(explorer.locator(".widget-readout")).to_have_text(["2", "2", "2"])
    before = explorer.locator("img").screenshot()
    explorer.get_by_role("slider").nth(1).press("ArrowRight")
    expect(explorer).to_contain_text("Makespan 11 (1 less than at first)")
    deadline = time.monotonic() + 30
    while explorer.locator("img").screenshot() == before:
        assert time.monotonic() < deadline, "The picture did not change."

    page.locator(".flip-book").get_by_role("slider").press("ArrowRight")
    expect(shown).to_contain_text("makespan 11")


# The cells as JupyterLab holds them, since it draws only those near the window.
CELLS = """() => jupyterapp.shell.currentWidget.content.widgets.map(
  (cell) => [cell.model.sharedModel.source, cell.isHidden]
)"""
SHOW = """(text) => {
  const notebook = jupyterapp.shell.currentWidget.content;
  return notebook.scrollToCell(notebook.widgets.find((cell) => cell.model.sharedModel.source.includes(text)));
}"""


def test_solutions_are_closed_and_no_markup_shows(address_of, page):
    page.goto(address_of("all.ipynb"))
    expect(page.get_by_text("| Idle")).to_be_visible()
    cells = page.evaluate(CELLS)
    answers = [cell for before, cell in pairwise(cells) if before[0] == SOLUTION]
    assert len(answers) > 20
    assert [source for source, hidden in answers if not hidden] == ["Open."]
    assert [source for source, _ in cells if ":::" in source] == ["::: {.callout-note}"]


def test_a_link_lands_on_its_erratum(address_of, page):
    page.goto(address_of("paper/09_easy_cases.ipynb"))
    expect(page.get_by_text("| Idle")).to_be_visible()
    page.evaluate(SHOW, "#Erratum-6")
    page.locator('a[href*="#Erratum-6"]:visible').first.click()
    expect(page.locator("h2", has_text="Erratum 6")).to_be_in_viewport()
