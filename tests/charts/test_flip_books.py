"""What a flip book's pages say. tests/browser turns them."""

import re

import pytest

import flowshop_nb as fs
from flowshop_nb.charts.flip_books import rule_switch, time_slider

EXAMPLE = fs.Instance.from_jobs([[1, 1, 5], [2, 2, 2], [3, 3, 1]])


def test_each_page_has_the_right_makespan_and_a_sum_that_gives_it():
    html = time_slider(EXAMPLE, "no-wait", 1, 1, [0, 3.5, 6]).html
    wanted = [max(14 - time, 11, 7 + time) for time in (0, 2, 3.5, 6)]
    assert [float(text) for text in re.findall(r"makespan ([\d.]+)", html)] == wanted
    sums = re.findall(r"<br>= (.*?) =", html.replace("&nbsp;", "").replace("−", "-"))
    assert [sum(map(float, re.findall(r"-?[\d.]+", text))) for text in sums] == wanted


def test_the_sum_of_a_real_line_holds_all_its_terms():
    html = time_slider(fs.Instance([[1, 2]], release=[0, 5]), "no-wait", 0, 0, [1]).html.replace(
        "&nbsp;", " "
    )
    assert "<i>r</i><sub>2</sub> + <i>p</i><sub>12</sub><br>= 5 + 2 = 7" in html


def test_a_book_is_small_and_the_same_every_time():
    plans = [fs.schedule(EXAMPLE, rule) for rule in fs.RULES]
    html = rule_switch(plans).html
    assert html == rule_switch(plans).html
    assert len(html) < 80_000


def test_a_shop_of_one_zero_works():
    assert repr(rule_switch([fs.schedule(fs.Instance([[0]]), "no-idle")])) == "no-idle: makespan 0"


@pytest.mark.parametrize("plans", [[], "no-wait", ["no-wait"]])
def test_bad_plans(plans):
    with pytest.raises(fs.InputError, match="schedules"):
        rule_switch(plans)


@pytest.mark.parametrize(("machine", "job"), [(3, 0), (0, -1), ("M1", 0)])
def test_an_unknown_operation_is_refused(machine, job):
    with pytest.raises(fs.InputError, match="count from 0"):
        time_slider(EXAMPLE, "no-wait", machine, job, [1])
