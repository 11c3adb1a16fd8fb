"""Slow, obviously right answers. Nothing here uses the package."""

from functools import cache
from itertools import permutations

import numpy as np

RULES = ["classic", "no-wait", "no-idle", "blocking", "busy"]


def constraints(p, links, machines):
    """Triples (u, v, lag), each meaning start[v] >= start[u] + lag, for the jobs from left to right."""
    m, n = len(p), len(p[0])
    for i in range(m):
        for j in range(n):
            if i + 1 < m:
                yield (i, j), (i + 1, j), p[i][j]
                if links[i] == "no-wait":
                    yield (i + 1, j), (i, j), -p[i][j]
            if j + 1 < n:
                yield (i, j), (i, j + 1), p[i][j]
                if machines[i] == "no-idle":
                    yield (i, j + 1), (i, j), -p[i][j]
            if i + 1 < m and j + 1 < n:
                if links[i] == "blocking":
                    yield (i + 1, j), (i, j + 1), 0
                if machines[i] == "busy":
                    yield (i, j + 1), (i + 1, j), 0


def starts(p, rule, order=None):
    """Earliest starts by position, found by raising starts until no constraint is broken.

    `rule` is a name, or a pair (links, machines) of lists of names.
    """
    p = np.asarray(p)[:, list(order or range(len(p[0])))].tolist()
    m, n = len(p), len(p[0])
    arcs = list(constraints(p, *(([rule] * m, [rule] * m) if isinstance(rule, str) else rule)))
    s, changed = {(i, j): 0 for i in range(m) for j in range(n)}, True
    while changed:
        changed = False
        for u, v, lag in arcs:
            if s[v] < s[u] + lag:
                s[v], changed = s[u] + lag, True
    return [[s[i, j] for j in range(n)] for i in range(m)]


def makespan(p, rule, order=None):
    return starts(p, rule, order)[-1][-1] + p[-1][order[-1] if order else -1]


def optimum(p, rule):
    return min(makespan(p, rule, order) for order in permutations(range(len(p[0]))))


def no_wait_optimum(p):
    """Held and Karp's recursion over sets of jobs, for shops too large for `optimum`."""
    n, totals = len(p[0]), np.sum(p, axis=0).tolist()
    added = [[makespan(p, "no-wait", [j, k]) - totals[j] for k in range(n)] for j in range(n)]

    @cache
    def rest(last, left):
        return min((added[last][k] + rest(k, left - {k}) for k in left), default=0)

    return min(totals[j] + rest(j, frozenset(range(n)) - {j}) for j in range(n))
