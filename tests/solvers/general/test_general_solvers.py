"""Solving with changeovers, dates, waits, buffers and four objectives, against brute force."""

import math
from functools import cache

import numpy as np
import pytest
from hypothesis import given, settings

import flowshop_nb as fs
from flowshop_nb.solvers.engine.problems import traits
from flowshop_nb.solvers.engine.scaling import Scaling
from flowshop_nb.solvers.engine.search import finish, kinds_of, without_pause
from flowshop_nb.solvers.first_answers import first_answer, hurried_orders
from flowshop_nb.solvers.general.insertion import general_pricer
from flowshop_nb.solvers.no_wait.assignment import assign, delays_in_steps
from flowshop_nb.solvers.no_wait.branch_and_cut import branch_and_cut
from real_lines import OBJECTIVES, STYLES, cases_with_orders, random_case


def solved(case, objective, scale=1, **limits):
    return fs.solve(case.shop(scale), case.rule(scale), None, objective=objective, workers=2, **limits)


@pytest.mark.parametrize("style", sorted(set(STYLES)))
def test_every_objective_is_proven_and_ties_go_to_the_shorter_makespan(style):
    for seed in range(24):
        case, scale = (
            random_case(seed, n=6 if seed % 3 == 0 else None, style=style),
            [1, 10, 1, math.pi][seed % 4],
        )
        for objective, (least, shortest) in (optima := case.optima()).items():
            best, per_unit = solved(case, objective, scale), 1 if objective == "late-jobs" else scale
            values = case.values(best.order)
            assert values[objective] == least and best.value == pytest.approx(least / per_unit), seed
            assert objective == "flow-time" or values["makespan"] == shortest, seed
            assert best.optimal_up_to_rounding if scale == math.pi else best.optimal
            assert all(moment.lower_bound <= best.value for moment in best.history), seed
            assert best.history[-2].value == pytest.approx(best.value) and best.objective == objective
        assert fs.lower_bound(case.shop(), case.rule()) <= optima["makespan"][0]


def shortest_tour(case):
    """Held and Karp's recursion, on distances that the oracle finds for each pair of jobs."""
    n = len(case.p[0])
    pair = [[case.starts([j, k])[-1] if j != k else None for k in range(n)] for j in range(n)]
    last = case.p[-1]

    @cache
    def rest(j, left):
        return min(
            (pair[j][k][k] + last[k] - pair[j][k][j] - last[j] + rest(k, left - {k}) for k in left), default=0
        )

    return min(case.starts([j])[-1][j] + last[j] + rest(j, frozenset(range(n)) - {j}) for j in range(n))


@pytest.mark.parametrize("style", ["no-wait", "transfers"])
def test_changeovers_and_fixed_moves_stay_a_tsp(style):
    for seed in range(20):
        case = random_case(seed, n=9, m=3, style=style)
        case.release, case.arguments["release"] = [0] * 9, None
        if seed % 2:  # equal times, but not always equal changeovers
            case.p = [row[:2] * 4 + row[:1] for row in case.p]
        best, problem = solved(case, "makespan"), Scaling(case.shop(), case.rule(), "makespan")
        assert (best.value, best.optimal) == (shortest_tour(case), True), seed
        search = first_answer(problem.problem, list(range(9)))
        D = without_pause(delays_in_steps(search.p, problem.problem.line.changeovers))
        finish(search, branch_and_cut(search, D, [*assign(D)][-1]))
        assert search.proven and problem.value(search.value) == best.value, seed


def test_a_large_no_wait_shop_with_families_is_proven():
    rng = np.random.default_rng(0)
    cleaning = {(a, b): int(rng.integers(20, 120)) for a in range(8) for b in range(8) if a != b}
    shop = fs.Instance(fs.taillard(71).p, family=rng.integers(0, 8, 100), changeover=cleaning)
    best = fs.solve(shop, fs.Hybrid([fs.Wait(2, 2)] * 9), None, work_limit=2000)
    assert best.optimal and best.schedule.check()


def test_jobs_are_alike_only_if_all_their_data_are():
    def kinds(objective="tardiness", **data):
        shop = fs.Instance(np.ones((2, 3)), **{"due": [1, 1, 1]} | data)
        return len(kinds_of(traits(Scaling(shop, "classic", objective).problem))[1])

    assert kinds() == kinds("makespan", due=[1, 2, 3]) == 1
    assert kinds(due=[1, 2, 2]) == kinds(release=[0, 0, 1]) == kinds(weight=[1, 2, 1]) == 2
    assert kinds(changeover=[[0, 0, 4], [0, 0, 4], [1, 1, 0]]) == 2
    assert kinds(changeover={("J1", "J2"): 1}) == 3


@pytest.mark.parametrize(
    ("rule", "best_known", "proven"), [("no-wait", 15674, True), ("classic", 14033, False)]
)
def test_flow_time_of_taillards_first_shop(rule, best_known, proven):
    best = fs.solve(fs.taillard(1), rule, None, workers=2, objective="flow-time", work_limit=200)
    assert best.value == best_known and (best.optimal or not proven)


@settings(max_examples=200)
@given(cases_with_orders())
def test_the_cheapest_place_has_its_true_cost(drawn):
    case, (job, *others) = drawn
    for objective in OBJECTIVES:
        units = Scaling(case.shop(), case.rule(), objective)
        costs = general_pricer(units.problem).costs(np.array(others), job)
        true = [float(case.values([*others[:r], job, *others[r:]])[objective]) for r in range(len(costs))]
        assert all(units.value(int(costs[r])) == true[r] for r in np.flatnonzero(costs == costs.min()))
        if "no-idle" not in case.machines and all(link[0] == "wait" or not link[1] for link in case.links):
            assert "busy" in case.machines or true[costs.argmin()] == min(true)


