"""Theorem 1 and the sensitivity of the makespan, against the oracle and against listing every path."""

import pickle
from collections import Counter, defaultdict
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import flowshop_nb as fs
import oracle
import real_lines
from flowshop_nb.shop.rules import Hybrid, MixedNoIdle
from flowshop_nb.theory.networks import network, plain_arcs
from flowshop_nb.theory.sensitivity import sensitivity
from strategies import tables_with_orders

EXAMPLE_1 = fs.Instance([[1, 2, 3], [1, 2, 3], [5, 2, 1]])
EXAMPLE_2 = fs.Instance([[1, 3, 3], [2, 2, 2], [4, 2, 1]])
KINDS = ["arc", "node"]


@st.composite
def cases(draw, **sizes):
    """Times, an order, a rule, and the same rule as the oracle's links and machines."""
    p, order = draw(tables_with_orders(**sizes))
    m, name = len(p), draw(st.sampled_from([*oracle.RULES, "hybrid", "mixed"]))
    if name == "hybrid" and m > 1:
        link = st.sampled_from(["no-wait", "no-wait", "blocking", "classic"])
        links = draw(st.lists(link, min_size=m - 1, max_size=m - 1))
        return p, order, Hybrid(links), (links, ["classic"] * m)
    if name in ("hybrid", "mixed"):
        chosen = draw(st.sets(st.integers(0, m - 1), min_size=1))
        machines = ["no-idle" if i in chosen else "classic" for i in range(m)]
        return p, order, MixedNoIdle(sorted(chosen)), (["classic"] * m, machines)
    return p, order, name, ([name] * m, [name] * m)


def simple_paths(net):
    """Every path without a repeated node, as its net coefficients."""
    leaving = defaultdict(list)
    for arc in net.arcs:
        leaving[arc.tail].append(arc)

    def extend(nodes, operations):
        if nodes[-1] == net.sink:
            signs = np.zeros(net.shop.p.shape, int)
            for sign, i, j in filter(None, operations):
                signs[i, j] += sign
            yield tuple(signs.flat)
        for arc in leaving[nodes[-1]]:
            if arc.head not in nodes:
                yield from extend([*nodes, arc.head], [*operations, arc.operation, net.nodes[arc.head]])

    return Counter(extend([net.source], [net.nodes[net.source]]))


@pytest.mark.parametrize("kind", KINDS)
@given(cases())
def test_theorem_1(kind, case):
    p, order, rule, demands = case
    net = network(fs.Instance(p), rule, order, kind)
    assert net.length == oracle.makespan(p, demands, order)
    assert type(net.length) is int
    assert sum(sign * p[i][j] for sign, i, j in net.signed_operations) == net.length
    assert eval(net.formula, {f"p{i + 1}{j + 1}": t for (i, j), t in np.ndenumerate(p)}) == net.length
    path = net.critical_path
    assert (path[0], path[-1], len(set(path))) == (net.source, net.sink, len(path))
    assert set(pairwise(path)) <= {(arc.tail, arc.head) for arc in net.arcs}


@pytest.mark.parametrize("kind", KINDS)
@given(cases())
def test_deleting_negative_arcs_gives_blocking_and_busy(kind, case):
    p, order, rule, demands = case
    relaxed = [[{"no-wait": "blocking", "no-idle": "busy"}.get(d, d) for d in some] for some in demands]
    net = network(fs.Instance(p), rule, order, kind).without_negative_arcs()
    assert net.length == net.without_negative_arcs().length == oracle.makespan(p, relaxed, order)


@pytest.mark.parametrize(("m", "n"), [(1, 1), (1, 3), (3, 1), (2, 2), (3, 4), (4, 3), (4, 4)])
def test_both_kinds_have_the_same_simple_paths(m, n):
    shop = fs.Instance(np.ones((m, n)))
    for rule in oracle.RULES:
        on_arcs, on_nodes = (simple_paths(network(shop, rule, kind=kind)) for kind in KINDS)
        assert on_arcs == on_nodes
        if count := {"no-wait": m ** (n - 1), "no-idle": n ** (m - 1)}.get(rule):
            assert on_arcs.total() == count


@pytest.mark.parametrize("rule", ["no-wait", "no-idle"])
def test_only_inner_operations_have_negative_arcs(rule):
    arcs = network(fs.Instance(np.ones((4, 3))), rule).arcs
    assert {a.operation for a in arcs if a.operation and a.operation.sign < 0} == {(-1, 1, 1), (-1, 2, 1)}


