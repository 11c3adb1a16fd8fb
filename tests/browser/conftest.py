"""The Chromium on PATH, and the built site and JupyterLab on loopback servers."""

import json
import os
import secrets
import shutil
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import pytest
from playwright.sync_api import expect, sync_playwright

from browsing import SITE, serve

FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    # A stray request is reported by the tests, and never leaves this computer.
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
]

expect.set_options(timeout=30_000)


@pytest.fixture(scope="session")
def browser():
    path = shutil.which("chromium") or shutil.which("chromium-browser")
    if path is None:
        pytest.fail("No chromium on PATH. Run `make browser-test`, which installs it.", pytrace=False)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=FLAGS)


@pytest.fixture(scope="session")
def context(browser):
    """Shared, so that scripts and styles are fetched once."""
    return browser.new_context(viewport={"width": 1280, "height": 900})


@pytest.fixture
def page(context):
    with context.new_page() as page:
        yield page


@pytest.fixture(scope="session")
def tab(context):
    """For tests that only look. Opening a tab takes longer than loading most pages."""
    return context.new_page()


@pytest.fixture(scope="session")
def site():
    if not (SITE / "index.html").exists():
        pytest.fail("There is no site to test. Run `make browser-test`, which builds it.", pytrace=False)
    with serve(SITE) as address:
        yield address


@pytest.fixture(scope="session")
def lab_folder(tmp_path_factory):
    """Where tests put the notebooks that they open in JupyterLab."""
    return tmp_path_factory.mktemp("lab")


@pytest.fixture(scope="session")
def address_of(lab_folder):
    """The address of a notebook in a JupyterLab of our own, which touches none of the user's settings."""
    token = secrets.token_hex()
    folders = ["JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR", "JUPYTER_RUNTIME_DIR", "IPYTHONDIR"]
    env = os.environ | {name: str(lab_folder / name) for name in folders} | {"JUPYTER_TOKEN": token}
    env.pop("MPLBACKEND", None)
    options = [
        "--no-browser",
        "--allow-root",
        "--ip=127.0.0.1",
        "--port=0",
        "--LabApp.news_url=None",
        "--LabApp.expose_app_in_browser=True",
        "--LabApp.extension_manager=readonly",
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
    ]
    with subprocess.Popen([sys.executable, "-m", "jupyterlab", *options], cwd=lab_folder, env=env) as server:
        try:
            deadline = time.monotonic() + 60
            # The server writes this page once its own details are on disk.
            while not list(lab_folder.glob("JUPYTER_RUNTIME_DIR/jpserver-*-open.html")):
                assert server.poll() is None and time.monotonic() < deadline, "JupyterLab did not start."
                time.sleep(0.1)
            (details,) = lab_folder.glob("JUPYTER_RUNTIME_DIR/jpserver-*.json")
            url = json.loads(details.read_text())["url"]
            yield lambda name: f"{url}lab/workspaces/{Path(name).stem}/tree/{name}?token={token}"
        finally:
            server.terminate()
            with suppress(subprocess.TimeoutExpired):
                server.wait(3)
            server.kill()  # it does not always exit when asked
