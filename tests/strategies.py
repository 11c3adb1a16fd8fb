"""Hypothesis strategies for small shops."""

from hypothesis import strategies as st

import flowshop_nb as fs


@st.composite
def tables(draw, max_machines=5, max_jobs=6, min_machines=1, min_jobs=1):
    """Times with a row per machine. Narrow ranges make ties and zeros common."""
    m, n = draw(st.integers(min_machines, max_machines)), draw(st.integers(min_jobs, max_jobs))
    times = st.integers(0, draw(st.sampled_from([2, 9, 99])))
    return draw(st.lists(st.lists(times, min_size=n, max_size=n), min_size=m, max_size=m))


@st.composite
def tables_with_orders(draw, **sizes):
    p = draw(tables(**sizes))
    return p, draw(st.permutations(range(len(p[0]))))


@st.composite
def mixed_rules(draw, m):
    """A Hybrid or MixedNoIdle for m machines, and the same rule as the oracle takes it."""
    links, machines = ["classic"] * (m - 1), ["classic"] * m
    if draw(st.booleans()):
        links = [draw(st.sampled_from(["classic", "blocking", "no-wait"])) for _ in links]
        return fs.Hybrid(links), (links, machines)
    machines = [draw(st.sampled_from(["classic", "no-idle"])) for _ in machines]
    return fs.MixedNoIdle([i for i in range(m) if machines[i] == "no-idle"]), (links, machines)
