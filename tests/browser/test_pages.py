"""Every page of the site is sound, and each check notices the fault that it is for."""

import re

import pytest
from playwright.sync_api import expect

from browsing import PHONE, ROOT, SITE, faults_of, serve

PAGES = sorted(path.relative_to(SITE).as_posix() for path in SITE.rglob("*.html"))
CHAPTERS = sorted(ROOT.glob("nbs/paper/*.ipynb"))
each_chapter = pytest.mark.parametrize("chapter", CHAPTERS, ids=lambda path: path.stem)
# A4, less the margins in styles.css, in CSS pixels.
PAPER = {"width": 672, "height": 1001}
SCROLLS = 'style="overflow-x: auto"'
FOLD = '<details class="solution"><summary>Solution</summary></details>'
PIXEL = "data:image/gif;base64,R0lGODlhAQABAIAAAAAAAP///yH5BAEAAAAALAAAAAABAAEAAAIBRAA7"


def test_every_chapter_is_among_the_pages():
    chapters = {f"paper/{path.stem}.html" for path in CHAPTERS}
    assert chapters and chapters <= set(PAGES)


@pytest.mark.parametrize("name", PAGES)
def test_the_page_is_sound(tab, site, name):
    faults = faults_of(tab, site, SITE, name, is_lesson=name.startswith("paper/"))
    assert not faults, "\n".join(faults)


def test_no_page_shows_an_address_in_memory():
    address = re.compile(r" at 0x[0-9a-fA-F]+")
    assert not [name for name in PAGES if address.search((SITE / name).read_text(encoding="utf-8"))]


def links(page, selector, site):
    found = page.locator(selector).evaluate_all("links => links.map(link => link.href)")
    return {link.removeprefix(site) for link in found}


def test_one_entry_of_the_sidebar_leads_to_all_other_pages_and_back(page, site):
    page.goto(site + "guide/08_glossary.html")
    in_view = links(page, "#quarto-sidebar a[href$='.html']", site)
    page.locator("#quarto-sidebar").get_by_role("link", name="Internals").click()
    page.wait_for_url(site + "internals.html")
    assert links(page, ".contents dt a", site) == set(PAGES) - in_view
    expect(page.locator(".nav-page-next a")).to_have_count(0)
    page.get_by_role("link", name="Beam search", exact=True).click()
    page.locator(".way-back").get_by_role("link", name="Heuristics").click()
    expect(page.locator("section:target > h3")).to_have_text("Heuristics")


@each_chapter
def test_a_chapter_offers_its_notebook(page, site, chapter):
    page.set_viewport_size(PHONE)
    page.goto(f"{site}paper/{chapter.stem}.html")
    with page.expect_download() as started:
        page.get_by_role("link", name="Download this notebook").click()
    assert started.value.suggested_filename == chapter.name
    assert started.value.path().read_bytes() == chapter.read_bytes()


@each_chapter
def test_a_chapter_prints_whole_and_without_controls(page, site, chapter):
    page.set_viewport_size(PAPER)
    page.emulate_media(media="print")
    page.goto(f"{site}paper/{chapter.stem}.html")
    page.evaluate("window.MathJax?.startup?.promise")
    clutter = page.locator("nav, #quarto-header, .sidebar, button, input, select, label, summary, .download")
    assert clutter.filter(visible=True).count() == 0

    page.locator("details").evaluate_all("folds => folds.forEach(fold => fold.open = true)")
    too_wide = """boxes => boxes
        .filter(box => Math.max(box.getBoundingClientRect().right, box.scrollWidth) > innerWidth + 1)
        .map(box => box.outerHTML.slice(0, 200))"""
    assert not page.locator("main :is(pre, table, img, mjx-container > svg)").evaluate_all(too_wide)
    breaks = page.locator("main figure").evaluate_all("all => all.map(f => getComputedStyle(f).breakInside)")
    assert set(breaks) <= {"avoid"}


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
        (
            "open answer",
            f'<h3>Exercise 1</h3><div class="cell">x = ...<p class="cell-output">12</p></div>{FOLD}',
        ),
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
