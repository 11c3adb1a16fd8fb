from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import flowshop_nb as fs
import oracle
from strategies import tables, tables_with_orders

every_rule = pytest.mark.parametrize("rule", oracle.RULES)


@every_rule
@given(tables_with_orders())
def test_starts_are_the_earliest_that_the_definition_allows(rule, case):
    p, order = case
    plan = fs.schedule(fs.Instance.from_machines(p), rule, order)
    assert plan.start[:, order].tolist() == oracle.starts(p, rule, order)
    assert (plan.end - plan.start).tolist() == p
    assert type(plan.makespan) is int
    assert plan.check()


@every_rule
@given(tables(), st.data())
def test_check_accepts_exactly_the_feasible_schedules(rule, p, data):
    shop = fs.Instance.from_machines(p)
    start = fs.schedule(shop, data.draw(st.sampled_from(oracle.RULES))).start.copy()
    start.flat[data.draw(st.integers(0, start.size - 1))] += data.draw(st.integers(-1, 1))
    arcs = oracle.constraints(p, [rule] * len(p), [rule] * len(p))
    plan = fs.Schedule(shop, rule, None, start)
    if start.min() >= 0 and all(start[v] >= start[u] + lag for u, v, lag in arcs):
        assert plan.check()
    else:
        with pytest.raises(fs.ScheduleError, match=r"J\d"):
            plan.check()


@every_rule
@given(tables(), st.sampled_from([10, 1000, 3, 60]))
def test_decimal_and_fractional_times_are_exact(rule, p, scale):
    plan = fs.schedule(fs.Instance.from_machines(np.array(p) / scale), rule)
    assert plan.makespan == oracle.makespan(p, rule) / scale
    assert plan.check()


@every_rule
@pytest.mark.parametrize("size", [1e-300, 1, 1e12])
def test_any_floats_work(rule, size):
    p = np.random.default_rng(0).random((4, 6)) * size
    plan = fs.schedule(fs.Instance.from_machines(p), rule)
    exact = oracle.makespan([[Fraction(time) for time in row] for row in p], rule)
    assert plan.makespan == pytest.approx(float(exact), rel=1e-13, abs=0)
    assert plan.check()


@pytest.mark.parametrize(
    ("p", "rule"),
    [([[1, 2, 3], [1, 2, 3], [5, 2, 1]], "No_Wait"), ([[1, 3, 3], [2, 2, 2], [4, 2, 1]], "NO-IDLE")],
)
def test_the_papers_examples(p, rule):
    assert fs.makespan(fs.Instance.from_machines(p), rule) == 12
    slower = np.array(p)
    slower[1, 1] = 3
    assert fs.makespan(fs.Instance.from_machines(slower), rule) == 11


def test_blocked_and_held_jobs_leave_late():
    shop = fs.Instance.from_machines([[1, 1, 9], [3, 1, 1]])
    assert fs.schedule(shop, "blocking").leave.tolist() == [[1, 4, 13], [4, 5, 14]]
    assert fs.schedule(shop, "busy").leave.tolist() == [[1, 2, 11], [4, 11, 12]]


def test_frame_follows_the_order():
    shop = fs.Instance.from_jobs([[1, 2], [3, 4]], ["a", "b"], ["x", "y"])
    assert fs.schedule(shop, "no-wait", ["b", "a"]).to_frame().to_numpy().tolist() == [
        ["b", "x", 0, 3, 3, 3],
        ["b", "y", 3, 7, 4, 7],
        ["a", "x", 6, 7, 1, 7],
        ["a", "y", 7, 9, 2, 9],
    ]


@pytest.mark.parametrize(
    ("order", "message"),
    [
        ([0, 0, 1], "repeats J1.*leaves out J3"),
        ([], "leaves out J1"),
        ([0, 1, 3], "holds 3"),
        ([0, 1, -1], "holds -1"),
        (["J1", "J2", "Rye"], "'Rye'"),
        ([0, 1, 2.0], "2.0"),
        ([False, True, 2], "False"),
        ("J1", "list"),
        ({0, 1, 2}, "list"),
        (3, "list"),
    ],
)
def test_a_bad_order_is_named(order, message):
    with pytest.raises(fs.InputError, match=message):
        fs.makespan(fs.Instance.from_machines([[1, 2, 3]]), "classic", order)


def test_other_bad_arguments_are_named():
    shop = fs.taillard(1)
    with pytest.raises(fs.InputError, match=r"'no-rest'.*no-wait"):
        fs.makespan(shop, "no-rest")
    with pytest.raises(fs.InputError, match="from_jobs"):
        fs.makespan([[1, 2]], "classic")
    with pytest.raises(fs.InputError, match="5 rows"):
        fs.Schedule(shop, "classic", None, [[0]])
