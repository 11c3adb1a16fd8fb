"""Kernels: when they compile, their cache, doing without Numba, and Ctrl-C."""

import math
import shutil
import signal
import threading
import time
from pathlib import Path
from textwrap import dedent

import numpy as np
import pytest
from numba.core import event

import flowshop_nb as fs
from flowshop_nb.solvers.engine.budget import BUDGET, Budget, Stopwatch
from flowshop_nb.solvers.engine.compiling import kernel
from flowshop_nb.solvers.engine.interrupts import gentle_interrupts
from flowshop_nb.solvers.engine.run_loop import Run, supervise
from flowshop_nb.solvers.engine.search import Search
from processes import in_new_process, run_python

TESTS = Path(__file__).parents[2]
IMPORT = "from flowshop_nb.solvers.engine.compiling import kernel, lean_kernel\n"
NO_NUMBA = "sys.modules['numba'] = None\n"


def test_small_shops_and_short_limits_need_no_numba():
    code = """
        from flowshop_nb.solvers.heuristics.numpy_neh import neh_order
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
        from flowshop_nb.solvers.engine import budget
        def courses():
            runs = [fs.solve(fs.taillard(11), rule, None, workers=2, work_limit=1) for rule in ("no-wait", "no-idle")]
            return [(run.order, [moment[1:] for moment in run.history]) for run in runs]
        budget.PATIENCE = budget.PROCESS_PATIENCE = math.inf
        plain = courses()
        assert "numba" not in sys.modules
        budget.PATIENCE = -1
        print(plain == courses(), "numba" in sys.modules)
    """
    assert in_new_process(code) == "True True"


# The cache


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


@pytest.fixture
def installed(tmp_path):
    """A copy of the package, with a kernel that gives 10 * DUE + WEIGHT from two other modules."""
    package = tmp_path / "flowshop_nb"
    shutil.copytree(Path(fs.__file__).parent, package, ignore=shutil.ignore_patterns("__pycache__"))
    solvers = package / "solvers"
    (solvers / "columns.py").write_text("DUE, WEIGHT = 1, 2\n")
    (solvers / "inner.py").write_text(
        f"{IMPORT}from .columns import WEIGHT\n@kernel\ndef weight():\n    return WEIGHT\n"
    )
    (solvers / "outer.py").write_text(
        f"{IMPORT}from .columns import DUE\nfrom .inner import weight\n"
        "@kernel\ndef both():\n    return 10 * DUE + weight()\n"
    )

    def run(code):
        return in_new_process(
            code, tmp_path, NUMBA_CACHE_DIR=str(tmp_path / "cache"), PYTHONDONTWRITEBYTECODE="1"
        )

    return run


LOAD = "from flowshop_nb.solvers.outer import both\n"
CALL = "print(both(), 'loaded' if both.compiled.stats.cache_hits else 'compiled')\n"
UPGRADE = "open('flowshop_nb/solvers/columns.py', 'w').write('WEIGHT, DUE = 1, 2\\n')\n"
DOWNGRADE = UPGRADE.replace("WEIGHT, DUE", "DUE, WEIGHT")


def test_the_cache_follows_imported_constants_and_drops_old_versions(installed, tmp_path):
    assert installed(LOAD + CALL) == "12 compiled"
    assert installed(LOAD + CALL + UPGRADE) == "12 loaded"
    old_files = set(tmp_path.rglob("*.nb[ic]"))
    assert installed(LOAD + CALL) == "21 compiled"
    new_files = set(tmp_path.rglob("*.nb[ic]"))
    assert len(new_files) == len(old_files) == 4 and not new_files & old_files


def test_a_process_that_outlives_an_upgrade_leaves_the_cache_alone(installed):
    assert installed(LOAD + UPGRADE + CALL) == "12 compiled"
    assert installed(LOAD + CALL) == "21 compiled"
    assert installed(DOWNGRADE + LOAD + CALL) == "12 compiled"  # its kernels are newer than its key


def test_the_cache_follows_a_kernels_own_file_as_it_was_imported(tmp_path):
    old, new = (f"{IMPORT}N = {n}\n@kernel\ndef f():\n    return N\n" for n in (1, 22))
    (tmp_path / "own.py").write_text(old)
    code = f"import own; open('own.py', 'w').write({new!r}); print(own.f())"
    assert [in_new_process(code, tmp_path) for _ in range(2)] == ["1", "22"]


