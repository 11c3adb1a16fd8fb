"""Each general method at the smallest shops and on both sides of its thresholds, against brute force."""

import gc
import tracemalloc
import weakref
from dataclasses import replace
from itertools import permutations

import numpy as np
import pytest

import flowshop_nb as fs
from flowshop_nb.solvers.engine.compiling import Kernel
from flowshop_nb.solvers.engine.problems import traits
from flowshop_nb.solvers.engine.scaling import Scaling
from flowshop_nb.solvers.engine.search import Search, finish, kinds_of, without_pause
from flowshop_nb.solvers.general import beam_scores, dominance, insertion, tree
from flowshop_nb.solvers.general.arrays import arrays_of, packed_arrays
from flowshop_nb.solvers.general.bounds import general_bound, relaxation_of
from real_lines import STYLES, random_case


@pytest.fixture(params=["plain", "compiled"])
def _both_ways(request, monkeypatch):
    """Plain Python raises an error at an index out of range, where machine code would go on."""
    if request.param == "plain":
        monkeypatch.setattr(Kernel, "__call__", lambda kernel, *args: kernel.py_func(*args))


both_ways = pytest.mark.usefixtures("_both_ways")


def search_of(problem):
    jobs = list(range(len(problem.due)))
    search = Search(problem.line.p, jobs, problem.cost(jobs))
    search.traits = traits(problem)
    return search


def assert_tree_proves(case, objective, optimum):
    scaling = Scaling(case.shop(), case.rule(), objective)
    search = search_of(scaling.problem)
    finish(search, tree.general_tree(search, scaling.problem))
    values = case.values(search.order.tolist())
    assert search.proven and values[objective] == optimum[0]
    assert scaling.value(search.value) == float(optimum[0])
    assert objective == "flow-time" or values["makespan"] == optimum[1]


def assert_cheapest_place_is_exact(case, objective):
    scaling = Scaling(case.shop(), case.rule(), objective)
    job, *others = range(len(case.due))
    costs = insertion.general_pricer(scaling.problem).costs(np.array(others, np.int64), job)
    place = costs.argmin()
    true = case.values([*others[:place], job, *others[place:]])[objective]
    assert scaling.value(int(costs[place])) == float(true)


def greedy_beam(case, objective):
    """The value that a beam of width 1 ends with, and the true value of its order."""
    scaling = Scaling(case.shop(), case.rule(), objective)
    search = search_of(scaling.problem)
    scorer = beam_scores.GeneralScorer(search, scaling.problem)
    kind_of, _, counts = kinds_of(search.traits)
    states, left, ends = scorer.root[None].copy(), counts[None].astype(np.int32), np.zeros(1, np.int64)
    order = []
    for _ in kind_of:
        scores = np.empty(left.shape, np.float32)
        scorer.score(states, left, search.value, scores, ends)
        kind = scores.argmin()
        assert left[0, kind] and np.isfinite(scores).all()
        scorer.advance(states, np.array([kind]), ends, scores[:, kind])
        left[0, kind] -= 1
        order.append(np.flatnonzero(kind_of == kind)[left[0, kind]])
    scorer.learn(kind_of[order], search.rng)
    return scaling.value(int(scorer.values(states)[0])), float(case.values(order)[objective])


@both_ways
@pytest.mark.parametrize(("m", "n"), [(1, 1), (1, 2), (1, 5), (2, 1), (6, 1), (2, 2), (2, 3), (6, 4)])
def test_every_method_on_the_smallest_shops(m, n):
    for seed, style in enumerate(STYLES * 2):
        case = random_case(100 * m + 20 * n + seed, n=n, m=m, style=style)
        for objective, optimum in case.optima().items():
            assert_tree_proves(case, objective, optimum)
            assert_cheapest_place_is_exact(case, objective)
            scaling = Scaling(case.shop(), case.rule(), objective)
            bound = scaling.value(general_bound(scaling.problem, compiled=True))
            assert bound <= float(optimum[0]) and (n > 1 or bound == float(optimum[0]))
            seen, true = greedy_beam(case, objective)
            assert seen == true if set(case.machines) == {"classic"} else seen <= true


def with_buffer(case, places):
    return replace(case, links=[("buffer", places)] * len(case.links))


@both_ways
@pytest.mark.parametrize("places", [2, 3, 4, 5])
def test_buffers_about_as_large_as_the_shop(places):
    case = with_buffer(random_case(places, n=4, m=3, style="classic"), places)
    for objective, optimum in case.optima().items():
        assert_tree_proves(case, objective, optimum)
        assert_cheapest_place_is_exact(case, objective)


@both_ways
@pytest.mark.parametrize("extra", [0, 1])
def test_the_beam_heeds_buffers_up_to_its_largest(extra):
    case = with_buffer(random_case(0, n=14, m=3, style="classic"), beam_scores.LARGEST_BUFFER + extra)
    # The buffer fills up before the slow machine, and then holds up the last jobs' long changeovers.
    changeover = [[[0] * 14] * 14 for _ in range(3)]
    changeover[0] = [[500 * (k == 13 != j or j == 13 != k) for k in range(14)] for j in range(14)]
    arguments = {"changeover": changeover, "release": [0] * 13 + [20]}
    case = replace(case, p=[[1] * 14, [30] * 14, [1] * 14], weight=[1] * 14, arguments=arguments, **arguments)
    seen, true = greedy_beam(case, "flow-time")
    assert seen < true if extra else seen == true


