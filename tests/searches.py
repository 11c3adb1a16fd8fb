"""What the tests of single methods share."""

import numpy as np

import oracle
from flowshop_nb.solvers.engine.search import Search


def fresh_search(p, rule, workers=1):
    return Search(np.array(p), range(len(p[0])), oracle.makespan(p, rule), workers=workers)


def assert_solved(search, p, rule, optimum):
    assert search.bound == search.value == oracle.makespan(p, rule, search.order.tolist()) == optimum


def repetitive(seed, n, m):
    """Copies of a few jobs, with or without noise."""
    rng = np.random.default_rng(seed)
    kinds = rng.integers(2, n + 1)
    copies = rng.integers(0, 60, (m, kinds))[:, rng.integers(kinds, size=n)]
    return (copies + seed % 2 * rng.integers(0, 5, (m, n))).tolist()
