"""Section 3.3: the two examples, and Theorem 2 and its dual against a linear programme."""

from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import linprog

import flowshop_nb as fs
import oracle
from flowshop_nb.paper import earliest_starts, latest_starts, stretched_times
from flowshop_nb.theory.networks import network
from flowshop_nb.theory.reductions import slow_down
from strategies import tables, tables_with_orders

EXAMPLES = {"no-wait": [[1, 2, 3], [1, 2, 3], [5, 2, 1]], "no-idle": [[1, 3, 3], [2, 2, 2], [4, 2, 1]]}
RELAXED = {"no-wait": "blocking", "no-idle": "busy"}
both_rules = pytest.mark.parametrize("rule", RELAXED)


def by_lp(p, rule):
    """The least makespan over all x >= p, and then the least sum of x. Knows nothing of blocking or busy."""
    m, n = p.shape
    s, x = np.eye(2 * m * n).reshape(2, m, n, -1)
    job_gaps = (s[1:] - s[:-1] - x[:-1]).reshape(-1, 2 * m * n)
    machine_gaps = (s[:, 1:] - s[:, :-1] - x[:, :-1]).reshape(-1, 2 * m * n)
    closed, free = (job_gaps, machine_gaps) if rule == "no-wait" else (machine_gaps, job_gaps)
    bounds, end = [(low, None) for low in [0] * (m * n) + p.ravel().tolist()], s[-1, -1] + x[-1, -1]
    span = linprog(end, -free, [0] * len(free), closed, [0] * len(closed), bounds).fun
    rows, limits = np.vstack([-free, end]), [0] * len(free) + [span]
    return span, linprog(x.sum((0, 1)), rows, limits, closed, [0] * len(closed), bounds).fun


def check_theorem_2(p, rule, order):
    x = slow_down(fs.Instance(p), rule, order).p
    assert x.dtype.kind == "i"
    assert (x >= p).all()
    span = oracle.makespan(x.tolist(), rule, order)
    assert span == oracle.makespan(p, RELAXED[rule], order)
    assert (span, x.sum()) == pytest.approx(by_lp(np.array(p)[:, order], rule))
    return (x > p).any()


@both_rules
def test_the_examples_fall_from_12_to_11(rule):
    shop, expected = fs.Instance(EXAMPLES[rule]), np.array(EXAMPLES[rule])
    expected[1, 1] = 3
    slower = slow_down(shop, rule)
    assert slower.p.tolist() == expected.tolist()
    assert (fs.makespan(shop, rule), fs.makespan(slower, rule)) == (12, 11)


def test_the_examples_have_the_published_critical_paths():
    formulas = [network(fs.Instance(p), rule).formula for rule, p in EXAMPLES.items()]
    assert formulas == ["p11 + p21 + p31 - p22 + p13 + p23 + p33", "p11 + p12 + p13 - p22 + p31 + p32 + p33"]


@both_rules
@given(tables_with_orders(max_machines=6))
def test_theorem_2(rule, case):
    check_theorem_2(case[0], rule, case[1])


@both_rules
def test_theorem_2_on_shops_full_of_zeros_and_ties(rule):
    rng = np.random.default_rng(0)
    shops = [rng.integers(0, rng.choice([2, 3, 4]), rng.integers(4, 9, 2)) for _ in range(120)]
    slowed = [check_theorem_2(p.tolist(), rule, rng.permutation(p.shape[1]).tolist()) for p in shops]
    assert sum(slowed) > 60  # most of these shops give the algorithm something to do


@given(tables())
def test_latest_starts_are_the_earliest_of_the_shop_run_backwards(p):
    p, span = np.array(p), oracle.makespan(p, "blocking")
    backwards = np.array(oracle.starts(p[::-1, ::-1].tolist(), "blocking"))
    assert latest_starts(p, span)[1:].tolist() == (span - backwards[::-1, ::-1]).tolist()


def test_the_last_machine_is_blocked_too():
    # Without the first repair, job 1 could start on machine 2 as late as time 2.
    assert latest_starts(np.array([[1, 2], [1, 1]]), 4)[:2].tolist() == [[0, 1], [1, 3]]


@pytest.mark.parametrize(
    ("p", "span"),
    [
        ([[3, 1, 2, 3], [2, 1, 2, 2], [1, 3, 2, 3], [3, 1, 1, 2], [3, 1, 3, 1]], 18),
        ([[0, 0, 0, 1], [0, 0, 0, 0], [0, 0, 0, 0], [0, 0, 0, 0], [1, 0, 0, 0]], 1),
    ],
)
def test_not_every_critical_machine_will_do(p, span):
    p, pivots = np.array(p), np.array([0, 4, 0, 0])
    earliest, latest = earliest_starts(p), latest_starts(p, span)
    assert (earliest == latest)[pivots, range(4)].all()
    assert oracle.makespan(stretched_times(earliest, latest, pivots).tolist(), "no-wait") == span + 1
    assert oracle.makespan(slow_down(fs.Instance(p), "no-wait").p.tolist(), "no-wait") == span


