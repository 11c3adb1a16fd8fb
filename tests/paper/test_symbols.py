"""Chapter 4's formulas in symbols, with numbers put back in."""

import numpy as np
import sympy
from hypothesis import given
from hypothesis import strategies as st

import oracle
from flowshop_nb.paper.corollary import linear_forms, makespan_formula, time_symbols
from strategies import tables


@given(tables(max_jobs=4, max_machines=3), st.sampled_from(oracle.RULES))
def test_the_largest_form_is_the_makespan(table, rule):
    p = np.array(table)
    symbols = time_symbols(*p.shape)
    values = dict(zip(symbols, map(sympy.Integer, p.flat), strict=True))
    forms = linear_forms(makespan_formula(np.array(symbols), rule))
    assert max(form.xreplace(values) for form in forms) == oracle.makespan(table, rule)
