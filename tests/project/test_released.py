"""Programs, pickles, results and studies of earlier releases keep working.

Each sample was written by the release that it is named after, and is frozen: never remake one.
"0.1.0" is commit e520f71. Commit 3b951f9 has the same version number.
"""

import dataclasses
import importlib
import importlib.util
import inspect
import json
import pickle
import re
import shutil
import subprocess
import sys
from concurrent.futures import Executor
from functools import reduce
from pathlib import Path

import numpy as np
import pytest

import flowshop_nb as fs
from flowshop_nb.cli import main

DATA = Path(__file__).parent.parent / "data"
NAMES = {
    release: json.loads((DATA / f"names_{release}.json").read_text()) for release in ("0.1.0", "3b951f9")
}
RESULTS = json.loads((DATA / "results_3b951f9.json").read_text())


def in_each_release(part):
    return [
        pytest.param(key, value, id=f"{release}-{key}")
        for release, names in NAMES.items()
        for key, value in names[part].items()
    ]


def unpickled(release):
    return pickle.loads((DATA / f"objects_{release}.pickle").read_bytes())


def default_of(parameter):
    if parameter.default is parameter.empty:
        return "required"
    return re.sub(" at 0x[0-9a-fA-F]+", "", repr(parameter.default))  # a function's address varies


def parameters(value):
    """Each parameter as "name kind default"."""
    return [f"{p.name} {p.kind.name} {default_of(p)}" for p in inspect.signature(value).parameters.values()]


@pytest.mark.parametrize(("path", "signatures"), in_each_release("modules"))
def test_names_and_signatures(path, signatures):
    module = importlib.import_module(path)
    assert importlib.util.find_spec(path) is not None
    assert {name for name in signatures if "." not in name} <= set(module.__all__)
    for name, released in signatures.items():
        value = reduce(getattr, name.split("."), module)
        if name in fs.__all__ and not path.startswith("flowshop_nb.paper"):
            assert value is getattr(fs, name)
        if released is not None:
            now = parameters(value)
            assert [p for p in now if p in released] == released, name
            added = [p.split() for p in now if p not in released]
            assert all(kind == "KEYWORD_ONLY" and default != "required" for _, kind, default, *_ in added), (
                name
            )


def test_each_path_can_be_the_first_import():
    script = "import flowshop_nb.{0}; from flowshop_nb.{0} import {1}; assert flowshop_nb.{0}.{1} is {1}"
    for module, name in [("networks", "network"), ("studies", "solve_many"), ("cli", "main")]:
        subprocess.run([sys.executable, "-c", script.format(module, name)], check=True)


@pytest.mark.parametrize(("command", "flags"), in_each_release("flags"))
def test_flags(command, flags, capsys):
    assert main([command, "--help"]) == 0
    assert set(flags) <= set(capsys.readouterr().out.replace(",", " ").split())


def test_pickles_of_plain_shops():
    old = unpickled("0.1.0")
    shop = fs.Instance.from_jobs([[1, 1, 5], [2, 2, 2], [3, 3, 1]], name="Example 1")
    assert old["shop"] == shop and old["shop"].name == "Example 1"
    assert old["rules"] == [fs.Hybrid(["no-wait", "blocking"]), fs.MixedNoIdle([1])]
    assert old["plan"] == fs.schedule(shop, old["rules"][0]) and old["plan"].check()
    best = old["best"]
    assert (best.makespan, best.optimal, best.history[-1].lower_bound) == (11, True, 11)
    assert repr(dataclasses.replace(best, runtime=0)).startswith("no-wait makespan 11 (optimal)")
    for net in old["networks"]:
        fresh = fs.network(shop, "no-wait", kind=net.kind)
        assert (net.nodes, net.arcs, net.critical_path) == (fresh.nodes, fresh.arcs, fresh.critical_path)
        assert (net.formula, repr(net)) == (fresh.formula, repr(fresh))
        assert net.without_negative_arcs().length == 11
    assert not old["verdict"] and old["verdict"].left != old["verdict"].right
    assert [type(error) for error in old["errors"]] == [fs.InputError, fs.ScheduleError, fs.ReadWarning]
    assert old["functions"] == [fs.solve, fs.read, fs.solve_many]


def plain(value):
    """A value as lists, numbers and text. Compare these by repr, which tells 3 from 3.0."""
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if isinstance(value, dict):
        return plain(list(value.items()))
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    return value if isinstance(value, int | float | None) else str(value)


def shown(value):
    """Its repr, with endless floats cut to 14 digits: a sum is now exact until its last rounding."""
    return re.sub(r"\d+\.\d{12,}", lambda digits: f"{float(digits[0]):.14g}", repr(value))


def test_pickles_keep_their_attributes():
    old = unpickled("3b951f9")
    for objects in (old, pickle.loads(pickle.dumps(old))):
        for kind, samples in old["attributes"].items():
            for k, (sample, attributes) in enumerate(zip(objects[kind], samples, strict=True)):
                for name, released in attributes.items():
                    assert shown(plain(getattr(sample, name))) == shown(released), (kind, k, name)


