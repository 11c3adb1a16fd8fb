"""The evaluator gives exactly the values of schedules, for whole orders, parts and tables."""

import pickle
import random

import numpy as np
import pytest

import flowshop_nb as fs
from flowshop_nb.solvers.evaluating import whole_problem
from real_lines import OBJECTIVES, STYLES, random_case, with_previous


@pytest.mark.parametrize("style", sorted(set(STYLES)))
def test_any_jobs_in_any_order_have_the_value_of_the_definitions(style):
    for seed in range(16):
        rng, scale = random.Random(seed), [1, 10, 3, 2**0.5][seed % 4]
        case = random_case(seed, style=style)
        case = with_previous(case, seed) if seed % 3 else case
        shop, rule, n = case.shop(scale), case.rule(scale), len(case.p[0])
        orders = [rng.sample(range(n), n) for _ in range(2)]
        part = rng.sample(range(n), rng.randint(1, n))
        for objective in OBJECTIVES:
            assert seed % 4 == 3 or whole_problem(shop, rule, objective)  # the kernel is what is tested
            score = fs.evaluator(shop, rule, objective)
            values = [fs.schedule(shop, rule, order).value(objective) for order in orders]
            assert [*map(score, orders)] == score(np.array(orders)).tolist() == values
            expected = case.values(part)[objective] / (1 if objective == "late-jobs" else scale)
            assert score(part) == pytest.approx(float(expected), abs=1e-9)


@pytest.mark.parametrize("objective", OBJECTIVES)
@pytest.mark.parametrize(
    "data",
    [
        {"due": [0.1 + 0.2 + 0.3, 2 / 3, None]},
        {"due": [-1e15, 1e15, 3], "weight": [1e9, 0.5, 1e-9]},
        {"due": [1.8e9 + 0.3, 1.8e9, 0], "release": [1.8e9, 1.8e9 + 0.1, 0], "weight": [0, 0, 0]},
        {"due": [1, 2, 3], "release": [2**52, 0, 0], "weight": [2**30 + 1, 3, 5]},
        {"due": [np.pi, 1, 1], "changeover": {("J1", "J2"): 1e12}},
    ],
)
def test_awkward_numbers_agree_exactly(data, objective):
    for times in ([[0.1, 0.2, 0], [0.3, 0.1, 0]], [[1, 2, 0], [3, 1, 0]], [[0, 0, 0]]):
        shop = fs.Instance(times, **data)
        for order in ([0, 1, 2], [2, 1, 0]):
            score = fs.evaluator(shop, "no-idle", objective)
            assert score(order) == fs.schedule(shop, "no-idle", order).value(objective)


SHOP = fs.Instance.from_jobs([[4, 6], [2, 5], [6, 2]], ["Gate", "Post", "Rail"])


def test_orders_come_in_many_forms():
    score, table = (
        pickle.loads(pickle.dumps(fs.evaluator(SHOP, "no-wait"))),
        np.array([[0, 2], [1, 0], [2, 1]]),
    )
    forms = [(0, 1, 2), range(3), iter([0, 1, 2]), table[:, 0], np.arange(3, dtype=np.uint64), SHOP.job_names]
    assert [*map(score, forms)] == [fs.makespan(SHOP, "no-wait")] * 6 and type(score([0])) is int
    assert score(table.T.astype(np.int8)).tolist() == [18, 21]
    assert score([]) == 0 and score(table[:0]).shape == (0,) and score(table[:, :0]).tolist() == [0, 0, 0]


@pytest.mark.parametrize("shop", [SHOP, fs.Instance(SHOP.p * np.pi)], ids=["whole", "endless"])
@pytest.mark.parametrize(
    ("orders", "message"),
    [
        ([0, 3], "^order holds 3, but the jobs are 0 to 2.$"),
        ([-1], "^order holds -1"),
        ([1, 0, 1], "^order repeats job 1.$"),
        ([0, 1, 2, 0] * 1000, "^order repeats job 0.$"),
        ([[0, 1], [2, 2]], r"^orders\[1\] repeats job 2.$"),
        ([0, 2**63 + 1], "no job of this shop"),
        ([10**30], "no job of this shop"),
        (np.array([2**64 - 1], np.uint64), "holds 18446744073709551615"),
        ([0.0, 1.0], "holds 0.0"),
        (np.array([True, False]), "holds True"),
        ([None], "holds None"),
        ([[0, 1], [2]], "equally long"),
        ([[[0]]], "not an array of 3 dimensions"),
        (1, "not 1"),
        ({0, 1}, r"not \{0, 1\}"),
    ],
)
def test_a_bad_order_gets_a_short_error(shop, orders, message):
    with pytest.raises(fs.InputError, match=message):
        fs.evaluator(shop, "classic")(orders)


def test_the_rule_and_the_objective_must_fit():
    with pytest.raises(fs.InputError, match="needs due dates"):
        fs.evaluator(SHOP, "classic", "max-tardiness")
    with pytest.raises(fs.InputError, match="busy rule"):
        fs.evaluator(fs.Instance(SHOP.p, changeover=np.ones((3, 3))), "busy")
