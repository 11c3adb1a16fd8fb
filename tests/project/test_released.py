"""Programs and pickles made with release 0.1.0 keep working. The two samples are frozen: never remake them."""

import dataclasses
import importlib
import importlib.util
import inspect
import json
import pickle
import subprocess
import sys
from functools import reduce
from pathlib import Path

import pytest

import flowshop_nb as fs
from flowshop_nb.cli import main

DATA = Path(__file__).parent.parent / "data"
RELEASED = json.loads((DATA / "names_0.1.0.json").read_text())


def parameters(value):
    """Each parameter as "name kind default"."""
    found = inspect.signature(value).parameters.values()
    return [
        f"{p.name} {p.kind.name} {'required' if p.default is p.empty else repr(p.default)}" for p in found
    ]


@pytest.mark.parametrize("path", RELEASED["modules"])
def test_names_and_signatures(path):
    module = importlib.import_module(path)
    assert importlib.util.find_spec(path) is not None
    assert {name for name in RELEASED["modules"][path] if "." not in name} <= set(module.__all__)
    for name, released in RELEASED["modules"][path].items():
        value = reduce(getattr, name.split("."), module)
        if name in fs.__all__:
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


@pytest.mark.parametrize("command", RELEASED["flags"])
def test_flags(command, capsys):
    assert main([command, "--help"]) == 0
    assert set(RELEASED["flags"][command]) <= set(capsys.readouterr().out.replace(",", " ").split())


def test_pickles():
    old = pickle.loads((DATA / "objects_0.1.0.pickle").read_bytes())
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
