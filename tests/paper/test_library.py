"""The paper's functions on their own, with the kinds of array that a researcher may give them."""

from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import oracle
from flowshop_nb import paper
from strategies import tables

# Quarters are exact as floats, so results can be compared with those for the whole numbers.
KINDS = {"int": (int, 1), "float": (float, 0.25), "fraction": (object, Fraction(1, 3))}
kinds = pytest.mark.parametrize(("dtype", "unit"), KINDS.values(), ids=KINDS)


@kinds
@given(tables(), st.sampled_from(oracle.RULES))
def test_starts_and_networks(dtype, unit, table, rule):
    p = np.array(table, dtype) * unit
    assert (paper.STARTS[rule](p) == np.array(oracle.starts(table, rule)) * unit).all()
    path = paper.critical_path(paper.activity_on_arc([rule] * len(p), p.shape[1]), p)
    length = sum(sign * p[i, j] for _, _, (sign, i, j) in path)
    assert length == paper.makespan(p, rule) == oracle.makespan(table, rule) * unit


@kinds
@given(tables(min_jobs=2, min_machines=2))
def test_corollary_tour_and_slowing_down(dtype, unit, table):
    p = np.array(table, dtype) * unit
    no_wait, no_idle, blocking = (
        oracle.makespan(table, r) * unit for r in ("no-wait", "no-idle", "blocking")
    )
    assert (paper.no_wait_by_job_pairs(p), paper.no_idle_by_machine_pairs(p)) == (no_wait, no_idle)
    assert paper.tour_length(paper.delays(paper.with_dummy_job(p)), list(range(p.shape[1] + 1))) == no_wait
    assert oracle.makespan(paper.slowed_times(p), "no-wait") == blocking


@kinds
@given(tables(max_jobs=4), st.data())
def test_bounds_keep_their_fractions(dtype, unit, table, data):
    p, whole = np.array(table, dtype) * unit, np.array(table)
    h, i = sorted(data.draw(st.integers(0, len(p) - 1)) for _ in range(2))
    assert paper.no_wait_bound(p, h, i)[0] == paper.no_wait_bound(whole, h, i)[0] * unit
    assert (
        paper.no_wait_bound(p, h, i)[0]
        <= paper.optimum(p, "no-wait")
        == oracle.optimum(table, "no-wait") * unit
    )
    assert (
        paper.no_idle_bound(p) == paper.no_idle_bound(whole) * unit <= oracle.optimum(table, "no-idle") * unit
    )
