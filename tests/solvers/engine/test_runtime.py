"""How a solve starts without machine code, and how it ends."""

import math
import os
import subprocess
import sys
import threading
import time
from itertools import islice
from textwrap import dedent

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import flowshop_nb as fs
import oracle
from flowshop_nb.solvers import quick_bounds
from flowshop_nb.solvers.engine.compiling import BUDGET, Budget, kernel
from flowshop_nb.solvers.engine.run_loop import progress_bar
from flowshop_nb.solvers.engine.search import Search
from flowshop_nb.solvers.heuristics.vectorised import neh_order
from flowshop_nb.solvers.no_wait import assignment
from flowshop_nb.solvers.strategies import strategy
from strategies import mixed_rules, tables


def in_new_process(code, folder=None, **variables):
    command = [sys.executable, "-c", "import sys, flowshop_nb as fs\n" + dedent(code)]
    done = subprocess.run(
        command, capture_output=True, text=True, cwd=folder, env=os.environ | variables, check=False
    )
    assert done.returncode == 0 and "Traceback" not in done.stderr, done.stderr
    return done.stdout.strip()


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


def test_small_shops_and_short_limits_need_no_numba():
    code = """
        from flowshop_nb.solvers.heuristics.vectorised import neh_order
        assert fs.solve(fs.taillard(11), "no-wait").optimal and fs.solve(fs.taillard(1), "no-idle").optimal
        for rule in fs.RULES:
            assert fs.solve(fs.Instance.from_machines(fs.taillard(21).p[:, :7]), rule).optimal
            shop = fs.taillard(91)
            assert fs.solve(shop, rule, 0.01).makespan <= fs.makespan(shop, rule, neh_order(shop.p, rule))
        print("numba" in sys.modules)
    """
    assert in_new_process(code) == "False"


def test_plain_and_compiled_kernels_take_the_same_course():
    code = """
        import math
        from flowshop_nb.solvers.engine import compiling
        def courses():
            runs = [fs.solve(fs.taillard(11), rule, None, workers=2, work_limit=1) for rule in ("no-wait", "no-idle")]
            return [(run.order, [moment[1:] for moment in run.history]) for run in runs]
        compiling.PATIENCE = compiling.PROCESS_PATIENCE = math.inf
        plain = courses()
        assert "numba" not in sys.modules
        compiling.PATIENCE = -1
        print(plain == courses(), "numba" in sys.modules)
    """
    assert in_new_process(code) == "True True"


@pytest.mark.parametrize("damage", [b"", b"no pickle"])
def test_a_damaged_cache_is_started_afresh(damage, tmp_path):
    (tmp_path / "twice.py").write_text(
        "from flowshop_nb.solvers.engine.compiling import kernel\n@kernel\ndef twice(x):\n    return 2 * x\n"
    )
    code, cache = "from twice import twice; print(twice(21))", tmp_path / "cache"
    in_new_process(code, tmp_path, NUMBA_CACHE_DIR=str(cache))
    (index,) = cache.rglob("*.nbi")
    index.write_bytes(damage)
    assert in_new_process(code, tmp_path, NUMBA_CACHE_DIR=str(cache)) == "42"
    assert index.read_bytes() != damage


def test_a_cached_kernel_follows_a_callee_in_another_module(tmp_path):
    head = "from flowshop_nb.solvers.engine.compiling import kernel\n"
    (tmp_path / "outer.py").write_text(f"{head}from inner import g\n@kernel\ndef f():\n    return g()\n")
    for answer in ("1", "22"):
        (tmp_path / "inner.py").write_text(f"{head}@kernel\ndef g():\n    return {answer}\n")
        assert in_new_process("import outer; print(outer.f())", tmp_path) == answer


def test_a_failed_cache_write_is_harmless(monkeypatch):
    tried = []

    def full_disk(*_):
        tried.append(True)
        raise OSError(28, "No space left on device")

    monkeypatch.setattr("numba.core.caching.IndexDataCacheFile.save", full_disk)
    assert kernel(lambda x: 3 * x)(14) == 42 and tried


def test_only_our_own_compiling_stops_the_clock(monkeypatch):
    monkeypatch.setattr("numba.core.caching.CacheImpl._locator_classes", [])  # no cache, so it compiles
    token = BUDGET.set(budget := Budget(time.perf_counter(), math.inf, small=False))
    try:
        other = threading.Thread(target=lambda: (BUDGET.set(None), kernel(lambda x: x + 1)(1)))
        other.start()
        other.join()
        assert budget.compiling == 0
        kernel(lambda x: x + 2)(1)
        assert budget.compiling > 0
    finally:
        BUDGET.reset(token)


def test_running_out_of_memory_keeps_the_order(monkeypatch):
    shop, found = fs.taillard(21), []

    def greedy_for_memory(search, rule):
        yield from islice(strategy(search, rule), 30)
        found.append(search.value)
        raise MemoryError

    monkeypatch.setattr("flowshop_nb.solvers.line_strategies.strategy", greedy_for_memory)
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
        "flowshop_nb.solvers.line_strategies.strategy",
        lambda search, rule: kept.append(search) or strategy(search, rule),
    )
    shop = fs.Instance.from_machines(np.random.default_rng(0).integers(1, 100, (m, n)))
    before = set(threading.enumerate())
    assert fs.solve(shop, rule, workers=2, **limits).schedule.check()
    assert set(threading.enumerate()) <= before


def test_a_large_table_of_delays_is_filled_in_many_steps(monkeypatch):
    rows = []
    monkeypatch.setattr(assignment, "fill_delays", lambda *args: rows.append(args[-1] - args[-2]))
    p = np.random.default_rng(0).integers(1, 100, (20, 10_000))
    list(islice(strategy(Search(p, range(10_000), p.sum()), "no-wait"), 5))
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
        from flowshop_nb.solvers.engine.highs import Linear
        from flowshop_nb.solvers.engine.search import without_pause
        def ours():
            lp = Linear()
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

    monkeypatch.setattr("flowshop_nb.solvers.no_wait.subtour_search.break_subtours", note_makespan)
    fs.solve(fs.taillard(81), "no-wait", time_limit=None, work_limit=45)
    assert makespans[0] < 1.02 * 10675  # the optimum
