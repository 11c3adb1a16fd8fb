"""Every page of the site is sound, and each check notices the fault that it is for."""

import pytest
from playwright.sync_api import expect

from browsing import ROOT, SITE, faults_of, serve

PAGES = sorted(path.relative_to(SITE).as_posix() for path in SITE.rglob("*.html"))
SCROLLS = 'style="overflow-x: auto"'
FOLD = '<details class="solution"><summary>Solution</summary></details>'
PIXEL = "data:image/gif;base64,R0lGODlhAQABAIAAAAAAAP///yH5BAEAAAAALAAAAAABAAEAAAIBRAA7"


def test_every_chapter_is_among_the_pages():
    chapters = {f"paper/{path.stem}.html" for path in (ROOT / "nbs/paper").glob("*.ipynb")}
    assert chapters and chapters <= set(PAGES)


@pytest.mark.parametrize("name", PAGES)
def test_the_page_is_sound(tab, site, name):
    faults = faults_of(tab, site, SITE, name, is_lesson=name.startswith("paper/"))
    assert not faults, "\n".join(faults)


def test_search_finds_gilmore(page, site):
    page.goto(site + "paper/07_anomalies.html")
    page.get_by_role("searchbox").fill("Gilmore")
    hit = page.locator('.search-result[href*="02_two_machines"]').first
    expect(hit).to_contain_text("Gilmore", ignore_case=True)
    hit.click()
    page.wait_for_url(site + "paper/02_two_machines.html*")
    expect(page.locator("main")).to_contain_text("Gilmore")


@pytest.mark.parametrize(
    ("kind", "damage"),
    [
        ("console error", "<script>console.error('oops')</script>"),
        ("script error", "<script>undefinedFunction()</script>"),
        ("request outside the site", '<link rel="stylesheet" href="OTHER_SERVER/styles.css">'),
        ("broken link", '<a href="nowhere.html">link</a>'),
        ("broken link", '<a href="/index.html">works only at the top of a host</a>'),
        ("broken anchor", '<a href="../index.html#nowhere">link</a>'),
        ("missing image", '<img alt="A chart" src="data:image/png;base64,AAAA">'),
        ("no alt text", f'<img src="{PIXEL}">'),
        ("raw TeX", "<p>The time $p$ is short.</p>"),
        ("raw TeX", r"<p>\(x\)</p>"),
        ("maths error", r'<span class="math">\(\frac{1}\)</span>'),
        ("maths error", r'<span class="math">\(\nosuchcommand\)</span>'),
        ("dead widget", '<div class="cell-output"><pre>Explorer(children=(HBox(…</pre></div>'),
        ("raw markup", "<p>::: {.callout-note}</p>"),
        ("cut off", f'<div class="math display" {SCROLLS}>{"x" * 300}</div>'),
        ("cut off", f"<pre {SCROLLS}>{'x' * 300}</pre>"),
        ("wrapped code", '<pre class="sourceCode" style="white-space: pre-wrap">x = 1</pre>'),
        ("open answer", f"<h3>Exercise 1</h3>{FOLD}<p>The answer is 12.</p>"),
        ("open answer", f'<h3>Exercise 1</h3><div class="cell">12</div>{FOLD}'),
        ("open answer", f"<h3>Exercise 1</h3>{FOLD.replace('details ', 'details open ')}"),
        ("overflow", '<div style="width: 500px">wide</div>'),
    ],
)
def test_a_damaged_page_is_caught(tab, site, tmp_path, kind, damage):
    for path in SITE.iterdir():
        (tmp_path / path.name).symlink_to(path)
    maths = '<script src="../mathjax/tex-svg-full.js"></script>' if kind == "maths error" else ""
    (tmp_path / "damaged").mkdir()
    # Without an icon the browser asks for one, perhaps after this server has gone and during the next test.
    head = '<!doctype html><meta charset="utf-8"><link rel="icon" href="data:,">'
    (tmp_path / "damaged/page.html").write_text(
        f"{head}<main>{damage.replace('OTHER_SERVER/', site)}</main>{maths}", encoding="utf-8"
    )
    with serve(tmp_path) as copy:
        faults = faults_of(tab, copy, tmp_path, "damaged/page.html", is_lesson=True)
    assert {fault.partition(":")[0] for fault in faults} == {kind}
