from decimal import Decimal
from fractions import Fraction
from itertools import pairwise, product

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import flowshop_nb as fs
import oracle
from flowshop_nb.paper import gilmore_gomory_order, gilmore_gomory_tour
from flowshop_nb.theory.two_machines import gilmore_gomory, johnson
from strategies import tables, tables_with_orders

TWO = {"min_machines": 2, "max_machines": 2}
both = pytest.mark.parametrize("method", [johnson, gilmore_gomory])


def tour_length(a, b, tour):
    assert sorted(tour) == list(range(len(a)))
    return sum(max(a[k], b[j]) for j, k in pairwise([*tour, tour[0]]))


def held_karp(a, b):
    """The length of a shortest tour, by dynamic programming over the sets of cities visited."""
    n, distance = len(a), np.maximum.outer(b, a)
    sets = np.arange(1, 2**n, 2)  # those with city 0
    sizes = sum(sets >> k & 1 for k in range(n))
    best = np.full((2**n, n), np.inf)
    best[1, 0] = 0
    for size, k in product(range(1, n), range(1, n)):
        seen = sets[(sizes == size) & (sets >> k & 1 == 0)]
        best[seen | 1 << k, k] = (best[seen] + distance[:, k]).min(axis=1)
    return (best[-1] + distance[:, 0]).min()


def classic_optimum(a, b):
    """The least classic makespan, from the earliest time at which B can finish each set of jobs."""
    finish = [0] * 2 ** len(a)
    for done in range(1, len(finish)):
        jobs = [j for j in range(len(a)) if done >> j & 1]
        on_a = sum(a[j] for j in jobs)
        finish[done] = min(max(finish[done ^ 1 << j], on_a) + b[j] for j in jobs)
    return finish[-1]


@given(tables_with_orders(**TWO))
def test_the_makespan_formulas(case):
    p, order = case
    a, b = ([row[j] for j in order] for row in p)
    with_storage = max(sum(a[: k + 1]) + sum(b[k:]) for k in range(len(a)))
    without = tour_length([0, *a], [0, *b], range(len(a) + 1))
    for rule in oracle.RULES:
        assert oracle.makespan(p, rule, order) == (
            without if rule in ("no-wait", "blocking") else with_storage
        )


@pytest.mark.parametrize("rule", oracle.RULES)
@settings(max_examples=60)
@given(tables(**TWO, max_jobs=5))
def test_orders_match_brute_force(rule, p):
    order = (gilmore_gomory if rule in ("no-wait", "blocking") else johnson)(*p)
    assert sorted(order) == list(range(len(p[0])))
    assert oracle.makespan(p, rule, order) == oracle.optimum(p, rule)


@given(tables(**TWO, min_jobs=7, max_jobs=10))
def test_johnson_matches_dynamic_programming(p):
    assert oracle.makespan(p, "classic", johnson(*p)) == classic_optimum(*p)


@settings(max_examples=200)
@given(tables(**TWO, max_jobs=11))
def test_tours_of_any_cities_match_held_karp(p):
    tour = gilmore_gomory_tour(*np.array(p)).tolist()
    assert tour[0] == 0
    assert tour_length(*p, tour) == held_karp(*p)


@pytest.mark.parametrize("spread", [1, 3, 10, 100])
def test_many_loops_and_any_artificial_job_match_held_karp(spread):
    # With b close to a, the matching has many short loops, so that swaps share rows.
    rng = np.random.default_rng(spread)
    for _ in range(40):
        a = rng.integers(0, 40, 13)
        b = abs(a + rng.integers(-spread, spread + 1, 13))
        order = gilmore_gomory_order(a[1:], b[1:], a[0], b[0])
        assert tour_length(a, b, [0, *(order + 1)]) == held_karp(a, b)


def test_a_large_shop_with_a_loop_per_job():
    # With b = a, a tour climbs from 0 to the longest time and comes back, which costs that time once more.
    a = np.random.default_rng(0).integers(0, 10**6, 50_000).tolist()
    tour = [0, *(j + 1 for j in gilmore_gomory(a, a))]
    assert tour_length([0, *a], [0, *a], tour) == sum(a) + max(a)


@both
@given(tables(**TWO, max_jobs=12), st.sampled_from([10, 1000, 3, 60]))
def test_the_unit_of_time_does_not_change_the_order(method, p, unit):
    assert method(*(np.array(p) / unit)) == method(*p)


def test_floats_with_no_common_unit():
    rng = np.random.default_rng(0)
    for _ in range(30):
        a, b = rng.random((2, 8))
        assert oracle.makespan([a, b], "classic", johnson(a, b)) == pytest.approx(
            classic_optimum(a, b), rel=1e-13
        )
        cities, tour = ([0, *a], [0, *b]), [0, *(j + 1 for j in gilmore_gomory(a, b))]
        assert tour_length(*cities, tour) == pytest.approx(held_karp(*cities), rel=1e-13)


def test_johnson_keeps_tied_jobs_in_order():
    assert johnson([5, 2, 7, 2, 0, 2], [1, 9, 1, 2, 0, 3]) == [4, 1, 3, 5, 0, 2]


@both
@pytest.mark.parametrize(
    "kind",
    [
        tuple,
        iter,
        lambda row: np.array(row, np.uint8),
        lambda row: pd.Series(row, index=[9, 7, 8, 6]),
        lambda row: [Decimal(time) / 10 for time in row],
        lambda row: [Fraction(time, 7) for time in row],
    ],
)
def test_any_list_of_numbers_gives_plain_indices(method, kind):
    a, b = [200, 3, 90, 40], [0, 250, 7, 41]
    order = method(kind(a), kind(b))
    assert order == method(a, b)
    assert type(order) is list
    assert set(map(type, order)) == {int}


@both
@pytest.mark.parametrize(
    ("a", "b", "message"),
    [
        ([1, 2], [1], "a has 2 times, but b has 1"),
        ([], [], "at least one job"),
        (np.array([]), np.array([]), "at least one job"),
        (3, [1], "^a must be a list"),
        ([1], "1", "^b must be a list"),
        ({1, 2}, [1, 2], "^a must be a list"),
        (pd.DataFrame([[5, 6]]), [1, 2], r"^a must be a list.*shape \(1, 2\)"),
        ([1, -2], [1, 2], "J2 on machine A is negative"),
        (np.array([1, 2]), np.array([np.nan, 2]), "J1 on machine B is missing"),
        ([1, 2], np.ma.array([1, 2], mask=[0, 1]), "J2 on machine B is missing"),
        ([1, 2], [1, np.inf], "J2 on machine B is infinite"),
        ([1, "2"], [1, 2], "J2 on machine A is '2'"),
        (np.array([True]), np.array([1]), "J1 on machine A .* not a number"),
        ([1], [2**70], "J1 on machine B is too large"),
    ],
)
def test_bad_input_names_the_culprit(method, a, b, message):
    with pytest.raises(fs.InputError, match=message):
        method(a, b)
