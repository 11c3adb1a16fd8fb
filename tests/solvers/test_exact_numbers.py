"""Numbers that were computed in floats mean what the same computation gives in fractions."""

import math
import pickle
import random
import signal
from dataclasses import replace
from fractions import Fraction
from itertools import permutations

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import flowshop_nb as fs
from flowshop_nb.shop import exact
from real_lines import OBJECTIVES, random_case

seeds = st.integers(0, 10**6)


def computed(number, rng):
    """The float that a program gets for a fraction: by a sum, a product, a quotient, or a spreadsheet."""
    a, b = number.numerator, number.denominator
    part = rng.randint(0, abs(a)) * (1 if a > 0 else -1)
    return rng.choice(
        [
            a / b,
            part / b + (a - part) / b,
            a * (1 / b),
            a / b / 3 * 3,
            a / b * 0.1 * 10,
            float(f"{a / b:.15g}"),
        ]
    )


def in_unit(case, unit, as_float):
    """The oracle's case with every time multiplied by a fraction, and the shop and rule that a program makes of it."""

    def convert(value, each):
        if isinstance(value, dict):
            return {key: convert(item, each) for key, item in value.items()}
        if isinstance(value, list | tuple):
            return type(value)(convert(item, each) for item in value)
        return each(value) if isinstance(value, int | Fraction) else value

    def with_times(each):
        times = {name: convert(getattr(case, name), each) for name in ("p", "changeover", "release", "due")}
        given = {name: v if name == "weight" else convert(v, each) for name, v in case.arguments.items()}
        links = [convert(link, each) if link[0] == "wait" else link for link in case.links]
        return replace(case, **times, links=links, arguments=given)

    floats = with_times(lambda time: as_float(time * unit))
    for k, link in enumerate(case.links):  # two computations of one wait may come in the wrong order
        if link[0] == "wait" and link[1] == link[2]:
            floats.links[k] = ("wait", floats.links[k][1], floats.links[k][1])
    return with_times(lambda time: time * unit), floats.shop(), floats.rule()


def with_dates_on_ends(case, rng):
    """Half the jobs end just on their date, in some order."""
    n = len(case.due)
    starts = case.starts(rng.sample(range(n), n))[-1]
    due = [starts[j] + case.p[-1][j] if rng.random() < 0.5 else case.due[j] for j in range(n)]
    return replace(case, due=due, arguments=case.arguments | {"due": due})


@settings(max_examples=150)
@given(seeds, st.sampled_from([10, 100, 3, 7, 60, 86400]))
def test_computed_numbers_get_the_values_and_proofs_of_their_fractions(seed, per_unit):
    rng = random.Random(seed)
    case = with_dates_on_ends(random_case(seed), rng)
    true, shop, rule = in_unit(case, Fraction(1, per_unit), lambda number: computed(number, rng))
    order = rng.sample(range(shop.n_jobs), shop.n_jobs)
    plan = fs.schedule(shop, rule, order)
    assert plan.check() and plan.start.tolist() == np.array(true.starts(order), float).tolist()
    assert plan.job_totals()["tardiness"] @ np.array(true.weight)[order] == pytest.approx(
        plan.value("tardiness")
    )
    for objective, (least, _) in true.optima().items():
        best = fs.solve(shop, rule, None, objective=objective)
        assert plan.value(objective) == float(true.values(order)[objective])
        assert best.optimal and best.value == float(least) and true.values(best.order)[objective] == least


@settings(max_examples=100)
@given(seeds, st.sampled_from([math.pi, 1 / math.pi, 1e-9 * math.e, 1e9 * math.e]))
def test_endless_numbers_keep_their_ties_and_claim_nothing_false(seed, unit):
    case = with_dates_on_ends(random_case(seed), random.Random(seed))
    true, shop, rule = in_unit(case, Fraction(unit), float)
    plans = [fs.schedule(shop, rule, order) for order in permutations(range(shop.n_jobs))]
    for objective, (least, _) in true.optima().items():
        best = fs.solve(shop, rule, None, objective=objective)
        assert (
            best.schedule.check() and pickle.loads(pickle.dumps(best.schedule)).value(objective) == best.value
        )
        assert best.lower_bound <= min(plan.value(objective) for plan in plans)
        assert best.optimal_up_to_rounding and best.value == pytest.approx(float(least), rel=1e-9, abs=0)


