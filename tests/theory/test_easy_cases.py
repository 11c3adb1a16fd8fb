"""Definition 1, and the easy cases of Theorems 3 and 4."""

from fractions import Fraction
from itertools import combinations_with_replacement, pairwise, permutations, product

import numpy as np
import pytest
from hypothesis import given, settings

import flowshop_nb as fs
import oracle
from strategies import tables

RULES = ["no-wait", "no-idle"]
shop_of = fs.Instance.from_machines


def job_pairs(p):
    return permutations(range(len(p[0])), 2)


def dominates(p, g, h):
    return all(p[g][k] >= p[h][j] for j, k in job_pairs(p))


def weak_margins(p, g):
    return [max(p[g - 1][k] - p[g][j], p[g + 1][j] - p[g][k]) for j, k in job_pairs(p)]


def arrows(p):
    return {(j, k) for a, b in pairwise(p) for j, k in job_pairs(p) if min(a[j], b[k]) < min(a[k], b[j])}


def is_easy(p, rule):
    """The two conditions, straight from their definitions."""
    if rule == "no-idle":
        wishes = arrows(p)
        orders = permutations(range(len(p[0])))
        return any(all(order.index(j) < order.index(k) for j, k in wishes) for order in orders)
    spans = {(j, k): oracle.makespan([[r[j], r[k]] for r in p], "no-wait") for j, k in job_pairs(p)}

    def meeting(j, k, g):
        return sum(row[j] for row in p[: g + 1]) + sum(row[k] for row in p[g:])

    return any(
        all(span == max(meeting(j, k, h), meeting(j, k, i)) for (j, k), span in spans.items())
        for h, i in combinations_with_replacement(range(len(p)), 2)
    )


def check(p, rule, shop):
    """Whether `shop`, with the exact times p, is easy. Fails on a wrong answer."""
    order = fs.easy_order(shop, rule)
    assert (order is not None) == is_easy(p, rule)
    if order is not None:
        assert sorted(order) == list(range(shop.n_jobs))
        assert oracle.makespan(p, rule, order) == oracle.optimum(p, rule)
    return order is not None


@given(tables(max_jobs=4))
def test_definition_1(p):
    shop = shop_of(p)
    for g, h in product(range(len(p)), repeat=2):
        assert fs.dominates(shop, g, h) is dominates(p, g, h)
    for g in range(1, len(p) - 1):
        assert fs.weakly_dominated(shop, g) is all(x >= 0 for x in weak_margins(p, g))
        assert fs.weakly_dominated(shop, g, strict=True) is all(x > 0 for x in weak_margins(p, g))
        assert fs.weakly_dominated(shop, g) or not fs.dominates(shop, g - 1, g)


@pytest.mark.parametrize("rule", RULES)
@settings(max_examples=200)
@given(p=tables(max_jobs=4))
def test_easy_order_is_optimal_and_misses_no_easy_shop(rule, p):
    check(p, rule, shop_of(p))
    check(p, rule, shop_of(np.array(p) / 10))


def test_theorem_3_on_shops_that_meet_it():
    rng, met = np.random.default_rng(0), set()
    for _ in range(400):
        h, i = sorted(rng.integers(0, 5, 2).tolist())
        p = [(4 * (4 - min(abs(g - h), abs(g - i))) + rng.integers(0, 7, 4)).tolist() for g in range(5)]
        if (
            all(dominates(p, g + 1, g) for g in range(h))
            and all(min(weak_margins(p, g)) > 0 for g in range(h + 1, i))
            and all(dominates(p, g, g + 1) for g in range(i, 4))
        ):
            met.add((h, i))
            bound, order = fs.pair_bound(shop_of(p), h, i)
            assert bound == oracle.makespan(p, "no-wait", order) == oracle.optimum(p, "no-wait")
            assert oracle.makespan(p, "no-wait", fs.easy_order(shop_of(p), "no-wait")) == bound
    assert len(met) == 15  # every pair of machines


