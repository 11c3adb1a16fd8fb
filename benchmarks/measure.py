"""Measure flowshop_nb on its own. Each suite replaces one file in nbs/guide/results/. Run it on an idle machine."""

import argparse
import os
import re
import subprocess
import sys
import tempfile
import time
import timeit
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from itertools import product
from pathlib import Path

import numpy as np

import flowshop_nb as fs
from lines import ALL_DATA, PROOF_CASES, Case, generated_shop, listed_shops, named_rule
from records import REFERENCE, Row, numbered, save, save_machine
from structured import KINDS, structured_shop

WORKERS = 2
EXACT_RULES = ("no-wait", "no-idle")
MOST_SMALL_VRF_JOBS = 60
FURTHER_SEEDS = (1, 2)  # for a large shop that stays open under no-idle, where the gap varies with the seed


def warm_up() -> None:
    """Compile or load every kernel, so that no measured run pays for it."""
    for rule in fs.RULES:
        for shop in (fs.taillard(23), structured_shop("5 families", 0)):
            fs.solve(shop, rule, time_limit=None, work_limit=400 if rule in EXACT_RULES else 60)


def warm_up_lines() -> None:
    """The same for real lines, whose searches differ with the number of jobs."""
    cases = [Case("100x10 #0", "no-wait", "makespan", data) for data in ("families", "changeovers")]
    for size, rule in product(("10x20", "20x10", "50x10"), ("classic", "no-wait", "no-idle")):
        cases += [Case(f"{size} #0", rule, objective, ALL_DATA) for objective in fs.OBJECTIVES]
    for case in cases:
        fs.solve(generated_shop(case), case.rule, time_limit=None, work_limit=60, objective=case.objective)
    fs.solve(fs.taillard(91), "no-wait", time_limit=None, work_limit=60, objective="flow-time")


def standard_limit(shop: fs.Instance) -> float:
    """10nm milliseconds."""
    return shop.p.size / 100


def timed_solve(
    shop: fs.Instance, rule: str, limit: float, objective: str, seed: int = 0
) -> tuple[fs.Solution, Row]:
    demands, started = named_rule(rule, shop.n_machines), time.perf_counter()
    best = fs.solve(
        shop, demands, time_limit=limit, workers=WORKERS, seed=seed, progress=False, objective=objective
    )
    seconds = round(time.perf_counter() - started, 4)
    best.schedule.check()
    row: Row = {"instance": shop.name, "jobs": shop.n_jobs, "machines": shop.n_machines, "rule": rule}
    return best, row | {"limit": limit, "seconds": seconds}


def run(shop: fs.Instance, rule: str, limit: float, with_order: bool = False, seed: int = 0) -> Row:
    best, row = timed_solve(shop, rule, limit, "makespan", seed)
    row |= {"makespan": best.makespan, "lower_bound": best.lower_bound}
    return row | {"order": numbered(best.order)} if with_order else row


def run_line(shop: fs.Instance, case: Case, limit: float) -> Row:
    best, row = timed_solve(shop, case.rule, limit, case.objective)
    row |= case._asdict()
    return row | {"value": best.value, "lower_bound": best.lower_bound, "order": numbered(best.order)}


def taillard_proofs() -> Iterator[Row]:
    for rule in EXACT_RULES:
        for number, reference in enumerate(REFERENCE[rule], 1):
            row = run(fs.taillard(number), rule, 60, with_order=True)
            if not row["makespan"] == row["lower_bound"] == reference:
                sys.exit(f"Expected a proof of {reference}, but got {row}")
            yield row


def taillard_heuristics() -> Iterator[Row]:
    for rule in ("blocking", "classic"):
        for number in range(1, 121, 10):
            shop = fs.taillard(number)
            row = run(shop, rule, standard_limit(shop), with_order=True)
            yield {"reference": REFERENCE[rule][number - 1]} | row


def other_proofs() -> Iterator[Row]:
    """Classic on Taillard's shops with at most 10 machines, and blocking on those of 20 jobs on 5."""
    few_machines = [number for number in range(1, 121) if fs.taillard(number).n_machines <= 10]
    for rule, numbers in {"classic": few_machines, "blocking": range(1, 11)}.items():
        for number in numbers:
            row, reference = run(fs.taillard(number), rule, 10, with_order=True), REFERENCE[rule][number - 1]
            if row["lower_bound"] > reference:
                sys.exit(f"An order of {reference} is known, but got {row}")
            yield {"reference": reference} | row


