"""The order playground under mouse, finger and keys, and the exercises' feedback in JupyterLab."""

from itertools import permutations

import nbformat
import pytest
from playwright.sync_api import expect

import oracle
from flowshop_nb.charts.playground import order_playground

PAGE = "charts/17_playground.html"
MILL = [[1, 5, 1, 4], [3, 1, 1, 3], [3, 5, 2, 2]]
PHONE = {"viewport": {"width": 390, "height": 740}, "has_touch": True, "is_mobile": True}
KERNEL = {"kernelspec": {"name": "python3", "display_name": "python3"}}
BARS = """(play) => {
  const plot = play.querySelector(".play-plot").getBoundingClientRect();
  return [...play.querySelectorAll(".play-bar")].map((bar) => {
    const { left, right } = bar.getBoundingClientRect();
    return [left, right].map((x) => (x - plot.left) / plot.width);
  });
}"""
SETTLE = "(play) => Promise.allSettled(play.getAnimations({ subtree: true }).map((each) => each.finished))"


def tile(play, job):
    return play.get_by_role("slider", name=job)


def centre(element):
    element.hover()  # scrolls to it, and waits until it is at rest
    box = element.bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def drag(play, handle, places):
    (x, y), mouse = centre(handle), play.page.mouse
    mouse.down()
    mouse.move(x + places * tile(play, "J1").bounding_box()["width"], y + 10, steps=6)
    mouse.up()


def swipe(handle, right, down):
    """Real touches, which the browser may take for scrolling."""
    (x, y), session = centre(handle), handle.page.context.new_cdp_session(handle.page)
    for k in range(11):
        point = {"x": x + right * k / 10, "y": y + down * k / 10}
        session.send(
            "Input.dispatchTouchEvent", {"type": "touchMove" if k else "touchStart", "touchPoints": [point]}
        )
    session.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})


def expect_mill(play, rule, order):
    """The text, the tiles and the bars on the screen all show this order of the mill."""
    names, makespan = [f"J{j + 1}" for j in order], oracle.makespan(MILL, rule, order)
    expect(play.get_by_role("status")).to_contain_text(f"{rule}, {' '.join(names)}: makespan {makespan}")
    expect(play.locator(".play-tile b")).to_have_text(names)
    play.evaluate(SETTLE)
    lefts = [tile(play, name).bounding_box()["x"] for name in names]
    assert lefts == sorted(set(lefts))
    starts, bars = oracle.starts(MILL, rule, order), play.evaluate(BARS)
    horizon = MILL[0][1] / (bars[1][1] - bars[1][0])
    for i, row in enumerate(starts):
        for j, start in zip(order, row, strict=True):
            drawn = [edge * horizon for edge in bars[4 * i + j]]
            assert drawn == pytest.approx([start, start + MILL[i][j]], abs=0.1)
    return horizon


def test_the_mouse_moves_tiles_and_bars_on_one_axis(page, site):
    page.goto(site + PAGE)
    play, other = page.locator(".playground").all()
    untouched, horizon = other.inner_text(), expect_mill(play, "no-wait", [0, 1, 2, 3])
    drag(play, tile(play, "J1"), 2)
    expect_mill(play, "no-wait", [1, 2, 0, 3])
    drag(play, play.locator('[data-job="3"] .play-bar').last, -5)
    for rule in oracle.RULES:
        play.get_by_role("radio", name=rule).check()
        assert expect_mill(play, rule, [3, 1, 2, 0]) == pytest.approx(horizon, rel=0.01)
    expect(play.locator(".play-legend")).to_contain_text("held")
    expect(play.locator(".play-still")).to_be_hidden()
    assert other.inner_text() == untouched


def test_the_keys_reach_the_optimum_and_a_shown_order_does_not_count(page, site):
    page.goto(site + PAGE)
    play = page.locator(".playground").first
    status, optimum = play.get_by_role("status"), oracle.optimum(MILL, "no-wait")
    at_first = f"Your best so far is 20, which is {20 - optimum} above the optimum."
    play.get_by_role("button", name="Show a best order").press("Enter")
    expect(status).to_contain_text(f"makespan {optimum}This is a best order. {at_first}")
    play.get_by_role("button", name="Reset").press("Space")

    best = min(permutations(range(4)), key=lambda order: oracle.makespan(MILL, "no-wait", order))
    for job in reversed(best):
        tile(play, f"J{job + 1}").press("Home")
    page.keyboard.press("ArrowLeft")  # there is no place further left
    expect_mill(play, "no-wait", best)
    expect(status).to_contain_text("Optimal!")
    page.keyboard.press("Tab")
    page.keyboard.press("ArrowRight")
    expect(play.locator(":focus")).to_have_attribute("aria-valuetext", "place 3 of 4")
    page.keyboard.press("End")
    order = [best[k] for k in (0, 2, 3, 1)]
    expect_mill(play, "no-wait", order)
    expect(status).to_contain_text(f"Your best so far is {optimum}, which is the optimum.")

    play.get_by_role("radio", name="classic").check()
    expect(status).to_contain_text(f"Your best so far is {oracle.makespan(MILL, 'classic', order)},")
    play.get_by_role("button", name="Reset").click()
    expect(status).to_contain_text("The opening order is already optimal")
    play.get_by_role("radio", name="no-wait").check()
    expect(status).to_contain_text(at_first)


