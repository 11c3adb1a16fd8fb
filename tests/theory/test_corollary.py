"""The verifier against exact geometry, and symbolic makespans against the oracle."""

from fractions import Fraction
from itertools import combinations, product

import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st

import flowshop_nb as fs
import oracle
from flowshop_nb.theory import identities
from flowshop_nb.theory.formulas import symbolic_makespan, symbolic_times
from flowshop_nb.theory.identities import verify_identity
from strategies import tables, tables_with_orders

a, b, c = sp.symbols("a b c", nonnegative=True)


def latest(*terms):
    return sp.Max(*terms, evaluate=False)


def earliest(*terms):
    return sp.Min(*terms, evaluate=False)


def assert_refutes(verdict, left, right):
    assert not verdict and not verdict.holds
    assert all(time.is_Rational and time > 0 for time in verdict.witness.values())
    values = [sp.sympify(sp.sympify(side).xreplace(verdict.witness)).doit() for side in (left, right)]
    assert values == [verdict.left, verdict.right] and values[0] != values[1]


def by_job_pairs(p):
    return sum(symbolic_makespan(p[:, j : j + 2], "classic") for j in range(p.cols - 1)) - sum(p[:, 1:-1])


def by_machine_pairs(p):
    return sum(symbolic_makespan(p[i : i + 2, :], "classic") for i in range(p.rows - 1)) - sum(p[1:-1, :])


@pytest.mark.parametrize(("m", "n"), list(product(range(2, 5), repeat=2)))
def test_corollary_1_in_symbols(m, n):
    p = symbolic_times(m, n)
    assert verify_identity(symbolic_makespan(p, "no-wait"), by_job_pairs(p))
    assert verify_identity(symbolic_makespan(p, "no-idle"), by_machine_pairs(p))


@given(tables_with_orders(min_machines=2, min_jobs=2))
def test_corollary_1_in_numbers(case):
    p, order = case
    q = [[row[j] for j in order] for row in p]
    jobs = sum(oracle.makespan([row[j : j + 2] for row in q], "classic") for j in range(len(order) - 1))
    machines = sum(oracle.makespan(q[i : i + 2], "classic") for i in range(len(q) - 1))
    assert fs.makespan(fs.Instance(p), "no-wait", order) == jobs - sum(sum(row[1:-1]) for row in q)
    assert fs.makespan(fs.Instance(p), "no-idle", order) == machines - sum(map(sum, q[1:-1]))


@pytest.mark.parametrize(
    ("size", "rule", "formula"),
    [
        ((2, 1), "no-wait", by_job_pairs),
        ((1, 2), "no-idle", by_machine_pairs),
        ((3, 3), "blocking", by_job_pairs),
        ((4, 4), "busy", by_machine_pairs),
        ((4, 4), "no-idle", by_job_pairs),
    ],
)
def test_the_corollary_fails_outside_its_scope(size, rule, formula):
    p = symbolic_times(*size)
    left, right = symbolic_makespan(p, rule), formula(p)
    verdict = verify_identity(left, right)
    assert_refutes(verdict, left, right)
    assert oracle.makespan(p.xreplace(verdict.witness).tolist(), rule) == verdict.left


def test_the_step_to_any_size():
    A, B, L = sp.symbols("A B L", nonnegative=True)
    classic = sp.Max(L + B, A + a) + b
    assert verify_identity(classic, sp.Max(L, A + a - B) + B + b)
    assert not verify_identity(classic, sp.Max(L, A - B) + B + b)


@settings(max_examples=60)
@given(tables(max_machines=4, max_jobs=4), st.sampled_from(oracle.RULES))
def test_symbolic_makespans_match_the_oracle(times, rule):
    p = symbolic_times(len(times), len(times[0]))
    values = dict(zip(p, sp.Matrix(times), strict=True))
    expected = oracle.makespan(times, rule)
    assert symbolic_makespan(p, rule).xreplace(values) == symbolic_makespan(times, rule) == expected


