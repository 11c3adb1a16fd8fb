"""What the no-idle and the classic tree share."""

from itertools import permutations

import numpy as np
import pytest

import oracle
from flowshop_nb.solvers.engine.compiling import in_python
from flowshop_nb.solvers.engine.fixed_jobs import FixedJobs
from flowshop_nb.solvers.engine.search import Search, finish
from flowshop_nb.solvers.trees import classic_tree, no_idle_tree, two_ended
from flowshop_nb.solvers.trees.two_ended import BACK, FRONT, list_children, new_tree, next_stride, steal
from searches import assert_solved, fresh_search, repetitive

both_trees = pytest.mark.parametrize(
    ("rule", "module", "method"),
    [
        ("classic", classic_tree, classic_tree.classic_tree),
        ("no-idle", no_idle_tree, no_idle_tree.no_idle_tree),
    ],
    ids=["classic", "no-idle"],
)


def empty_tree(n):
    return new_tree(np.zeros(1, np.int64), np.arange(n)[None])


def waiting(tree, level):
    count = tree.waiting[level]
    return list(zip(tree.children[level, :count], tree.child_bounds[level, :count], strict=True))


@pytest.mark.parametrize(
    ("kind", "end", "children"),
    [([0, 1, 2, 3], BACK, [(2, 7), (3, 7)]), ([0, 0, 2, 3], FRONT, [(1, 6)])],
)
def test_children_are_listed_at_the_end_with_less_slack_and_once_for_each_kind(kind, end, children):
    bounds = np.array([[6, 6, 10, 50], [10, 10, 7, 7]])
    stand_in, listed, listed_bounds = np.zeros((3, 4), np.int64)
    chosen, count = in_python(list_children)(np.arange(4), kind, bounds, 10, stand_in, listed, listed_bounds)
    assert chosen == end
    assert list(zip(listed, listed_bounds, strict=True))[:count] == children


def test_a_thief_takes_half_of_the_children_and_none_is_lost():
    victim, thief = empty_tree(5), empty_tree(5)
    victim.waiting[:4] = [3, 1, 1, 1]
    victim.children[:], victim.child_bounds[:] = np.random.default_rng(0).integers(1000, size=(2, 5, 5))
    before = [sorted(waiting(victim, level)) for level in range(4)]
    steal(victim, 4, thief)
    assert [sorted(waiting(victim, level) + waiting(thief, level)) for level in range(4)] == before
    assert thief.waiting.sum() == 3


@both_trees
@pytest.mark.parametrize("shape", [(1, 1), (1, 4), (2, 1), (4, 1), (2, 2)])
def test_the_smallest_shops_stay_inside_their_arrays(rule, module, method, shape, monkeypatch):
    monkeypatch.setattr(module, "explore", in_python(module.explore))  # which checks every index
    p = np.random.default_rng(0).integers(1, 9, shape).tolist()
    search = fresh_search(p, rule, 2)
    finish(search, method(search))
    assert_solved(search, p, rule, oracle.optimum(p, rule))


@both_trees
@pytest.mark.parametrize("longest", [2, 99, 2**53 // 35])
def test_uncompiled_kernels_take_the_same_steps(rule, module, method, longest, monkeypatch):
    def trace():
        p = np.random.default_rng(1).integers(0, longest + 1, (5, 7))
        search = Search(p, range(7), p.sum() + 1, workers=2)
        search.work = lambda most: 100  # a node or two in each step, so that workers keep stealing
        return [(search.bound, search.value, *search.order) for _ in method(search)]

    compiled = trace()
    monkeypatch.setattr(module, "explore", in_python(module.explore))
    assert compiled and trace() == compiled


@pytest.mark.parametrize(
    ("growth", "gap", "stride"),
    [(0.5, 4000, 200), (1.1, 600, 150), (3, 4000, 100), (8, 4000, 53), (1e99, 4000, 1)],
)
def test_the_next_stride_follows_the_growth(growth, gap, stride):
    assert next_stride(100, gap, growth) == stride


@both_trees
@pytest.mark.parametrize("workers", [1, 2])
def test_a_stride_that_is_given_up_proves_nothing(rule, module, method, workers, monkeypatch):
    exhaust, unfinished = two_ended.exhaust, []

    def recorded(*arguments):
        unfinished.append(arguments)
        yield from exhaust(*arguments)
        unfinished.pop()

    monkeypatch.setattr(two_ended, "exhaust", recorded)
    monkeypatch.setattr(two_ended, "FIRST_STRIDES", 1)  # so that the limit starts above the optimum
    monkeypatch.setattr(module, "STEP", 1)
    for seed in range(20):
        rng = np.random.default_rng(seed)
        longest = (2, 9, 99, 2**47)[seed % 4]
        p = repetitive(seed, 6, 5) if seed % 3 == 0 else rng.integers(0, longest + 1, (5, 6)).tolist()
        fixed = FixedJobs(*[((), ()), ((), ()), ((2,), ()), ((), (0, 4)), ((5,), (1,))][seed % 5])
        orders = [fixed.around(free).tolist() for free in permutations(fixed.free_among(range(6)))]
        makespans = [oracle.makespan(p, rule, order) for order in orders]
        worst = np.argmax(makespans)
        search = Search(np.array(p), orders[worst], makespans[worst], workers=workers, fixed=fixed)
        for _ in method(search):
            assert search.bound <= min(makespans)
        assert_solved(search, p, rule, min(makespans))
    assert len(unfinished) >= 20
