import json
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings

import flowshop_nb as fs
import oracle
from strategies import tables

REFERENCE = json.loads((Path(__file__).parent.parent / "benchmarks/taillard_reference.json").read_text())
exact_rules = pytest.mark.parametrize("rule", ["no-wait", "no-idle"])
every_rule = pytest.mark.parametrize("rule", oracle.RULES)


@exact_rules
@given(tables())
def test_optima_agree_with_brute_force(rule, p):
    best = fs.solve(fs.Instance.from_machines(p), rule, time_limit=None)
    assert best.optimal and best.gap == 0
    assert (
        best.lower_bound == best.makespan == oracle.makespan(p, rule, best.order) == oracle.optimum(p, rule)
    )


@every_rule
@given(tables(max_jobs=5))
def test_the_quick_bound_is_valid_and_exact_on_two_machines(rule, p):
    bound, optimum = fs.lower_bound(fs.Instance.from_machines(p), rule), oracle.optimum(p, rule)
    assert bound == optimum if len(p) <= 2 else bound <= optimum


@exact_rules
@pytest.mark.parametrize("number", [1, 11, 21, 31, 41, 51, 61, 71, 81, 91])
def test_taillard_optima_are_proven(rule, number):
    best = fs.solve(fs.taillard(number), rule, time_limit=None)
    assert (best.makespan, best.optimal) == (REFERENCE[rule][number - 1], True)
    assert best.schedule.check()


@exact_rules
@settings(max_examples=25)
@given(tables(max_jobs=5))
def test_decimal_and_huge_times_are_proven(rule, p):
    optimum = oracle.optimum(p, rule)
    for times, expected in (
        (np.array(p) / 10, optimum / 10),
        (np.array(p) * (2**41 + 1), optimum * (2**41 + 1)),
    ):
        best = fs.solve(fs.Instance.from_machines(times), rule, time_limit=None)
        assert (best.makespan, best.optimal) == (expected, True)


@exact_rules
@pytest.mark.parametrize("seed", range(5))
def test_rounded_times_give_a_true_bound_and_no_claim(rule, seed):
    p = np.random.default_rng(seed).random((4, 5))
    best = fs.solve(fs.Instance.from_machines(p), rule, time_limit=None)
    assert Fraction(best.lower_bound) <= oracle.optimum([[Fraction(time) for time in row] for row in p], rule)
    assert not best.optimal and 0 < best.gap < 1e-9


@every_rule
def test_no_time_at_all_still_gives_a_schedule_and_a_bound(rule):
    shop, initial = fs.taillard(21), list(range(19, -1, -1))
    best = fs.solve(shop, rule, time_limit=0, initial=initial)
    assert best.schedule.check() and not best.optimal
    assert 0 < best.lower_bound < best.makespan <= fs.makespan(shop, rule, initial)


@pytest.mark.parametrize(
    "argument",
    [
        {"time_limit": -1},
        {"time_limit": float("nan")},
        {"time_limit": "1"},
        {"seed": -1},
        {"seed": 0.5},
        {"workers": 0},
        {"initial": [0]},
    ],
)
def test_a_bad_argument_is_named(argument):
    with pytest.raises(fs.InputError, match=next(iter(argument))):
        fs.solve(fs.taillard(1), "no-wait", **argument)
