import pickle

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import flowshop_nb as fs
import oracle
from flowshop_nb.solvers.heuristics.insertion import Pricer
from strategies import mixed_rules, tables, tables_with_orders


@settings(max_examples=300)
@given(tables_with_orders(max_machines=6), st.data())
def test_starts_are_the_earliest_that_the_definition_allows(case, data):
    p, order = case
    rule, demands = data.draw(mixed_rules(len(p)))
    plan = fs.schedule(fs.Instance.from_machines(p), rule, order)
    assert plan.start[:, order].tolist() == oracle.starts(p, demands, order)
    assert plan.check()


@settings(max_examples=300)
@given(tables(min_machines=2, max_machines=7, max_jobs=4), st.data())
def test_insertion_prices_and_bounds(p, data):
    rule, demands = data.draw(mixed_rules(len(p)))
    *jobs, job = range(len(p[0]))
    expected = [oracle.makespan(p, demands, [*jobs[:r], job, *jobs[r:]]) for r in range(job + 1)]
    assert Pricer.of(np.array(p), rule).costs(jobs, job).tolist() == expected
    assert fs.lower_bound(fs.Instance.from_machines(p), rule) <= oracle.optimum(p, demands)


@given(tables(min_machines=3, max_machines=3))
def test_the_two_three_machine_hybrids(p):
    shop = fs.Instance.from_machines(p)
    assert fs.makespan(shop, fs.Hybrid(["blocking", "no-wait"])) == oracle.makespan(p, "no-wait")
    assert fs.makespan(shop, fs.Hybrid(["no-wait", "blocking"])) == oracle.makespan(p, "blocking")


def test_no_wait_then_blocking_has_the_optimum_of_blocking():
    shop = fs.Instance.from_machines(
        [
            [37, 66, 20, 94, 9, 27, 65, 2, 46, 15, 98, 33, 85],
            [16, 41, 3, 3, 13, 27, 8, 30, 26, 2, 17, 24, 45],
            [33, 33, 22, 47, 79, 36, 42, 64, 11, 59, 37, 59, 91],
        ]
    )
    for rule in ("blocking", fs.Hybrid(["no-wait", "blocking"])):
        solution = fs.solve(shop, rule, None, work_limit=300, workers=1, seed=0)
        assert solution.optimal and solution.makespan == 637


def test_rules_are_values():
    assert (
        fs.Hybrid(["No_Wait"])
        == fs.Hybrid(iter(["no-wait"]))
        == pickle.loads(pickle.dumps(fs.Hybrid(["no-wait"])))
    )
    assert len({fs.MixedNoIdle([3, 1, 1]), fs.MixedNoIdle(np.array([1, 3]))}) == 1


@pytest.mark.parametrize(
    ("kind", "argument", "message"),
    [
        (fs.Hybrid, "no-wait", "list"),
        (fs.Hybrid, ["no-idle"], r"links\[0\] is 'no-idle'"),
        (fs.Hybrid, ["classic"], "1 link.*needs 4"),
        (fs.MixedNoIdle, 1, "list"),
        (fs.MixedNoIdle, [-1], "-1"),
        (fs.MixedNoIdle, ["M1"], "'M1'"),
        (fs.MixedNoIdle, [5], "0 to 4"),
    ],
)
@pytest.mark.parametrize("function", [fs.makespan, fs.lower_bound, fs.solve])
def test_a_bad_mix_is_named(function, kind, argument, message):
    with pytest.raises(fs.InputError, match=message):
        function(fs.taillard(1), kind(argument))
