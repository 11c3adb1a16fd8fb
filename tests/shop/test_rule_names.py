"""The chemical engineers' names serve wherever a rule or a link is named."""

import pytest

import flowshop_nb as fs

SHOP = fs.Instance.from_jobs([[1, 1, 5], [2, 2, 2], [3, 3, 1]])


@pytest.mark.parametrize(
    "other, usual", [("Zero_Wait", "no-wait"), ("ZW", "no-wait"), (" nis", "blocking"), ("UIS", "classic")]
)
def test_other_names(other, usual):
    assert fs.schedule(SHOP, other) == fs.schedule(SHOP, usual)
    assert fs.Hybrid([other, "classic"]) == fs.Hybrid([usual, "classic"])
    assert fs.lower_bound(SHOP, other) == fs.lower_bound(SHOP, usual)
    assert fs.network(SHOP, other).arcs == fs.network(SHOP, usual).arcs
    assert fs.solve(SHOP, other, work_limit=0).schedule.rule == usual


def test_functions_for_no_wait_take_zero_wait():
    assert fs.slow_down(SHOP, "ZW") == fs.slow_down(SHOP, "no-wait")
    assert fs.easy_order(SHOP, "zero-wait") == fs.easy_order(SHOP, "no-wait")
