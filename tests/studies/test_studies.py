"""solve_many: its table, its results file, and what survives when things go wrong."""

import json
import os
import shutil
import signal
import subprocess
import sys
import time
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from contextlib import suppress
from dataclasses import replace
from itertools import product
from pathlib import Path

import numpy as np
import psutil
import pytest
from pandas.testing import assert_frame_equal

import flowshop_nb as fs
import oracle
from flowshop_nb import studies
from flowshop_nb.studies.processes import Processes
from real_lines import random_case

SAMPLE = Path(__file__).parents[1] / "data" / "study_v1.jsonl"
A, B = (fs.Instance(np.random.default_rng(k).integers(0, 20, (3, 5))) for k in (1, 2))
HYBRID = fs.Hybrid(["no-wait", "blocking"])
posix = pytest.mark.skipif(os.name != "posix", reason="sends POSIX signals")


class Inline(Executor):
    """Runs each call at once, and counts them. `faults` maps the number of a call to its exception."""

    def __init__(self, faults=None):
        self.calls, self.faults = 0, faults or {}

    def submit(self, fn, *args):
        future, self.calls = Future(), self.calls + 1
        if self.calls in self.faults:
            future.set_exception(self.faults[self.calls])
        else:
            future.set_result(fn(*args))
        return future


def study(path, shops=A, rules="no-wait", seeds=(0, 1, 2), faults=None, **options):
    """A study without search: its table, and how many runs it carried out."""
    executor = Inline(faults)
    options = {"time_limit": 0, "executor": executor} | options
    return fs.solve_many(shops, rules, seeds, path=path, **options), executor.calls


def test_local_processes_find_the_optima_in_the_order_given():
    shops, rules = {"b": B, "a": A}, {"no-idle": "no-idle", HYBRID: (HYBRID.links, ["classic"] * 3)}
    table = fs.solve_many(shops, list(rules), [3, 1], processes=2)
    for row, (name, rule, seed) in zip(table.itertuples(), product(shops, rules, [3, 1]), strict=True):
        assert (row.shop, row.rule, row.seed, row.status, row.error) == (name, str(rule), seed, "done", "")
        assert (row.n_jobs, row.n_machines, row.optimal, row.gap) == (5, 3, True, 0)
        assert row.makespan == row.lower_bound == oracle.optimum(shops[name].p, rules[rule])
        assert row.makespan == oracle.makespan(shops[name].p, rules[rule], row.order)
    assert table.makespan.dtype == np.int64


def test_each_run_gets_its_seed_and_limits():
    shop, limits = fs.taillard(11), {"time_limit": None, "work_limit": 12, "workers": 2}
    table, _ = study(None, shop, "classic", **limits)
    for row in table.itertuples():
        best = fs.solve(shop, "classic", seed=row.seed, **limits)
        assert (row.order, row.gap, row.optimal) == (best.order, best.gap, best.optimal)


def test_shops_are_named_and_equal_ones_solved_once():
    table, calls = study(None, iter([A, fs.Instance(A.p, name="copy"), B]), seeds=[0])
    assert (list(table.shop), calls) == (["shop 1", "copy", "shop 3"], 2)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"shops": []}, "shops is empty"),
        ({"shops": [A, "b.csv"]}, "found a str"),
        ({"shops": [fs.taillard(1)] * 2}, "repeats ta001"),
        ({"shops": [A, fs.taillard(1)], "rules": HYBRID}, "ta001: Hybrid"),
        ({"shops": [A, fs.Instance(np.ones((3, 10_001)))]}, "shop 2: .* 10,001 jobs"),
        ({"rules": ["no-wait", "fast"]}, "Unknown rule"),
        ({"rules": ["no-wait", "NO_WAIT"]}, "repeats no-wait"),
        ({"shops": [A, fs.Instance(A.p, changeover={("J1", "J2"): 1})], "rules": "busy"}, "shop 2: The busy"),
        ({"shops": [fs.Instance(B.p, due=[1] * 5), A], "objective": "tardiness"}, "shop 2: .* due dates"),
        ({"objective": "cost"}, "^Unknown objective"),
        ({"seeds": 5}, "seeds must be a list"),
        ({"seeds": [0, -1]}, "Each seed"),
        ({"time_limit": -1}, "time_limit"),
        ({"work_limit": 1.5}, "work_limit"),
        ({"workers": 0}, "workers"),
        ({"progress": "yes"}, "progress"),
        ({"executor": "dask"}, "get_executor"),
        ({"processes": 2}, "not both"),
        ({"processes": 0, "executor": None}, "processes"),
    ],
)
def test_bad_arguments_are_refused_before_any_work(tmp_path, options, message):
    with pytest.raises(fs.InputError, match=message):
        study(tmp_path / "r", **options)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(("workers", "processes"), [(1, 12), (5, 2), (16, 1)])
