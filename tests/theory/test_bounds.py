"""Algorithm 3, and the bounds of Theorems 3 and 4."""

from fractions import Fraction
from itertools import combinations_with_replacement, pairwise, permutations

import numpy as np
import pytest
from hypothesis import given, settings

import flowshop_nb as fs
import oracle
from flowshop_nb.paper import bounds
from strategies import tables

EXAMPLE_1 = [[1, 2, 3], [1, 2, 3], [5, 2, 1]]


def machine_pairs(p):
    return combinations_with_replacement(range(len(p)), 2)


def relaxed_makespan(p, h, i, order):
    """The no-wait makespan if jobs may overlap on all machines but h and i."""
    jobs, start = [[row[j] for row in p] for j in order], 0
    for one, other in pairwise(jobs):
        start += max(sum(one[: g + 1]) - sum(other[:g]) for g in (h, i))
    return start + sum(jobs[-1])


@given(tables())
def test_pair_bound_is_the_optimum_of_the_relaxed_shop(p):
    shop = fs.Instance.from_machines(p)
    for h, i in machine_pairs(p):
        bound, order = fs.pair_bound(shop, h, i)
        assert sorted(order) == list(range(shop.n_jobs))
        least = min(relaxed_makespan(p, h, i, other) for other in permutations(order))
        assert bound == relaxed_makespan(p, h, i, order) == least
        assert type(bound) is int


@given(tables(max_jobs=4))
def test_theorem_3_no_order_beats_a_pair_bound(p):
    shop = fs.Instance.from_machines(p)
    assert max(fs.pair_bound(shop, h, i)[0] for h, i in machine_pairs(p)) <= oracle.optimum(p, "no-wait")


@given(tables(max_jobs=4))
def test_theorem_4_bound_is_the_sum_of_two_machine_optima(p):
    bound = fs.no_idle_bound(fs.Instance.from_machines(p))
    pairs = sum(oracle.optimum(list(pair), "classic") for pair in pairwise(p))
    assert bound == (pairs - sum(map(sum, p[1:-1])) if len(p) > 1 else sum(p[0]))
    assert bound <= oracle.optimum(p, "no-idle")


def test_erratum_3_each_machines_work_counts_once():
    shop = fs.Instance.from_machines(EXAMPLE_1)
    assert (fs.pair_bound(shop, 0, 2)[0], oracle.optimum(EXAMPLE_1, "no-wait")) == (10, 11)
    assert fs.pair_bound(fs.Instance.from_machines([[4, 5]]), 0, 0)[0] == 9


@pytest.mark.parametrize("seed", range(4))
def test_skipping_pairs_of_ends_loses_nothing(seed):
    p = np.random.default_rng(seed).integers(0, 30, (6, 20))
    a, b = p[1:4].sum(axis=0), p[2:5].sum(axis=0)
    orders = (bounds.pinned_order(a, b, [r], [s]) for r, s in permutations(range(20), 2))
    least = min(relaxed_makespan(p.tolist(), 1, 4, order) for order in orders)
    assert fs.pair_bound(fs.Instance.from_machines(p), 1, 4)[0] == least


@pytest.mark.parametrize(("h", "i", "most"), [(0, 4, 1), (0, 2, 100), (2, 4, 100), (1, 3, 1000)])
def test_runs_of_gilmore_gomory_on_100_jobs(monkeypatch, h, i, most):
    runs, run = [], bounds.pinned_order
    monkeypatch.setattr(bounds, "pinned_order", lambda *args: runs.append(args) or run(*args))
    fs.pair_bound(fs.taillard(61), h, i)
    assert 1 <= len(runs) <= most


@settings(max_examples=30)
@given(tables())
def test_decimal_times_scale_the_bounds(p):
    whole, tenths = fs.Instance.from_machines(p), fs.Instance.from_machines(np.array(p) / 10)
    assert fs.no_idle_bound(tenths) == fs.no_idle_bound(whole) / 10
    for h, i in machine_pairs(p):
        assert fs.pair_bound(tenths, h, i)[0] == fs.pair_bound(whole, h, i)[0] / 10


@pytest.mark.parametrize("seed", range(10))
def test_bounds_meet_the_exact_optimum_of_floats(seed):
    p = np.random.default_rng(seed).random((2, 4)) * np.pi  # on two machines, the bounds have no slack
    shop, exact = fs.Instance.from_machines(p), [list(map(Fraction, row)) for row in p]
    for rule, bound in [("no-wait", fs.pair_bound(shop, 0, 1)[0]), ("no-idle", fs.no_idle_bound(shop))]:
        assert bound == float(oracle.optimum(exact, rule))


@pytest.mark.parametrize(
    ("h", "i", "message"),
    [
        (1, 3, "i must be .* from 0 to 2, not 3"),
        (-1, 2, "h must be"),
        (0.0, 2, "h must be"),
        (True, 2, "h must be"),
        (0, "M2", "i must be"),
        (2, 1, "Exchange them"),
    ],
)
def test_bad_machines_are_named(h, i, message):
    with pytest.raises(fs.InputError, match=message):
        fs.pair_bound(fs.Instance.from_machines(EXAMPLE_1), h, i)


def test_a_bare_table_is_refused():
    with pytest.raises(fs.InputError, match="Instance"):
        fs.pair_bound(EXAMPLE_1, 0, 1)
    with pytest.raises(fs.InputError, match="Instance"):
        fs.no_idle_bound(EXAMPLE_1)
