"""The sliders and the rule switch work with no kernel."""

import pytest
from playwright.sync_api import expect

import flowshop_nb as fs
from browsing import PHONE
from flowshop_nb.charts.flip_books import rule_switch, time_slider


def open_page_of(book):
    return book.locator(".flip-page:visible")


@pytest.mark.parametrize(("example", "rule"), [(0, "no-wait"), (1, "no-idle")])
def test_the_slider_takes_the_example_from_12_to_11(page, site, example, rule):
    page.goto(site + "paper/07_anomalies.html")
    page.evaluate("MathJax.startup.promise")  # typesetting moves the slider down the page
    book, other = (page.locator(".flip-book").nth(k) for k in (example, 1 - example))
    shown, slider = open_page_of(book), book.get_by_role("slider", name="the time of J2 on M2")
    expect(shown).to_contain_text(f"{rule}, p₂₂ = 2: makespan 12")
    expect(shown).to_contain_text("− p22")
    chart = shown.locator("img").get_attribute("src")

    slider.press("ArrowRight")
    expect(shown).to_contain_text("p₂₂ = 3: makespan 11")
    expect(slider).to_have_attribute("aria-valuetext", "3")
    assert shown.locator("img").get_attribute("src") != chart

    slider.drag_to(slider, target_position={"x": slider.bounding_box()["width"] - 2, "y": 16})
    expect(shown).to_contain_text("p₂₂ = 7: makespan 14")
    expect(shown).to_contain_text("+ p22")
    expect(open_page_of(other)).to_contain_text("makespan 12")


def test_the_anomaly_goes_as_the_waiting_limit_grows(page, site):
    page.goto(site + "paper/12_beyond.html")
    book = page.locator(".flip-book")
    shown, slider = open_page_of(book), book.get_by_role("slider", name="the most wait")
    expect(shown).to_contain_text("b = 0.5: makespan 11")
    expect(shown).to_contain_text("− b2 − p22 − b1")
    slider.press("End")
    expect(shown).to_contain_text("b = 2: makespan 10")
    expect(shown).not_to_contain_text("−")


def test_the_switch_shows_each_rule_on_a_phone(page, site):
    page.set_viewport_size(PHONE)
    page.goto(site + "paper/01_rules.html")
    book, charts = page.locator(".flip-book"), set()
    shown = open_page_of(book)
    for rule, makespan in {"no-idle": 21, "busy": 18, "no-wait": 20, "blocking": 17, "classic": 16}.items():
        book.get_by_role("radio", name=rule).check()
        expect(shown).to_contain_text(f"{rule}: makespan {makespan}")
        assert book.evaluate("book => book.scrollWidth <= book.clientWidth")
        charts.add(shown.locator("img").get_attribute("src"))
    assert len(charts) == 5
    page.keyboard.press("ArrowRight")
    expect(shown).to_contain_text("blocking: makespan 17")
    expect(book.locator(".flip-hint")).to_be_hidden()


def test_without_scripts_there_is_a_chart_and_no_dead_control(browser, site):
    with browser.new_context(java_script_enabled=False) as context:
        page = context.new_page()
        page.goto(site + "paper/01_rules.html")
        expect(open_page_of(page).locator("img")).to_be_visible()
        expect(page.locator(".flip-hint")).to_be_visible()
        expect(page.locator(".flip-controls")).to_be_hidden()


def test_names_stay_text_and_books_stay_apart(page):
    name = '"><u>$x$ &amp;'
    shop = fs.Instance.from_jobs([[1, 2], [2, 1]], [name, "B"], [name, "N"])
    switch = rule_switch([fs.schedule(shop, rule) for rule in ("classic", "busy")]).html
    page.set_content(time_slider(shop, "no-wait", 0, 0, [2]).html + switch + switch)
    expect(page.get_by_role("slider")).to_have_accessible_name(f"p₁₁, the time of {name} on {name}")
    assert name in page.locator("img").first.get_attribute("alt")
    expect(page.locator("u")).to_have_count(0)
    expect(page.get_by_role("radio", name="classic", checked=True)).to_have_count(2)
