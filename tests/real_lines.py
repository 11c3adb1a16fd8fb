"""Random shops with every kind of demand, and slow, obviously right answers for them.

The answers come from the definitions alone. Only `shop` and `rule` use the package.
"""

import random
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import permutations

from hypothesis import strategies as st

import flowshop_nb as fs

OBJECTIVES = ["makespan", "flow-time", "tardiness", "late-jobs", "max-tardiness"]


@dataclass
class Case:
    p: list  # [machine][job]
    links: list  # ("wait", least, most or None) or ("buffer", places)
    machines: list  # "classic", "no-idle" or "busy"
    changeover: list  # [machine][earlier job][later job]
    release: list
    due: list  # None where a job has none
    weight: list
    arguments: dict  # the same data, in one of the forms that Instance takes
    opening: list | None = None  # [machine][job]: its changeover if it comes first

    def shop(self, scale=1, **more):
        """With every time divided by `scale`."""

        def scaled(value):
            if isinstance(value, dict):
                return {key: scaled(item) for key, item in value.items()}
            return [*map(scaled, value)] if isinstance(value, list) else value and value / scale

        others = ("family", "weight", "previous")
        times = {name: scaled(v) for name, v in self.arguments.items() if name not in others}
        return fs.Instance(scaled(self.p), **self.arguments | times | more)

    def rule(self, scale=1):
        if "busy" in self.machines:
            return "busy"
        if "no-idle" in self.machines:
            chosen = [i for i, demand in enumerate(self.machines) if demand == "no-idle"]
            return "no-idle" if len(chosen) == len(self.p) else fs.MixedNoIdle(chosen)
        names = {("wait", 0, None): "classic", ("wait", 0, 0): "no-wait", ("buffer", 0): "blocking"}
        if len(set(self.links)) == 1 and self.links[0] in names:
            return names[self.links[0]]
        return fs.Hybrid(
            fs.Buffer(*limits) if kind == "buffer" else fs.Wait(*(t and t / scale for t in limits))
            for kind, *limits in self.links
        )

    def constraints(self, order):
        """Triples (u, v, lag) on (machine, job), each meaning start[v] >= start[u] + lag."""
        p, m = self.p, len(self.p)
        for k, j in enumerate(order):
            for i in range(m):
                kind, *limits = self.links[i] if i + 1 < m else [None]
                if kind:
                    yield (i, j), (i + 1, j), p[i][j] + (limits[0] if kind == "wait" else 0)
                if kind == "wait" and limits[1] is not None:
                    yield (i + 1, j), (i, j), -p[i][j] - limits[1]
                for following in order[k + 1 : k + 2]:
                    change = self.changeover[i][j][following]
                    yield (i, j), (i, following), p[i][j] + change
                    if kind == "buffer" and k >= limits[0]:
                        yield (i + 1, order[k - limits[0]]), (i, following), change
                    if self.machines[i] == "no-idle":
                        yield (i, following), (i, j), -p[i][j] - change
                    if self.machines[i] == "busy" and kind:
                        yield (i, following), (i + 1, j), 0

    def floors(self, order):
        """[machine][job]: the earliest starts, whatever the other jobs do."""
        s = [list(self.release), *([0] * len(self.release) for _ in self.p[1:])]
        for row, changeovers in zip(s, self.opening or (), strict=False):
            row[order[0]] = max(row[order[0]], changeovers[order[0]])
        return s

    def starts(self, order, floors=None):
        """[machine][job], found by raising starts until no constraint is broken."""
        s = floors or self.floors(order)
        arcs, changed = list(self.constraints(list(order))), True
        while changed:
            changed = False
            for (h, j), (i, k), lag in arcs:
                if s[i][k] < s[h][j] + lag:
                    s[i][k], changed = s[h][j] + lag, True
        return s

    def allows(self, order, s):
        arcs = self.constraints(list(order))
        in_time = all(s[0][j] >= self.release[j] for j in order)
        return in_time and all(s[i][k] >= s[h][j] + lag for (h, j), (i, k), lag in arcs)

    def values(self, order, floors=None):
        ends = [start + time for start, time in zip(self.starts(order, floors)[-1], self.p[-1], strict=True)]
        jobs = list(zip(ends, self.release, self.due, (Fraction(str(w)) for w in self.weight), strict=True))
        jobs = [jobs[j] for j in order]  # which may leave some out
        late = [(end - due, weight) for end, _, due, weight in jobs if due is not None and end > due]
        return {
            "makespan": max(ends[j] for j in order),
            "flow-time": sum(weight * (end - release) for end, release, _, weight in jobs),
            "tardiness": sum(weight * delay for delay, weight in late),
            "late-jobs": sum(weight for _, weight in late),
            "max-tardiness": max((delay for delay, _ in late), default=0),
        }

    def optima(self, first=(), last=(), floors=None):
        """For each objective, its least value and the shortest makespan that goes with it."""
        free = [job for job in range(len(self.p[0])) if job not in (*first, *last)]
        orders = [[*first, *middle, *last] for middle in permutations(free)]
        every = [self.values(order, floors and floors(order)) for order in orders]
        return {name: min((values[name], values["makespan"]) for values in every) for name in OBJECTIVES}


