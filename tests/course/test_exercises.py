"""A judge answers every stub and every mistake with feedback, and never with an error."""

import numpy as np
import pytest

from flowshop_nb.course.exercises import exercise, on_small_shops


@exercise
def judge_total(total):
    def test(p):
        assert total(p) == p.sum(), "That is <not> the total."

    on_small_shops(test, jobs=3)
    return "Well done."


@pytest.mark.parametrize(
    "stub", [..., [1, ...], {"a": ...}, lambda p: ..., lambda p: None, lambda p: (..., 1)]
)
def test_a_stub_is_open(stub):
    assert judge_total(stub).outcome == "open"


def test_a_right_answer_gets_the_remark():
    assert repr(judge_total(np.sum)) == "Right. Well done."


def test_a_wrong_answer_gets_one_of_the_smallest_shops_on_which_it_fails():
    feedback = judge_total(lambda p: p[:2].sum())
    names = {"np": np}
    exec(feedback.remark.splitlines()[-1], names)
    assert feedback.outcome == "wrong" and names["p"].shape == (3, 3)
    assert "&lt;not&gt;" in feedback._repr_html_() and "<not>" not in feedback._repr_html_()


def test_an_error_in_the_answer_is_feedback_too():
    assert repr(judge_total(lambda p: p[9, 9])).startswith("Not yet. It leads to IndexError")


def test_an_answer_cannot_win_by_changing_the_table():
    assert judge_total(lambda p: p.fill(0) or 0).outcome == "wrong"


def test_only_a_function_can_be_a_judge():
    with pytest.raises(ValueError, match="takes a function"):
        exercise(3)
