"""Both distance matrices, and tours as schedules, against the oracle."""

from itertools import pairwise, product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import flowshop_nb as fs
import oracle
from flowshop_nb.theory.reductions import schedule_from_tour, tsp_matrix
from strategies import tables, tables_with_orders

EXAMPLE_1 = fs.Instance([[1, 2, 3], [1, 2, 3], [5, 2, 1]])


@given(tables(max_jobs=4))
def test_each_distance_means_what_it_says(p):
    D, d = tsp_matrix(fs.Instance(p)), tsp_matrix(fs.Instance(p), "pair")
    assert D.shape == d.shape == (len(p[0]) + 1,) * 2 and D.dtype.kind == d.dtype.kind == "i"
    for j, k in product(range(len(D)), repeat=2):
        pair = [[[0, *row][city] for city in (j, k)] for row in p]
        assert d[j, k] == oracle.makespan(pair, "classic") == oracle.makespan(pair, "no-wait")
        assert D[j, k] == oracle.starts(pair, "no-wait")[0][1]


@given(tables_with_orders())
def test_a_tours_length_is_its_makespan(case):
    p, order = case
    shop, steps = fs.Instance(p), list(pairwise([0, *(j + 1 for j in order), 0]))
    by_delays, by_pairs = (sum(tsp_matrix(shop, kind)[step] for step in steps) for kind in ["delay", "pair"])
    assert by_delays == by_pairs - shop.p.sum() == oracle.makespan(p, "no-wait", order)


@given(tables_with_orders(), st.integers(0, 6), st.booleans())
def test_a_tour_may_start_anywhere_and_be_closed(case, shift, closed):
    p, order = case
    tour = np.roll([0, *(j + 1 for j in order)], shift)
    plan = schedule_from_tour(fs.Instance(p), np.append(tour, tour[0]) if closed else tour)
    assert (plan.rule, plan.order) == ("no-wait", order)
    assert plan.start[:, order].tolist() == oracle.starts(p, "no-wait", order)


@pytest.mark.parametrize("kind", ["delay", "pair"])
def test_times_that_are_not_whole(kind):
    whole = tsp_matrix(EXAMPLE_1, kind)
    assert (tsp_matrix(fs.Instance(EXAMPLE_1.p / 10), kind) == whole / 10).all()
    p = np.random.default_rng(0).random((3, 4))
    span = oracle.makespan(p[:, [1, 3]].tolist(), "classic")
    expected = {"pair": span, "delay": span - p[:, 3].sum()}
    assert tsp_matrix(fs.Instance(p), kind)[2, 4] == pytest.approx(expected[kind])


@pytest.mark.parametrize(
    ("tour", "message"),
    [
        ([1, 2, 3], "leaves out 0"),
        ([0, 1, 1, 3], "repeats 1 and leaves out 2"),
        ([0, 1, 0, 2, 3], "repeats 0"),
        ([], "leaves out 0, 1, 2, 3"),
        ([0, 1, 2, 4], "from 0 to 3, not 4"),
        ([0, 1, 2, -1], "not -1"),
        ([0, 1, 2, "J3"], "not 'J3'"),
        ({0, 1, 2, 3}, "list of cities"),
        (None, "list of cities"),
    ],
)
def test_bad_tours(tour, message):
    with pytest.raises(fs.InputError, match=message):
        schedule_from_tour(EXAMPLE_1, tour)


def test_bad_shops_and_distances():
    with pytest.raises(fs.InputError, match="distance must be"):
        tsp_matrix(EXAMPLE_1, "D")
    with pytest.raises(fs.InputError, match="must be an Instance"):
        tsp_matrix([[1]])
    with pytest.raises(fs.InputError, match="must be an Instance"):
        schedule_from_tour([[1]], [0, 1])
