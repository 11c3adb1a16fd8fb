"""Measure flowshop_nb beside its peers, which `make bench` installs in .venv-bench. Run it on an idle machine."""

import argparse
import json
import os
import signal
import subprocess
import sys
import time
from collections.abc import Iterator
from itertools import product

import numpy as np

import flowshop_nb as fs
from lines import ALL_DATA, PEER_CASES, PEER_FLOW_TIME_CASES, Case, generated_shop, named_rule
from measure import WORKERS, run_line, standard_limit, warm_up, warm_up_lines
from records import HERE, RESULTS, Row, numbered, save, save_machine

PEER_PYTHON = HERE.parent / ".venv-bench/bin/python"
OURS = "flowshop_nb"
PEERS = {"no-wait": ("CP-SAT", "LKH", "PyJobShop"), "no-idle": ("PyJobShop",), "blocking": ("PyJobShop",)}
GRACE = 5  # seconds past its limit at which a run is killed


def ask(solver: str, shop: fs.Instance, rule: str, limit: float, line: Row | None = None) -> Row:
    """The answer of peer_models.py, or the reason why there is none."""
    command = [sys.executable if solver == OURS else PEER_PYTHON, HERE / "peer_models.py"]
    task = {"solver": solver, "p": shop.p.tolist(), "rule": rule, "limit": limit, "workers": WORKERS}
    cap = (2 * limit if solver == OURS else limit) + GRACE  # ours may be called twice
    pipe, launched = subprocess.PIPE, time.time()
    with subprocess.Popen(command, stdin=pipe, stdout=pipe, bufsize=0, process_group=0) as child:
        try:
            child.stdin.write(json.dumps(task | {"line": line}).encode() + b"\n")
            if not child.stdout.readline():  # it writes a line once it is ready to solve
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
        answer |= {"makespan": makespan, "order": numbered(order)}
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


def first_order(shop: fs.Instance, case: Case) -> list[int]:
    """The best of a planner's simple orders: as given, short jobs first, by release, and by due date."""
    weight, rule = 1 if shop.weight is None else shop.weight, named_rule(case.rule, shop.n_machines)
    keys = (np.arange(shop.n_jobs), shop.p.sum(axis=0) / weight, shop.release, shop.due)
    orders = [np.argsort(key, kind="stable").tolist() for key in keys if key is not None]
    return min(orders, key=lambda order: fs.schedule(shop, rule, order).value(case.objective))


def pyjobshop_on_line(shop: fs.Instance, case: Case, limit: float, start: list[int] | None) -> Row:
    rule = named_rule(case.rule, shop.n_machines)
    columns = {"release_date": shop.release, "due_date": shop.due, "weight": shop.weight}
    jobs = [{key: int(x[j]) for key, x in columns.items() if x is not None} for j in range(shop.n_jobs)]
    line: Row = {"objective": case.objective, "jobs": jobs, "first_order": start}
    if shop.changeover is not None:
        line["changeover"] = shop.changeover.tolist()
    if isinstance(rule, fs.Hybrid):
        line["waits"] = [(link.least, link.most) for link in rule.links]
    answer = ask("PyJobShop", shop, case.rule, limit, line)
    if answer.get("status") == "crashed":
        sys.exit(f"PyJobShop crashed on {case}.")
    if order := answer.get("order"):
        value = fs.schedule(shop, rule, order).value(case.objective)
        if not answer["lower_bound"] <= value <= answer["reported"]:
            sys.exit(f"PyJobShop on {case}: the order has the value {value}, but it said {answer}")
    if orders := [each for each in (order, start) if each]:  # it keeps its start if it finds nothing better
        value, order = min((fs.schedule(shop, rule, each).value(case.objective), each) for each in orders)
        answer |= {"value": value, "order": numbered(order)}
    return {name: answer.get(name, "") for name in ("seconds", "value", "lower_bound", "order", "reported")}


def beside_pyjobshop(shop: fs.Instance, case: Case, limit: float) -> Iterator[Row]:
    """PyJobShop runs twice, since a first order helps it on some lines and holds it back on others."""
    yield (ours := {"solver": OURS} | run_line(shop, case, limit) | {"reported": ""})
    for solver, start in {"PyJobShop": None, "PyJobShop, started": first_order(shop, case)}.items():
        yield ours | {"solver": solver} | pyjobshop_on_line(shop, case, limit, start)


def peers_lines() -> Iterator[Row]:
    for case in PEER_CASES:
        shop = generated_shop(case)
        yield from beside_pyjobshop(shop, case, standard_limit(shop))


def peers_no_wait_flow_time(limit: float = 10) -> Iterator[Row]:
    for case in PEER_FLOW_TIME_CASES:
        yield from beside_pyjobshop(generated_shop(case), case, limit)


def check_line_models() -> None:
    """PyJobShop must prove our optimum on small lines, under each rule and objective that we compare."""
    rules = dict.fromkeys(case.rule for case in PEER_CASES)
    for seed, (rule, objective, data) in enumerate(product(rules, fs.OBJECTIVES, ("", ALL_DATA))):
        if objective == "max-tardiness":  # which PyJobShop would weight
            data = data.removesuffix(" weights")
        shop = generated_shop(case := Case(f"6x4 #{seed}", rule, objective, data))
        ours = run_line(shop, case, 30)
        theirs = pyjobshop_on_line(shop, case, 30, first_order(shop, case) if data else None)
        if len({row[name] for row in (ours, theirs) for name in ("value", "lower_bound")}) > 1:
            sys.exit(f"Expected {ours}, but got {theirs}")
        print("PyJobShop", *case, "agrees:", ours["value"], flush=True)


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
    on_lines = {suite.__name__: suite for suite in (peers_lines, peers_no_wait_flow_time)}
    suites = {suite.__name__: suite for suite in (peers_proof, peers_equal_time)} | on_lines
    if unknown := set(arguments.suites) - set(suites):
        parser.error(f"unknown suite {', '.join(unknown)}; choose from {', '.join(suites)}")
    if not PEER_PYTHON.exists():
        parser.error("the peers are not installed; run `make bench`")
    if hasattr(os, "sched_setaffinity"):  # every run inherits the same cores
        os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[:WORKERS])
    if arguments.check:
        check_models()
        return check_line_models()
    chosen = arguments.suites or list(suites)
    if set(chosen) - set(on_lines):
        warm_up()
    if set(chosen) & set(on_lines):
        warm_up_lines()
    save_versions()
    save_machine()
    for name in chosen:
        save(name, suites[name]())


if __name__ == "__main__":
    main()
