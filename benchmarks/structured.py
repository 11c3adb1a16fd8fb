"""Shops that repeat themselves, as real ones do. Each generator returns times with a row per machine."""

from collections.abc import Callable
from functools import partial

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

import flowshop_nb as fs

Times = NDArray[np.int64]


def families(rng: Generator, m: int, n: int, count: int, noise: int) -> Times:
    """Each job is one of `count` products, give or take `noise` on each machine."""
    return rng.integers(1, 100, (m, count))[:, rng.integers(count, size=n)] + rng.integers(
        -noise, noise + 1, (m, n)
    )


def correlated(rng: Generator, m: int, n: int, by_job: bool, by_machine: bool, noise: int) -> Times:
    """A level for each job, each machine or both, give or take `noise`."""
    levels = by_job * rng.integers(10, 90, (1, n)) + by_machine * rng.integers(10, 90, (m, 1))
    return levels // (by_job + by_machine) + rng.integers(-noise, noise + 1, (m, n))


def proportional(rng: Generator, m: int, n: int) -> Times:
    """The size of the job times the slowness of the machine."""
    return np.rint(rng.uniform(10, 50, (1, n)) * rng.uniform(0.5, 2, (m, 1))).astype(np.int64)


KINDS: dict[str, Callable[[Generator, int, int], Times]] = {
    "3 products": partial(families, count=3, noise=0),
    "10 products": partial(families, count=10, noise=0),
    "5 families": partial(families, count=5, noise=2),
    "10 families": partial(families, count=10, noise=5),
    "by job": partial(correlated, by_job=True, by_machine=False, noise=9),
    "by job, closely": partial(correlated, by_job=True, by_machine=False, noise=3),
    "by machine": partial(correlated, by_job=False, by_machine=True, noise=9),
    "by both": partial(correlated, by_job=True, by_machine=True, noise=5),
    "proportional": proportional,
}


def structured_shop(kind: str, seed: int, n: int = 100, m: int = 10) -> fs.Instance:
    times = np.maximum(1, KINDS[kind](np.random.default_rng(seed), m, n))
    return fs.Instance.from_machines(times, name=f"{kind} #{seed}")