@pytest.mark.parametrize("kind", KINDS)
def test_the_papers_critical_paths(kind):
    assert network(EXAMPLE_1, "no-wait", kind=kind).formula == "p11 + p21 + p31 - p22 + p13 + p23 + p33"
    assert network(EXAMPLE_2, "no-idle", kind=kind).formula == "p11 + p12 + p13 - p22 + p31 + p32 + p33"


def test_two_digit_indices_get_a_comma():
    assert network(fs.Instance([range(11)]), "classic").formula.endswith("p1,9 + p1,10 + p1,11")


@pytest.mark.parametrize("steps_per_unit", [1, 10])
@given(cases())
def test_sensitivity_is_the_effect_of_a_small_increase(steps_per_unit, case):
    p, order, rule, demands = case
    fine = steps_per_unit * np.array(p)
    before, expected = oracle.makespan(fine, demands, order), np.zeros_like(fine)
    for cell in np.ndindex(fine.shape):
        longer = fine.copy()
        longer[cell] += 1
        expected[cell] = oracle.makespan(longer, demands, order) - before
    assert sensitivity(fs.Instance(p), rule, order).tolist() == expected.tolist()
    assert sensitivity(fs.Instance(np.array(p) / 10), rule, order).tolist() == expected.tolist()


@pytest.mark.parametrize(
    "rule", ["no-wait", "no-idle", Hybrid(["no-wait"] * 2 + ["classic"]), MixedNoIdle([1, 2])]
)
def test_sensitivity_where_many_paths_tie(rule):
    rng, lowering = np.random.default_rng(0), 0
    for _ in range(100):
        shop = fs.Instance(rng.integers(0, 4, (4, 5)))
        paths = np.array(list(simple_paths(network(shop, rule))))
        lengths = paths @ shop.p.ravel()
        expected = paths[lengths == lengths.max()].max(axis=0)
        assert sensitivity(shop, rule).ravel().tolist() == expected.tolist()
        lowering += expected.min() < 0
    assert lowering > 0


@pytest.mark.parametrize("rule", ["no-wait", "no-idle"])
def test_sensitivity_on_the_largest_taillard_size(rule):
    shop = fs.taillard(111)
    effect, before = sensitivity(shop, rule), fs.makespan(shop, rule)
    for sign in (-1, 0, 1):
        for cell in np.random.default_rng(0).choice(np.argwhere(effect == sign), 4):
            p = shop.p.copy()
            p[tuple(cell)] += 1
            assert fs.makespan(fs.Instance(p), rule) - before == sign


@pytest.mark.parametrize("kind", KINDS)
def test_decimal_and_float_times(kind):
    assert network(fs.Instance([[0.1, 0.2]]), "no-wait", kind=kind).length == 0.3
    shop = fs.Instance(np.random.default_rng(0).random((4, 5)))
    for rule in oracle.RULES:
        assert network(shop, rule, kind=kind).length == pytest.approx(fs.makespan(shop, rule), rel=1e-14)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([[1]], "no-wait"), "Instance"),
        ((EXAMPLE_1, "fast"), "Unknown rule"),
        ((EXAMPLE_1, "no-wait", [0, 1]), "leaves out"),
        ((EXAMPLE_1, "no-wait", None, "edge"), "Unknown kind"),
    ],
)
def test_bad_input(arguments, message):
    with pytest.raises(fs.InputError, match=message):
        network(*arguments)


def real_cases(count, **sizes):
    for seed in range(count):
        case = real_lines.random_case(seed, **sizes)
        yield case, np.random.default_rng(seed).permutation(len(case.p[0])).tolist()


def symbols(case, order):
    """The value of every symbol that a formula may hold."""
    values = {f"p{i + 1}{j + 1}": time for (i, j), time in np.ndenumerate(case.p)}
    values |= {f"r{j + 1}": time for j, time in enumerate(case.release)}
    for i, table in enumerate(case.changeover, 1):
        values |= {f"c{i}{k + 1}": table[j][k] for j, k in pairwise(order)}
    for i, (kind, *limits) in enumerate(case.links, 1):
        values |= {f"a{i}": limits[0], f"b{i}": limits[1]} if kind == "wait" else {}
    return values


@pytest.mark.parametrize("kind", KINDS)
def test_the_longest_path_of_a_real_line_is_its_makespan(kind):
    seen = set()
    for case, order in real_cases(300):
        net, makespan = network(case.shop(), case.rule(), order, kind), case.values(order)["makespan"]
        path, arcs = net.critical_path, net.critical_arcs
        assert net.length == eval(net.formula, symbols(case, order)) == makespan and type(net.length) is int
        assert sum(map(net.weight, [*path, *arcs])) == makespan
        assert (path[0], path[-1], len(set(path))) == (net.source, net.sink, len(path))
        assert len({arc[:2] for arc in net.arcs}) == len(net.arcs)
        terms = ("+" + net.formula).replace("+ ", "+").replace("- ", "-").split()
        operations = [f"{'+-'[sign < 0]}p{i + 1}{j + 1}" for sign, i, j in net.signed_operations]
        assert operations == [term for term in terms if term[1] == "p"]
        assert network(case.shop(10), case.rule(10), order, kind).length == makespan / 10
        seen |= {term[:2] for term in terms}
    assert seen == {"+p", "-p", "+c", "-c", "+r", "+a", "-b"}


