"""A planner's sheet of jobs is read as it was meant, or else what was read is shown."""

import warnings
from datetime import datetime
from pathlib import Path
from zoneinfo import ZoneInfo

import pandas as pd
import pytest

import flowshop_nb as fs
from flowshop_nb.cli import main

WEEK = Path(__file__).parents[1] / "data/week"
START = "2027-03-01 07:00"
DAY = 24 * 60


@pytest.fixture
def read(tmp_path):
    def read(source, **options):
        """`source` is a sample's name, or a table in which a bar ends a row."""
        path = tmp_path / "shop.csv" if "|" in source else WEEK / source
        if "|" in source:
            path.write_text(source.replace("|", "\n"), "utf-8")
        with warnings.catch_warnings(record=True, action="always") as caught:
            return fs.read(path, **options), "\n".join(str(each.message) for each in caught)

    return read


def command(capsys, name, *flags):
    assert main(["evaluate", str(WEEK / name), "--rule", "classic", *flags]) == 0
    return capsys.readouterr()


def test_a_ranking_is_not_offered_as_weights(capsys):
    told = command(capsys, "priority.csv", "--due", "Due", "--start", START).err
    assert "--weight" not in told and "Larger weights count more" in told
    shown, told = command(capsys, "priority.csv", "--weight", "Priority (1 = most urgent)")
    assert "weighs most: Whenever (3)" in shown and "warning: priority.csv: Larger weights count more" in told


@pytest.mark.parametrize(
    ("heading", "is_ranking"),
    [
        ("Prio (1=high)", True),
        ("Priority rank", True),
        ("Priorität (1 = höchste)", True),
        ("Priority (lowest first)", True),
        ("Priority (1 = least urgent)", False),
        ("Priority (10 = top)", False),
        ("Priority", False),
    ],
)
def test_which_way_a_priority_runs(read, heading, is_ranking):
    table = f"Job,Cut,Weld,{heading}|Gate,4,2,1|Rail,3,5,3"
    assert ("only if a larger number is more urgent" in read(table)[1]) != is_ranking
    assert bool(read(table, weight=heading)[1]) == is_ranking


def test_dim_sum_is_a_job(read):
    shop, notes = read("dim_sum.csv")
    assert (shop.job_names, notes) == (("Rye", "Bun", "Loaf", "Dim sum", "Tin", "Cob"), "")


@pytest.mark.parametrize(
    ("table", "jobs"),
    [
        ("Job,Mix,Fill|Rye,10,20|Bun,5,12|Dim sum,8,11|Line 2 total,23,43", "Rye,Bun,Dim sum"),
        ("Job,Mix,Fill|Rye,10,20|Bun,5,12|Dim sum,5,12|Tin,1,2", "Rye,Bun,Dim sum,Tin"),
        ("Job,Mix,Fill|Rye,10,20|Bun,5,12|Bread total,15,32|Pie,3,4|Cake total,3,4", "Rye,Bun,Pie"),
        ("Job,Mix,Fill|Bread total,15,32|Rye,10,20|Bun,5,12", "Rye,Bun"),
        ("Job,Mix,Fill|Rye,10,20|Bun,5,12|Bread average,7.5,16", "Rye,Bun"),
        ("Job,Mix,Fill|Rye,10,20|Bun,5,12|Grand total,150,320", "Rye,Bun"),
        ("Job,Cut,Sew|Coat,10,20|Cap,5,12|Overall,8,11|Vest,1,2", "Coat,Cap,Overall,Vest"),
        ("Machine,Rye,Bun,Dim sum,Bread total|Mix,10,5,8,23|Fill,20,12,11,43", "Rye,Bun,Dim sum"),
        (
            "Job,Machine,Time|Rye,Mix,9|Rye,Fill,20|Dim sum,Mix,8|,Fill,11|Our total,Mix,17|Our total,Fill,31",
            "Rye,Dim sum",
        ),
    ],
)
def test_a_total_must_add_up(read, table, jobs):
    assert ",".join(read(table)[0].job_names) == jobs


@pytest.mark.parametrize(
    "table",
    [
        "Job,Mix,Fill|Rye,10,20|Bun,5,12|Bread total,14,30",
        "Job,Machine,Time|Rye,Mix,9|Rye,Fill,20|Bread total,Mix,14|Bread total,Fill,30",
    ],
)
def test_a_stale_total_is_not_a_job_in_silence(read, table):
    assert "does not add up" in read(table)[1]


@pytest.mark.parametrize(
    ("name", "due"),
    [
        ("hrs.csv", [150, 420]),
        ("yyyymmdd.csv", [days * DAY - 420 for days in (2, 3, 5)]),
        ("ambiguous.csv", [days * DAY - 420 for days in (2, 3, 5)]),
    ],
)
def test_due_dates(read, name, due):
    assert read(name, due="Due", start=START)[0].due.tolist() == due
    with pytest.raises(fs.InputError, match="start="):
        read(name, due="Due")