def test_pickled_shops_and_rules_equal_new_ones():
    old = unpickled("3b951f9")
    new = [*map(shop_named, RESULTS["shops"]), *map(rule_named, RESULTS["rules"])]
    pickled = old["shops"][: len(RESULTS["shops"])] + old["rules"]
    assert pickled == new and list(map(hash, pickled)) == list(map(hash, new))
    assert old["links"] == [fs.Wait(1), fs.Wait(0.5, 2), fs.Buffer(2)]
    assert old["parts"] == [fs.Node("start", 0, 0), fs.Operation(-1, 1, 1), old["networks"][0].arcs[0]]
    assert [type(part) for part in old["parts"]] == [fs.Node, fs.Operation, fs.Arc]
    assert [type(error) for error in old["errors"]] == [fs.InputError, fs.ScheduleError, fs.ReadWarning]
    for path, function in old["functions"].items():
        module, name = path.split(":")
        assert function == reduce(getattr, name.split("."), importlib.import_module(module)), path


def test_pickled_results_can_be_worked_with(tmp_path):
    old = unpickled("3b951f9")
    for plan in old["schedules"] + [best.schedule for best in old["solutions"]]:
        fresh = fs.schedule(plan.shop, plan.rule, plan.order)  # endless floats were summed less exactly then
        assert plan.check() and plan.start == pytest.approx(fresh.start, rel=1e-15, abs=0)
        plan.save(tmp_path / "plan.json")
        assert fs.load(tmp_path / "plan.json") == plan
        assert len(plan.job_totals()) == plan.shop.n_jobs
    for best in old["solutions"]:
        assert best.value == best.schedule.value(best.objective) == best.history[-1].value
        assert best.objective in repr(best)
    for net in old["networks"]:
        fresh = fs.network(net.shop, net.rule, net.order, kind=net.kind)
        assert (net.nodes, net.arcs, net.formula) == (fresh.nodes, fresh.arcs, fresh.formula)
        assert list(map(net.weight, net.arcs)) == list(map(fresh.weight, fresh.arcs))


def test_a_pickled_shop_remembers_the_start_that_it_was_read_with():
    plan = fs.schedule(unpickled("3b951f9")["shops"][-1], "classic")
    assert str(plan.to_frame(start="2027-01-04 07:00").start[0]) == "2027-01-04 07:00:00"
    with pytest.raises(fs.InputError):
        plan.to_frame(start="2027-01-05 07:00")


def shop_named(name):
    arguments = dict(RESULTS["shops"][name])
    if "family" in arguments:
        arguments["changeover"] = {(old, new): time for old, new, time in arguments["changeover"]}
    return fs.Instance(name=name, **arguments)


def rule_named(name):
    match RESULTS["rules"][name]:
        case {"no-idle": machines}:
            return fs.MixedNoIdle(machines)
        case {"links": links}:
            return fs.Hybrid([x if isinstance(x, str) else getattr(fs, x[0])(*x[1:]) for x in links])
    return name


def cases_of(shop_name):
    return [case for case in RESULTS["cases"] if case["shop"] == shop_name]


@pytest.mark.parametrize("name", RESULTS["shops"])
def test_schedules_and_their_values(name):
    for case in cases_of(name):
        plan = fs.schedule(shop_named(name), rule_named(case["rule"]), case["order"])
        now = {table: getattr(plan, table).tolist() for table in ("start", "leave")}
        now["values"] = {objective: plan.value(objective) for objective in case["values"]}
        assert repr(now) == repr({key: case[key] for key in now}), case["rule"]


@pytest.mark.parametrize("name", RESULTS["shops"])
def test_proven_optima(name):
    for case in cases_of(name):
        for objective, optimum in case["optima"].items():
            shop, rule = shop_named(name), rule_named(case["rule"])
            best = fs.solve(shop, rule, objective=objective, time_limit=None, workers=1)
            assert repr([best.value, best.lower_bound, best.optimal]) == repr(optimum), (rule, objective)


def test_a_study_resumes_without_solving_again(tmp_path):
    sample = DATA / "study_3b951f9.jsonl"
    path = Path(shutil.copy(sample, tmp_path))
    shops, rules = RESULTS["study"]["shops"], RESULTS["study"]["rules"]
    cases = [case for name in shops for rule in rules for case in cases_of(name) if case["rule"] == rule]
    for objective in cases[0]["optima"]:
        table = fs.solve_many(
            [shop_named(name) for name in shops],
            [rule_named(name) for name in rules],
            objective=objective,
            path=path,
            executor=Executor(),  # refuses every run
        )
        assert table.optimal.all()
        assert list(table.value) == [case["optima"][objective][0] for case in cases]
    assert path.read_bytes() == sample.read_bytes()