def test_a_finger_moves_a_job_sideways_and_scrolls_the_page_otherwise(browser, site):
    with browser.new_context(**PHONE) as context:
        page = context.new_page()
        page.goto(site + PAGE)
        play = page.locator(".playground").first
        swipe(tile(play, "J4"), -150, 8)
        expect_mill(play, "no-wait", [0, 3, 1, 2])
        assert play.evaluate("play => play.scrollWidth <= play.clientWidth")
        before = page.evaluate("scrollY")
        swipe(tile(play, "J2"), 5, 150)
        page.wait_for_function("before => scrollY < before - 50", arg=before)
        expect(play.locator(".play-dragged")).to_have_count(0)
        expect_mill(play, "no-wait", [0, 3, 1, 2])


@pytest.mark.parametrize("motion", ["no-preference", "reduce"])
def test_bars_glide_unless_motion_is_reduced(page, motion):
    page.emulate_media(reduced_motion=motion)
    page.set_content(order_playground(MILL, ["no-wait"]).html)
    moving = """() => {
      document.querySelector(".play-show").click();
      return document.getAnimations().map((each) => each.effect.target.className);
    }"""
    assert ({"play-bar", "play-tile"} <= set(page.evaluate(moving))) == (motion != "reduce")


def test_names_stay_text_and_print_leaves_out_the_buttons(page):
    name = '"></script><u>$x$ &amp;'
    page.set_content(order_playground([[1, 2], [2, 0]], ["classic", "busy"], [name, "N"]).html * 2)
    expect(page.locator(".play-machines div").first).to_have_text(name)
    expect(page.locator("u")).to_have_count(0)
    expect(page.get_by_role("radio", name="classic", checked=True)).to_have_count(2)
    page.emulate_media(media="print")
    expect(page.locator(".play-chart:visible")).to_have_count(2)
    expect(page.locator("button:visible, input:visible")).to_have_count(0)


def expect_still(play):
    expect(play.locator("img")).to_be_visible()
    expect(play.locator(".play-hint")).to_be_visible()
    expect(play.locator(".play-live")).to_be_hidden()
    assert "function" not in play.inner_text()


def test_without_scripts_there_is_a_chart_and_no_dead_control(browser, site):
    with browser.new_context(java_script_enabled=False) as context:
        page = context.new_page()
        page.goto(site + PAGE)
        expect_still(page.locator(".playground").first)


def run_all(page):
    expect(page.get_by_text("| Idle")).to_be_visible()
    page.get_by_role("menuitem", name="Run", exact=True).click()
    page.locator('.lm-Menu [data-command="runmenu:run-all"]').click()


def test_it_works_in_jupyterlab_once_the_cell_has_run(address_of, lab_folder, page):
    source = f"from flowshop_nb.charts.playground import *\norder_playground({MILL}, ['classic', 'blocking'])"
    saved = nbformat.v4.new_output("display_data", {"text/html": order_playground(MILL, ["busy"]).html})
    cells = [nbformat.v4.new_code_cell(source, outputs=[saved]), nbformat.v4.new_code_cell("'next'")]
    nbformat.write(nbformat.v4.new_notebook(cells=cells, metadata=KERNEL), lab_folder / "play.ipynb")
    page.goto(address_of("play.ipynb"))
    play = page.locator(".playground")
    expect_still(play)  # the notebook is not trusted yet

    run_all(page)
    expect(page.locator(".jp-OutputArea-output").last).to_have_text("'next'")
    drag(play, tile(play, "J1"), 2)
    expect_mill(play, "classic", [1, 2, 0, 3])
    for key in ("ArrowRight", "ArrowDown", "ArrowDown"):  # JupyterLab has its own use for these
        page.keyboard.press(key)
    expect_mill(play, "classic", [1, 0, 2, 3])
    play.get_by_role("radio", name="classic").press("ArrowDown")
    swipe(tile(play, "J2"), 150, 0)
    expect_mill(play, "blocking", [0, 1, 2, 3])
    play.get_by_role("button", name="Show a best order").press("Enter")
    expect(play.get_by_role("status")).to_contain_text(f"makespan {oracle.optimum(MILL, 'blocking')}")
    expect(page.locator(".jp-Cell").first).to_contain_text("order_playground")


JUDGE = """
from flowshop_nb.course.exercises import exercise, on_small_shops

@exercise
def judge(total):
    def test(p):
        assert total(p) == p.sum(), "That is not all the work."

    on_small_shops(test)
"""
STUB = "def total(p): return {}\njudge(total)"


def test_an_exercise_answers_back_in_jupyterlab(address_of, lab_folder, page):
    cells = [nbformat.v4.new_code_cell(source) for source in (JUDGE, STUB.format("..."), "'the end'")]
    nbformat.write(nbformat.v4.new_notebook(cells=cells, metadata=KERNEL), lab_folder / "exercise.ipynb")
    page.goto(address_of("exercise.ipynb"))
    run_all(page)
    feedback = page.locator(".feedback")
    expect(page.locator(".jp-OutputArea-output").last).to_have_text("'the end'")
    expect(feedback).to_contain_text("No answer yet.")

    def answer(expression):
        page.locator(".jp-Cell .cm-content").nth(1).click()
        page.keyboard.press("ControlOrMeta+a")
        page.keyboard.type(STUB.format(expression))
        page.keyboard.press("Shift+Enter")

    answer("p.max()")
    expect(feedback).to_contain_text("Not yet. That is not all the work.")
    expect(feedback.locator("pre")).to_contain_text("p = np.array([[")
    answer("p.sum()")
    expect(feedback).to_have_text("Right.")
