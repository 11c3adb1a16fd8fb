"""What the no-idle and the classic tree share."""

import numpy as np
import pytest

import oracle
from flowshop_nb.solvers.engine.compiling import in_python
from flowshop_nb.solvers.engine.search import Search, finish
from flowshop_nb.solvers.trees import classic_tree, no_idle_tree
from flowshop_nb.solvers.trees.two_ended import BACK, FRONT, list_children, new_tree, steal
from searches import assert_solved, fresh_search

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
