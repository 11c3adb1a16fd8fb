"""The no-idle tree and its stronger bounds, each on its own."""

from itertools import permutations

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import oracle
from flowshop_nb.solvers.engine.search import Search, finish
from flowshop_nb.solvers.trees import no_idle_tree
from flowshop_nb.solvers.trees.blended_pairs import blend_pairs
from flowshop_nb.solvers.trees.end_positions import branch_on_ends
from flowshop_nb.solvers.trees.two_ended import BACK, FRONT, new_tree
from searches import assert_solved, fresh_search, repetitive
from strategies import tables


@pytest.mark.parametrize("workers", [1, 3])
@settings(max_examples=60)
@given(p=tables(max_machines=8))
def test_no_idle_tree(workers, p):
    with pytest.MonkeyPatch.context() as patched:
        patched.setattr(no_idle_tree, "STEP", 30)  # a node or two per round, so that workers keep stealing
        search = fresh_search(p, "no-idle", workers)
        finish(search, no_idle_tree.no_idle_tree(search))
    assert_solved(search, p, "no-idle", oracle.optimum(p, "no-idle"))


@settings(max_examples=60)
@given(p=tables(min_machines=2, max_jobs=5), data=st.data())
def test_no_child_has_a_bound_above_its_best_order(p, data):
    pairs = no_idle_tree.machine_pairs(np.array(p))
    tree = new_tree(no_idle_tree.root_of(pairs), no_idle_tree.job_table_of(pairs))
    makespans = {
        order: oracle.makespan(p, "no-idle", list(order)) for order in permutations(range(len(p[0])))
    }
    path = data.draw(st.permutations(range(len(p[0]))))
    places = {FRONT: 0, BACK: len(path) - 1}
    for level, job in enumerate(path):
        no_idle_tree.bound_children(pairs, tree, level)
        for end, place in places.items():
            for child in path[level:]:
                best = min(value for order, value in makespans.items() if order[place] == child)
                assert tree.bounds[end, child] <= best
                assert tree.bounds[end, child] == best or len(makespans) > 1
        end = tree.end[level] = data.draw(st.sampled_from([FRONT, BACK]))
        no_idle_tree.fix_job(pairs, tree, level, job)
        makespans = {order: value for order, value in makespans.items() if order[places[end]] == job}
        places[end] += 1 if end == FRONT else -1


@pytest.mark.parametrize("seed", range(12))
def test_no_idle_methods_on_repetitive_shops(seed):
    p = repetitive(seed, 6, 6)
    optimum = oracle.optimum(p, "no-idle")
    tree = fresh_search(p, "no-idle")
    finish(tree, no_idle_tree.no_idle_tree(tree))
    assert_solved(tree, p, "no-idle", optimum)
    blended, ends = Search(np.array(p), range(6), 10**6), Search(np.array(p), range(6), optimum + 1)
    finish(blended, blend_pairs(blended), most=5)
    finish(ends, branch_on_ends(ends))
    assert max(map(sum, p)) < blended.bound <= optimum
    assert max(map(sum, p)) < ends.bound <= optimum


def test_blending_pauses_while_it_sets_up_thousands_of_machines():
    search = Search(np.ones((3000, 4), np.int64), range(4), 12_001)
    finish(search, blend_pairs(search), most=5)
    assert search.bound == 0


@pytest.mark.parametrize("method", [blend_pairs, branch_on_ends])
@pytest.mark.parametrize("p", [[[3]], [[3, 1, 2]], [[3], [1], [2]]])
def test_stronger_bounds_hold_for_one_machine_or_one_job(method, p):
    search = Search(np.array(p), range(len(p[0])), 100)
    finish(search, method(search))
    assert search.bound <= oracle.optimum(p, "no-idle")