@pytest.mark.parametrize(
    ("heading", "cells", "due"),
    [
        ("Due", ("1400 hrs", "930h"), [420, 150]),
        ("Due", ("1400 hrs", "36 hrs"), [84000, 2160]),
        ("Due", ("120 h", "200 h"), [7200, 12000]),
        ("Due", ("202703010930", "20270301"), [150, 1020]),
        ("Due (min)", ("20270302", "20270303"), [20270302, 20270303]),
    ],
)
def test_moments_without_punctuation(read, heading, cells, due):
    table = f"Job,Cut (min),Weld (min),{heading}|Gate,4,2,{cells[0]}|Rail,3,5,{cells[1]}"
    assert read(table, due="Due", start=START)[0].due.tolist() == due


def test_other_dates_settle_the_order_only_if_they_agree(read):
    table = "Job,Cut (min),Weld (min),Ready,Due|Gate,4,2,02/25/2027,03/02/2027|Rail,3,5,{},03/02/2027"
    assert read(table.format(""), due="Due", start=START)[0].due[0] == 2 * DAY - 420
    with pytest.raises(fs.InputError, match="day or the month first"):
        read(table.format("25/02/2027"), due="Due", start=START)


def test_names_from_order_numbers(capsys):
    path, expected = WEEK / "order_no.csv", ("4711", "4712", "4713")
    assert "pass --names 'Order no'" in command(capsys, path.name).err
    assert "4711, 4712, 4713" in command(capsys, path.name, "--names", "Order no").out
    with pytest.warns(fs.ReadWarning, match="Left out|not multiplied"):
        assert fs.read_all(path, names="order NO")["order_no"].job_names == expected
        assert fs.Instance.from_frame(pd.read_csv(path), names="Order no").job_names == expected


@pytest.mark.parametrize(
    "table",
    [
        "Product,Cut,Weld,Slip|Gate,4,2,071|Gate,3,5,72|Total,7,7,",
        "Machine,Gate,Gate|Slip,071,72|Cut,4,3|Weld,2,5",
        "Product,Slip,Machine,Time|Gate,071,Cut,4|Gate,72,Cut,3|Gate,72,Weld,5|Gate,071,Weld,2",
    ],
)
def test_names_in_every_layout(read, table):
    shop, _ = read(table, names="Slip")
    assert shop == fs.Instance.from_jobs([[4, 2], [3, 5]], ["071", "72"], ["Cut", "Weld"])


@pytest.mark.parametrize(
    ("table", "names", "cause"),
    [
        ("order_no.csv", "Slip", "The table has .*Order no"),
        ("order_no.csv", ["Gate", "Rail"], "heading of a column"),
        ("Job,Slip,Cut,Weld|Gate,71,4,2|Rail,,3,5", "Slip", "Row 3.* is empty"),
        ("Job,Machine,Time|Gate,Cut,4|Gate,Weld,2", "Machine", "about their operations"),
    ],
)
def test_bad_names(read, table, names, cause):
    with pytest.raises(fs.InputError, match=cause):
        read(table, names=names)


def test_a_time_that_may_be_per_batch(read):
    assert "Multiplied Bake (min) by the quantity too" in read("qty_per_batch.csv", quantity="Qty")[1]
    for heading, bake in [("Bake (min per batch)", 50), ("Bake (min per piece)", 2000)]:
        shop, notes = read(f"Order,Qty,Shape (min/pc),{heading}|Rye,40,0.5,50", quantity="Qty")
        assert shop.p[1, 0] == bake and "Multiplied" not in notes


@pytest.mark.parametrize(
    ("name", "advice"),
    [
        ("earliest.csv", "release='Earliest start'"),
        ("dd.csv", "due='DD'"),
        ("before.csv", "wait for another"),
    ],
)
def test_a_limit_is_no_machine_in_silence(read, name, advice):
    assert advice in read(name)[1]


@pytest.mark.parametrize(
    ("name", "first", "last"),
    [
        ("hrs.csv", "on Monday 1 March 2027 at 09:30", "Rail, on Monday 1 March 2027 at 14:00"),
        (
            "half_converted_dates.xlsx",
            "at the end of Wednesday 3 February 2027 (before the start)",
            "Post, at the end of Monday 3 May 2027",
        ),
        (
            "erp_midnight.csv",
            "at the end of Sunday 28 February 2027 (before the start)",
            "Rail, at the end of Monday 1 March 2027",
        ),
    ],
)
def test_due_dates_are_shown_in_words(capsys, name, first, last):
    shown = command(capsys, name, "--due", "Due", "--start", START).out
    assert f"due first: Gate, {first}; due last: {last};" in shown


def test_examples_without_a_start_and_across_summer_time(read):
    assert "due first: A, at 6; due last: B, at 9" in read("dd.csv", due="DD")[0].origin
    table = "Job,Cut (h),Weld (h),Due|Gate,4,2,2027-03-29 09:00|Rail,3,5,|Post,1,1,1e12"
    shop, _ = read(table, due="Due", start=datetime(2027, 3, 26, 7, tzinfo=ZoneInfo("Europe/Berlin")))
    assert "Gate, on Monday 29 March 2027 at 09:00; due last: Post, at 1e+12 h" in shop.origin
