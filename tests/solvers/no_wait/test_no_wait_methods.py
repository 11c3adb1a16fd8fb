"""Each no-wait method on its own, so that no other can cover for it."""

from itertools import combinations

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import linear_sum_assignment

import oracle
from flowshop_nb.paper.tsp import tour_length
from flowshop_nb.solvers.engine.compiling import in_python
from flowshop_nb.solvers.engine.search import finish
from flowshop_nb.solvers.no_wait.assignment import assign, delays
from flowshop_nb.solvers.no_wait.branch_and_cut import branch_and_cut
from flowshop_nb.solvers.no_wait.subtour_lp import subtour_sets
from flowshop_nb.solvers.no_wait.subtour_search import subtour_branch_and_bound
from flowshop_nb.solvers.no_wait.tours import candidates, descend, improve, kick, patch, random_kicks
from searches import assert_solved, fresh_search, repetitive
from strategies import tables


def run_no_wait(method, p):
    search = fresh_search(p, "no-wait")
    D = delays(search.p)
    *_, a = assign(D)
    search.raise_bound(a.bound)
    finish(search, method(search, D, a))
    return search


@pytest.mark.parametrize(
    ("n", "longest"), [(1, 9), (2, 9), (30, 99), (63, 99), (64, 99), (150, 3), (300, 99)]
)
def test_assignment_and_tours(n, longest):
    rng = np.random.default_rng(n)
    D = delays(rng.integers(0, longest, (6, n)))
    optimum = D[linear_sum_assignment(np.minimum(D, 10**7))].sum()
    for a in assign(D):
        assert a.bound <= optimum and (D - a.u[:, None] - a.v).min() >= 0
    assert a.bound == optimum == D[np.arange(n + 1), a.successor].sum()
    tour = patch(D, a.successor)
    patched = tour_length(D, tour)
    improve(D, a.v, candidates(D, a, 10), tour, random_kicks(rng, 500))
    assert sorted(tour) == list(range(n + 1)) and optimum <= tour_length(D, tour) <= patched


@pytest.mark.parametrize(("m", "n"), [(1, 1), (1, 5), (4, 2), (4, 3), (4, 12)])
def test_kicks_and_descents_report_their_change_of_length(m, n):
    """As plain Python, where an index out of range is an error."""
    rng = np.random.default_rng(n)
    D = delays(rng.integers(1, 100, (m, n)))
    *_, a = assign(D)
    near = candidates(D, a, 10)
    tour = rng.permutation(n + 1)
    position = np.argsort(tour)
    spare, stack = np.empty(n + 1, np.int64), np.empty(8, np.int64)
    length = tour_length(D, tour)
    for draws in random_kicks(rng, 30):
        length += in_python(kick)(D, near, tour, position, spare, stack, draws)
        assert length == tour_length(D, tour)
        length -= in_python(descend)(D, a.v, near, tour, position, spare, stack, 6)
        assert length == tour_length(D, tour)
        assert tour[position].tolist() == list(range(n + 1))


@pytest.mark.parametrize("method", [subtour_branch_and_bound, branch_and_cut])
@settings(max_examples=50)
@given(p=tables(min_machines=2, max_machines=8))
def test_no_wait_proofs_against_brute_force(method, p):
    assert_solved(run_no_wait(method, p), p, "no-wait", oracle.optimum(p, "no-wait"))


@pytest.mark.parametrize("seed", range(20))
def test_branch_and_cut_on_repetitive_shops(seed):
    p = repetitive(seed, 11, 12)
    assert_solved(run_no_wait(branch_and_cut, p), p, "no-wait", oracle.no_wait_optimum(p))


@pytest.mark.parametrize("longest", [10**11, 10**13])
@pytest.mark.parametrize("seed", range(4))
def test_branch_and_cut_proves_huge_times_to_the_last_tick(seed, longest):
    rng = np.random.default_rng(seed)
    p = rng.integers(1, longest, (10, 4))[:, rng.integers(4, size=10)].tolist()
    assert_solved(run_no_wait(branch_and_cut, p), p, "no-wait", oracle.no_wait_optimum(p))


@pytest.mark.parametrize("scale", [1, 1_000_003])
@pytest.mark.parametrize("seed", range(5))
def test_the_two_no_wait_proofs_agree_where_both_must_branch(seed, scale):
    p = np.random.default_rng(seed).integers(scale, 100 * scale, (25, 35)).tolist()
    first, second = run_no_wait(subtour_branch_and_bound, p), run_no_wait(branch_and_cut, p)
    assert first.proven
    assert_solved(second, p, "no-wait", first.value)


@given(st.lists(st.permutations(range(7)), min_size=1, max_size=4))
def test_a_cut_is_found_whenever_one_is_violated(successors):
    flow = np.mean([np.eye(7)[successor] for successor in successors], axis=0)
    tail, head = np.nonzero(flow)
    subsets = [np.isin(range(7), subset) for size in (1, 2, 3) for subset in combinations(range(7), size)]
    found = subtour_sets(7, tail, head, flow[tail, head])
    assert all(0 < side.sum() < 7 and flow[side][:, ~side].sum() < 0.999 for side in found)
    assert bool(len(found)) == any(flow[side][:, ~side].sum() < 0.999 for side in subsets)


def test_a_set_that_is_left_by_many_tiny_flows_is_no_cut():
    flow = np.ones((300, 300)) / 150**2  # each half is left exactly once
    for half in (slice(150), slice(150, None)):
        flow[half, half] = (1 - 1 / 150) / 149 * (1 - np.eye(150))
    tail, head = np.nonzero(flow)
    assert not len(subtour_sets(300, tail, head, flow[tail, head]))
