"""A summary shows every real gap, and none that is only rounding."""

import numpy as np
import pytest

import flowshop_nb as fs

ENDLESS = fs.Instance([[5, 10, np.e], [11, 14, 0.7]])


@pytest.mark.parametrize("rule", fs.RULES)
def test_a_gap_that_is_only_rounding_is_neither_shown_nor_a_proof(rule):
    bounded = fs.Solution(fs.schedule(ENDLESS, rule), fs.lower_bound(ENDLESS, rule), 0.0)
    solved = fs.solve(fs.Instance(np.random.default_rng(0).random((3, 5))), rule)
    for best in (bounded, solved):
        assert "(optimal up to rounding)" in repr(best)
        assert not best.optimal and best.gap > 0


@pytest.mark.parametrize("shop, less", [(ENDLESS, 1e-6), (fs.Instance([[10**14, 1], [1, 1]]), 1)])
def test_a_real_gap_is_shown_however_small(shop, less):
    plan = fs.schedule(shop, "classic")
    assert "(gap " in repr(fs.Solution(plan, plan.makespan - less, 0.0))