@pytest.mark.parametrize(("n", "runs_out"), [(1000, False), (1100, True)])
def test_the_pricer_stays_exact_when_its_work_runs_out(n, runs_out):
    # With equal jobs all places tie, so each is followed to its end while the work lasts.
    problem = Scaling(fs.Instance(np.ones((1, n))), "classic", "flow-time").problem
    costs = insertion.general_pricer(problem).costs(np.arange(1, n), 0)
    assert set(costs.tolist()) - {insertion.NEVER} == {n * (n + 1) // 2}
    assert (insertion.NEVER in costs) == runs_out


@both_ways
@pytest.mark.parametrize("m", [1, 3])
@pytest.mark.parametrize("shortfall", [0, 1])
def test_the_no_wait_table_at_its_largest(monkeypatch, m, shortfall):
    case = replace(random_case(1, n=5, m=m, style="no-wait"), p=[[3, 1, 4, 5, 9]] * m)
    monkeypatch.setattr(tree, "MOST_ENTRIES", 2**5 * 5 - shortfall)
    problem = Scaling(case.shop(), case.rule(), "flow-time").problem
    table = without_pause(tree.no_wait_completions(search_of(problem), problem))
    assert table.size == (0 if shortfall else 2**5 * 5)
    for objective, optimum in case.optima().items():
        assert_tree_proves(case, objective, optimum)


@both_ways
def test_a_full_dominance_table_loses_no_proof(monkeypatch):
    monkeypatch.setattr(dominance, "MOST_BYTES", 1)
    for seed in range(4):
        case = random_case(seed, n=6, m=1 + seed % 2, style="classic")
        for objective, optimum in case.optima().items():
            assert_tree_proves(case, objective, optimum)


@both_ways
@pytest.mark.filterwarnings("error")
def test_the_tree_at_its_most_jobs():
    times = np.arange(1, tree.MOST_GENERAL_TREE_JOBS + 1)
    changeover = 1 - np.eye(len(times))  # a group for each job gives the largest keys
    start = [1, 0, *range(2, len(times))]
    problem = Scaling(fs.Instance([times], changeover=changeover), "classic", "flow-time").problem
    search = Search(problem.line.p, start, problem.cost(start))
    finish(search, tree.general_tree(search, problem))
    assert search.proven and search.value == ((times + 1).cumsum() - 1).sum()  # shortest first


@pytest.mark.parametrize("size", [2**25, 2**27])
def test_smiths_order_is_exact_where_floats_would_tie(size):
    shop = fs.Instance([[1, 1]])
    problem = Scaling(shop, "classic", "flow-time").problem
    line = replace(problem.line, p=np.array([[size + 1, size + 2]]))
    problem = replace(problem, line=line, weight=np.array([size, size + 1]))
    assert relaxation_of(problem).by_ratio.tolist() == [[1, 0]]
    assert general_bound(problem) == min(problem.cost(list(order)) for order in permutations(range(2)))


def test_solving_one_machine_with_more_jobs_than_the_tree_takes_alone():
    for seed, n in enumerate([10, 11, 11, 16, 22, 50, 51]):
        rng = np.random.default_rng(seed)
        times, release = rng.integers(1, 30, n), rng.integers(0, 10 * n, n)
        shop = fs.Instance([times], due=[times.sum()] * n)
        for objective in ("tardiness", "late-jobs"):
            best = fs.solve(shop, "classic", None, objective=objective, workers=1, work_limit=20)
            assert (best.value, best.makespan) == (0, times.sum())
        end = 0
        for job in np.argsort(release):  # by release is optimal
            end = max(end, release[job]) + times[job]
        best = fs.solve(fs.Instance([times], release=release), "classic", None, workers=1, work_limit=20)
        assert best.lower_bound <= best.value == end


def changeover_problem():
    rng = np.random.default_rng(0)
    shop = fs.Instance(rng.integers(1, 9, (20, 150)), changeover=rng.integers(0, 9, (20, 150, 150)))
    return Scaling(shop, "classic", "flow-time").problem


def test_all_methods_share_one_copy_of_the_changeovers():
    problem = changeover_problem()
    search, size = search_of(problem), problem.line.changeovers.table.nbytes
    tracemalloc.start()
    try:
        general_bound(problem)
        peak_of_bound = tracemalloc.get_traced_memory()[1]
        kept = [insertion.general_pricer(problem), arrays_of(problem)]
        kept += [beam_scores.GeneralScorer(search, problem) for _ in range(3)]
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak_of_bound < size / 2 and size < peak < 1.8 * size


def test_the_shared_arrays_are_freed_with_their_problem():
    problem = changeover_problem()
    packed = weakref.ref(packed_arrays(problem))
    assert packed() is not None
    del problem
    gc.collect()
    assert packed() is None
