"""Each heuristic on its own, so that no other can cover for it."""

import numpy as np
import pytest
from hypothesis import given

import flowshop_nb as fs
import oracle
from flowshop_nb.solvers.engine.search import finish, kinds_of
from flowshop_nb.solvers.heuristics import insertion
from flowshop_nb.solvers.heuristics import iterated_greedy as greedy
from flowshop_nb.solvers.heuristics.beam_search import beam_search
from flowshop_nb.solvers.heuristics.blocking_scores import BlockingScorer
from flowshop_nb.solvers.heuristics.classic_scores import ClassicScorer
from flowshop_nb.solvers.heuristics.insertion import Pricer
from flowshop_nb.solvers.heuristics.iterated_greedy import iterated_greedy
from flowshop_nb.solvers.heuristics.no_idle_scores import NoIdleScorer
from searches import fresh_search, repetitive
from strategies import tables

SMALL = np.random.default_rng(1).integers(0, 50, (5, 6)).tolist()


@pytest.mark.parametrize("rule", oracle.RULES)
@given(tables(min_machines=2, max_machines=9))
def test_insertions_are_priced_right(rule, p):
    *jobs, job = range(len(p[0]))
    expected = [oracle.makespan(p, rule, [*jobs[:r], job, *jobs[r:]]) for r in range(job + 1)]
    assert Pricer.of(np.array(p), rule).costs(jobs, job).tolist() == expected


@pytest.mark.parametrize("n", [1, 2, 5])
def test_a_long_busy_line_is_priced_in_little_memory(n):
    p = np.random.default_rng(n).integers(9, size=(25, n))
    pricer, (*jobs, job) = Pricer.of(p, "busy"), range(n)
    expected = [oracle.makespan(p.tolist(), "busy", [*jobs[:r], job, *jobs[r:]]) for r in range(n)]
    assert pricer.costs(jobs, job).tolist() == expected and np.prod(pricer.scratch_shape) <= p.size


@pytest.mark.parametrize("rule", oracle.RULES)
def test_iterated_greedy_finds_a_small_optimum(rule):
    search = fresh_search(SMALL, rule, workers=2)
    finish(search, iterated_greedy(search, Pricer.of(search.p, rule)), most=2)
    assert search.value == oracle.makespan(SMALL, rule, search.order.tolist()) == oracle.optimum(SMALL, rule)


@pytest.mark.parametrize("rule", [*oracle.RULES, fs.Hybrid(links=["blocking", "no-wait", "classic"])])
@pytest.mark.parametrize(("n", "longest"), [(1, 9), (2, 9), (3, 2), (9, 4), (9, 2**53 // 36)])
def test_a_walk_is_the_same_uncompiled(rule, n, longest, monkeypatch):
    p = np.random.default_rng(n).integers(longest, size=(4, n))

    def walked():
        pricer = Pricer.of(p, rule)
        walk = greedy.Walk(pricer, np.random.default_rng(0))
        for work in (1, 10, 100):
            walk.step(work * pricer.effort)
        return [array.tolist() for array in (walk.orders, walk.values, walk.scan, walk.awake)]

    compiled = walked()
    orders, values, *_ = compiled
    assert values[greedy.BEST] == fs.makespan(fs.Instance.from_machines(p), rule, orders[greedy.BEST])
    for module in (greedy, insertion):
        for name, value in list(vars(module).items()):
            monkeypatch.setattr(module, name, getattr(value, "py_func", value))
    assert walked() == compiled


@given(tables(min_machines=2, max_machines=6).filter(np.any))
def test_the_classic_scorer_tracks_both_ends(p):
    times, n = np.array(p), len(p[0])
    scorer, kinds = ClassicScorer(times), kinds_of(times)[0]
    states = scorer.root[None].copy()
    for job in [*range(n // 2), *range(n - 1, n // 2 - 1, -1)]:
        scorer.advance(states, kinds[[job]], np.array([int(job >= n // 2)]), np.zeros(1))
    assert scorer.values(states)[0] * scorer.unit == pytest.approx(oracle.makespan(p, "classic"), rel=1e-5)


def scorer_for(search, rule):
    if rule == "classic":
        return ClassicScorer(search.p)
    if rule == "no-idle":
        return NoIdleScorer(search.p, search.rng)
    return BlockingScorer(search.p, [rule] * (len(search.p) - 1))


@pytest.mark.parametrize("rule", ["classic", "blocking", "no-wait", "no-idle"])
@pytest.mark.parametrize("p", [SMALL, repetitive(2, 30, 4)])
def test_scorers_track_the_makespan_and_beams_improve(rule, p):
    search = fresh_search(p, rule)
    as_given, scorer = search.value, scorer_for(search, rule)
    states = scorer.root[None].copy()
    for kind in kinds_of(search.p)[0]:
        scorer.advance(states, np.array([kind]), np.zeros(1, int), np.zeros(1))
    assert scorer.values(states)[0] * search.p.mean() == pytest.approx(as_given, rel=1e-5)
    finish(search, beam_search(search, Pricer.of(search.p, rule), [scorer], 0), most=20)
    assert sorted(search.order) == list(range(len(p[0])))
    assert search.value == oracle.makespan(p, rule, search.order.tolist()) < as_given