@settings(max_examples=30)
@given(tables(min_machines=4, max_machines=4, max_jobs=4))
def test_mixed_rules_match_the_oracle(times):
    links, machines = ["no-wait", "blocking", "classic"], ["classic", "no-idle", "no-idle", "classic"]
    free = ["classic"] * 4
    assert symbolic_makespan(times, fs.Hybrid(links)) == oracle.makespan(times, (links, free))
    assert symbolic_makespan(times, fs.MixedNoIdle([1, 2])) == oracle.makespan(times, (free, machines))


def test_numbers_and_symbols_mix():
    example_1 = symbolic_makespan([[1, 2, 3], [1, a, 3], [5, 2, 1]], "No_Wait")
    assert [example_1.xreplace({a: sp.Integer(x)}) for x in (2, 3)] == [12, 11]
    assert symbolic_makespan([[Fraction(1, 3), a + 2 * b]], "busy") == a + 2 * b + sp.Rational(1, 3)


def test_symbols_stay_distinct_past_nine():
    assert len(set(symbolic_times(12, 12))) == 144


def corners(forms):
    """Every point at which two of the lines f = g or the edges of a large triangle meet, for two symbols.

    A formula in these forms is linear between the lines, so its values at the corners decide an identity.
    With coefficients of at most 3, the lines all meet within the triangle.
    """
    lines = [[x - y for x, y in zip(f, g, strict=True)] for f, g in combinations(forms, 2)]
    for (k, u, v), (K, U, V) in combinations([*lines, (0, 1, 0), (0, 0, 1), (-1000, 1, 1)], 2):
        if det := u * V - U * v:
            x, y = Fraction(K * v - k * V, det), Fraction(k * U - K * u, det)
            if x >= 0 and y >= 0:
                yield x, y


FORMS = st.lists(st.tuples(*[st.integers(-3, 3)] * 3), min_size=1, max_size=4)


@settings(max_examples=200)
@given(FORMS, st.tuples(*[st.integers(-3, 3)] * 3))
def test_sound_and_complete_on_maxima(rivals, form):
    def value(f, x, y):
        return f[0] + f[1] * x + f[2] * y

    covered = all(value(form, *at) <= max(value(g, *at) for g in rivals) for at in corners([form, *rivals]))
    left, right = (latest(*(value(f, a, b) for f in forms)) for forms in (rivals, [form, *rivals]))
    for sides in [(left, right), (right, left)]:
        verdict = verify_identity(*sides)
        assert verdict.holds == covered
        if not covered:
            assert_refutes(verdict, *sides)


@settings(max_examples=50)
@given(st.lists(st.tuples(st.integers(1, 5), *[st.integers(-4, 4)] * 4), min_size=2, max_size=6))
def test_a_weighted_average_changes_nothing(rows):
    forms = [k + x * a + y * b + z * c for _, k, x, y, z in rows]
    average = sum(row[0] * f for row, f in zip(rows, forms, strict=True)) / sum(row[0] for row in rows)
    assert verify_identity(latest(*forms), latest(*forms, average))


FORMULAS = st.recursive(
    st.sampled_from([a, b, c, sp.Integer(1), a - b, 2 * c - a]),
    lambda part: st.one_of(
        st.builds(latest, part, part),
        st.builds(earliest, part, part),
        st.builds(lambda x: sp.Abs(x, evaluate=False), part),
        st.builds(lambda x, y: x - y / 2, part, part),
    ),
    max_leaves=4,
)


@settings(max_examples=50)
@given(FORMULAS, FORMULAS)
def test_nested_formulas(x, y):
    assert verify_identity(latest(x, y) + earliest(x, y), x + y)
    assert verify_identity(2 * latest(x, y), x + y + sp.Abs(x - y, evaluate=False))
    if verdict := verify_identity(x, y):
        for times in product(map(sp.Integer, [0, 3]), repeat=3):
            assert (x - y).xreplace(dict(zip([a, b, c], times, strict=True))).doit() == 0
    else:
        assert_refutes(verdict, x, y)


