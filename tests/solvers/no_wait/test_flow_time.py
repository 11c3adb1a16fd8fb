"""No-wait flow time: priced walks, the widening beam and annealing, against brute force and a plain DP."""

import random
from dataclasses import replace
from functools import cache
from itertools import islice, product

import numpy as np
import pytest

import flowshop_nb as fs
from flowshop_nb.solvers import strategies
from flowshop_nb.solvers.engine.fixed_jobs import FixedJobs
from flowshop_nb.solvers.engine.scaling import Scaling
from flowshop_nb.solvers.engine.search import finish, without_pause
from flowshop_nb.solvers.first_answers import first_answer
from flowshop_nb.solvers.no_wait import widening_beam
from flowshop_nb.solvers.no_wait.annealing import anneal
from flowshop_nb.solvers.no_wait.place_costs import costs_go_by_place, place_costs
from flowshop_nb.solvers.no_wait.priced_walks import Pricing, cheapest_walk, walk_table
from flowshop_nb.solvers.no_wait.widening_beam import Beam
from real_lines import random_case, with_previous


def rigid_case(seed, n):
    """Equal weights and equal releases, and at random changeovers, a previous job and fixed jobs."""
    rng = random.Random(seed)
    case = random_case(seed, n, style=rng.choice(["no-wait", "transfers"]))
    same = {"release": [rng.choice([0, 0, 7])] * n, "weight": [rng.choice([1, 3])] * n}
    case = replace(case, arguments=case.arguments | same, **same)
    ends = rng.sample(range(n), rng.randint(0, min(4, n - 2)) * rng.randint(0, 1))
    split = rng.randint(0, len(ends))
    return with_previous(case, seed) if seed % 3 == 0 else case, ends[:split], ends[split:]