def within_a_solve(tmp_path, preparation):
    """What is said on stderr when two kernels compile within a budget."""
    (tmp_path / "two.py").write_text(
        f"{IMPORT}@lean_kernel\ndef twice(x):\n    return 2 * x\n@kernel\ndef f(x):\n    return twice(x)\n"
    )
    code = """
        import math, two
        from flowshop_nb.solvers.engine.run_loop import BUDGET, Budget
        BUDGET.set(Budget(0, math.inf, small=False))
        print(two.f(21), len(two.f.compiled.signatures))
    """
    done = run_python(dedent(preparation) + dedent(code), tmp_path)
    assert done.stdout == "42 1\n"
    return done.stderr


def test_compiling_is_announced_and_done_only_once(tmp_path):
    assert within_a_solve(tmp_path, "").count("only once") == 1
    assert within_a_solve(tmp_path, "") == ""


def test_kernels_work_where_no_cache_can_be_written(tmp_path):
    said = within_a_solve(
        tmp_path, "from numba.core.caching import CacheImpl; CacheImpl._locator_classes = []"
    )
    assert said.count("NUMBA_CACHE_DIR") == 1 and "Compiling" in said and "only once" not in said


def test_a_failed_cache_write_is_harmless(tmp_path):
    preparation = """
        from numba.core.caching import IndexDataCacheFile
        def full_disk(*_):
            raise OSError(28, "No space left on device")
        IndexDataCacheFile.save = full_disk
    """
    assert within_a_solve(tmp_path, preparation).count("NUMBA_CACHE_DIR") == 1


# Doing without Numba, or parts of it


def test_numba_may_lose_its_private_option(tmp_path):
    preparation = """
        from numba.core.cpu import CPUTargetOptions
        for owner in CPUTargetOptions.__mro__:
            if "_nrt" in vars(owner):
                del owner._nrt
    """
    assert within_a_solve(tmp_path, preparation).count("_nrt") == 1


def test_numba_may_lose_its_cache_class(tmp_path):
    preparation = """
        from numba.core import caching, ccallback, dispatcher
        del caching.FunctionCache, dispatcher.FunctionCache
    """
    said = within_a_solve(tmp_path, preparation)
    assert said.count("version of Numba") == 1 and "only once" not in said


def test_numba_may_fail_in_what_it_imports_late():
    code = f"sys.modules['numba.np.polynomial'] = None\n{IMPORT}print(kernel(lambda x: 2 * x)(21))"
    done = run_python(code)
    assert done.stdout == "42\n" and "plain Python" in done.stderr


def test_without_numba_the_optima_are_right_and_it_is_said_once():
    code = """
        import itertools, warnings, numpy as np, oracle
        from flowshop_nb.solvers.engine.compiling import load_kernels_at_once
        from flowshop_nb.solvers import strategies
        warnings.simplefilter("error")  # as NumPy's scalars warn of an overflow
        load_kernels_at_once()
        strategies.FEW_JOBS = 0  # or no kernel would run
        for rule, longest in itertools.product(oracle.RULES, (100, 10**13)):
            p = np.random.default_rng(0).integers(1, longest, (4, 6))
            optimum = min(oracle.makespan(p[:, order].tolist(), rule) for order in itertools.permutations(range(6)))
            best = fs.solve(fs.Instance.from_machines(p), rule, None)
            assert best.optimal and best.makespan == optimum
    """
    assert run_python(NO_NUMBA + dedent(code), TESTS).stderr.count("Numba cannot be loaded") == 1


def test_without_numba_steps_stay_small():
    code = """
        from flowshop_nb.solvers.engine.compiling import load_kernels_at_once
        from flowshop_nb.solvers.engine.search import Search
        load_kernels_at_once()
        shares, count_step = [], Search.count_step
        Search.count_step = lambda search: shares.append(search.share) or count_step(search)
        fs.solve(fs.taillard(21), "classic", None, workers=1, work_limit=1)
        print(max(shares) < 0.01)
    """
    assert in_new_process(NO_NUMBA + dedent(code)) == "True"


@pytest.mark.parametrize(
    ("stop", "reason"),
    [("signal.raise_signal(signal.SIGINT)", "interrupted"), ("run.budget.seconds = 0", "out_of_time")],
)
def test_without_numba_a_kernel_is_stopped_halfway(stop, reason):
    code = f"""
        import math, signal, numpy as np
        from flowshop_nb.solvers.engine.run_loop import Budget, Run, Search, supervise
        rows = []
        @kernel
        def fill():
            for row in range(100):
                for _ in range(1):
                    rows.append(row)
                if row == 3:
                    {stop}
        run = Run(Search(np.ones((1, 1)), [0], 1), Budget(0, math.inf, small=False), math.inf)
        supervise(run, (fill() for _ in range(1)))
        print(rows, run.{reason})
    """
    assert in_new_process(NO_NUMBA + IMPORT + dedent(code)) == "[0, 1, 2, 3] True"