def structured() -> Iterator[Row]:
    # Seeds 0 to 3 were looked at while the solvers were written, so these are others.
    for rule in EXACT_RULES:
        for kind in KINDS:
            yield from (run(structured_shop(kind, seed), rule, 10) for seed in (101, 102, 103))


def vrf(folder: Path, rule: str) -> Iterator[Row]:
    paths = sorted(folder.glob("VFR*"), key=lambda path: [int(k) for k in re.findall(r"\d+", path.name)])
    if not paths:
        sys.exit(f"{folder} holds no files named VFR*.")
    for path in paths:
        shop = fs.Instance(fs.read(path).p, name=path.stem.removesuffix("_Gap"))
        is_small = shop.n_jobs <= MOST_SMALL_VRF_JOBS
        limit = 30 if rule == "no-wait" else 60 if is_small else 10
        row = run(shop, rule, limit)
        yield row | {"seed": 0}
        if rule == "no-idle" and not is_small and row["lower_bound"] != row["makespan"]:
            yield from (run(shop, rule, limit, seed=seed) | {"seed": seed} for seed in FURTHER_SEEDS)


def line_proofs() -> Iterator[Row]:
    return (run_line(generated_shop(case), case, 10) for case in PROOF_CASES)


def beside_best_known(
    shops: Iterable[tuple[fs.Instance, int]], objective: str, data: str = ""
) -> Iterator[Row]:
    for shop, reference in shops:
        row = run_line(shop, Case(shop.name, "classic", objective, data), standard_limit(shop))
        if row["lower_bound"] > reference:
            sys.exit(f"An order of {reference} is known, but got {row}")
        yield {"reference": reference} | row


def flow_time() -> Iterator[Row]:
    shops = [(fs.taillard(name), reference) for name, reference in REFERENCE["flow-time"].items()]
    return beside_best_known(shops, "flow-time")


def changeovers(folder: Path) -> Iterator[Row]:
    return beside_best_known(listed_shops(folder, "changeovers"), "makespan", "changeovers")


def tardiness(folder: Path) -> Iterator[Row]:
    return beside_best_known(listed_shops(folder, "tardiness"), "tardiness")


def scoring() -> Iterator[Row]:
    """Microseconds for the makespan of one order of ta081: the median of five rounds of 1,000 random orders."""
    shop, rng = fs.taillard(81), np.random.default_rng(0)
    table = np.array([rng.permutation(shop.n_jobs) for _ in range(1000)])

    def microseconds(function: Callable[..., object], arguments: list) -> float:
        rounds = timeit.repeat(lambda: [*map(function, arguments)], number=1, repeat=5)
        return round(1e6 * sorted(rounds)[2] / len(table), 2)

    for rule in fs.RULES:
        score = fs.evaluator(shop, rule)
        yield {
            "rule": rule,
            "makespan": microseconds(partial(fs.makespan, shop, rule), table.tolist()),
            "single": microseconds(score, table.tolist()),
            "batch": microseconds(score, [table]),
        }


def in_new_process(code: str, **environment: str) -> tuple[float, str]:
    started = time.perf_counter()
    command = [sys.executable, "-c", f"import flowshop_nb as fs\n{code}"]
    done = subprocess.run(command, env=os.environ | environment, capture_output=True, text=True, check=True)
    return round(time.perf_counter() - started, 2), done.stdout


def start_up() -> Iterator[Row]:
    """Whole processes, Python's own start included: the median of five for what is quick."""

    def typical(code: str, **environment: str) -> float:
        return sorted(in_new_process(code, **environment)[0] for _ in range(5))[2]

    yield {"task": "import", "rule": "", "seconds": typical("")}
    small = {"7 jobs": ("fs.Instance(fs.taillard(1).p[:, :7])", fs.RULES)}
    small |= {"ta011": ("fs.taillard(11)", ["no-wait"]), "ta001": ("fs.taillard(1)", ["no-idle"])}
    for name, (shop, rules) in small.items():
        for rule in rules:
            with tempfile.TemporaryDirectory() as cache:
                seconds = typical(f"assert fs.solve({shop}, {rule!r}).optimal", NUMBA_CACHE_DIR=cache)
                if any(Path(cache).rglob("*.nbc")):
                    sys.exit(f"{name} under {rule} compiled a kernel, so later runs were not cold.")
            yield {"task": name, "rule": rule, "seconds": seconds}
    for rule in fs.RULES:  # these end by work, so the time is mostly compiling or loading
        code = f"fs.solve(fs.taillard(101), {rule!r}, time_limit=None, work_limit=60)"
        with tempfile.TemporaryDirectory() as cache:
            for task in ("first solve", "later solve"):
                yield {"task": task, "rule": rule, "seconds": in_new_process(code, NUMBA_CACHE_DIR=cache)[0]}


