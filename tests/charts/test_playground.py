"""The playground holds the right times for every order, and calls only the best ones optimal."""

import json
import re
from fractions import Fraction
from itertools import permutations

import numpy as np
import pytest

import oracle
from flowshop_nb import InputError, paper
from flowshop_nb.charts.playground import order_playground

MILL = [[1, 5, 1, 4], [3, 1, 1, 3], [3, 5, 2, 2]]
RNG = np.random.default_rng(0)
# Whole numbers or fractions, with which the oracle is exact.
TABLES = {
    "mill": MILL,
    "zeros": RNG.integers(0, 3, (4, 4)).tolist(),
    "tenths": (RNG.integers(0, 9, (3, 4)) * Fraction(1, 10)).tolist(),
    "thirds": (RNG.integers(1, 9, (3, 3)) * Fraction(1, 3)).tolist(),
    "a close second": [[10**14, 1, 2], [1, 10**14, 1]],
    "one operation": [[2]],
    "no work": [[0, 0], [0, 0]],
}


def data_of(playground):
    return json.loads(re.search(r"parentElement, (\{.*\})\);", playground._repr_html_())[1])


def own_starts(rule):
    return lambda p: np.array(oracle.starts(p, rule))


def stays_by_position(start, end, rule):
    leave = end.copy()
    if rule == "blocking":
        leave[:-1] = start[1:]
    if rule == "busy":
        leave[:, :-1] = start[:, 1:]
    return leave - end


@pytest.mark.parametrize("is_given", [False, True])
@pytest.mark.parametrize("name", TABLES)
def test_every_order_matches_the_oracle(name, is_given, monkeypatch):
    exact = np.array(TABLES[name])
    p = exact.astype(float) if exact.dtype == object else exact
    starts = {rule: own_starts(rule) for rule in oracle.RULES} if is_given else None
    for copy in paper.STARTS.values() if is_given else []:
        monkeypatch.setattr(copy, "__code__", (lambda p: 1 / 0).__code__)
    data = data_of(order_playground(p, oracle.RULES, starts=starts))

    orders = list(permutations(range(p.shape[1])))
    longest = max(oracle.makespan(exact, rule, order) for rule in oracle.RULES for order in orders)
    assert data["horizon"] == float(longest or 1)
    percent = 100 / data["horizon"]
    for rule, held in zip(oracle.RULES, data["rules"], strict=True):
        assert held["name"] == rule and len(held["orders"]) == len(orders)
        optimum = oracle.optimum(exact, rule)
        for order in orders:
            record, makespan = held["orders"][",".join(map(str, order))], oracle.makespan(exact, rule, order)
            assert record["optimal"] == (makespan == optimum)
            assert float(record["label"]) == pytest.approx(makespan, rel=1e-11)
            assert float(record["excess"]) == pytest.approx(makespan - optimum, rel=1e-11)
            start = np.array(oracle.starts(exact, rule, order), float)
            stay = stays_by_position(start, start + p[:, order], rule)
            assert np.array(record["start"])[:, order] == pytest.approx(start * percent, abs=0.006)
            assert np.array(record.get("stay", 0 * p))[:, order] == pytest.approx(stay * percent, abs=0.006)
            assert record.get("stayKind") in (None, {"blocking": "blocked", "busy": "held"}.get(rule))


def test_rounding_in_a_given_function_breaks_no_tie():
    p = np.random.default_rng(1).random((1, 5))  # on one machine, all orders tie
    (held,) = data_of(order_playground(p, ["classic"], starts=paper.STARTS))["rules"]
    assert [record["optimal"] for record in held["orders"].values()] == [True] * 120


def test_an_edited_function_shows():
    later = {"classic": lambda p: paper.classic_starts(p) + 100}
    optimum = oracle.optimum(MILL, "classic") + 100
    summary = repr(order_playground(MILL, ["classic"], starts=later))
    assert summary == f"classic: makespan 116 in the given order, {optimum} at best"


def test_the_largest_playground_is_small_and_loads_nothing():
    html = order_playground(np.arange(15).reshape(3, 5) % 7 + 1, oracle.RULES)._repr_html_()
    assert len(html) < 200_000
    assert not re.search(r'https?:|url\(|src="(?!data:)', html)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"p": np.ones((2, 6))}, "at most 5 jobs, not 6"),
        ({"p": [[1, -1]]}, "negative|0 or more"),
        ({"rules": []}, "one or more names"),
        ({"rules": "classic"}, "must be a list"),
        ({"rules": ["fast"]}, "fast"),
        ({"machines": ["Saw"]}, "machine"),
        ({"starts": {"busy": paper.busy_starts}}, "none for 'classic'"),
        ({"starts": paper.classic_starts}, "must map"),
        ({"starts": {"classic": lambda p: p.T}}, "3 rows"),
    ],
)
def test_bad_input_is_refused(change, message):
    with pytest.raises(InputError, match=message):
        order_playground(**{"p": MILL, "rules": ["classic"]} | change)