# The clock


def test_a_stopwatch_counts_overlapping_spells_once():
    now = 0
    watch = Stopwatch(lambda: now)
    readings = []
    for press in (watch.stop, watch.start, watch.start, watch.stop, watch.stop, watch.start):
        press()
        now += 1
        readings.append(watch.read())
    assert readings == [0, 1, 2, 3, 3, 4]


def new_kernel():
    """One that has no file, and so no cache."""
    return kernel(eval("lambda x: x + 1"))


def new_run():
    return Run(Search(np.ones((1, 1)), [0], 1), Budget(time.perf_counter(), math.inf, small=False), math.inf)


class AtCompile(event.Listener):
    def __init__(self, action):
        self.action = action

    def on_start(self, _):
        self.action()

    def on_end(self, _):
        pass


def test_compiling_that_a_solve_does_not_wait_for_is_counted():
    def steps():
        other = threading.Thread(target=lambda: (BUDGET.set(None), new_kernel()(1)))
        other.start()
        other.join()
        assert run.budget.compile_time.read() == 0
        yield new_kernel()(1)

    supervise(run := new_run(), steps())
    assert run.budget.compile_time.read() > 0


@pytest.mark.parametrize("loaded_for_floats", [False, True])  # it waits for our lock, or for Numba's
def test_waiting_for_another_threads_compiling_is_not_counted(loaded_for_floats, monkeypatch):
    shared, run, waits = new_kernel(), new_run(), threading.Event()
    new_kernel()(1)
    if loaded_for_floats:
        shared(1.0)
    waiter = threading.Thread(target=supervise, args=(run, (shared(1) for _ in range(1))))
    start, perf_counter = run.budget.compile_time.start, time.perf_counter
    monkeypatch.setattr(run.budget.compile_time, "start", lambda: (start(), waits.set()))
    skipped = 0

    def take_an_hour():
        nonlocal skipped
        waiter.start()
        assert waits.wait(60)
        skipped = 3600

    for clock in ("time.perf_counter", "flowshop_nb.solvers.engine.budget.COMPILE_TIME._clock"):
        monkeypatch.setattr(clock, lambda: perf_counter() + skipped)
    with event.install_listener("numba:compile", AtCompile(take_an_hour)):
        shared(1)
    waiter.join()
    assert run.taken == 1 and run.clock() < 3600 <= run.budget.compile_time.read()


# Ctrl-C


def test_ctrl_c_breaks_off_compiling_and_later_solves_work(tmp_path):
    code = """
        import signal, threading
        from numba.core import event
        from flowshop_nb.solvers.engine.compiling import load_kernels_at_once
        passes = []
        class Press(event.Listener):
            def on_start(self, _):
                passes.append(1)
                if len(passes) == 20:
                    signal.getsignal(signal.SIGINT)(signal.SIGINT, None)
            def on_end(self, _):
                pass
        event.register("numba:run_pass", Press())
        load_kernels_at_once()
        shop = fs.taillard(1)
        best = fs.solve(shop, "no-wait", None)
        assert best.interrupted and best.schedule.check() and len(passes) <= 21
        assert threading.active_count() == 1
        best = fs.solve(shop, "no-wait", None)
        print(best.makespan, best.optimal, best.interrupted)
    """
    assert in_new_process(code, NUMBA_CACHE_DIR=str(tmp_path)) == "1486 True False"


def test_a_ctrl_c_before_the_run_exists_stops_it():
    with gentle_interrupts() as ctrl_c:
        signal.raise_signal(signal.SIGINT)
        run = new_run()
        assert ctrl_c.pressed and not run.may_go_on() and run.interrupted
        with pytest.raises(KeyboardInterrupt):
            signal.raise_signal(signal.SIGINT)
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler and new_run().may_go_on()


def test_supervise_shares_the_callers_gentle_interrupts():
    with gentle_interrupts() as ctrl_c:
        supervise(new_run(), iter([None]))  # must leave the handler in place
        supervise(run := new_run(), (signal.raise_signal(signal.SIGINT) for _ in range(5)))
    assert ctrl_c.pressed and run.interrupted and run.taken == 1