def _links_and_machines(rng, m, top, style):
    links, machines = [("wait", 0, None)] * (m - 1), ["classic"] * m
    if style in ("busy", "no-idle"):
        machines = [style] * m
    elif style == "some no-idle":
        machines = [rng.choice(["classic", "no-idle"]) for _ in machines]
    elif style in ("no-wait", "blocking"):
        links = [("wait", 0, 0) if style == "no-wait" else ("buffer", 0)] * (m - 1)
    elif style != "classic":
        for i in range(m - 1):
            least, slack = rng.choice([0, rng.randint(0, top)]), rng.randint(0, top)
            wait = ("wait", least, rng.choice([None, least, least + slack]))
            mixed = rng.choice([wait, ("buffer", rng.randint(0, 3))])
            links[i] = ("wait", least, least) if style == "transfers" else mixed
    return links, machines


def _changeovers(rng, m, n, top, form):
    """The full table, and arguments that say the same."""
    family = [rng.choice("abc") for _ in range(n)] if form == "families" else [f"J{j + 1}" for j in range(n)]
    shared, names = rng.random() < 0.5, sorted(set(family))
    pairs = {
        (a, b): [rng.randint(0, top)] * m if shared else [rng.randint(0, top) for _ in range(m)]
        for a in names
        for b in names
        if form and rng.random() < 0.8
    }
    table = [[[pairs.get((a, b), [0] * m)[i] for b in family] for a in family] for i in range(m)]
    if form == "table":
        return table, {"changeover": table[0] if shared else table}
    arguments = {"changeover": {pair: times[0] if shared else times for pair, times in pairs.items()}}
    return table, {} if not form else arguments | ({"family": family} if form == "families" else {})


STYLES = ["classic", "no-wait", "blocking", "no-idle", "some no-idle", "busy", "transfers", "mixed", "mixed"]


def random_case(seed, n=None, m=None, style=None):
    """Narrow ranges and repeated jobs make ties common."""
    rng = random.Random(seed)
    m, n, top = m or rng.randint(1, 4), n or rng.randint(1, 5), rng.choice([2, 9, 99])
    style, jobs = style or rng.choice(STYLES), [[rng.randint(0, top) for _ in range(m)] for _ in range(n)]
    jobs = rng.choices(jobs[:3], k=n) if rng.random() < 0.25 else jobs
    form = None if style == "busy" else rng.choice([None, "table", "names", "families"])
    table, arguments = _changeovers(rng, m, n, top, form)
    span = top * (n + m) // rng.choice([1, 2, 2])
    due = [rng.randint(-1, span * 3 // 2) if rng.random() < 0.9 else None for _ in range(n)]
    release, weight = [0] * n, [1] * n
    if rng.random() < 0.5:
        release = arguments["release"] = [rng.randint(0, span // 2) for _ in range(n)]
    if rng.random() < 0.5:
        weight = arguments["weight"] = [rng.choice([0, 0.1, 1, 1, 2.5, 7]) for _ in range(n)]
    p = [list(row) for row in zip(*jobs, strict=True)]
    links, machines = _links_and_machines(rng, m, top, style)
    return Case(p, links, machines, table, release, due, weight, arguments | {"due": due})


def with_previous(case, seed):
    """The same case after some job, some family, or a state that only the changeovers know."""
    if "busy" in case.machines:
        return case
    rng, m, n = random.Random(f"previous {seed}"), len(case.p), len(case.p[0])
    given = case.arguments.get("changeover", {})
    names = case.arguments.get("family") or [f"J{j + 1}" for j in range(n)]
    if isinstance(given, list) or (given and rng.random() < 0.4):
        job = rng.randrange(n)
        opening = [list(table[job]) for table in case.changeover]
        for row in opening if isinstance(given, list) else ():
            row[job] = 0
        previous = rng.choice([names[job], f"J{job + 1}"])
        return replace(case, opening=opening, arguments=case.arguments | {"previous": previous})
    top = rng.choice([1, 5, 20]) * max(1, *map(max, case.p))
    times = {name: [rng.choice([0, rng.randint(0, top)]) for _ in range(m)] for name in sorted(set(names))}
    pairs = given | {("Start", name): each for name, each in times.items()}
    opening = [[times[name][i] for name in names] for i in range(m)]
    return replace(
        case, opening=opening, arguments=case.arguments | {"changeover": pairs, "previous": "Start"}
    )


@st.composite
def cases_with_orders(draw):
    case = random_case(draw(st.integers(0, 10**6)))
    return case, draw(st.permutations(range(len(case.p[0]))))
