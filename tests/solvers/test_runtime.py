"""How a solve starts without machine code, and how it ends."""

import math
import os
import subprocess
import sys
import threading
import time
import tracemalloc
from itertools import islice
from textwrap import dedent

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import flowshop_nb as fs
import oracle
from flowshop_nb.solvers import compiling, quick_bounds
from flowshop_nb.solvers.compiling import BUDGET, Budget, kernel
from flowshop_nb.solvers.many_orders import neh_order
from flowshop_nb.solvers.search import Search
from flowshop_nb.solvers.strategies import strategy
from flowshop_nb.solvers.supervising import progress_bar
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
        from flowshop_nb.solvers.many_orders import neh_order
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
        from flowshop_nb.solvers import compiling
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
        "from flowshop_nb.solvers.compiling import kernel\n@kernel\ndef twice(x):\n    return 2 * x\n"
    )
    code, cache = "from twice import twice; print(twice(21))", tmp_path / "cache"
    in_new_process(code, tmp_path, NUMBA_CACHE_DIR=str(cache))
    (index,) = cache.rglob("*.nbi")
    index.write_bytes(damage)
    assert in_new_process(code, tmp_path, NUMBA_CACHE_DIR=str(cache)) == "42"
    assert index.read_bytes() != damage


def test_a_failed_cache_write_is_harmless(monkeypatch):
    tried = []

    def full_disk(*_):
        tried.append(True)
        raise OSError(28, "No space left on device")

    monkeypatch.setattr("numba.core.caching.IndexDataCacheFile.save", full_disk)
    assert kernel(lambda x: 3 * x)(14) == 42 and tried


def test_only_our_own_compiling_stops_the_clock(monkeypatch):
    monkeypatch.setattr(compiling, "_forgiving_cache", lambda _: open(os.devnull + "/none"))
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
        found.append(search.makespan)
        raise MemoryError

    monkeypatch.setattr("flowshop_nb.solvers.solve.strategy", greedy_for_memory)
    with pytest.warns(RuntimeWarning, match="out of memory"):
        best = fs.solve(shop, "classic", None)
    assert [best.makespan] == found and best.makespan < fs.solve(shop, "classic", 0).makespan


@pytest.mark.parametrize(
    ("m", "n", "rule"), [(20, 10_000, "no-wait"), (10_000, 10, "no-idle"), (20, 50, "classic")]
)
def test_no_thread_outlives_a_solve(m, n, rule):
    shop, before = (
        fs.Instance.from_machines(np.random.default_rng(0).integers(1, 100, (m, n))),
        threading.enumerate(),
    )
    assert fs.solve(shop, rule, 0.5, workers=2).schedule.check()
    assert set(threading.enumerate()) <= set(before)


def test_no_step_of_a_large_no_wait_shop_works_on_the_whole_table():
    p = np.random.default_rng(0).integers(1, 100, (3, 5000))
    search, table = Search(p, range(5000), p.sum()), 8 * 5000**2
    steps = strategy(search, "no-wait")
    next(steps)
    assert search.bound == 0
    tracemalloc.start()
    try:
        while search.bound == 0:
            next(steps)
        assert tracemalloc.get_traced_memory()[1] < 0.7 * table
    finally:
        tracemalloc.stop()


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
        from flowshop_nb.solvers.supervising import progress_bar
        with progress_bar(total=2) as bar:
            bar.update()
        print(multiprocessing.get_start_method(allow_none=True), threading.active_count())
    """
    assert in_new_process(code) == "None 1"


def test_a_widget_that_ends_early_is_not_left_in_red(monkeypatch):
    monkeypatch.setattr("flowshop_nb.solvers.supervising.in_notebook", lambda: True)
    bar = progress_bar(total=10)
    widget = bar.container.children[1]
    bar.update()
    bar.close()
    assert widget.bar_style != "danger" and bar.container.comm is None


def test_highs_gets_one_thread_and_gets_on_with_the_callers_own():
    code = """
        import highspy, numpy as np
        from scipy.sparse import csc_array
        from flowshop_nb.solvers.linear import Linear
        from flowshop_nb.solvers.search import without_pause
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
