"""The Chromium on PATH, and the built site on a loopback server."""

import shutil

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
