"""Each method on its own, so that no other can cover for it."""

import numpy as np
import pytest
from hypothesis import given
from scipy.optimize import linear_sum_assignment

import oracle
from flowshop_nb._solvers.assignment import assign, delays
from flowshop_nb._solvers.greedy import iterated_greedy
from flowshop_nb._solvers.insertion import Pricer
from flowshop_nb._solvers.no_idle_tree import branch_and_bound
from flowshop_nb._solvers.search import Search, finish
from flowshop_nb._solvers.subtour_search import break_subtours
from flowshop_nb._solvers.tours import candidates, improve, patch, tour_length
from strategies import tables


def fresh_search(p, rule, workers=1):
    return Search(np.array(p), range(len(p[0])), oracle.makespan(p, rule), workers=workers)


def assert_solved(search, p, rule):
    assert (
        search.bound
        == search.makespan
        == oracle.makespan(p, rule, search.order.tolist())
        == oracle.optimum(p, rule)
    )


@pytest.mark.parametrize("rule", oracle.RULES)
@given(tables(min_machines=2))
def test_insertions_are_priced_right(rule, p):
    *jobs, job = range(len(p[0]))
    expected = [oracle.makespan(p, rule, [*jobs[:r], job, *jobs[r:]]) for r in range(job + 1)]
    assert Pricer.of(np.array(p), rule).costs(jobs, job).tolist() == expected


@pytest.mark.parametrize("rule", oracle.RULES)
def test_iterated_greedy_finds_a_small_optimum(rule):
    p = np.random.default_rng(1).integers(0, 50, (5, 6)).tolist()
    search = fresh_search(p, rule, workers=2)
    finish(search, iterated_greedy(search, Pricer.of(search.p, rule)), most=2)
    assert search.makespan == oracle.makespan(p, rule, search.order.tolist()) == oracle.optimum(p, rule)


@pytest.mark.parametrize(("n", "longest"), [(1, 9), (2, 9), (30, 99), (150, 3), (300, 99)])
def test_assignment_and_tours(n, longest):
    rng = np.random.default_rng(n)
    D = delays(rng.integers(0, longest, (6, n)))
    optimum = D[linear_sum_assignment(np.minimum(D, 10**7))].sum()
    for a in assign(D):
        assert a.bound <= optimum and (D - a.u[:, None] - a.v).min() >= 0
    assert a.bound == optimum == D[np.arange(n + 1), a.successor].sum()
    tour = patch(D, a.successor)
    patched = tour_length(D, tour)
    improve(D, a.v, candidates(D, a, 10), tour, rng.integers(2**31, size=(500, 6)))
    assert sorted(tour) == list(range(n + 1)) and optimum <= tour_length(D, tour) <= patched


@given(tables(min_machines=2, max_machines=8))
def test_subtour_search(p):
    search = fresh_search(p, "no-wait")
    D = delays(search.p)
    *_, a = assign(D)
    search.raise_bound(a.bound)
    finish(search, break_subtours(search, D, a))
    assert_solved(search, p, "no-wait")


@given(tables(min_machines=2, max_machines=8))
def test_no_idle_tree(p):
    search = fresh_search(p, "no-idle")
    finish(search, branch_and_bound(search))
    assert_solved(search, p, "no-idle")
