"""The tree for classic and mixed no-idle shops."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import flowshop_nb as fs
import oracle
from flowshop_nb.solvers.engine.search import Search, finish
from flowshop_nb.solvers.trees import classic_tree
from strategies import tables


def short_steps(p, workers=1, work=100):
    """A search with a node or two in each step, so that workers keep stealing."""
    p = np.array(p, np.int64)
    search = Search(p, range(p.shape[1]), p.sum() + 1, workers=workers)
    search.work = lambda most: work
    return search


@pytest.mark.parametrize("workers", [1, 2])
@settings(max_examples=80)
@given(p=tables(max_machines=6), data=st.data())
def test_agrees_with_brute_force(workers, p, data):
    m, n = len(p), len(p[0])
    repeated = st.lists(st.integers(0, n - 1), min_size=n, max_size=n)
    p = np.array(p)[:, data.draw(st.just(list(range(n))) | repeated)].tolist()
    mixed = st.lists(st.sampled_from(["classic", "no-idle"]), min_size=m, max_size=m)
    machines = data.draw(st.just(["classic"] * m) | mixed)
    rule, search = (["classic"] * m, machines), short_steps(p, workers)
    finish(search, classic_tree.classic_tree(search, machines))
    assert sorted(search.order) == list(range(n))
    assert search.bound == search.value == oracle.optimum(p, rule)
    assert oracle.makespan(p, rule, search.order.tolist()) == search.value


@pytest.mark.parametrize("machines", [["classic"] * 4, ["classic", "no-idle", "no-idle", "classic"]])
def test_huge_times_that_differ_by_single_ticks(machines):
    p = 2**53 // 20 - np.random.default_rng(0).integers(0, 9, (4, 5))
    search = short_steps(p)
    finish(search, classic_tree.classic_tree(search, machines))
    assert search.bound == search.value == oracle.optimum(p.tolist(), (["classic"] * 4, machines))


@pytest.mark.parametrize("workers", [1, 2, 3])
def test_proves_a_published_optimum(workers):
    search = short_steps(fs.taillard(14).p, workers, work=20_000)
    finish(search, classic_tree.classic_tree(search))
    assert search.bound == search.value == 1377


def test_identical_jobs_are_one_child():
    search = short_steps(np.repeat(fs.taillard(21).p[:, :2], 6, axis=1), work=1)
    finish(search, classic_tree.classic_tree(search), most=2000)
    assert search.proven
