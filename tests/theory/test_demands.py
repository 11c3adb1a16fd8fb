"""No public function ignores a demand in silence: it takes it into account, or refuses it by name."""

import inspect
from itertools import permutations

import numpy as np
import pytest

import flowshop_nb as fs
from real_lines import random_case

P = [[1, 1, 1, 20], [9, 9, 9, 1], [1, 1, 1, 1]]
UNLIMITED = fs.Hybrid(["classic", "no-wait"])
DEMANDS = {  # the shop's data, the rule, and what the rule would be if the demand were ignored
    "changeovers": ({"changeover": np.full((4, 4), 20)}, "no-wait", "no-wait"),
    "releases": ({"release": [0, 30, 0, 0]}, "no-wait", "no-wait"),
    "waiting limits": ({}, fs.Hybrid([fs.Wait(0, 1), "no-wait"]), UNLIMITED),
    "buffers": ({}, fs.Hybrid([fs.Buffer(1), "no-wait"]), UNLIMITED),
}
DATA = {
    "due dates": {"due": [3, None, -1, 50]},
    "weights": {"weight": [1, 2, 3, 4]},
    "families": {"family": list("abab")},
}
TESTED_ELSEWHERE = {"solve", "solve_many", "lower_bound", "network", "sensitivity", "Network", "Solution"}
OTHER_ARGUMENTS = {"times": P, "h": 0, "i": 2, "g": 1, "tour": [0, 1, 2, 3, 4], "order": None}


def parameters(name):
    found = getattr(fs, name)
    is_error = inspect.isclass(found) and issubclass(found, Exception)
    return inspect.signature(found).parameters if callable(found) and not is_error else {}


def takes(*arguments):
    names = sorted(set(fs.__all__) - TESTED_ELSEWHERE)
    return [name for name in names if parameters(name).keys() & arguments]


def call(name, shop, rule):
    given = OTHER_ARGUMENTS | {"shop": shop, "shops": [shop], "rule": rule, "rules": [rule]}
    given["start"] = fs.schedule(fs.Instance(P), "no-wait" if rule == "no-wait" else UNLIMITED).start
    return getattr(fs, name)(**{key: given[key] for key in parameters(name) if key in given})


def outcome(name, shop, rule):
    """What a call tells its user, apart from the shop and rule that it was given."""
    result = call(name, shop, rule)
    if name == "Schedule":
        try:
            return result.check()
        except fs.ScheduleError:
            return False
    if name == "evaluator":
        return result(range(shop.n_jobs))
    if name == "explorer_figure":
        return result.axes[0].dataLim.x1
    result = getattr(result, "plan", result)
    return repr(result.start if isinstance(result, fs.Schedule) else getattr(result, "p", result))


CASES = [
    (name, demand)
    for demand, (data, *_) in DEMANDS.items()
    for name in (takes("shop", "shops") if data else takes("rule", "rules"))
]


@pytest.mark.parametrize(("name", "demand"), CASES)
def test_a_demand_changes_the_result_or_is_refused_by_name(name, demand, monkeypatch):
    if name == "explore":
        pytest.importorskip("ipywidgets")
        monkeypatch.setattr("flowshop_nb.charts.explorer_controls._png", lambda figure: b"")
    data, rule, plain_rule = DEMANDS[demand]
    try:
        found = outcome(name, fs.Instance(P, **data), rule)
    except fs.InputError as error:
        assert demand in str(error) or (not data and str(rule) in str(error))
        assert not data or demand in inspect.getdoc(getattr(fs, name)).partition("Raises")[2]
    else:
        assert found != outcome(name, fs.Instance(P), plain_rule)


@pytest.mark.parametrize("name", sorted(set(takes("shop")) - {"dual", "explore", "explorer_figure"}))
def test_dates_weights_and_families_move_no_operation(name):
    shop = fs.Instance(P, **{key: value for data in DATA.values() for key, value in data.items()})
    assert outcome(name, shop, "no-wait") == outcome(name, fs.Instance(P), "no-wait")


@pytest.mark.parametrize("kind", DATA)
def test_slow_down_carries_what_the_dual_cannot(kind):
    shop = fs.Instance([[1, 2, 3, 9], [1, 2, 3, 9], [5, 2, 1, 9]], **DATA[kind])
    assert fs.slow_down(shop, "no-wait") == fs.Instance(
        [[1, 2, 3, 9], [1, 3, 3, 9], [5, 2, 1, 9]], **DATA[kind]
    )
    with pytest.raises(fs.InputError, match=kind):
        fs.dual(shop)


@pytest.mark.parametrize("function", [fs.johnson, fs.gilmore_gomory, fs.symbolic_makespan])
def test_functions_of_bare_times_take_no_shop(function):
    with pytest.raises(fs.InputError):
        function(fs.Instance(P[:2], release=[0, 30, 0, 0]), "classic")


@pytest.mark.parametrize("scale", [1, 10, np.pi])
def test_with_changeovers_a_tour_is_as_long_as_its_makespan(scale):
    for seed in range(25):
        case = random_case(seed, n=1 + seed % 4, style="no-wait")
        n = len(case.release)
        case.release, shop = [0] * n, case.shop(scale, release=None)
        D, d = fs.tsp_matrix(shop), fs.tsp_matrix(shop, "pair")
        for order in permutations(range(n)):
            tour, length = [0, *(j + 1 for j in order)], case.values(order)["makespan"]
            steps = tour, np.roll(tour, -1)
            found = D[steps].sum(), fs.schedule_from_tour(shop, tour).makespan, d[steps].sum() - shop.p.sum()
            assert found == pytest.approx([length / scale] * 3, abs=1e-9)
        assert not D[0].any()
        assert D.diagonal()[1:] == pytest.approx(shop.p.max(axis=0))