@settings(max_examples=150)
@given(seeds, st.sampled_from([999_999, 10**9, 10**12]), st.sampled_from([0, 1_800_000_000, 17 * 10**11]))
def test_forbidden_pairs_and_timestamps_leave_a_true_bound(seed, forbidden, stamp):
    rng, case = random.Random(seed), random_case(seed)
    n = len(case.due)
    table = [[list(row) for row in layer] for layer in case.changeover]
    for _ in range(0 if "busy" in case.machines else rng.randint(1, n * n // 2 + 1)):
        earlier, later = rng.randrange(n), rng.randrange(n)
        for layer in rng.choice([table, table[:1], table[-1:]]):
            layer[earlier][later] = 100 * forbidden
    shifts = [100 * stamp * (rng.random() < 0.8) for _ in range(n)]
    release = [time + shift for time, shift in zip(case.release, shifts, strict=True)]
    due = [date if date is None else date + shift for date, shift in zip(case.due, shifts, strict=True)]
    weight = [rng.choice([0, *[rng.randint(100_000, 999_999) / 100] * 9]) for _ in range(n)]
    data = {"release": release, "due": due, "weight": weight}
    case = replace(case, changeover=table, arguments=data | {"changeover": table}, **data)
    true, shop, rule = in_unit(case, Fraction(1, 100), float)
    for objective in OBJECTIVES:
        best = fs.solve(shop, rule, None, objective=objective)
        least = min(fs.schedule(shop, rule, order).value(objective) for order in permutations(range(n)))
        assert best.lower_bound <= least and (best.value == least or not best.optimal)
        assert best.gap <= 1e-6 or not best.optimal_up_to_rounding
        assert least == float(true.optima()[objective][0]) and best.value <= least * 1.001
        _, values, bounds = zip(*best.history, strict=True)
        assert list(values) == sorted(values, reverse=True) and list(bounds) == sorted(bounds)


def test_a_date_that_is_a_product_is_no_reason_for_a_late_job():
    best = fs.solve(fs.Instance([[0.1, 0.3, 0.1]], due=[0.4, 0.3, 0.1 * 6]), "classic", objective="late-jobs")
    assert (best.value, best.optimal, best.order) == (0, True, [1, 0, 2])


@pytest.mark.parametrize("first_date", [0, math.e, 1 / 3, -0.1, None])
def test_a_job_that_ends_on_an_endless_date_is_on_time_whatever_the_other_dates(first_date):
    shop = fs.Instance([[2 / math.pi] * 2], release=[1 / math.pi] * 2, due=[first_date, 3 / math.pi])
    assert not fs.schedule(shop, "classic", [1, 0]).job_totals()["late"][0]
    later = fs.Instance(shop.p, release=shop.release, due=[first_date, 3 / math.pi - 1e-12])
    assert fs.schedule(later, "classic", [1, 0]).job_totals()["late"][0]


def test_dates_from_long_sums_and_differences_are_met():
    due = np.full(1000, 0.1).cumsum()
    for dates in (due, due[:3] + 50 - 50):
        plan = fs.schedule(fs.Instance([[0.1] * len(dates)], due=dates), "classic")
        assert plan.value("late-jobs") == plan.value("tardiness") == 0


def test_whole_dates_are_exact_however_large():
    shop = fs.Instance([[2**51, 1]], due=[2**51, 2**51])
    assert fs.schedule(shop, "classic").value("tardiness") == 1


@given(st.lists(st.floats(-1e15, 1e15) | st.fractions(-999, 999, max_denominator=999).map(float), min_size=1))
def test_a_number_is_read_alike_in_any_company_and_never_far_off(numbers):
    together = exact.Exact.of(np.array(numbers)).fractions()
    for number, reading in zip(numbers, together, strict=True):
        alone = exact.Exact.of(np.array([number])).fractions()[0]
        assert abs(reading - alone) <= Fraction(1, 2**128)
        assert abs(alone - Fraction(number)) <= abs(Fraction(number)) / 10**14


@pytest.mark.parametrize(
    "times", [[5e-324, 1e-300, 1], [1e-320, 3e-320, 2e-320], [1 / k for k in range(1, 200)]]
)
def test_numbers_of_any_size_and_many_denominators(times):
    shop = fs.Instance([times, times[::-1]], due=times, release=times)
    for rule in ("no-idle", fs.Hybrid([fs.Buffer(1)])):
        best = fs.solve(shop, rule, None, objective="tardiness", work_limit=1)
        assert best.schedule.check() and 0 <= best.lower_bound <= best.value


def priced_shop(n, **data):
    rng = np.random.default_rng(0)
    return fs.Instance(
        rng.integers(1, 100, (10, n)) / 100, weight=rng.integers(100_000, 10**6, n) / 100, **data
    )


@pytest.mark.parametrize("forbidden", [999_999, 10**12])
@pytest.mark.parametrize("pair", [("J1", "J2"), ("J2", "J1")])
def test_a_forbidden_pair_costs_the_search_nothing(forbidden, pair):
    def solved(n, **data):
        return fs.solve(
            priced_shop(n, **data), "classic", None, workers=2, work_limit=30, objective="flow-time"
        )

    free, best = solved(100), solved(100, changeover={pair: forbidden})
    assert best.value < 1.01 * free.value and best.lower_bound > 0.99 * free.lower_bound
    assert (
        "(gap " in repr(best)
        and [m.value for m in best.history] == sorted(m.value for m in best.history)[::-1]
    )
    assert solved(7, changeover={pair: forbidden}).optimal


def test_timestamps_as_releases_give_the_result_of_small_numbers():
    release = np.random.default_rng(1).integers(0, 20, 100)
    small, stamped = (
        fs.solve(
            priced_shop(100, release=release + zero), "classic", None, work_limit=10, objective="flow-time"
        )
        for zero in (-release.min(), 1_800_000_000)
    )
    assert (stamped.value, stamped.lower_bound) == (small.value, small.lower_bound)


def test_a_table_of_changeovers_is_read_once_and_ctrl_c_during_set_up_returns_an_order(monkeypatch):
    sizes, read = [], exact.Exact.of

    def counting(numbers):
        sizes.append(numbers.size)
        return read(numbers)

    monkeypatch.setattr(exact.Exact, "of", counting)
    table = np.random.default_rng(0).integers(0, 999, (3, 60, 60)) / 100
    shop = fs.Instance(np.ones((3, 60)), changeover=table)
    assert sizes.count(table.size) == 1

    def interrupting(numbers):
        if len(sizes) == before:
            signal.raise_signal(signal.SIGINT)
        return counting(numbers)

    before = len(sizes)
    monkeypatch.setattr(exact.Exact, "of", interrupting)
    best = fs.solve(shop, "classic", None, work_limit=5)
    assert best.interrupted and best.schedule.check() and "gap" in repr(best) and best.value > 0
    assert sizes.count(table.size) == 1


@pytest.mark.parametrize(("time", "zero", "late_by"), [(10.11, 1.7e12, 0.11), (10.00001, 1.7e9, 1e-5)])
def test_a_timestamp_forgives_no_real_lateness(time, zero, late_by):
    shop = fs.Instance([[time, 5]], release=[zero] * 2, due=[zero + 10, zero + 100])
    for objective, value in (("tardiness", late_by), ("late-jobs", 1)):
        best = fs.solve(shop, "classic", None, objective=objective)
        assert (best.value, best.optimal) == (value, True)


@pytest.mark.parametrize(
    ("p", "due", "rule", "objective"),
    [
        ([[4.62, 5.48, 8.39], [4.73, 5.06, 5.7]], [1e12, 19, 18], "classic", "tardiness"),
        ([[2.9037, 5.3538, 3.9596], [5.8314, 6.0058, 1.5242]], [1e12, 18, 11], "classic", "late-jobs"),
        ([[8.6483, 8.5826, 1.4524], [1.679, 7.684, 6.8878]], [12, 11, 22], "no-idle", "late-jobs"),
        ([[8.6483, 8.5826, 1.4524], [1.679, 7.684, 6.8878]], [12, None, 22], "no-idle", "tardiness"),
    ],
)
def test_a_timeline_that_stays_long_is_cut_by_force(p, due, rule, objective):
    forbidden = dict.fromkeys([("J1", "J2"), ("J2", "J3"), ("J3", "J1")], 1e12)
    shop = fs.Instance(p, due=due, changeover=forbidden)
    best = fs.solve(shop, rule, None, objective=objective)
    assert best.value == min(
        fs.schedule(shop, rule, order).value(objective) for order in permutations(range(3))
    )
    assert best.optimal or rule == "no-idle"
