"""Measure flowshop_nb beside its peers, which `make bench` installs in .venv-bench. Run it on an idle machine."""

import argparse
import json
import os
import signal
import subprocess
import sys
import time
from collections.abc import Iterator

import numpy as np

import flowshop_nb as fs
from measure import WORKERS, warm_up
from records import HERE, RESULTS, Row, save, save_machine

PEER_PYTHON = HERE.parent / ".venv-bench/bin/python"
OURS = "flowshop_nb"
PEERS = {"no-wait": ("CP-SAT", "LKH", "PyJobShop"), "no-idle": ("PyJobShop",), "blocking": ("PyJobShop",)}
GRACE = 5  # seconds past its limit at which a run is killed


def ask(solver: str, shop: fs.Instance, rule: str, limit: float) -> Row:
    """The answer of peer_models.py, or the reason why there is none."""
    command = [sys.executable if solver == OURS else PEER_PYTHON, HERE / "peer_models.py"]
    task = {"solver": solver, "p": shop.p.tolist(), "rule": rule, "limit": limit, "workers": WORKERS}
    cap = (2 * limit if solver == OURS else limit) + GRACE  # ours may be called twice
    pipe, launched = subprocess.PIPE, time.time()
    with subprocess.Popen(command, stdin=pipe, stdout=pipe, bufsize=0, process_group=0) as child:
        try:
            child.stdin.write(json.dumps(task).encode() + b"\n")
            if not child.stdout.readline():  # it writes a line once its imports are done
                sys.exit(f"{solver} did not start.")
            output, _ = child.communicate(timeout=cap)
        except subprocess.TimeoutExpired:
            return {"status": "killed", "seconds": cap, "cold_seconds": cap}
        finally:
            if child.poll() is None:
                os.killpg(child.pid, signal.SIGKILL)  # the group, since LKH has worker processes
    if child.returncode:
        return {"status": "crashed"}
    answer = json.loads(output.splitlines()[-1])
    return answer | {"process_seconds": round(answer["answered_at"] - launched, 3)}


def run(solver: str, shop: fs.Instance, rule: str, limit: float) -> Row:
    answer = ask(solver, shop, rule, limit)
    if order := answer.get("order"):
        # A peer's schedule may have slack, so its order can be better than it reports, but never worse.
        makespan, bound = fs.makespan(shop, rule, order), answer.get("lower_bound", 0)
        if not bound <= makespan <= answer["reported"]:
            sys.exit(f"{solver} on {shop.name}, {rule}: the order takes {makespan}, but it said {answer}")
        answer["status"] = "optimal" if bound == answer["reported"] else "feasible"
        answer |= {"makespan": makespan, "order": " ".join(str(j + 1) for j in order)}
    answer.setdefault("status", "no solution")
    if "seconds" in answer:
        answer["overrun"] = round(max(answer["seconds"] - limit, 0), 2)
    row: Row = {"instance": shop.name, "jobs": shop.n_jobs, "machines": shop.n_machines, "rule": rule}
    names = ("status", "seconds", "cold_seconds", "process_seconds", "overrun")
    names += ("makespan", "reported", "lower_bound", "order")
    return row | {"solver": solver, "limit": limit} | {name: answer.get(name, "") for name in names}


def peers_proof(limit: float = 60) -> Iterator[Row]:
    for number in (1, 21, 51, 61, 71, 81, 91, 101, 111):
        yield from (run(solver, fs.taillard(number), "no-wait", limit) for solver in (OURS, "CP-SAT"))


def peers_equal_time(limit: float = 10) -> Iterator[Row]:
    for rule, peers in PEERS.items():
        for number in (1, 51, 81, 111):
            yield from (run(solver, fs.taillard(number), rule, limit) for solver in (OURS, *peers))


def check_models() -> None:
    """Each peer must reach our proven optimum on small shops, and prove it if it can prove at all."""
    for seed, size in enumerate([(2, 5), (4, 7), (6, 6)]):
        shop = fs.Instance(np.random.default_rng(seed).integers(1, 100, size))
        for rule, peers in PEERS.items():
            best = fs.solve(shop, rule, time_limit=None, progress=False)
            for solver in peers:
                limit, status = (0.2, "feasible") if solver == "LKH" else (30, "optimal")
                row = run(solver, shop, rule, limit)
                if (row["status"], row["makespan"], row["reported"]) != (
                    status,
                    best.makespan,
                    best.makespan,
                ):
                    sys.exit(f"Expected {best.makespan}, but got {row}")
                print(solver, rule, size, "agrees:", best.makespan, flush=True)


def save_versions() -> None:
    names = ("ortools", "pyjobshop", "elkai")
    code = f"from importlib.metadata import version; print(*map(version, {names}))"
    versions = subprocess.check_output([PEER_PYTHON, "-c", code], text=True).split()
    (RESULTS / "peer_versions.json").write_text(
        json.dumps(dict(zip(names, versions, strict=True)), indent=1) + "\n"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("suites", nargs="*", help="default: all")
    parser.add_argument("--check", action="store_true", help="only test the peers' models on small shops")
    arguments = parser.parse_args()
    suites = {suite.__name__: suite for suite in (peers_proof, peers_equal_time)}
    if unknown := set(arguments.suites) - set(suites):
        parser.error(f"unknown suite {', '.join(unknown)}; choose from {', '.join(suites)}")
    if not PEER_PYTHON.exists():
        parser.error("the peers are not installed; run `make bench`")
    if hasattr(os, "sched_setaffinity"):  # every run inherits the same cores
        os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[:WORKERS])
    if arguments.check:
        return check_models()
    warm_up()
    save_versions()
    save_machine()
    for name in arguments.suites or suites:
        save(name, suites[name]())


if __name__ == "__main__":
    main()
