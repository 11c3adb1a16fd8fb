"""No demand can be forgotten: each argument, field and link is declared, noticed, solved, saved and keyed."""

import dataclasses
import inspect
import pickle
import typing
from itertools import permutations

import numpy as np
import pytest

import flowshop_nb as fs
from flowshop_nb.shop import demands
from flowshop_nb.shop.demands import DEMANDS, demands_of, relaxed
from flowshop_nb.shop.job_data import JOB_LISTS, JobData
from flowshop_nb.shop.lines import Line, line_of
from flowshop_nb.solvers import strategies
from flowshop_nb.solvers.engine.problems import traits
from flowshop_nb.solvers.engine.scaling import Scaling
from flowshop_nb.solvers.engine.search import finish, kinds_of
from flowshop_nb.solvers.first_answers import first_answer
from flowshop_nb.solvers.no_wait.place_costs import costs_go_by_place

P = np.random.default_rng(0).integers(1, 30, (3, 6))
P[:, 1] = P[:, 0]  # each example of an argument tells these two jobs apart

# An example of each argument of Instance and each class of link, and the demand that it makes.
ARGUMENTS = {
    "release": ([90, 0, 60, 0, 70, 0], demands.RELEASES),
    "changeover": (np.random.default_rng(1).integers(1, 40, (6, 6)), demands.CHANGEOVERS),
    "previous": ("Start", demands.CHANGEOVERS),
    "due": ([30, 90, 60, 60, 70, 80], None),
    "weight": ([5, 1, 2, 3, 1, 1], None),
    "family": (list("abbaab"), None),
}
NEEDS = {"previous": {"changeover": {("Start", "J1"): 50}}}
LINKS = {fs.Wait: (fs.Wait(1, 3), demands.WAITS), fs.Buffer: (fs.Buffer(1), demands.BUFFERS)}
EXAMPLES = {
    **{
        name: (fs.Instance(P, **{name: given}, **NEEDS.get(name, {})), "no-wait", demand)
        for name, (given, demand) in ARGUMENTS.items()
    },
    **{str(link): (fs.Instance(P), fs.Hybrid([link] * 2), demand) for link, demand in LINKS.values()},
}
each_example = pytest.mark.parametrize(("shop", "rule", "demand"), EXAMPLES.values(), ids=EXAMPLES)


def test_the_examples_cover_every_argument_link_and_demand():
    arguments = set(inspect.signature(fs.Instance).parameters) - {
        "p",
        "job_names",
        "machine_names",
        "name",
        "unit",
    }
    assert arguments == set(ARGUMENTS) == {field.name for field in dataclasses.fields(JobData)}
    assert arguments == {*JOB_LISTS, "changeover", "previous"}
    link_types = typing.get_args(typing.get_args(typing.get_type_hints(fs.Hybrid)["links"])[0])
    assert set(link_types) - {str} == set(LINKS)
    assert {demand for *_, demand in EXAMPLES.values()} - {None} == set(DEMANDS)
    assert [field.name for field in dataclasses.fields(Line)] == [
        "p",
        "links",
        "machines",
        "changeovers",
        "release",
    ]


@each_example
def test_whatever_moves_an_operation_is_a_demand_that_can_be_dropped(shop, rule, demand):
    line = line_of(shop, rule)
    plain = relaxed(line)
    assert demands_of(line) == ([demand] if demand else []) and not demands_of(plain)
    paper = line_of(fs.Instance(P), rule if isinstance(rule, str) else "classic")
    moved = False
    for order in map(list, permutations(range(6))):
        starts, sooner = line.along(order).starts(), plain.along(order).starts()
        assert (sooner == paper.along(order).starts()).all() and (sooner <= starts).all()
        moved |= (sooner < starts).any()
    assert moved == bool(demand)


@each_example
def test_saving_and_pickling_keep_it(shop, rule, demand, tmp_path):
    plan = fs.schedule(shop, rule)
    plan.save(tmp_path / "plan.json")
    assert fs.load(tmp_path / "plan.json") == pickle.loads(pickle.dumps(plan)) == plan
    assert (shop, rule) != (fs.Instance(P), "no-wait")


@pytest.mark.parametrize("name", sorted(set(ARGUMENTS) - {"family"}))  # a family acts through changeovers
def test_a_study_and_the_solvers_see_a_difference(name, tmp_path):
    plain = fs.Instance(P, due=[50] * 6)
    shop = fs.Instance(P, **{"due": [50] * 6, name: ARGUMENTS[name][0]}, **NEEDS.get(name, {}))
    for each, kinds in ((plain, 5), (shop, 6)):
        assert len(kinds_of(traits(Scaling(each, "classic", "tardiness").problem))[1]) == kinds
        fs.solve_many({"shop": each}, "classic", time_limit=0, path=tmp_path / "study.jsonl", progress=False)
    assert len((tmp_path / "study.jsonl").read_text().splitlines()) == 3  # a header, and two runs


@pytest.mark.parametrize(("shop", "rule", "demand"), [each for each in EXAMPLES.values() if each[2]])
def test_a_strategy_keeps_its_word_or_is_not_asked(shop, rule, demand):
    assert demand in strategies.strategy_for(Scaling(shop, rule, "makespan").problem).honours
    for strategy in strategies.STRATEGIES:
        by_place = strategy.steps is strategies.no_wait_flow_time
        objective = "flow-time" if by_place else "makespan"
        scaling = Scaling(shop, rule, objective)
        if demand not in strategy.honours or (by_place and not costs_go_by_place(scaling.problem)):
            assert not strategy.can_solve(scaling.problem)
            continue
        optimum = min(fs.schedule(shop, rule, order).value(objective) for order in permutations(range(6)))
        search = first_answer(scaling.problem, list(range(6)))
        finish(search, strategy.steps(search, scaling.problem))
        assert (
            scaling.bound(search.bound) == optimum == fs.schedule(shop, rule, search.order).value(objective)
        )


def test_a_new_demand_is_refused_until_a_strategy_honours_it(monkeypatch):
    new = dataclasses.replace(demands.RELEASES, name="holidays")
    monkeypatch.setattr(demands, "DEMANDS", (*DEMANDS, new))
    shop = EXAMPLES["release"][0]
    with pytest.raises(NotImplementedError, match="holidays"):
        fs.solve(shop, "no-wait")
    with pytest.raises(fs.InputError, match="holidays"):
        fs.no_idle_bound(shop)