def test_processes_and_threads_share_the_cores(monkeypatch, workers, processes):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(12), raising=False)
    assert studies._checked_processes(None, None, workers) == processes


@pytest.mark.parametrize(
    ("change", "calls"),
    [
        ({}, 0),
        ({"shops": {"renamed": fs.Instance(A.p, list("abcde"))}, "rules": "No_Wait", "time_limit": 0.0}, 0),
        ({"objective": "Makespan"}, 0),
        ({"objective": "flow-time"}, 3),
        ({"seeds": np.arange(4)}, 1),
        ({"shops": fs.Instance(A.p + np.eye(3, 5) / 1000)}, 3),
        ({"shops": fs.Instance(A.p.reshape(5, 3))}, 3),
        ({"rules": HYBRID}, 3),
        ({"time_limit": 1e-9}, 3),
        ({"work_limit": 5}, 3),
        ({"workers": 2}, 3),
    ],
)
def test_saved_results_answer_only_the_same_question(tmp_path, change, calls):
    study(tmp_path / "r")
    assert study(tmp_path / "r", **change)[1] == calls


def test_every_datum_of_a_real_line_makes_a_new_run(tmp_path):
    ones, twos, pair = [1] * 5, [2] * 5, ("a", "b")
    data = [{name: numbers} for name in ("release", "due", "weight") for numbers in (ones, twos)]
    data += [{"due": [None, 1, 1, 1, 1]}, {"changeover": np.ones((5, 5))}]
    data += [
        {"family": list(family), "changeover": {pair: time}}
        for family in ("aabbb", "ababb")
        for time in (1, 2, [1, 1, 2])
    ]
    shops = [A, *(fs.Instance(A.p, **each) for each in data)]
    assert study(tmp_path / "r", shops, seeds=[0])[1] == len(shops)
    links = [fs.Wait(1), fs.Wait(2), fs.Wait(1, 1), fs.Wait(0, 1), fs.Buffer(1), fs.Buffer(2)]
    assert study(tmp_path / "r", A, [fs.Hybrid([link] * 2) for link in links], [0])[1] == len(links)
    renamed = fs.Instance(A.p, family=list("zzyyy"), changeover={("z", "y"): 1.0})
    assert study(tmp_path / "r", renamed, seeds=[0])[1] == 0


@pytest.mark.parametrize("seed", range(3))
def test_each_objective_is_solved_saved_and_resumed(tmp_path, seed):
    case = random_case(seed, n=5, m=3, style="mixed")
    for objective, (least, _) in case.optima().items():
        call = (tmp_path / "r", case.shop(), case.rule(), [0])
        (table, calls), (again, repeats) = (study(*call, objective=objective, time_limit=None) for _ in "12")
        (row,) = table.itertuples()
        assert (row.objective, row.value, row.lower_bound) == (objective, float(least), float(least))
        assert (row.makespan, row.optimal, row.gap) == (case.values(row.order)["makespan"], True, 0)
        assert (calls, repeats) == (1, 0) and again.equals(table)
    records = [json.loads(line) for line in (tmp_path / "r").read_bytes().splitlines()[1:]]
    assert all(record["lower_bound"] <= record["makespan"] for record in records)  # as release 0.1.0 demands


def test_the_gap_is_that_of_the_objective_and_its_columns_come_only_when_asked_for():
    shop = fs.taillard(1)
    (table, _), (plain, _) = study(None, shop, "classic", objective="flow-time"), study(None)
    assert table.gap[0] == fs.solve(shop, "classic", 0, objective="flow-time").gap > 0
    assert [name for name in table if name not in plain] == ["objective", "value"]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (b'"value": ', b'"value": 1', "does not give its flow-time"),
        (b'"value": ', b'"price": ', "does not give its flow-time"),
        (b'"value_bound": ', b'"value_bound": 999', "impossible"),
        (b'"value_bound"', b'"bound"', "value_bound.* missing"),
    ],
)
def test_a_damaged_value_is_refused(tmp_path, old, new, message):
    study(path := tmp_path / "r", objective="flow-time")
    path.write_bytes(path.read_bytes().replace(old, new, 1))
    with pytest.raises(fs.InputError, match=message):
        study(path, objective="flow-time")


