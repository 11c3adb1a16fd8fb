"""The published orders really have the published values."""

import csv
import json
import runpy
from functools import lru_cache
from pathlib import Path

import pytest

import flowshop_nb as fs

ROOT = Path(__file__).parents[2]
LINES = runpy.run_path(ROOT / "benchmarks/lines.py")
FLOW_TIMES = json.loads((ROOT / "benchmarks/taillard_reference.json").read_text())["flow-time"]
NO_WAIT_FLOW_SHOPS = [*range(1, 63), 71, 72, 81, 82, 91]


def runs(suite):
    with (ROOT / f"nbs/guide/results/{suite}.csv").open() as file:
        return list(csv.DictReader(file))


def case_of(row):
    return LINES["Case"](row["instance"], row["rule"], row["objective"], row["data"])


@pytest.mark.parametrize(("suite", "count"), [("taillard_proofs", 240), ("taillard_heuristics", 24)])
def test_saved_orders_have_their_makespans(suite, count):
    rows = runs(suite)
    assert len(rows) == count
    for row in rows:
        plan = fs.schedule(fs.taillard(row["instance"]), row["rule"], [f"J{j}" for j in row["order"].split()])
        assert plan.check() and plan.makespan == int(row["makespan"])


@pytest.mark.parametrize(
    ("suite", "cases"),
    [
        ("line_proofs", LINES["PROOF_CASES"]),
        ("peers_lines", LINES["PEER_CASES"]),
        ("peers_no_wait_flow_time", LINES["PEER_FLOW_TIME_CASES"]),
        ("no_wait_flow_time", [(f"ta{k:03}", "no-wait", "flow-time", "") for k in NO_WAIT_FLOW_SHOPS]),
        ("flow_time", [(name, "classic", "flow-time", "") for name in FLOW_TIMES]),
    ],
)
def test_saved_orders_of_real_lines_have_their_values(suite, cases):
    rows, shop_of = runs(suite), lru_cache(1)(LINES["generated_shop"])
    assert {case_of(row) for row in rows if row["order"]} == set(cases)
    for row in (row for row in rows if row["order"]):
        shop = shop_of(case := case_of(row))
        rule = LINES["named_rule"](case.rule, shop.n_machines)
        plan = fs.schedule(shop, rule, [f"J{j}" for j in row["order"].split()])
        assert plan.check() and int(row["lower_bound"] or 0) <= plan.value(case.objective) == int(
            row["value"]
        )


@pytest.mark.parametrize("suite", ["line_proofs", "flow_time", "changeovers", "tardiness", "peers_lines"])
def test_real_lines_had_the_time_that_the_page_states(suite):
    for row in runs(suite):
        limit = 10 if suite == "line_proofs" else int(row["jobs"]) * int(row["machines"]) / 100
        assert float(row["limit"]) == limit


def test_listed_shops_are_read_as_the_page_describes_them(tmp_path):
    files = {
        "changeovers": "2\n3\n1 2 3\n4 5 6\n0 7\n8 0\n0 9\n10 0\n0 11\n12 0",
        "tardiness": "2\n3\n7 8\n1 2 3\n4 5 6",
    }
    data = {
        "changeovers": {"changeover": {("J1", "J2"): [7, 9, 11], ("J2", "J1"): [8, 10, 12]}},
        "tardiness": {"due": [7, 8]},
    }
    for suite, text in files.items():
        (tmp_path / suite).mkdir()
        (tmp_path / suite / "small.txt").write_text(text)
        (tmp_path / f"{suite}.csv").write_text("instance,classic\nsmall,99\n")
        expected = fs.Instance.from_jobs([[1, 2, 3], [4, 5, 6]], **data[suite])
        assert list(LINES["listed_shops"](tmp_path, suite)) == [(expected, 99)]
