"""JupyterLab, with a real kernel."""

import json
import os
import secrets
import subprocess
import sys
import time
from contextlib import suppress

import nbformat
import pytest
from playwright.sync_api import expect

from browsing import ROOT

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


@pytest.fixture
def notebook_address(tmp_path):
    """A server of our own, which reads and writes none of the user's settings."""
    write_notebook(tmp_path / "example.ipynb")
    token = secrets.token_hex()
    folders = ["JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR", "JUPYTER_RUNTIME_DIR", "IPYTHONDIR"]
    env = os.environ | {name: str(tmp_path / name) for name in folders} | {"JUPYTER_TOKEN": token}
    env.pop("MPLBACKEND", None)
    options = [
        "--no-browser",
        "--allow-root",
        "--ip=127.0.0.1",
        "--port=0",
        "--LabApp.news_url=None",
        "--LabApp.extension_manager=readonly",
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
    ]
    with subprocess.Popen([sys.executable, "-m", "jupyterlab", *options], cwd=tmp_path, env=env) as server:
        try:
            deadline = time.monotonic() + 60
            # The server writes this page once its own details are on disk.
            while not list(tmp_path.glob("JUPYTER_RUNTIME_DIR/jpserver-*-open.html")):
                assert server.poll() is None and time.monotonic() < deadline, "JupyterLab did not start."
                time.sleep(0.1)
            (details,) = tmp_path.glob("JUPYTER_RUNTIME_DIR/jpserver-*.json")
            yield f"{json.loads(details.read_text())['url']}lab/tree/example.ipynb?token={token}"
        finally:
            server.terminate()
            with suppress(subprocess.TimeoutExpired):
                server.wait(3)
            server.kill()  # it does not always exit when asked


def test_the_explorer_and_the_slider_respond(notebook_address, page):
    page.set_viewport_size({"width": 1280, "height": 1800})
    page.goto(notebook_address)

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
