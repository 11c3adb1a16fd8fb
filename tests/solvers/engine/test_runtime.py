"""How a solve starts, and how it ends."""

import threading
from itertools import islice

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import flowshop_nb as fs
import oracle
from flowshop_nb.solvers import quick_bounds
from flowshop_nb.solvers.engine.run_loop import progress_bar
from flowshop_nb.solvers.engine.scaling import Scaling
from flowshop_nb.solvers.engine.search import Search
from flowshop_nb.solvers.heuristics.numpy_neh import neh_order
from flowshop_nb.solvers.no_wait import assignment
from flowshop_nb.solvers.strategies import no_wait, search_steps
from processes import in_new_process
from strategies import mixed_rules, tables


def plain_neh(p, rule):
    p, order = np.array(p), []
    for job in sorted(range(p.shape[1]), key=lambda job: -p[:, job].sum()):
        trials = [[*order[:r], job, *order[r:]] for r in range(len(order) + 1)]
        order = min(trials, key=lambda trial: oracle.makespan(p[:, trial].tolist(), rule))
    return order


@pytest.mark.parametrize("rule", oracle.RULES)
@given(tables())
def test_neh_agrees_with_its_definition(rule, p):
    assert neh_order(np.array(p), rule).tolist() == plain_neh(p, rule)


@given(tables(min_machines=3), st.data())
def test_neh_agrees_with_its_definition_under_mixed_rules(p, data):
    rule, demands = data.draw(mixed_rules(len(p)))
    assert neh_order(np.array(p), rule).tolist() == plain_neh(p, demands)


def test_running_out_of_memory_keeps_the_order(monkeypatch):
    shop, found = fs.taillard(21), []

    def greedy_for_memory(search, problem):
        yield from islice(search_steps(search, problem), 30)
        found.append(search.value)
        raise MemoryError

    monkeypatch.setattr("flowshop_nb.solvers.solve.search_steps", greedy_for_memory)
    with pytest.warns(RuntimeWarning, match="out of memory"):
        best = fs.solve(shop, "classic", None)
    assert [best.makespan] == found and best.makespan < fs.solve(shop, "classic", 0).makespan


@pytest.mark.parametrize(
    ("m", "n", "rule", "limits"),
    [
        (20, 10_000, "no-wait", {"time_limit": 0.5}),
        (10_000, 10, "no-idle", {"time_limit": 0.5}),
        (20, 50, "classic", {"time_limit": None, "work_limit": 3}),
    ],
)
def test_no_thread_outlives_a_solve(m, n, rule, limits, monkeypatch):
    kept = []  # or the garbage collector would end the threads for us
    monkeypatch.setattr(
        "flowshop_nb.solvers.solve.search_steps",
        lambda search, problem: kept.append(search) or search_steps(search, problem),
    )
    shop = fs.Instance.from_machines(np.random.default_rng(0).integers(1, 100, (m, n)))
    before = set(threading.enumerate())
    assert fs.solve(shop, rule, workers=2, **limits).schedule.check()
    assert set(threading.enumerate()) <= before


def test_a_large_table_of_delays_is_filled_in_many_steps(monkeypatch):
    rows = []
    monkeypatch.setattr(assignment, "fill_delays", lambda *args: rows.append(args[-1] - args[-2]))
    p = np.random.default_rng(0).integers(1, 100, (20, 10_000))
    problem = Scaling(fs.Instance(p), "no-wait", "makespan").problem
    list(islice(no_wait(Search(p, range(10_000), p.sum()), problem), 5))
    assert len(rows) == 5 and max(rows) < 100


def test_pauses_do_not_change_the_no_wait_optimum(monkeypatch):
    optimum = fs.solve(fs.taillard(61), "no-wait", None).makespan
    for module in ("assignment", "tours"):
        monkeypatch.setattr(f"flowshop_nb.solvers.no_wait.{module}.STEP", 2000)
    best = fs.solve(fs.taillard(61), "no-wait", None)
    assert (best.makespan, best.optimal) == (optimum, True)


@pytest.mark.parametrize("rule", oracle.RULES)
def test_the_quick_bound_does_not_visit_every_machine_of_a_long_line(rule, monkeypatch):
    calls, margin = [], quick_bounds._margin
    monkeypatch.setattr(quick_bounds, "_margin", lambda *args: calls.append(1) or margin(*args))
    shop = fs.Instance.from_machines(np.random.default_rng(0).integers(1, 100, (2000, 4)))
    assert fs.lower_bound(shop, rule) <= fs.makespan(shop, rule) and len(calls) < 300


def test_a_thread_may_solve_after_the_main_script_has_ended():
    code = """
        import threading
        def late():
            threading.main_thread().join()
            print(fs.solve(fs.taillard(81), "no-idle", None, workers=2, work_limit=8).schedule.check())
        threading.Thread(target=late).start()
    """
    assert in_new_process(code) == "True"


def test_a_bar_leaves_no_thread_and_no_start_method():
    code = """
        import multiprocessing, threading
        from flowshop_nb.solvers.engine.run_loop import progress_bar
        with progress_bar(total=2) as bar:
            bar.update()
        print(multiprocessing.get_start_method(allow_none=True), threading.active_count())
    """
    assert in_new_process(code) == "None 1"


def test_a_widget_that_ends_early_is_not_left_in_red(monkeypatch):
    monkeypatch.setattr("flowshop_nb.solvers.engine.run_loop.in_notebook", lambda: True)
    bar = progress_bar(total=10)
    widget = bar.container.children[1]
    bar.update()
    bar.close()
    assert widget.bar_style != "danger" and bar.container.comm is None


def test_highs_gets_one_thread_and_gets_on_with_the_callers_own():
    code = """
        import highspy, numpy as np
        from scipy.sparse import csc_array
        from flowshop_nb.solvers.engine.highs import LinearProgramme
        from flowshop_nb.solvers.engine.search import without_pause
        def ours():
            lp = LinearProgramme()
            lp.add_columns(csc_array((0, 1)), np.ones(1), np.ones(1))
            assert without_pause(lp.pivot(np.zeros(1), np.ones(1)))
            return lp.highs.getOptions().threads
        print(ours())
        theirs = highspy.Highs()
        theirs.silent()
        theirs.setOptionValue("threads", 3)
        theirs.addVar(0, 1)
        assert theirs.run() == highspy.HighsStatus.kOk
        ours()
    """
    assert in_new_process(code) == "1"


def test_subtours_are_broken_only_once_the_tour_is_patched(monkeypatch):
    """Begun with a poor tour, that search keeps too many arcs and gives up for good."""
    monkeypatch.setattr(
        "flowshop_nb.solvers.no_wait.tours.STEP", 1
    )  # patching pauses, as on thousands of jobs
    makespans = []

    def note_makespan(search, *_):
        makespans.append(search.value)
        yield

    monkeypatch.setattr("flowshop_nb.solvers.no_wait.subtour_search.subtour_branch_and_bound", note_makespan)
    fs.solve(fs.taillard(81), "no-wait", time_limit=None, work_limit=45)
    assert makespans[0] < 1.02 * 10675  # the optimum
