"""The blended distance and the search over sets, against brute force."""

from itertools import permutations, product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import flowshop_nb as fs
import oracle
from flowshop_nb.solvers.blocking.blended_distance import blended_bound, stretches_of
from flowshop_nb.solvers.blocking.set_search import set_arrays, set_search
from flowshop_nb.solvers.engine.search import Search, finish, without_pause

LINKS = ["classic", "blocking", "no-wait"]


@st.composite
def lines(draw):
    """Times with ties, zeros and repeated jobs, sometimes adding up to nearly 2**53; and links."""
    m, n = draw(st.integers(1, 5)), draw(st.integers(1, 5))
    job = st.lists(st.integers(0, draw(st.sampled_from([2, 30, 2**53 // (m * n)]))), min_size=m, max_size=m)
    jobs = draw(st.lists(job, min_size=n, max_size=n))
    if draw(st.booleans()):
        jobs[-1] = jobs[0]
    return np.array(jobs).T, draw(st.lists(st.sampled_from(LINKS), min_size=m - 1, max_size=m - 1))


def rule_of(links):
    return links, ["classic"] * (len(links) + 1)


def unsolved(p, workers=1):
    return Search(p, range(p.shape[1]), int(p.sum()) + 1, workers=workers)


def assert_proves(search, links, best, **options):
    for _ in set_search(search, links, **options):
        assert search.bound <= best
    assert sorted(search.order) == list(range(search.p.shape[1]))
    assert oracle.makespan(search.p, rule_of(links), search.order.tolist()) == best
    assert search.bound == search.value == best


@settings(max_examples=150)
@given(lines(), st.integers(1, 2), st.booleans())
def test_the_search_finds_the_optimum_wherever_it_pauses(line, workers, tiny_steps):
    p, links = line
    search = unsolved(p, workers)
    if tiny_steps:
        search.work = lambda most: 1
    assert_proves(search, links, oracle.optimum(p, rule_of(links)))


@settings(max_examples=60)
@given(lines())
def test_no_tour_is_longer_than_its_makespan(line):
    p, links = line
    n = p.shape[1]
    tour, makespan = np.arange(n + 1), oracle.makespan(p, rule_of(links))
    lengths = [stretch.distance(tour, np.roll(tour, -1)).sum() for stretch in stretches_of(p, links)]
    assert max(lengths) <= makespan
    if "classic" not in links[:1] and set(links[1:]) <= {"no-wait"}:
        assert lengths == [makespan]


def optimum_by_schedules(p, links):
    shop, rule = fs.Instance.from_machines(p), fs.Hybrid(links)
    return min(fs.makespan(shop, rule, order) for order in permutations(range(p.shape[1])))


@pytest.mark.parametrize("seed", range(6))
def test_layers_that_outgrow_the_memory_are_split(seed):
    rng = np.random.default_rng(seed)
    p, links = rng.integers(0, 100, (6, 6)), rng.choice(LINKS, 5).tolist()
    assert_proves(unsolved(p), links, optimum_by_schedules(p, links), memory=2 * 8 * 64 * 12)


@pytest.mark.parametrize("links", [list(links) for links in product(LINKS, repeat=3)], ids=" ".join)
def test_no_tail_is_longer_than_the_best_order_of_its_jobs(links):
    """A job may wait after a no-wait link but not before one, so the reversed line is another shop."""
    for p in np.random.default_rng(0).integers(1, 20, (10, 4, 4)):
        tails = without_pause(set_arrays(unsolved(p), links)).tails
        assert tails[-1].max() <= optimum_by_schedules(p, links)


def test_a_job_may_block_the_machine_after_a_no_wait_link():
    p, links = np.array([[17, 13, 10, 6], [6, 1, 2, 1], [4, 16, 13, 18]]), ["no-wait", "blocking"]
    assert_proves(unsolved(p), links, oracle.optimum(p, rule_of(links)))


@pytest.mark.parametrize("link", LINKS)
def test_a_line_with_more_machines_than_the_stretches_cover(link):
    p, links = np.random.default_rng(1).integers(0, 100, (80, 4)), [link] * 79
    assert_proves(unsolved(p), links, optimum_by_schedules(p, links))


def test_arrays_that_do_not_fit_leave_a_valid_bound():
    search = unsolved(fs.taillard(1).p)
    finish(search, set_search(search, ["blocking"] * 4, memory=10**6))
    assert fs.lower_bound(fs.taillard(1), "blocking") < search.bound < 1374


def test_repeated_jobs_count_as_one_kind():
    p = np.repeat(fs.taillard(1).p[:2, :4], 10, axis=1)
    best = fs.lower_bound(fs.Instance.from_machines(p), "blocking")  # exact on two machines
    assert_proves(unsolved(p), ["blocking"], best)


def test_the_best_known_makespan_of_a_taillard_shop_is_proven():
    assert_proves(unsolved(fs.taillard(2).p), ["blocking"] * 4, 1408)


def test_the_blend_comes_within_a_tenth_of_the_best_known_makespan():
    search = unsolved(fs.taillard(71).p)
    finish(search, blended_bound(search, ["blocking"] * 9))
    assert 0.9 * 6891 < search.bound <= 6891