def test_theorem_4_every_order_that_follows_the_arrows_reaches_the_bound():
    rng, met = np.random.default_rng(0), 0
    for _ in range(600):
        p = rng.integers(0, 3, (rng.integers(3, 5), 4)).tolist()  # many zeros, ties and jobs with a == b
        wishes, bound = arrows(p), fs.no_idle_bound(shop_of(p))
        orders = [o for o in permutations(range(4)) if all(o.index(j) < o.index(k) for j, k in wishes)]
        assert all(oracle.makespan(p, "no-idle", order) == bound for order in orders)
        met += bool(orders)
    assert met >= 100


@given(tables(min_machines=3, max_machines=3))
def test_theorem_4_holds_as_printed_on_three_machines(p):
    wishes = arrows(p)
    as_printed = not any((k, j) in wishes for j, k in wishes)
    assert (fs.easy_order(shop_of(p), "no-idle") is not None) == as_printed


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("unit", [np.pi, np.pi * 1e-300])
def test_floats_that_differ_in_the_last_bit_are_not_tied(rule, unit):
    rng, answers = np.random.default_rng(0), set()
    for _ in range(60):
        times = rng.integers(1, 3, (rng.integers(3, 6), 3)) * unit
        times = np.where(rng.random(times.shape) < 0.4, np.nextafter(times, 99), times)
        times[0, 0] = rng.choice([times[0, 0], np.e * 1e-30, np.e * 1e-3])  # too wide a range for 64 bits
        answers.add(check([list(map(Fraction, row)) for row in times], rule, shop_of(times)))
    assert answers == {True, False}


def test_floats_with_the_peaks_on_two_inner_machines():
    times = np.pi * np.array([[2, 1e-30, 3, 2], [9, 5, 7, 4], [2, 3, 1, 2], [5, 8, 4, 9], [3, 1, 2, 4]])
    assert check([list(map(Fraction, row)) for row in times], "no-wait", shop_of(times))


def test_erratum_4_the_first_chain_must_rise():
    p = [[3, 2], [1, 1], [2, 1]]
    assert fs.dominates(shop_of(p), 0, 1)
    assert oracle.makespan(p, "no-wait", fs.pair_bound(shop_of(p), 1, 2)[1]) == 8
    assert oracle.makespan(p, "no-wait", fs.easy_order(shop_of(p), "no-wait")) == 7


def test_erratum_5_weak_dominance_allows_a_flat_peak():
    p = [[1, 1], [3, 1], [1, 4], [2, 1]]
    shop = shop_of(p)
    assert all(fs.weakly_dominated(shop, g) for g in (1, 2))
    assert not any(fs.weakly_dominated(shop, g, strict=True) for g in (1, 2))
    assert oracle.makespan(p, "no-wait", fs.pair_bound(shop, 0, 3)[1]) == 10
    assert oracle.makespan(p, "no-wait", fs.easy_order(shop, "no-wait")) == 9


def test_erratum_6_precedences_can_form_a_cycle():
    p = [[1, 1, 2], [2, 1, 1], [1, 2, 1], [1, 1, 2]]
    assert not any((k, j) in arrows(p) for j, k in arrows(p))
    assert (fs.no_idle_bound(shop_of(p)), oracle.optimum(p, "no-idle")) == (7, 8)
    assert fs.easy_order(shop_of(p), "no-idle") is None


def test_theorem_4_does_not_carry_over_to_the_classic_rule():
    p = [[2, 1], [1, 1], [1, 2]]
    assert not arrows(p)
    assert (oracle.makespan(p, "classic"), oracle.optimum(p, "classic")) == (6, 5)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda shop: fs.easy_order(shop, "classic"), "use solve"),
        (lambda shop: fs.easy_order(shop, "nowait"), "Unknown rule"),
        (lambda shop: fs.easy_order(shop.p, "no-wait"), "Instance"),
        (lambda shop: fs.dominates(shop, 0, 3), "h must be"),
        (lambda shop: fs.dominates(shop.p, 0, 1), "Instance"),
        (lambda shop: fs.weakly_dominated(shop, 0), "M1 is at an end"),
        (lambda shop: fs.weakly_dominated(shop, 2), "M3 is at an end"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(fs.InputError, match=message):
        call(shop_of([[1, 2], [3, 4], [5, 6]]))
