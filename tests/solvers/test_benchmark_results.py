"""The published orders really have the published makespans."""

import csv
from pathlib import Path

import pytest

import flowshop_nb as fs

RESULTS = Path(__file__).parents[2] / "nbs/guide/results"


@pytest.mark.parametrize(("suite", "count"), [("taillard_proofs", 240), ("taillard_heuristics", 24)])
def test_saved_orders_have_their_makespans(suite, count):
    with (RESULTS / f"{suite}.csv").open() as file:
        rows = list(csv.DictReader(file))
    assert len(rows) == count
    for row in rows:
        plan = fs.schedule(fs.taillard(row["instance"]), row["rule"], [f"J{j}" for j in row["order"].split()])
        assert plan.check() and plan.makespan == int(row["makespan"])
