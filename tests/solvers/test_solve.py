import _thread
import json
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from matplotlib.figure import Figure

import flowshop_nb as fs
import oracle
from flowshop_nb.solvers.strategies import search_steps
from strategies import mixed_rules, tables

REFERENCE = json.loads((Path(__file__).parents[2] / "benchmarks/taillard_reference.json").read_text())
EVERY_KIND = [*oracle.RULES, fs.Hybrid(["classic", "no-wait", "blocking", "no-wait"]), fs.MixedNoIdle([2])]
exact_rules = pytest.mark.parametrize("rule", ["no-wait", "no-idle"])
every_rule = pytest.mark.parametrize("rule", oracle.RULES)


@pytest.fixture(scope="module", params=[0, 7], ids=["searched", "all at once"])
def both_ways(request):
    """Tiny shops skip the search methods, which must be tested on them too."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("flowshop_nb.solvers.strategies.FEW_JOBS", request.param)
        yield


@every_rule
@settings(max_examples=60)
@given(tables())
def test_optima_agree_with_brute_force(both_ways, rule, p):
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
def test_decimal_and_huge_times_are_proven(both_ways, rule, p):
    optimum = oracle.optimum(p, rule)
    for times, expected in (
        (np.array(p) / 10, optimum / 10),
        (np.array(p) * (2**41 + 1), optimum * (2**41 + 1)),
    ):
        best = fs.solve(fs.Instance.from_machines(times), rule, time_limit=None)
        assert (best.makespan, best.optimal) == (expected, True)


@pytest.mark.parametrize("seed", range(3))
def test_many_copies_of_huge_jobs_are_proven(seed):
    rng = np.random.default_rng(seed)
    shop = fs.Instance.from_machines(rng.integers(1, 10**9, (10, 8))[:, rng.integers(8, size=200)])
    assert fs.solve(shop, "no-wait", time_limit=None, work_limit=500).optimal


@every_rule
@pytest.mark.parametrize("seed", range(3))
def test_rounded_times_give_a_true_bound_and_no_claim(both_ways, rule, seed):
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
        {"work_limit": -1},
        {"progress": "yes"},
        {"initial": [0]},
    ],
)
def test_a_bad_argument_is_named(argument):
    with pytest.raises(fs.InputError, match=next(iter(argument))):
        fs.solve(fs.taillard(1), "no-wait", **argument)


@given(tables(min_machines=3, max_jobs=5), st.data())
def test_optima_under_mixed_rules_agree_with_brute_force(both_ways, p, data):
    rule, demands = data.draw(mixed_rules(len(p)))
    best = fs.solve(fs.Instance.from_machines(p), rule, time_limit=None)
    assert (best.makespan, best.optimal) == (oracle.optimum(p, demands), True)


@pytest.mark.parametrize("rule", EVERY_KIND)
def test_ten_jobs_are_proven(rule):
    shop = fs.Instance.from_machines(fs.taillard(1).p[:, :10])
    first, second = (fs.solve(shop, rule, time_limit=None, seed=seed) for seed in (0, 1))
    assert first.optimal and second.optimal and first.makespan == second.makespan


@pytest.mark.parametrize("workers", [1, 2])
@pytest.mark.parametrize("rule", EVERY_KIND)
def test_a_work_limit_makes_runs_repeatable(rule, workers):
    shop = fs.Instance.from_machines(np.random.default_rng(0).integers(1, 100, (5, 80)))
    first, second = (fs.solve(shop, rule, None, seed=3, workers=workers, work_limit=12) for _ in range(2))
    assert first.order == second.order
    assert [moment[1:] for moment in first.history] == [moment[1:] for moment in second.history]
    assert fs.solve(shop, rule, None, seed=4, initial=first.order, work_limit=1).makespan <= first.makespan


def test_history_runs_from_both_sides_to_the_result():
    best = fs.solve(fs.Instance.from_machines(fs.taillard(21).p / 10), "no-wait", time_limit=None)
    seconds, makespans, bounds = map(list, zip(*best.history, strict=True))
    assert (seconds, makespans, bounds) == (sorted(seconds), sorted(makespans, reverse=True), sorted(bounds))
    assert makespans[0] > makespans[-1] == bounds[-1] == 297.3
    lines = best.plot_history(Figure().subplots()).lines
    assert [list(line.get_ydata()) for line in lines] == [makespans, bounds]
    with pytest.raises(fs.InputError, match="ax must be one Matplotlib Axes"):
        best.plot_history(Figure())


def test_ctrl_c_returns_the_best_so_far(monkeypatch):
    def interrupted_strategy(search, problem):
        for step, _ in enumerate(search_steps(search, problem)):
            if step == 40:
                _thread.interrupt_main()
            yield

    monkeypatch.setattr("flowshop_nb.solvers.solve.search_steps", interrupted_strategy)
    shop = fs.taillard(21)
    best = fs.solve(shop, "classic", time_limit=None)
    assert best.interrupted and best.schedule.check()
    assert best.makespan < fs.solve(shop, "classic", time_limit=0).makespan


def test_a_fault_in_the_search_is_not_swallowed(monkeypatch):
    monkeypatch.setattr("flowshop_nb.solvers.solve.search_steps", lambda *_: (1 / 0 for _ in range(1)))
    with pytest.raises(ZeroDivisionError):
        fs.solve(fs.taillard(21), "classic", time_limit=None)


@pytest.mark.parametrize(("progress", "shown"), [(True, True), (False, False), (None, False)])
def test_progress_goes_to_stderr_when_asked_for(progress, shown, monkeypatch, capsys):
    def slow_strategy(search, problem):
        yield

    monkeypatch.setattr("flowshop_nb.solvers.solve.search_steps", slow_strategy)
    monkeypatch.setattr("flowshop_nb.solvers.engine.run_loop.Run.clock", lambda run: 5.0)
    monkeypatch.setattr("flowshop_nb.solvers.engine.run_loop.in_notebook", lambda: False)
    best = fs.solve(fs.taillard(1), "blocking", progress=progress)
    out, err = capsys.readouterr()
    assert not out and (f"makespan {best.makespan}, bound {best.lower_bound}" in err) == shown


@pytest.mark.parametrize("function", [fs.tsp_matrix, lambda shop: fs.solve(shop, "no-wait")])
def test_too_many_no_wait_jobs_are_refused(function):
    with pytest.raises(fs.InputError, match=r"10,001 jobs.*10,000"):
        function(fs.Instance.from_machines(np.ones((3, 10_001))))