@pytest.mark.parametrize("style", sorted(set(STYLES)))
def test_larger_shops_get_a_better_order_and_the_same_each_time(style):
    case = random_case(5, n=30, m=4, style=style)
    for objective in OBJECTIVES:
        best, again = (solved(case, objective, work_limit=3) for _ in range(2))
        assert best.order == again.order and best.schedule.check()
        assert (
            best.lower_bound
            <= best.value
            == best.history[-2].value
            == float(case.values(best.order)[objective])
        )
        assert best.value < best.history[0].value or best.optimal


def test_with_no_job_late_the_makespan_is_the_shortest():
    shop = fs.Instance(fs.taillard(31).p, due=[10**6] * 50)
    for objective in ("tardiness", "late-jobs"):
        best = fs.solve(shop, "no-wait", None, objective=objective)
        assert (best.value, best.optimal, best.gap, best.makespan) == (0, True, 0, 3160)


@pytest.mark.parametrize("factor", [10**7 + 19, 10**13 + 37])
def test_huge_times_and_endless_weights_neither_overflow_nor_claim_too_much(factor):
    for seed in range(10):
        case = random_case(seed, n=5, m=2, style="mixed")
        case.p = [[time * factor + j for j, time in enumerate(row)] for row in case.p]
        case.due = case.arguments["due"] = [due and due * factor for due in case.due]
        case.weight = case.arguments["weight"] = [[1, 900, 7], [math.pi, math.e, 1e-3]][seed % 2] + [1, 1]
        for objective, (least, _) in case.optima().items():
            best = solved(case, objective)
            assert best.lower_bound <= float(least) * (1 + 1e-15) and best.optimal_up_to_rounding
            assert best.value == pytest.approx(float(least), rel=1e-6)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("objective", ["tardiness", "late-jobs"])
def test_a_huge_weight_leaves_the_small_ones_their_say(objective):
    for unit, weight in [(1, [1, 1, 10**10]), (1, [math.pi, math.e, 10**9]), (10**12 + 1, [1, 1, 10**7])]:
        shop = fs.Instance([[5 * unit, unit, unit + 2]], weight=weight, due=[6 * unit, unit, 100 * unit])
        assert fs.solve(shop, "classic", objective=objective).order == [1, 0, 2]


def test_bounds_allow_for_what_a_changeover_can_hide():
    first_family_is_free = fs.Instance([[1] * 4], family=[*"aabb"], changeover={(*"ab",): 9, (*"ba",): 9})
    assert fs.lower_bound(first_family_is_free, "classic") == 13
    p = [[5, 1], [3, 1], [3, 5]]
    fills_a_gap = fs.Instance(p, family=["a", "a"], changeover={("a", "a"): [0, 3, 0]})
    assert fs.lower_bound(fills_a_gap, "no-idle") <= fs.makespan(fills_a_gap, "no-idle", [1, 0]) == 12
    assert fs.lower_bound(fs.Instance(p), "no-idle") == 14


def test_a_release_that_does_not_bind_keeps_the_proof():
    shop = fs.taillard(61)
    for rule in ("no-wait", "classic"):
        plain = fs.solve(shop, rule, None)
        late = fs.Instance(shop.p, release={shop.job_names[plain.order[-1]]: 1})
        best = fs.solve(late, rule, None, work_limit=300)
        assert (best.makespan, best.optimal) == (plain.makespan, True)


def test_a_hurried_search_beats_the_first_orders():
    problem = Scaling(fs.taillard(1), "no-wait", "flow-time").problem
    search = first_answer(problem, list(range(20)))
    *_, order = hurried_orders(search, problem)
    assert sorted(order) == list(range(20)) and problem.cost(order) < 1.05 * 15674 < search.value


def test_a_very_large_shop_gets_its_bound_from_the_search():
    shop = fs.Instance(np.ones((2, 10_001)))
    best = fs.solve(shop, "classic", None, objective="flow-time", work_limit=2)
    assert (best.value, best.optimal) == (sum(range(2, 10_003)), True)


def test_the_solution_speaks_of_its_objective():
    shop = fs.Instance.from_jobs([[4, 6], [2, 5]], due=[9, 20], weight=[2, 1], unit="min")
    best = fs.solve(shop, "classic", objective="Tardiness")
    assert repr(best).startswith(
        "classic weighted tardiness 2 min (optimal), makespan 15 min, 1 of 2 jobs late"
    )
    assert best.plot_history().get_ylabel() == "tardiness (min)"
    assert "(gap 100%, lower bound 0 min)" in repr(fs.Solution(best.schedule, 0, 0.0, objective="tardiness"))


@pytest.mark.parametrize(
    ("data", "rule", "objective", "cause"),
    [
        ({}, "classic", "tardiness", "tardiness needs due dates"),
        ({"weight": [1, 10**12]}, "classic", "flow-time", "weights run from 1 to 1e"),
        ({}, "classic", "cost", "Unknown objective"),
        (
            {"changeover": [[0, 1], [1, 0]]},
            "busy",
            "makespan",
            "busy rule cannot be combined with changeovers",
        ),
        ({}, fs.Wait(2, 2), "makespan", r"Hybrid\(\[Wait\(2, 2\)\] \*"),
    ],
)
def test_refusals(data, rule, objective, cause):
    with pytest.raises(fs.InputError, match=cause):
        fs.solve(fs.Instance([[1, 2], [3, 4]], **data), rule, objective=objective)
