"""Real lines to measure. A row of results names its case, and the same names always build the same shop."""

import csv
from collections.abc import Iterator
from itertools import cycle, islice, product
from pathlib import Path
from typing import NamedTuple

import numpy as np

import flowshop_nb as fs

# The links of each hybrid, repeated along the line.
LINKS = {
    "waits": [fs.Wait(5, 60)],
    "waits and buffers": [fs.Wait(5, 60), fs.Buffer(1), fs.Wait(2, 2), fs.Buffer(2)],
    "fixed moves": [fs.Wait(2, 2), fs.Wait(5, 5), fs.Wait(3, 3)],
}
PROOF_RULES = (*fs.RULES, "mixed no-idle", "waits and buffers")
ALL_DATA = "changeovers releases weights"


class Case(NamedTuple):
    instance: str  # "ta001", or jobs, machines and a seed, as in "10x5 #101"
    rule: str  # one of the five, a key of LINKS, or "mixed no-idle"
    objective: str
    data: str = ""  # any of the words changeovers, families, releases and weights


def named_rule(name: str, m: int) -> str | fs.Hybrid | fs.MixedNoIdle:
    if name in LINKS:
        return fs.Hybrid(list(islice(cycle(LINKS[name]), m - 1)))
    return fs.MixedNoIdle(range(1, m, 2)) if name == "mixed no-idle" else name


def generated_shop(case: Case) -> fs.Instance:
    size, _, seed = case.instance.partition(" #")
    rng = np.random.default_rng(int(seed or size.removeprefix("ta")))
    p = rng.integers(1, 100, [int(k) for k in size.split("x")]).T if seed else fs.taillard(size).p
    (m, n), data = p.shape, {}
    for word in case.data.split():
        if word == "changeovers":
            data["changeover"] = rng.integers(1, 50, (m, n, n))
        elif word == "families":
            data["family"] = rng.choice(list("ABCDEFGH"), n).tolist()
            pairs = product(sorted(set(data["family"])), repeat=2)
            data["changeover"] = {(a, b): int(rng.integers(1, 50)) for a, b in pairs if a != b}
        else:
            key, least, most = {"releases": ("release", 0, 25 * n), "weights": ("weight", 1, 5)}[word]
            data[key] = rng.integers(least, most + 1, n)
    if case.objective in ("tardiness", "late-jobs", "max-tardiness"):
        # The slack follows the rule's own makespan, so that under every rule some jobs are late and some are not.
        work = p.sum(axis=0)
        span = fs.makespan(fs.Instance(p, **data), named_rule(case.rule, m)) - work.mean()
        data["due"] = data.get("release", 0) + work + rng.integers(0, int(0.7 * span), n)
    return fs.Instance(p, name=case.instance, **data)


def ten_job_cases() -> Iterator[Case]:
    """Two shops for each size, rule and objective: one with all the data, and one with each kind in turn."""
    turns = cycle(ALL_DATA.split())
    for seed, (m, rule, objective) in enumerate(product((5, 20), PROOF_RULES, fs.OBJECTIVES), 101):
        # Busy machines cannot change over, and weights play no part in a maximum.
        unfit = {"changeovers": rule == "busy", "weights": objective in ("makespan", "max-tardiness")}
        fit = [word for word in ALL_DATA.split() if not unfit.get(word)]
        for data in dict.fromkeys([" ".join(fit), next(word for word in turns if word in fit)]):
            yield Case(f"10x{m} #{seed}", rule, objective, data)


PROOF_CASES = [
    *ten_job_cases(),
    *(Case(f"ta0{k}1", "no-wait", "flow-time", data) for data in ("", ALL_DATA) for k in range(3)),
    *(
        Case(f"{size} #{seed}", rule, "makespan", data)
        for size, data in (("100x10", "families"), ("500x20", "changeovers"))
        for rule in ("no-wait", "fixed moves")
        for seed in (101, 102, 103)
    ),
]

PEER_CASES = [
    Case("ta011", "classic", "makespan", "changeovers"),
    Case("ta001", "classic", "flow-time"),
    Case("ta071", "classic", "flow-time"),
    Case("ta041", "classic", "tardiness"),
    Case("ta031", "classic", "late-jobs", "weights"),
    Case("ta011", "classic", "max-tardiness"),
    Case("ta061", "no-wait", "makespan", "changeovers"),
    Case("ta021", "no-wait", "flow-time"),
    Case("ta071", "no-wait", "tardiness", "weights"),
    Case("ta011", "no-wait", "late-jobs"),
    Case("ta031", "no-idle", "makespan", "changeovers"),
    Case("ta041", "no-idle", "flow-time"),
    Case("ta011", "no-idle", "tardiness"),
    Case("ta001", "no-idle", "late-jobs"),
    Case("ta031", "waits", "flow-time", "releases weights"),
]

PEER_FLOW_TIME_CASES = [Case(name, "no-wait", "flow-time") for name in ("ta011", "ta041", "ta071")]


def listed_shops(folder: Path, suite: str) -> Iterator[tuple[fs.Instance, int]]:
    """The shops of `changeovers` or `tardiness`, with their best known values."""
    with (folder / f"{suite}.csv").open() as file:
        listed = list(csv.DictReader(file))
    for row in listed:
        yield fs.read(folder / suite / f"{row['instance']}.txt"), int(row["classic"])
