"""Each method on its own, so that no other can cover for it."""

from itertools import combinations

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import linear_sum_assignment, linprog
from scipy.sparse import csc_array, csr_array

import flowshop_nb as fs
import oracle
from flowshop_nb.paper.tsp import tour_length
from flowshop_nb.solvers import greedy, insertion, no_idle_tree
from flowshop_nb.solvers.assignment import assign, delays
from flowshop_nb.solvers.beam import beam_search
from flowshop_nb.solvers.blended_pairs import blend_pairs
from flowshop_nb.solvers.branch_and_cut import branch_and_cut
from flowshop_nb.solvers.classic_guide import WasteGuide
from flowshop_nb.solvers.end_positions import branch_on_ends
from flowshop_nb.solvers.greedy import iterated_greedy
from flowshop_nb.solvers.guides import IdleGuide, RoomGuide
from flowshop_nb.solvers.insertion import Pricer
from flowshop_nb.solvers.linear import Linear
from flowshop_nb.solvers.search import Search, finish, kinds_of
from flowshop_nb.solvers.subtour_lp import subtour_sets
from flowshop_nb.solvers.subtour_search import break_subtours
from flowshop_nb.solvers.tours import candidates, improve, patch
from strategies import tables

SMALL = np.random.default_rng(1).integers(0, 50, (5, 6)).tolist()


def fresh_search(p, rule, workers=1):
    return Search(np.array(p), range(len(p[0])), oracle.makespan(p, rule), workers=workers)


def assert_solved(search, p, rule, optimum):
    assert search.bound == search.value == oracle.makespan(p, rule, search.order.tolist()) == optimum


def repetitive(seed, n, m):
    """Copies of a few jobs, with or without noise."""
    rng = np.random.default_rng(seed)
    kinds = rng.integers(2, n + 1)
    copies = rng.integers(0, 60, (m, kinds))[:, rng.integers(kinds, size=n)]
    return (copies + seed % 2 * rng.integers(0, 5, (m, n))).tolist()


def run_no_wait(method, p):
    search = fresh_search(p, "no-wait")
    D = delays(search.p)
    *_, a = assign(D)
    search.raise_bound(a.bound)
    finish(search, method(search, D, a))
    return search


@pytest.mark.parametrize("rule", oracle.RULES)
@given(tables(min_machines=2, max_machines=9))
def test_insertions_are_priced_right(rule, p):
    *jobs, job = range(len(p[0]))
    expected = [oracle.makespan(p, rule, [*jobs[:r], job, *jobs[r:]]) for r in range(job + 1)]
    assert Pricer.of(np.array(p), rule).costs(jobs, job).tolist() == expected


@pytest.mark.parametrize("n", [1, 2, 5])
def test_a_long_busy_line_is_priced_in_little_memory(n):
    p = np.random.default_rng(n).integers(9, size=(25, n))
    pricer, (*jobs, job) = Pricer.of(p, "busy"), range(n)
    expected = [oracle.makespan(p.tolist(), "busy", [*jobs[:r], job, *jobs[r:]]) for r in range(n)]
    assert pricer.costs(jobs, job).tolist() == expected and np.prod(pricer.work_shape) <= p.size


@pytest.mark.parametrize("rule", oracle.RULES)
def test_iterated_greedy_finds_a_small_optimum(rule):
    search = fresh_search(SMALL, rule, workers=2)
    finish(search, iterated_greedy(search, Pricer.of(search.p, rule)), most=2)
    assert search.value == oracle.makespan(SMALL, rule, search.order.tolist()) == oracle.optimum(SMALL, rule)


