"""What ran last, and jobs that are fixed at the ends of the order, against brute force."""

import random
from itertools import permutations

import numpy as np
import pytest

import flowshop_nb as fs
import oracle
from flowshop_nb.solvers import strategies
from flowshop_nb.solvers.engine.fixed_jobs import FixedJobs
from flowshop_nb.solvers.engine.scaling import Scaling
from flowshop_nb.solvers.engine.search import Search, finish
from flowshop_nb.solvers.first_answers import first_answer, hurried_orders
from flowshop_nb.solvers.quick_bounds import problem_bound
from real_lines import OBJECTIVES, STYLES, random_case, with_previous


def some_ends(seed, n, free):
    rng = random.Random(seed)
    jobs = rng.sample(range(n), n - free)
    cut = rng.randint(0, len(jobs))
    return jobs[:cut], jobs[cut:]


def check_optima(case, first=(), last=(), scale=1):
    shop, rule = case.shop(scale), case.rule(scale)
    for objective, (value, makespan) in case.optima(first, last).items():
        best = fs.solve(shop, rule, None, objective=objective, first=first, last=last, workers=1)
        assert best.optimal and best.schedule.check()
        assert FixedJobs(tuple(first), tuple(last)).are_in_place(best.order)
        scaling = Scaling(shop, rule, objective, best.order, FixedJobs(tuple(first), tuple(last)))
        assert not scaling.problem.n_free or scaling.bound(problem_bound(scaling.problem)) <= best.value
        found = case.values(best.order)
        assert found[objective] == value
        assert best.value == pytest.approx(float(value) / (1 if objective == "late-jobs" else scale))
        assert objective == "flow-time" or found["makespan"] == makespan


@pytest.mark.parametrize("style", sorted(set(STYLES) - {"busy"}))
def test_the_first_changeover_is_in_starts_checks_networks_and_totals(style):
    for seed in range(12):
        case, scale = with_previous(random_case(seed, style=style), seed), [1, 10, 3][seed % 3]
        order = random.Random(seed).sample(range(len(case.p[0])), len(case.p[0]))
        shop, rule = case.shop(scale), case.rule(scale)
        plan = fs.schedule(shop, rule, order)
        assert plan.start * scale == pytest.approx(np.array(case.starts(order))) and plan.check()
        assert plan.changeover[:, order[0]] * scale == pytest.approx(np.array(case.opening)[:, order[0]])
        assert not plan.changeover_start[:, order[0]].any()
        for kind in ("arc", "node"):
            assert fs.network(shop, rule, order, kind).length == pytest.approx(plan.makespan)
        totals = plan.machine_totals()
        assert (totals.idle_between >= 0).all() and (totals.idle >= totals.idle_between).all()
        unaware = fs.schedule(case.shop(scale, previous=None, changeover=shop.changeover), rule, order)
        if not np.array_equal(unaware.start, plan.start):
            with pytest.raises(fs.ScheduleError, match="its changeover lasts until"):
                fs.Schedule(shop, rule, order, unaware.start).check()


@pytest.mark.parametrize("style", sorted(set(STYLES)))
def test_previous_and_fixed_jobs_agree_with_brute_force(style):
    for seed in range(9):
        n = 2 + seed % 7
        case = random_case(seed, n=n, style=style)
        ends = some_ends(seed, n, free=min(n, random.Random(seed).choice([0, 1, 2, 3, 4, 4, 5, 5])))
        check_optima(with_previous(case, seed) if seed % 3 else case, *ends, scale=[1, 10][seed % 2])


@pytest.mark.parametrize("style", sorted(set(STYLES) - {"busy"}))
def test_previous_alone_agrees_with_brute_force(style):
    for seed in range(100, 108):
        check_optima(with_previous(random_case(seed, n=3 + seed % 3, style=style), seed))