TINY = sp.Rational(1, 10**30)


@pytest.mark.parametrize(
    ("left", "right"),
    [
        (latest(3 * a, 3 * b, 3 * c), latest(3 * a, 3 * b, 3 * c, (1 + TINY) * (a + b + c))),
        (latest(2 * a, 2), latest(2 * a, 2, a + 1 + TINY)),
        (earliest(a, 10**30), a),
        (latest(a, TINY), a),
        (1, 2),
    ],
)
def test_no_gap_is_too_narrow_or_too_far(left, right):
    assert_refutes(verify_identity(left, right), left, right)


def test_every_symbol_counts_as_non_negative():
    x, y = sp.Symbol("x"), sp.Symbol("y", positive=True)
    verdict = verify_identity(sp.Abs(x) + latest(y, 0), x + y)
    assert verdict == fs.Verdict(True) and repr(verdict).startswith("Proved")
    assert repr(verify_identity(x, 2 * x)).startswith("Refuted")


@pytest.mark.parametrize("weights", [[1, 0], [0, 0], [Fraction(1, 2)] * 2])
def test_a_wrong_answer_from_the_simplex_method_is_caught(monkeypatch, weights):
    monkeypatch.setattr(identities, "_best_mixes", lambda lead: ([0, 1, 0], weights))
    with pytest.raises(ArithmeticError):
        verify_identity(latest(3 * a, 3 * b), latest(3 * a, 3 * b, 2 * a + 2 * b))


@pytest.mark.parametrize(
    ("formula", "message"),
    [
        (a * b, r"Cannot handle a\*b"),
        (a / b, "Cannot handle"),
        (latest(a**2, b), r"Cannot handle a\*\*2"),
        (sp.sqrt(2) * a, "Cannot handle sqrt"),
        (sp.Piecewise((a, a > b), (b, True)), "Cannot handle"),
        (sp.IndexedBase("p")[1], "Cannot handle"),
        (sp.oo, "Cannot handle"),
        (sp.nan, "Cannot handle"),
        (0.1 * a, "float 0.1"),
        ("a + b", "not a str"),
        (None, "one SymPy expression"),
        (sp.Eq(a, b), "one SymPy expression"),
        (symbolic_times(2, 2), "one SymPy expression"),
        (sp.Symbol("a"), "share a name: a"),
        (sp.Symbol("k", integer=True), "assumptions on k"),
        (sp.Symbol("k", negative=True), "assumptions on k"),
    ],
)
def test_what_cannot_be_verified_is_named(formula, message):
    with pytest.raises(fs.InputError, match=message):
        verify_identity(formula, a)


@pytest.mark.parametrize(
    ("times", "message"),
    [
        ([[a, -1]], r"times\[0, 1\] is -1"),
        ([[a - b]], "never negative"),
        ([[latest(a, b)]], "linear"),
        ([[a], [0.5]], "float"),
        ([["a"]], "not a str"),
        ([[a, b], [c]], "Row 2"),
        ([], "empty"),
        (a, "table"),
    ],
)
def test_bad_tables(times, message):
    with pytest.raises(fs.InputError, match=message):
        symbolic_makespan(times, "classic")


def test_bad_sizes_and_rules():
    with pytest.raises(fs.InputError, match="n_jobs"):
        symbolic_times(2, 0)
    with pytest.raises(fs.InputError, match="Unknown rule"):
        symbolic_makespan([[a]], "fast")
    with pytest.raises(fs.InputError, match="too large"):
        symbolic_makespan(symbolic_times(30, 30), "no-wait")
    x = symbolic_times(2, 20)
    with pytest.raises(fs.InputError, match="too large"):
        verify_identity(sum(latest(*x[:, j]) for j in range(20)), 0)
