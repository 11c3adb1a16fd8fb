"""Bounds from HiGHS, against SciPy."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import linprog
from scipy.sparse import csc_array, csr_array

from flowshop_nb.solvers.engine.highs import LinearProgramme


@given(st.lists(st.tuples(st.integers(0, 3), st.integers(0, 3)), min_size=3, max_size=3))
def test_safe_bounds_match_scipy_with_or_without_a_solution(limits):
    cost, (least, most) = np.array([3.0, -1, 2]), np.array(limits, float).T
    lp = LinearProgramme()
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
