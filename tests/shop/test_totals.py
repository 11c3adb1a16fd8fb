"""Idle and waiting times agree with a count of what goes on in each tick."""

from collections import Counter
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import flowshop_nb as fs
import oracle
from strategies import mixed_rules, tables_with_orders


def watched(p, order, start, links, modes):
    """The two tables' rows, from watching a shop with whole times tick by tick."""
    m, end = len(p), start + p
    machines, jobs = [], []
    for i in range(m):
        leave = {j: start[i + 1, j] if i < m - 1 and links[i] == "blocking" else end[i, j] for j in order}
        if modes[i] == "busy":
            leave |= {j: start[i, k] for j, k in pairwise(order)}
        first, last, count = start[i, order[0]], leave[order[-1]], Counter()
        for t in range(end.max()):
            if any(start[i, j] <= t < end[i, j] for j in order):
                count["work"] += 1
            elif any(end[i, j] <= t < leave[j] for j in order):
                count["blocked"] += 1
            else:
                count.update(idle=1, between=int(first <= t < last))
        machines.append([first, last, *(count[state] for state in ("work", "blocked", "idle", "between"))])
    for j in order:
        worked = [any(start[i, j] <= t < end[i, j] for i in range(m)) for t in range(start[0, j], end[-1, j])]
        jobs.append([start[0, j], end[-1, j], worked.count(True), worked.count(False)])
    return np.array(machines), np.array(jobs)


@pytest.mark.parametrize("name", [*fs.RULES, "mixed"])
@settings(max_examples=30)
@given(tables_with_orders(max_machines=4, max_jobs=4), st.sampled_from([1, 10, 3, 1000]), st.data())
def test_totals_are_exact(name, case, scale, data):
    p, order = np.array(case[0]), case[1]
    m = len(p)
    rule, demands = data.draw(mixed_rules(m)) if name == "mixed" else (name, name)
    links, modes = ([name] * m, [name] * m) if rule == name else demands
    start = np.empty_like(p)
    start[:, order] = np.rint(oracle.starts(p[:, order].tolist(), demands))
    machines, jobs = watched(p, order, start, links, modes)
    plan = fs.schedule(fs.Instance(p / scale), rule, order)
    assert plan.machine_totals().iloc[:, 1:].to_numpy().tolist() == (machines / scale).tolist()
    assert plan.job_totals().iloc[:, 1:].to_numpy().tolist() == (jobs / scale).tolist()
    assert list(plan.job_totals()["job"]) == [f"J{j + 1}" for j in order]


def test_starts_moved_by_hand_are_exact_too():
    plan = fs.Schedule(fs.Instance([[1, 2], [3, 1]]), "classic", None, [[0.1, 1.2], [1.3, 4.6]])
    assert list(plan.machine_totals()["idle_between"]) == [0.1, 0.3]
    assert list(plan.job_totals()["waiting"]) == [0.2, 1.4]


def test_endless_decimals_leave_no_noise():
    shop = fs.Instance(np.random.default_rng(0).random((6, 300)))
    assert not fs.schedule(shop, "no-wait").job_totals()["waiting"].any()
    assert not fs.schedule(shop, "no-idle").machine_totals()["idle_between"].any()
    plan = fs.schedule(shop, "classic")
    assert list(plan.machine_totals()["idle"]) == pytest.approx(plan.makespan - shop.p.sum(axis=1))