def least_flow_time(case, first=(), last=()):
    """A recursion over the jobs that are left, with delays from the oracle's schedules of two jobs."""
    n = len(case.due)
    alone = [case.starts([j])[0][j] for j in range(n)]
    lengths = [case.values([j])["flow-time"] // case.weight[j] - alone[j] for j in range(n)]

    @cache
    def delay(j, k):
        starts = replace(case, opening=None).starts([j, k])[0]
        return starts[k] - starts[j]

    @cache
    def rest(j, left):
        if not left:
            return 0
        place = n - len(left)
        forced = [*first, *[None] * (n - len(first) - len(last)), *last][place]
        choices = left - set(last) if forced is None else [forced]
        return min(len(left) * (delay(j, k) if place else alone[k]) + rest(k, left - {k}) for k in choices)

    return case.weight[0] * (rest(None, frozenset(range(n))) + sum(lengths))


def started(shop, rule="no-wait", first=(), last=()):
    """A search that knows only the order as given."""
    fixed = FixedJobs(tuple(first), tuple(last))
    scaling = Scaling(shop, rule, "flow-time", fixed=fixed)
    problem, order = scaling.problem, fixed.imposed_on(range(shop.n_jobs))
    assert costs_go_by_place(problem)
    search = first_answer(problem, order)
    search.best, search.bound = search.best._replace(value=problem.cost(order), order=order), 0
    return scaling, search, without_pause(place_costs(search, problem))


def random_table(search, costs):
    most = 1 + int(costs.delays.max())
    return without_pause(walk_table(search, costs, search.rng.integers(-most, 3 * most, len(costs.counts))))


def solved(shop, rule="no-wait", work_limit=300, **more):
    return fs.solve(shop, rule, None, workers=1, work_limit=work_limit, objective="flow-time", **more)


def test_the_recursion_agrees_with_brute_force():
    for seed in range(20):
        case, first, last = rigid_case(seed, 2 + seed % 4)
        assert least_flow_time(case, first, last) == case.optima(first, last)["flow-time"][0]


def test_the_table_finds_the_cheapest_of_all_walks():
    for seed in range(30):
        case, first, last = rigid_case(seed, 2 + seed % 4)
        _, search, costs = started(case.shop(), case.rule(), first, last)
        table = random_table(search, costs)
        priced = {
            walk: costs.length(np.array(walk)) + table.prices @ costs.counts - table.prices[list(walk)].sum()
            for walk in product(range(len(costs.counts)), repeat=len(costs.factors))
            if not any(costs.counts[k] == 1 and k in walk[t + 1 : t + 3] for t, k in enumerate(walk))
        }
        walk, bound = cheapest_walk(costs, table)
        assert bound == priced[tuple(walk)] == min(priced.values())


@pytest.mark.parametrize("word_bits", [4, 62])
def test_any_prices_and_any_width_give_true_bounds(word_bits, monkeypatch):
    """With equal hashes for all sets, and pauses everywhere."""
    set_code = widening_beam.set_code
    monkeypatch.setattr(widening_beam, "WORD_BITS", word_bits)
    monkeypatch.setattr(
        widening_beam, "set_code", lambda counts, rng: set_code(counts, rng)._replace(tags=0 * counts)
    )
    for seed in range(word_bits * 100, word_bits * 100 + 40):
        case, first, last = rigid_case(seed, 2 + seed % 8)
        least = least_flow_time(case, first, last)
        scaling, search, costs = started(case.shop(), case.rule(), first, last)
        search.share, table = 1e-4 if seed % 2 else 1, random_table(search, costs)
        for width in (1, 2, 5, 20, 1000):
            list(Beam(search, costs, table, width).run())
            value = case.values(search.order.tolist())["flow-time"]
            assert scaling.bound(search.bound) <= least <= scaling.value(search.value) == value
        assert search.proven


def test_pricing_and_annealing_keep_true_values():
    for seed in range(16):
        case, first, last = rigid_case(seed, 2 + seed % 8)
        least = least_flow_time(case, first, last)
        scaling, search, costs = started(case.shop(), case.rule(), first, last)
        search.workers = 1 + seed % 2
        for _ in islice(anneal(search, costs), 90):
            assert search.value == scaling.problem.cost(search.order)
        pricing = Pricing(search, costs)
        finish(search, pricing.settle())
        assert scaling.bound(costs.cost_of(pricing.bound)) <= least


def test_annealing_alone_comes_close_to_the_optimum():
    _, search, costs = started(fs.taillard(31))
    finish(search, anneal(search, costs), 100)
    assert search.value <= 1.02 * 75668


@pytest.mark.parametrize("scale", [1, 7, 10])
def test_solve_agrees_with_the_recursion(scale):
    for seed in range(scale * 100, scale * 100 + 10):
        case, first, last = rigid_case(seed, 7 + seed % 4)
        best = solved(case.shop(scale), case.rule(scale), first=first, last=last)
        assert case.values(best.order)["flow-time"] == least_flow_time(case, first, last)
        assert best.optimal or (scale == 7 and best.lower_bound == pytest.approx(best.value))


@pytest.mark.parametrize("bits", [30, 40, 44, 46, 48])
def test_huge_times(bits):
    case = random_case(0, 9, 2, "no-wait")
    p = np.random.default_rng(bits).integers(0, 2**bits, (2, 9)).tolist()
    none = np.zeros((2, 9, 9), int).tolist()
    case = replace(case, p=p, changeover=none, release=[0] * 9, weight=[1] * 9, arguments={})
    best = solved(case.shop())
    assert best.optimal and best.value == least_flow_time(case)


def test_sums_that_could_overflow_are_left_to_the_general_methods():
    p = np.ones((2, 30), np.int64)
    p[0, 0] = 2**51
    assert (
        strategies.strategy_for(Scaling(fs.Instance(p), "no-wait", "flow-time").problem) is strategies.GENERAL
    )


def test_which_shops_go_by_place():
    def goes(rule="no-wait", objective="flow-time", **data):
        problem = Scaling(fs.Instance(fs.taillard(1).p, **data), rule, objective).problem
        return strategies.strategy_for(problem).steps is strategies.no_wait_flow_time

    assert goes() and goes(weight=[2.5] * 20) and goes(release=[9] * 20)
    assert not goes(weight=[2] + [1] * 19) and not goes(release=[500] + [0] * 19)
    assert not goes("blocking") and not goes(objective="tardiness", due=[0] * 20)


def test_a_plan_made_again_keeps_the_rest_of_an_optimal_plan_optimal():
    shop = fs.taillard(31)
    best = solved(shop)
    again = solved(shop, keep=best.schedule, now=int(best.schedule.start[0, best.order[5]]))
    assert best.optimal and again.optimal and again.value == best.value == 75668


def test_more_jobs_than_a_word_has_bits():
    """On one machine, shortest first is best."""
    p = np.random.default_rng(0).permutation(130) + 1
    _, search, costs = started(fs.Instance([p]))
    list(
        Beam(
            search, costs, without_pause(walk_table(search, costs, Pricing(search, costs).next_prices())), 3
        ).run()
    )
    assert search.bound <= np.sort(p).cumsum().sum() <= search.value == p[search.order].cumsum().sum()


def test_many_copies_are_proven():
    assert solved(fs.Instance(np.repeat(fs.taillard(11).p[:, :4], 25, axis=1))).optimal


@pytest.mark.parametrize("limit", ["BEAM_SUFFICES_JOBS", "MOST_WALK_JOBS"])
def test_both_sides_of_each_limit(limit, monkeypatch):
    case, _, _ = rigid_case(5, 9)
    for size in (8, 9):
        monkeypatch.setattr(strategies, limit, size)
        best = solved(case.shop(), case.rule())
        assert best.optimal and best.value == least_flow_time(case)


def test_the_tree_takes_over_from_a_beam_that_is_too_narrow(monkeypatch):
    monkeypatch.setattr(widening_beam, "MOST_WIDTH", 1)
    monkeypatch.setattr(
        Pricing, "settle", lambda self: iter([self.learn_from(random_table(self.search, self.costs))])
    )
    case, _, _ = rigid_case(5, 9)
    best = solved(case.shop(), case.rule())
    assert best.optimal and best.value == least_flow_time(case)


def test_a_work_limit_gives_the_same_result_again():
    shop = fs.taillard(91)
    one, other = (
        fs.solve(shop, "no-wait", None, workers=2, work_limit=20, objective="flow-time") for _ in range(2)
    )
    assert (one.order, one.lower_bound) == (other.order, other.lower_bound)


def test_the_bound_without_releases_is_not_passed_on_as_a_makespan():
    shop = fs.Instance(fs.taillard(1).p, release=np.arange(20))
    problem = Scaling(shop, "no-wait", "flow-time").problem
    search = first_answer(problem, list(range(20)))
    bound = search.bound
    finish(search, strategies.with_fewer_demands(search, problem), 100)
    assert search.bound == bound and strategies.strategy_for(problem) is strategies.GENERAL