@settings(max_examples=50)
@given(tables(max_machines=5, max_jobs=4))
def test_critical_machines_will_do_if_they_never_step_back_by_three(p):
    p, span = np.array(p), oracle.makespan(p, "blocking")
    earliest, latest = earliest_starts(p), latest_starts(p, span)
    choices = [np.flatnonzero(column) for column in (earliest == latest)[:-1].T]
    assert (np.diff([machines[0] for machines in choices]) >= -1).all()
    for pivots in map(np.array, product(*choices)):
        if (np.diff(pivots) > -3).all():
            assert oracle.makespan(stretched_times(earliest, latest, pivots).tolist(), "no-wait") == span


@both_rules
@given(tables_with_orders())
def test_only_inner_operations_are_slowed_and_only_if_it_helps(rule, case):
    p, order = case
    shop = fs.Instance(p)
    slower = slow_down(shop, rule, order)
    extra = (slower.p - shop.p)[:, order]
    assert extra.sum() == extra[1:-1, 1:-1].sum()
    assert (slower == shop) == (oracle.makespan(p, rule, order) == oracle.makespan(p, RELAXED[rule], order))
    assert slow_down(slower, rule, order) == slower


@both_rules
@given(tables_with_orders(min_machines=3, min_jobs=3), st.sampled_from([3, 10, 1000]))
def test_decimals_and_thirds_are_exact(rule, case, scale):
    p, order = case
    slower = slow_down(fs.Instance(np.array(p) / scale), rule, order)
    assert slower.p.tolist() == (slow_down(fs.Instance(p), rule, order).p / scale).tolist()
    assert fs.makespan(slower, rule, order) == oracle.makespan(p, RELAXED[rule], order) / scale


@both_rules
@pytest.mark.parametrize("unit", [np.pi, np.pi * 1e-300, np.pi * 1e11])
def test_floats_whose_ties_are_blurred_by_rounding(rule, unit):
    for p in np.random.default_rng(1).integers(0, 4, (40, 7, 7)):
        x = slow_down(fs.Instance(p * unit), rule).p
        assert (x >= p * unit).all()
        span = oracle.makespan(p.tolist(), RELAXED[rule])
        assert fs.makespan(fs.Instance(x), rule) / unit == pytest.approx(span, rel=1e-12)
        assert x.sum() / unit == pytest.approx(slow_down(fs.Instance(p), rule).p.sum(), rel=1e-12)


@both_rules
@pytest.mark.parametrize("p", [[[4]], [[0]], [[3, 0, 2]], [[3], [0], [2.5]], [[0] * 3] * 3])
def test_one_job_one_machine_and_no_work(rule, p):
    assert slow_down(fs.Instance(p), rule) == fs.Instance(p)


def test_names_and_indices_are_kept():
    shop = fs.Instance.from_jobs([[2, 2, 2], [3, 3, 1], [1, 1, 5]], ["b", "c", "a"], ["x", "y", "z"], "mill")
    slower = fs.slow_down(shop, "No_Wait", ["a", "b", "c"])
    assert slower == fs.Instance.from_jobs([[2, 3, 2], [3, 3, 1], [1, 1, 5]], shop.job_names, ["x", "y", "z"])
    assert slower.name == "mill"
    assert shop.p[1, 0] == 2


@both_rules
def test_a_large_shop(rule):
    shop = fs.taillard(120)
    assert fs.makespan(slow_down(shop, rule), rule) == fs.makespan(shop, RELAXED[rule])


@pytest.mark.parametrize("rule", ["classic", "blocking", "busy", "nowait", None, [0, 1, 2]])
def test_other_rules_are_refused(rule):
    with pytest.raises(fs.InputError, match="needs the rule 'no-wait' or 'no-idle'"):
        slow_down(fs.Instance(EXAMPLES["no-wait"]), rule)


def test_a_bad_shop_or_order_is_refused():
    with pytest.raises(fs.InputError, match="must be an Instance"):
        slow_down(EXAMPLES["no-wait"], "no-wait")
    with pytest.raises(fs.InputError, match="leaves out"):
        slow_down(fs.Instance(EXAMPLES["no-wait"]), "no-wait", [0, 1])