LARGE_RUN = """
import time, numpy as np
shop = fs.Instance(np.random.default_rng(0).integers(1, 100, (20, 5000)))
started = time.perf_counter()
best = fs.solve(shop, {rule!r}, time_limit={limit}, workers={workers})
print(round(time.perf_counter() - started, 2), best.makespan, best.lower_bound)
"""
# The peak that getrusage reports would include the parent's.
PRINT_PEAK = """
print(int(open("/proc/self/status").read().split("VmHWM:")[1].split()[0]) // 1024)
"""


def large() -> Iterator[Row]:
    """5,000 jobs on 20 machines, each run in a new process: loading the kernels counts against the limit."""
    for rule in fs.RULES:
        for limit in (2, 10):
            code = LARGE_RUN.format(rule=rule, limit=limit, workers=WORKERS)
            values = in_new_process(code + PRINT_PEAK)[1].split()
            names = ("seconds", "makespan", "lower_bound", "peak_megabytes")
            yield {"rule": rule, "limit": limit} | dict(zip(names, values, strict=True))


def no_wait_flow_time() -> Iterator[Row]:
    """Up to 50 jobs, and some larger shops. One is solved again in a new process, for its peak of memory."""
    references = dict(enumerate(REFERENCE["no-wait flow-time"], 1))
    for number in (*references, 61, 62, 71, 72, 81, 82, 91):
        shop, reference, peak = fs.taillard(number), references.get(number, ""), ""
        row = run_line(shop, Case(shop.name, "no-wait", "flow-time"), 10)
        if reference and not row["lower_bound"] <= reference <= row["value"]:
            sys.exit(f"Expected an optimum of {reference}, but got {row}")
        if number == 81:
            code = f"fs.solve(fs.taillard(81), 'no-wait', 10, workers={WORKERS}, objective='flow-time')"
            peak = in_new_process(code + PRINT_PEAK)[1].strip()
        yield {"reference": reference} | row | {"peak_megabytes": peak}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("suites", nargs="*", help="default: all")
    parser.add_argument("--vrf", type=Path, help="the folder of VRF instance files")
    parser.add_argument("--data", type=Path, help="the folder of changeover and tardiness shops")
    arguments = parser.parse_args()
    plain = (taillard_proofs, other_proofs, taillard_heuristics, structured, scoring, start_up, large)
    on_vrf = {f"vrf_{rule.replace('-', '_')}": partial(vrf, arguments.vrf, rule) for rule in EXACT_RULES}
    on_data = {suite.__name__: partial(suite, arguments.data) for suite in (changeovers, tardiness)}
    on_lines = {suite.__name__: suite for suite in (line_proofs, flow_time, no_wait_flow_time)} | on_data
    suites = {suite.__name__: suite for suite in plain} | on_vrf | on_lines
    if unknown := set(arguments.suites) - set(suites):
        parser.error(f"unknown suite {', '.join(unknown)}; choose from {', '.join(suites)}")
    chosen = list(arguments.suites or suites)
    for option, needing in {"vrf": on_vrf, "data": on_data}.items():
        for name in [name for name in chosen if name in needing]:
            if (folder := getattr(arguments, option)) is None:
                print(f"Skipping {name}: it needs --{option} folder, or {option.upper()}=folder in make.")
                chosen = [other for other in chosen if other != name]
            elif not (needed := folder / f"{name}.csv" if option == "data" else folder).exists():
                parser.error(f"{name} needs {needed}; the benchmarks page says where to get it")
    if not chosen:
        sys.exit("Nothing was measured.")
    if set(chosen) - set(on_lines):
        warm_up()
    if set(chosen) & set(on_lines):
        warm_up_lines()
    for name in chosen:
        save(name, suites[name]())
    save_machine()


if __name__ == "__main__":
    main()
