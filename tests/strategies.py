"""Hypothesis strategies for small shops."""

from hypothesis import strategies as st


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
