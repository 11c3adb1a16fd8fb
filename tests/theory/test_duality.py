"""The dual shop, judged by an oracle that never transposes."""

from itertools import product

import numpy as np
import pytest
from hypothesis import given

import flowshop_nb as fs
import oracle
from flowshop_nb.theory.formulas import symbolic_makespan, symbolic_times
from flowshop_nb.theory.identities import verify_identity
from flowshop_nb.theory.reductions import dual
from strategies import tables_with_orders

PARTNERS = [("no-wait", "no-idle"), ("no-idle", "no-wait"), ("blocking", "busy"), ("busy", "blocking")]
MILL = fs.Instance.from_jobs([[1, 4, 5], [1, 1, 1], [5, 2, 2], [2, 4, 1]], name="mill")


@given(tables_with_orders())
def test_every_start_is_the_same_in_the_dual(case):
    p, order = case
    mirrored = dual(fs.Instance(p), order).p.tolist()
    for rule, partner in [*PARTNERS, ("classic", "classic")]:
        assert oracle.starts(p, rule, order) == np.transpose(oracle.starts(mirrored, partner)).tolist()


@pytest.mark.parametrize(("rule", "partner"), PARTNERS)
def test_duality_in_symbols(rule, partner):
    for m, n in product(range(1, 4), range(1, 5)):
        p = symbolic_times(m, n)
        assert verify_identity(symbolic_makespan(p, rule), symbolic_makespan(p.T, partner))
    assert not verify_identity(symbolic_makespan(p, rule), symbolic_makespan(p.T, rule))


def test_the_optima_differ():
    assert oracle.optimum(MILL.p.tolist(), "no-wait") == 16
    assert oracle.optimum(dual(MILL).p.tolist(), "no-idle") == 19


def test_names_follow_the_order():
    mirrored = dual(MILL, ["J3", "J1", "J4", "J2"])
    assert mirrored.machine_names == ("J3", "J1", "J4", "J2")
    assert (mirrored.job_names, mirrored.name) == (MILL.machine_names, "dual of mill")
    assert dual(dual(MILL)) == MILL


def test_decimal_times_stay_exact():
    assert fs.makespan(dual(fs.Instance([[0.1, 0.2]])), "no-wait") == 0.3


def test_bad_input():
    with pytest.raises(fs.InputError, match="must be an Instance"):
        dual([[1, 2]])
    with pytest.raises(fs.InputError, match="leaves out"):
        dual(MILL, [0, 1])