def test_the_warm_up_is_for_the_same_kind_of_run(monkeypatch):
    def solve(shop, rule, objective, **_):
        calls.append((rule, objective, shop.release is None, shop.due is None, shop.changeover is None))
        return fs.solve(shop, rule, 0, objective=objective)

    calls = []
    monkeypatch.setattr(studies, "solve", solve)
    monkeypatch.setattr(studies, "load_kernels_at_once", lambda: None)
    monkeypatch.setattr(studies, "_warm_up", studies._warm_up.__wrapped__)
    shop = fs.Instance(A.p, due=[9] * 5, changeover={("J1", "J2"): 1})
    study(None, shop, HYBRID, [0], objective="late-jobs", time_limit=1)
    assert calls == [(HYBRID, "late-jobs", True, False, False)] * 2


def test_a_real_line_reaches_another_process():
    case = random_case(7, n=4, m=3, style="mixed")
    table = fs.solve_many(case.shop(), case.rule(), objective="tardiness", time_limit=0, processes=1)
    assert table.value[0] == float(case.values(table.order[0])["tardiness"]) > 0


def test_a_file_cut_short_is_completed(tmp_path):
    path = tmp_path / "r"
    first, _ = study(path)
    content = path.read_bytes()
    ends = [k for k, byte in enumerate(content) if byte == ord("\n")]
    for cut in [0, *(end + step for end in ends for step in (-1, 0, 1, 2) if ends[0] <= end + step)]:
        path.write_bytes(content[:cut])
        table, calls = study(path)
        assert calls == sum(end > cut for end in ends[1:])
        assert_frame_equal(table.drop(columns="runtime"), first.drop(columns="runtime"))
        assert len([json.loads(line) for line in path.read_bytes().splitlines()]) == 4


def test_version_1_is_still_read(tmp_path):
    path = shutil.copy(SAMPLE, tmp_path)
    shop = fs.Instance.from_jobs([[1, 1, 5], [2, 2, 2], [3, 3, 1.5]])
    rules = ["no-wait", HYBRID, fs.MixedNoIdle([1])]
    table, calls = study(path, shop, rules, [0], time_limit=None, work_limit=100)
    classic = ["classic"] * 3
    demands = ["no-wait", (HYBRID.links, classic), (classic, ["classic", "no-idle", "classic"])]
    assert (list(table.makespan), calls) == ([oracle.optimum(shop.p, rule) for rule in demands], 0)
    assert Path(path).read_bytes() == SAMPLE.read_bytes()
    assert study(path, shop, "busy", [0])[1] == 1  # saved as failed


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (b'{"format"', b"job,M1\n", "not a results file"),
        (b"nb study", b"nb schedule", "not a results file"),
        (b'"version": 1', b'"version": 2', "Upgrade"),
        (b'"version": 1', b'"version": true', "damaged"),
        (b'{"key"', b"\xff", "Line 2"),
        (b'"runtime"', b'"time"', "Line 2.*runtime"),
        (b'"lower_bound": ', b'"lower_bound": 999', "impossible"),
        (b'"makespan": ', b'"makespan": 1', "does not give its makespan"),
        (b'"order": [', b'"order": [0, ', "does not give its makespan"),
    ],
)
def test_foreign_newer_and_damaged_files_are_left_untouched(tmp_path, old, new, message):
    study(path := tmp_path / "r")
    path.write_bytes(content := path.read_bytes().replace(old, new, 1) + b'{"torn')
    with pytest.raises(fs.InputError, match=message):
        study(path)
    assert path.read_bytes() == content


def test_a_failure_is_a_row_and_is_tried_again(tmp_path):
    with pytest.warns(RuntimeWarning, match="1 of 3 runs"):
        table, _ = study(tmp_path / "r", faults={2: MemoryError("too big")})
    assert list(table.status) == ["done", "failed", "done"]
    assert list(table.error) == ["", "MemoryError: too big", ""]
    assert np.isnan(table.makespan[1]) and not table.optimal[1]
    table, calls = study(tmp_path / "r")
    assert (set(table.status), calls) == ({"done"}, 1)


