"""Longest paths through networks whose times cannot be added without rounding."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import oracle
from flowshop_nb import paper
from strategies import tables


@given(tables(min_jobs=3, min_machines=3), st.sampled_from(["no-wait", "no-idle"]))
def test_rounding_sends_no_path_round_a_work_arc_and_its_negative_arc(table, rule):
    p = np.array(table) / 10
    arcs = paper.activity_on_arc([rule] * len(p), p.shape[1])
    length, last_arc = paper.longest_paths(arcs, p)
    steps = {(tail, head) for tail, head, _ in last_arc.values()}
    assert not steps & {(head, tail) for tail, head in steps}
    assert length[arcs[-1][1]] == pytest.approx(oracle.makespan(table, rule) / 10)