def test_one_pass_through_the_arcs_of_a_real_line_finds_the_makespan():
    for case, order in real_cases(100, m=5, n=6):
        steps, times = plain_arcs(net := network(case.shop(), case.rule(), order))
        time = defaultdict(lambda: -np.inf, {net.source: 0})
        for tail, head, (sign, row, j) in steps:
            time[head] = max(time[head], time[tail] + sign * times[row, j])
        assert time[net.sink] == case.values(order)["makespan"]


@pytest.mark.parametrize("kind", KINDS)
def test_a_real_line_without_negative_arcs_has_no_upper_limits(kind):
    loose = {("wait", 0, 0): ("buffer", 0)}
    for case, order in real_cases(200):
        links = [loose.get(link, (*link[:2], None) if link[0] == "wait" else link) for link in case.links]
        changes = any(table[j][k] for table in case.changeover for j, k in pairwise(order))
        machines = [("classic" if changes else "busy") if d == "no-idle" else d for d in case.machines]
        net = network(case.shop(), case.rule(), order, kind).without_negative_arcs()
        assert net.length == replace(case, links=links, machines=machines).values(order)["makespan"]


def test_sensitivity_of_a_real_line_is_the_effect_of_adding_1():
    lowering = Counter()
    for case, order in [*real_cases(150), *real_cases(150, m=4, n=4)]:
        before, expected = case.values(order)["makespan"], np.zeros_like(case.p)
        for i, j in np.ndindex(expected.shape):
            case.p[i][j] += 1
            expected[i, j] = case.starts(order)[-1][order[-1]] + case.p[-1][order[-1]] - before
            case.p[i][j] -= 1
        assert sensitivity(case.shop(), case.rule(), order).tolist() == expected.tolist()
        assert sensitivity(case.shop(10), case.rule(10), order).tolist() == expected.tolist()
        lowering.update(np.nonzero(expected < 0)[0].tolist())
    assert lowering[0] and lowering[1]  # only a release can make the first machine's time count backwards


@pytest.mark.parametrize("most", [1e15, np.pi, np.pi * 0.6])
def test_a_limit_that_never_binds_breaks_no_tie(most):
    shop = fs.Instance([[0.1, 0.2, 0.1], [0, 0, 0.1]], release=[0, 0, 0.3])
    assert sensitivity(shop, Hybrid([fs.Wait(0, most)]))[0].tolist() == [1, 1, 1]
    shop = fs.Instance([[0.1, 0.7, 0.1], [0, 0, 0.1]], release=[0, 0, 0.8])
    assert sensitivity(shop, Hybrid([fs.Wait(0, most)]))[0].tolist() == [1, 1, 1]


def test_times_of_a_real_line_need_not_be_of_one_kind():
    assert network(EXAMPLE_1, Hybrid([fs.Wait(0, 0.25)] * 2)).length == 11.5
    for case, order in real_cases(30):
        net = network(case.shop(np.pi), case.rule(np.pi), order)
        assert net.length == pytest.approx(case.values(order)["makespan"] / np.pi, rel=1e-13)


def test_the_network_of_a_real_line_keeps_its_weights_in_a_pickle():
    net = pickle.loads(pickle.dumps(network(EXAMPLE_1, Hybrid([fs.Wait(0, 0.25)] * 2))))
    assert (net.formula, net.length) == ("p11 + p21 + p31 - b2 - p22 - b1 + p13 + p23 + p33", 11.5)


def test_due_dates_and_empty_additions_leave_the_papers_network():
    shop = fs.Instance(EXAMPLE_1.p, due=[1, 2, 3], release=[0, 0, 0], changeover={})
    assert network(shop, "no-wait").arcs == network(EXAMPLE_1, "no-wait").arcs


def test_what_a_network_cannot_hold_is_refused():
    with pytest.raises(fs.InputError, match="busy rule cannot be combined with changeovers"):
        network(fs.Instance(EXAMPLE_1.p, changeover={("J1", "J2"): 1}), "busy")
    for part in ([], fs.Node("start", 9, 9)):
        with pytest.raises(fs.InputError, match="no arc or node"):
            network(EXAMPLE_1, "no-wait").weight(part)