def plain_rules(m):
    return [
        *oracle.RULES,
        fs.MixedNoIdle([m // 2]),
        fs.Hybrid((["blocking", "classic", "no-wait"] * m)[: m - 1]),
    ]


@pytest.mark.parametrize("m", [1, 2, 3, 5])
def test_plain_shops_with_fixed_jobs_agree_with_brute_force(m):
    for seed in range(2):
        rng = np.random.default_rng([seed, m])
        p = rng.integers(0, [4, 50][seed % 2], (m, 9))
        shop = fs.Instance(p[:, rng.integers(0, 4, 9)] if seed % 4 == 1 else p)  # copies, some of them fixed
        first, last = some_ends(seed + m, 9, free=5)
        free = sorted(set(range(9)) - {*first, *last})
        for rule in plain_rules(m) if m > 1 else oracle.RULES:
            shortest = min(fs.makespan(shop, rule, [*first, *each, *last]) for each in permutations(free))
            best = fs.solve(shop, rule, None, first=first, last=last, workers=1 + seed % 2)
            assert best.optimal and best.makespan == shortest
            assert FixedJobs(tuple(first), tuple(last)).are_in_place(best.order)


@pytest.mark.parametrize("seed", range(6))
def test_tours_with_fixed_arcs_and_a_first_changeover_agree_with_the_general_tree(seed):
    case = random_case(seed, n=13, m=2 + seed % 3, style=["no-wait", "transfers"][seed % 2])
    case = with_previous(case, seed) if seed % 3 else case
    shop = case.shop(release=None)
    first, last = some_ends(seed, 13, free=8 + seed % 5)
    fixed = FixedJobs(tuple(first), tuple(last))
    problem = Scaling(shop, case.rule(), "makespan", fixed=fixed).problem
    assert strategies.strategy_for(problem) is strategies.NO_WAIT
    values = []
    for strategy in (strategies.no_wait, strategies.prefix_tree):
        search = first_answer(problem, fixed.imposed_on(range(13)).tolist())
        finish(search, strategy(search, problem))
        assert search.proven and search.value == problem.cost(search.order)
        values.append(search.value)
    assert values[0] == values[1]


@pytest.mark.parametrize(("rule", "number"), [("no-wait", 81), ("no-idle", 61), ("classic", 31)])
def test_fixed_jobs_keep_their_proofs_at_size(rule, number):
    shop = fs.taillard(number)
    free = fs.solve(shop, rule, None)
    same = fs.solve(shop, rule, None, first=free.order[:2], last=free.order[-3:], work_limit=500)
    assert same.optimal and same.makespan == free.makespan
    turned = fs.solve(shop, rule, None, first=free.order[-2:], last=free.order[:1], work_limit=500)
    assert turned.optimal and turned.makespan > free.makespan


@pytest.mark.parametrize("objective", OBJECTIVES)
@pytest.mark.parametrize("style", ["classic", "no-idle", "blocking", "busy", "mixed"])
def test_heuristics_keep_the_fixed_jobs_and_tell_true_costs(style, objective):
    case = with_previous(random_case(5, n=26, m=4, style=style), 5)
    shops = [case.shop(), fs.Instance(case.p)][: 1 + (objective == "makespan")]
    fixed = FixedJobs((7, 3), (0, 25))
    for shop in shops:
        problem = Scaling(shop, case.rule(), objective, fixed=fixed).problem
        order = fixed.imposed_on(range(26))
        search = Search(problem.line.p, order, problem.cost(order), fixed=fixed)
        search.traits = first_answer(problem, order.tolist()).traits
        assert all(map(fixed.are_in_place, hurried_orders(search, problem)))
        finish(search, strategies.search_steps(search, problem), most=16)
        assert fixed.are_in_place(search.order)
        assert search.value == problem.cost(search.order) < problem.cost(order)


@pytest.mark.parametrize("objective", OBJECTIVES)
@pytest.mark.parametrize("far", [1.8e9, 1e12])
def test_far_off_first_changeovers_and_releases_give_no_false_bound(objective, far):
    for seed in range(6):
        rng = np.random.default_rng(seed)
        p, names = rng.random((3, 4)) * 9, ["J1", "J2", "J3", "J4"]
        opening = rng.random((4, 3)) * 20 + far * (rng.random((4, 1)) < [0.5, 1][seed % 2])
        shop = fs.Instance(
            p,
            release=rng.random(4) * 9 + far * (seed % 3 == 0),
            due=rng.random(4) * 30 + far * rng.integers(0, 2, 4),
            changeover={("Start", name): times for name, times in zip(names, opening, strict=True)},
            previous="Start",
        )
        rule = ["classic", "no-wait", "no-idle", fs.Hybrid([fs.Wait(1.5, 4)] * 2)][seed % 4]
        least = min(fs.schedule(shop, rule, order).value(objective) for order in permutations(range(4)))
        best = fs.solve(shop, rule, None, objective=objective)
        assert best.lower_bound <= least and best.value == pytest.approx(least, rel=1e-6)
        assert best.gap < 1e-2


def test_a_tour_through_city_zero_pays_the_first_changeover():
    case = with_previous(random_case(3, n=4, m=3, style="no-wait"), 1)
    shop = case.shop(10, release=None)
    D = fs.tsp_matrix(shop)
    assert D[0].any()
    for order in permutations(range(4)):
        tour = np.array([0, *np.add(order, 1)])
        assert D[tour, np.roll(tour, -1)].sum() == pytest.approx(fs.makespan(shop, "no-wait", order))


PAINT = {"job_names": ["A", "B"], "family": ["red", "white"]}


@pytest.mark.parametrize(
    ("changeover", "previous", "opening"),
    [
        ({("red", "white"): 9, ("red", "red"): 2}, "red", [2, 9]),  # though only one job is red
        ({("red", "white"): 9, ("A", "B"): 4}, "A", [0, 4]),
        ({("*", "*"): 5, ("*", "white"): 7}, "green", [5, 7]),
        ({("*", "*"): 5}, "white", [5, 0]),
        ([[8, 3], [4, 8]], "B", [4, 0]),
    ],
)
def test_previous_may_be_a_family_a_job_or_any_other(changeover, previous, opening):
    shop = fs.Instance([[1, 1]], changeover=changeover, previous=previous, **PAINT)
    assert shop.previous == previous and f"after {previous}" in repr(shop)
    assert [fs.schedule(shop, "classic", order).start.min() for order in ([0, 1], [1, 0])] == opening


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"previous": "red"}, "needs changeover="),
        (
            {"previous": "gren", "changeover": {("red", "white"): 9}},
            "no changeover begins from it. Use one of red",
        ),
        ({"previous": "red", "changeover": [[0, 1], [1, 0]]}, r"as pairs, as in \{\('red', 'A'\): 30\}"),
        ({"previous": ["red"], "changeover": {}}, "one family or job"),
        ({"previous": "Start", "changeover": {("Start", "red"): -1}}, "from Start to red"),
    ],
)
def test_a_bad_previous_is_refused(arguments, message):
    with pytest.raises(fs.InputError, match=message):
        fs.Instance([[1, 1]], **PAINT, **arguments)


def test_a_first_changeover_alone_is_no_plain_shop():
    shop = fs.Instance([[1, 2], [2, 1]], changeover={("Start", "J1"): 4}, previous="Start")
    for call in (lambda: fs.schedule(shop, "busy"), lambda: fs.no_idle_bound(shop)):
        with pytest.raises(fs.InputError, match="changeovers"):
            call()


@pytest.mark.parametrize(
    ("ends", "message"),
    [
        ({"first": "A"}, r"as in first=\['A'\]"),
        ({"last": ["C"]}, "last holds 'C', which is no job"),
        ({"first": [0], "last": ["A"]}, "name A more than once"),
        ({"first": [1, 1]}, "name B more than once"),
        ({"first": [-1]}, "no job of this shop"),
    ],
)
def test_bad_fixed_jobs_are_refused(ends, message):
    with pytest.raises(fs.InputError, match=message):
        fs.solve(fs.Instance([[1, 1]], ["A", "B"]), "classic", **ends)


def test_no_time_and_an_initial_order_still_respect_the_fixed_jobs():
    best = fs.solve(fs.taillard(1), "blocking", 0, initial=range(20), first=["J20"], last=[0])
    assert (best.order[0], best.order[-1]) == (19, 0)