@pytest.mark.parametrize("rule", [*oracle.RULES, fs.Hybrid(links=["blocking", "no-wait", "classic"])])
@pytest.mark.parametrize(("n", "longest"), [(1, 9), (2, 9), (3, 2), (9, 4), (9, 2**53 // 36)])
def test_a_walk_is_the_same_uncompiled(rule, n, longest, monkeypatch):
    p = np.random.default_rng(n).integers(longest, size=(4, n))

    def walked():
        pricer = Pricer.of(p, rule)
        walk = greedy.Walk(pricer, np.random.default_rng(0))
        for work in (1, 10, 100):
            walk.step(work * pricer.effort)
        return walk.orders.tolist()

    compiled = walked()
    assert compiled[greedy.BEST][-1] == fs.makespan(
        fs.Instance.from_machines(p), rule, compiled[greedy.BEST][:-1]
    )
    for module in (greedy, insertion):
        for name, value in list(vars(module).items()):
            monkeypatch.setattr(module, name, getattr(value, "py_func", value))
    assert walked() == compiled


@given(tables(min_machines=2, max_machines=6).filter(np.any))
def test_the_classic_guide_tracks_both_ends(p):
    times, n = np.array(p), len(p[0])
    guide, kinds = WasteGuide(times), kinds_of(times)[0]
    states = guide.root[None].copy()
    for job in [*range(n // 2), *range(n - 1, n // 2 - 1, -1)]:
        guide.advance(states, kinds[[job]], np.array([int(job >= n // 2)]), np.zeros(1))
    assert guide.values(states)[0] * guide.unit == pytest.approx(oracle.makespan(p, "classic"), rel=1e-5)


def guide_for(search, rule):
    if rule == "classic":
        return WasteGuide(search.p)
    return (
        RoomGuide(search.p, search.rng)
        if rule == "no-idle"
        else IdleGuide(search.p, [rule] * (len(search.p) - 1))
    )


@pytest.mark.parametrize("rule", ["classic", "blocking", "no-wait", "no-idle"])
@pytest.mark.parametrize("p", [SMALL, repetitive(2, 30, 4)])
def test_guides_track_the_makespan_and_beams_improve(rule, p):
    search = fresh_search(p, rule)
    as_given, guide = search.value, guide_for(search, rule)
    states = guide.root[None].copy()
    for kind in kinds_of(search.p)[0]:
        guide.advance(states, np.array([kind]), np.zeros(1, int), np.zeros(1))
    assert guide.values(states)[0] * search.p.mean() == pytest.approx(as_given, rel=1e-5)
    finish(search, beam_search(search, Pricer.of(search.p, rule), [guide], 0), most=20)
    assert sorted(search.order) == list(range(len(p[0])))
    assert search.value == oracle.makespan(p, rule, search.order.tolist()) < as_given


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


@pytest.mark.parametrize("method", [break_subtours, branch_and_cut])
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
    first, second = run_no_wait(break_subtours, p), run_no_wait(branch_and_cut, p)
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


@pytest.mark.parametrize("workers", [1, 3])
@settings(max_examples=60)
@given(p=tables(min_machines=2, max_machines=8))
def test_no_idle_tree(workers, p):
    with pytest.MonkeyPatch.context() as patched:
        patched.setattr(no_idle_tree, "STEP", 30)  # a node or two per round, so that workers keep stealing
        search = fresh_search(p, "no-idle", workers)
        finish(search, no_idle_tree.branch_and_bound(search))
    assert_solved(search, p, "no-idle", oracle.optimum(p, "no-idle"))


@pytest.mark.parametrize("seed", range(12))
def test_no_idle_methods_on_repetitive_shops(seed):
    p = repetitive(seed, 6, 6)
    optimum = oracle.optimum(p, "no-idle")
    tree = fresh_search(p, "no-idle")
    finish(tree, no_idle_tree.branch_and_bound(tree))
    assert_solved(tree, p, "no-idle", optimum)
    blended, ends = Search(np.array(p), range(6), 10**6), Search(np.array(p), range(6), optimum + 1)
    finish(blended, blend_pairs(blended), most=5)
    finish(ends, branch_on_ends(ends))
    assert max(map(sum, p)) < blended.bound <= optimum
    assert max(map(sum, p)) < ends.bound <= optimum


@given(st.lists(st.tuples(st.integers(0, 3), st.integers(0, 3)), min_size=3, max_size=3))
def test_safe_bounds_match_scipy_with_or_without_a_solution(limits):
    cost, (least, most) = np.array([3.0, -1, 2]), np.array(limits, float).T
    lp = Linear()
    lp.add_columns(csc_array((0, 3)), cost, np.full(3, 3.0))
    lp.add_rows(csr_array([[1.0, 2, 1]]), np.array([5.0]), equal=True)
    lp.add_rows(csr_array([[0.0, 3, -1]]), np.array([2.0]), equal=False)
    steps = lp.solve(least, most)
    with pytest.raises(StopIteration) as end:
        while True:
            next(steps)
    expected = linprog(cost, [[0, 3, -1]], [2], [[1, 2, 1]], [5], limits)
    bound = end.value.value[0]
    assert expected.fun - 1e-6 < bound < expected.fun if expected.success else bound == np.inf


def test_a_set_that_is_left_by_many_tiny_flows_is_no_cut():
    flow = np.ones((300, 300)) / 150**2  # each half is left exactly once
    for half in (slice(150), slice(150, None)):
        flow[half, half] = (1 - 1 / 150) / 149 * (1 - np.eye(150))
    tail, head = np.nonzero(flow)
    assert not len(subtour_sets(300, tail, head, flow[tail, head]))