class Fatal(fs.Instance):
    def __reduce__(self):  # ends the worker that receives it
        return os._exit, (7,)


def test_a_worker_that_dies_costs_one_run():
    with pytest.warns(RuntimeWarning, match="code 7"):
        table = fs.solve_many([A, Fatal([[1]]), B], "busy", time_limit=0, processes=1)
    assert list(table.status) == ["done", "failed", "done"]


def test_a_worker_survives_exceptions_and_prints():
    with Processes(1) as pool:
        pid = pool.submit(os.getpid).result()
        assert isinstance(pool.submit(int, "x").exception(), ValueError)
        assert pool.submit(print, "noise", flush=True).result() is None
        assert pool.submit(os.getpid).result() == pid
    assert not psutil.pid_exists(pid)


def test_an_executor_is_left_running_and_its_refusals_are_rows():
    with ThreadPoolExecutor(2) as threads:
        study(None, executor=threads)
        assert threads.submit(abs, -1).result() == 1
    with pytest.warns(RuntimeWarning, match="after shutdown"):
        assert set(study(None, executor=threads)[0].status) == {"failed"}


def test_an_interrupted_solve_is_not_saved(tmp_path, monkeypatch):
    def solve(*args, seed, **options):
        return replace(fs.solve(*args, seed=seed, **options), interrupted=seed == 1)

    with monkeypatch.context() as patch, pytest.warns(RuntimeWarning, match="interrupted"):
        patch.setattr(studies, "solve", solve)
        table, _ = study(tmp_path / "r")
    assert list(table.status) == ["done", "unfinished", "unfinished"]
    assert study(tmp_path / "r")[1] == 2


# No main guard, on purpose. The first run is proven at once; the second would never end.
SCRIPT = """
import signal
import flowshop_nb as fs
signal.signal(signal.SIGINT, signal.default_int_handler)
shops = [fs.Instance([[1, 2], [2, 1]]), fs.taillard(51)]
print(*fs.solve_many(shops, "blocking", time_limit=None, processes=1, path="r").status)
"""


def wait_until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


def has_ended(process):
    with suppress(psutil.NoSuchProcess):
        return process.status() == psutil.STATUS_ZOMBIE
    return True


@posix
@pytest.mark.parametrize(("name", "printed"), [("SIGINT", "done unfinished\n"), ("SIGKILL", "")])
def test_a_stopped_script_keeps_its_results_and_leaves_no_worker(tmp_path, name, printed):
    (tmp_path / "script.py").write_text(SCRIPT)
    path, command = tmp_path / "r", [sys.executable, "script.py"]
    with subprocess.Popen(command, cwd=tmp_path, stdout=subprocess.PIPE, text=True) as script:
        try:
            wait_until(lambda: path.exists() and path.read_text().count("\n") == 2)
            (worker,) = psutil.Process(script.pid).children()
            script.send_signal(getattr(signal, name))
            assert script.communicate(timeout=120)[0] == printed
        finally:
            script.kill()
    wait_until(lambda: has_ended(worker))
    assert path.read_text().count("\n") == 2
    assert study(path, fs.Instance([[1, 2], [2, 1]]), "blocking", [0], time_limit=None)[1] == 0


def test_a_dask_cluster_on_loopback(tmp_path):
    distributed = pytest.importorskip("distributed")
    cluster = distributed.LocalCluster(
        n_workers=1,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
    )
    with cluster, distributed.Client(cluster) as client:
        executor = client.get_executor(pure=False)
        table, _ = study(tmp_path / "r", [A, B], ["no-wait", HYBRID], executor=executor)
        worker = psutil.Process(executor.submit(os.getpid).result())
        sockets = [*psutil.Process().net_connections(), *worker.net_connections()]
        assert {each.laddr.ip for each in sockets if each.status == psutil.CONN_LISTEN} == {"127.0.0.1"}
    expected, _ = study(None, [A, B], ["no-wait", HYBRID])
    assert_frame_equal(table.drop(columns="runtime"), expected.drop(columns="runtime"))
    assert study(tmp_path / "r", [A, B], ["no-wait", HYBRID])[1] == 0
