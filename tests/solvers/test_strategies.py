"""Whichever methods a strategy picks, the order's value and the bound are true."""

import random
import re

import numpy as np
import pytest

import flowshop_nb as fs
from flowshop_nb.solvers import strategies
from flowshop_nb.solvers.engine.search import Search, finish
from flowshop_nb.solvers.trees.insertion_tree import insertion_tree
from real_lines import OBJECTIVES, STYLES, random_case

SIZE_LIMITS = [name for name in vars(strategies) if re.search("JOBS|MACHINES|KINDS|OPERATIONS", name)]
JOB_LIMITS = sorted({getattr(strategies, name) for name in SIZE_LIMITS if "JOBS" in name})


def without_job_data(case):
    n = len(case.due)
    case.release, case.changeover = [0] * n, np.zeros((len(case.p), n, n), int).tolist()
    case.arguments = {"due": case.due, "weight": case.weight}
    return case


@pytest.mark.parametrize("style", sorted(set(STYLES)))
def test_both_sides_of_every_size_limit_against_brute_force(style, monkeypatch):
    """The limits are moved to the shop, each at random just above or just below it."""
    assert len(SIZE_LIMITS) > 15
    for seed in range(12):
        rng = random.Random(seed)
        n, m = [(5, 3), (5, 4), (5, 1), (1, 3), (5, 3), (4, 2)][seed % 6]
        case = random_case(seed, n, m, style)
        case = without_job_data(case) if seed < 6 else case
        for name in SIZE_LIMITS:
            size = m if "MACHINES" in name else m * n if "OPERATIONS" in name else n
            monkeypatch.setattr(strategies, name, size - rng.randint(0, 1))
        for objective, (least, _) in case.optima().items():
            best = fs.solve(case.shop(), case.rule(), None, workers=1, work_limit=3, objective=objective)
            assert best.lower_bound <= float(least) <= best.value == float(case.values(best.order)[objective])


@pytest.mark.parametrize("limit", [limit for limit in JOB_LIMITS if limit <= 200])
def test_one_machine_on_both_sides_of_each_limit(limit):
    for n in (limit, limit + 1):
        rng = np.random.default_rng(n)
        p, release = rng.integers(1, 9, n), rng.integers(0, 3 * n, n)
        shop = fs.Instance([p], release=release, due=release + 5 * n)
        by_release = fs.schedule(shop, "classic", np.argsort(release))  # on one machine, the least makespan
        for objective in OBJECTIVES:
            best = fs.solve(shop, "classic", None, workers=1, work_limit=2, objective=objective)
            assert best.schedule.check() and best.lower_bound <= best.value <= by_release.value(objective)


@pytest.mark.parametrize(("rule", "m", "n"), [("busy", 3, 12), ("classic", 60, 11)])
def test_a_dozen_jobs_are_proven_where_the_classic_bound_is_weak(rule, m, n):
    shop = fs.Instance(np.random.default_rng(0).integers(1, 100, (m, n)))
    assert fs.solve(shop, rule, None, workers=1, work_limit=500).optimal


def test_the_insertion_tree_agrees_with_brute_force():
    for seed in range(20):
        case = without_job_data(random_case(seed, n=1 + seed % 6, style="classic"))
        search = Search(np.array(case.p), range(len(case.due)), 10**6)
        finish(search, insertion_tree(search))
        assert search.bound == case.values(search.order.tolist())["makespan"] == case.optima()["makespan"][0]
