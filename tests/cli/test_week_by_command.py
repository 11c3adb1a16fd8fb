"""The command knows the working hours, what ran last, and which jobs are fixed or under way."""

import os
import shlex
import shutil
from datetime import datetime
from itertools import permutations
from pathlib import Path
from zoneinfo import ZoneInfo

import pandas as pd
import pytest

import flowshop_nb as fs

WEEK = Path(__file__).parents[1] / "data/week"
HOURS = ["--hours", "Mon-Fri 07:00-15:00"]
FRIDAY = ["--start", "2027-03-05 13:00"]
WEEKEND = ["weekend.csv", "--due", "Due", *FRIDAY]
TIMES = {"Gate": (60, 40), "Rail": (30, 90), "Post": (80, 20), "Hinge": (50, 70), "Latch": (70, 30)}
REPLAN = ["today.csv", "--rule", "classic", "--keep", "plan.json"]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("weekend.csv", "running.csv", "paints.csv", "first_setup_matrix.csv"):
        shutil.copy(WEEK / name, name)
    write("shop.csv", TIMES)
    write("today.csv", {"Rush": (10, 100)} | {job: TIMES[job] for job in ("Latch", "Post", "Rail", "Gate")})


def write(name, times):
    rows = (f"{job},{cut},{paint}\n" for job, (cut, paint) in times.items())
    Path(name).write_text("Job,Cut (min),Paint (min)\n" + "".join(rows))


def makespan(order):
    cut = paint = 0
    for first, second in map((TIMES | {"Rush": (10, 100)}).get, order):
        cut += first
        paint = max(cut, paint) + second
    return paint


@pytest.fixture
def plan(run):
    """As listed, Cut begins Gate at 0, Rail at 60, Post at 90 and Hinge at 170."""
    return lambda *words: run("evaluate", "shop.csv", "--rule", "classic", "--output", "plan.json", *words)


def test_with_hours_the_weekend_makes_every_job_late(run, answer):
    words = ["solve", *WEEKEND, *HOURS, "--rule", "classic", "--objective", "tardiness", "--totals"]
    found = answer(*words)
    assert sorted(found["late"]) == ["Gate", "Post", "Rail"]
    ends = [datetime.fromisoformat(row["end"]) for row in found["job_totals"] + found["machine_totals"]]
    assert all(end.weekday() < 5 and 7 < end.hour <= 15 for end in ends)
    _, out, err = run(*words, "--output", "plan.xlsx", "--gantt", "plan.svg")
    assert found["makespan"] == 20 and "End:       Wed 2027-03-10 09:00" in out  # 2 + 8 + 8 + 2 hours
    assert pd.read_excel("plan.xlsx", engine="openpyxl")["end"].max() == datetime(2027, 3, 10, 9)
    assert "Sat " not in out and "--hours" not in err
    _, out, err = run("compare", *WEEKEND, *HOURS)
    assert "Sat " not in out and "warning: Under no-wait: " in err and "warning: Under no-idle: " in err


@pytest.mark.parametrize(
    "start, time_off",
    [("2027-03-05 13:00", "a weekend"), ("2027-03-04 13:00", "a night"), ("2027-03-06 04:00", None)],
)
def test_without_hours_one_line_names_them(run, start, time_off):
    err = run("solve", *WEEKEND[:3], "--start", start, "--rule", "classic")[2]
    lines = [line for line in err.splitlines() if "--hours" in line]
    assert [f"runs through {time_off}" in line for line in lines] == [True] * bool(time_off)


def test_a_stop_inside_a_no_wait_job_is_one_warning(run):
    files = ["--output", "plan.xlsx", "--output", "plan.json"]
    for more in ([], ["--totals", *files]):
        err = run("solve", *WEEKEND, *HOURS, "--rule", "no-wait", *more)[2]
        (warning,) = [line for line in err.splitlines() if "warning" in line]
        assert "Rail" in warning and "=" not in warning


def test_the_job_on_the_sprayer_goes_first(run, answer):
    words = shlex.split(
        'solve running.csv --rule classic --due Due --objective tardiness --start "2027-03-01 10:00"'
    )
    assert answer(*words)["order_names"] == ["Rush", "Half sprayed"]
    out = run(*words, "--first", "Half sprayed")[1]
    assert "Rush by 35 min" in out and "(optimal among the orders that respect --first)" in out


def test_the_first_changeover(run):
    words = shlex.split("solve paints.csv --rule classic --family Colour --changeover first_setup_matrix.csv")
    _, out, err = run(*words, "--previous", "Start")
    assert "Makespan: 18 (optimal)" in out and "--previous" not in err
    assert any("warning" in line and "--previous Start" in line for line in run(*words)[2].splitlines())


def test_the_saving_is_against_an_order_with_the_same_ends(run):
    best = min(makespan(["Post", *rest, "Rail"]) for rest in permutations(["Gate", "Hinge", "Latch"]))
    listed = makespan(["Post", "Gate", "Hinge", "Latch", "Rail"])
    out = run("solve", "shop.csv", "--rule", "classic", "--first", "Post", "--last", "1")[1]
    assert f"Makespan: {best} min" in out and f"around the fixed jobs, with makespan {listed} min" in out


@pytest.mark.parametrize("now", ["75", "05.03.2027 14:15"])
def test_a_rush_order_leaves_alone_what_has_begun(plan, run, answer, now):
    plan(*FRIDAY, *HOURS)
    found = answer("solve", *REPLAN, "--now", now)
    best = min(makespan(["Gate", "Rail", *rest]) for rest in permutations(["Rush", "Latch", "Post"]))
    assert (found["kept"], found["now"], found["makespan"]) == (["Gate", "Rail"], 75, best)
    assert found["start"] == "2027-03-05T13:00:00" and found["end"].startswith("2027-03-08")
    kinds = {change["job"]: change["change"] for change in found["changes"]}
    assert (kinds["Rush"], kinds["Hinge"]) == ("new", "gone") and "Gate" not in kinds
    out = run("solve", *REPLAN, "--now", now)[1]
    assert "Kept:     Gate, Rail (begun before" in out and "New:      Rush\nGone:     Hinge\nMoved:  " in out
    assert f"with makespan {makespan(['Gate', 'Rail', 'Rush', 'Latch', 'Post'])} min" in out


@pytest.mark.parametrize("start, now", [("07:00", "8:15"), ("23:30", "00:45")])
def test_the_plan_supplies_the_start_and_the_day(plan, answer, start, now):
    plan("--start", f"2027-03-01 {start}")
    found = answer("solve", *REPLAN, "--now", now)
    assert (found["start"], found["now"]) == (f"2027-03-01T{start}:00", 75)


def test_the_plans_start_wins_over_the_workbooks(run, answer):
    run("template", "shop.xlsx")
    run("solve", "shop.xlsx", "--start", "2027-01-05 04:00", "--output", "plan.json")
    words = ["solve", "shop.xlsx", "--keep", "plan.json", "--now", "5:00"]
    found = answer(*words)
    assert (found["start"], found["now"]) == ("2027-01-05T04:00:00", 60) and "start" not in found["settings"]
    assert "the workbook's start is not used" in run(*words)[2]


def test_a_move_says_how_far_the_end_moved(plan, run):
    plan()
    out = run("solve", *REPLAN, "--now", "75", "--first", "Latch,Rush,Post")[1]
    latch = makespan(TIMES) - makespan(["Gate", "Rail", "Latch"])
    post = makespan(["Gate", "Rail", "Latch", "Rush", "Post"]) - makespan(["Gate", "Rail", "Post"])
    assert f"Latch {latch} min earlier, Post {post} min later" in out and "Saving:   none" in out


def test_compare_leaves_out_the_rules_that_cannot_keep(plan, run, answer):
    plan()
    words = ["compare", "today.csv", "--keep", "plan.json", "--now", "30"]
    status, out, err = run(*words)
    assert status == 0 and "Left out no-idle" in err and "Left out busy" in err and "Kept: Gate" in out
    assert list(answer(*words)["rules"]) == ["classic", "no-wait", "blocking"]


def test_the_kept_plan_is_replaced_whole_or_not_at_all(plan, run, answer, monkeypatch):
    plan(*FRIDAY, *HOURS)
    words, before = ["solve", *REPLAN, "--output", "plan.json", "--now"], Path("plan.json").read_bytes()

    def full_disk(_):
        raise OSError(28, "No space left on device")

    with monkeypatch.context() as patched:
        patched.setattr(os, "fsync", full_disk)
        status, _, err = run(*words, "75")
    assert status == 1 and "No space" in err and Path("plan.json").read_bytes() == before
    assert "in place of the plan that --keep read" in run(*words, "75")[2]
    assert "Rush" in fs.load("plan.json").shop.job_names
    assert answer(*words, "2027-03-08 07:10")["now"] == 130


@pytest.mark.parametrize(
    "planned, words, message",
    [
        ([], REPLAN, "go together"),
        ([], [*REPLAN[:3], "--now", "5"], "go together"),
        ([], [*REPLAN, "--now", "soon"], '"today 10:30"'),
        ([], [*REPLAN, "--now", "10:00"], "must be a number"),
        ([], [*REPLAN[:4], "plan.xlsx", "--now", "5"], "--output plan.json"),
        ([], [*REPLAN, "--now", "200"], "Hinge"),
        ([], [*REPLAN[:3], "--first", "Hinge"], "--first"),
        ([], [*REPLAN[:3], *HOURS], "--hours needs --start"),
        ([], [*REPLAN[:3], *FRIDAY, "--hours", "7-15"], "Mon-Fri 07:00"),
        ([], [*REPLAN[:3], "--previous", "Gate"], "--previous"),
        ([*FRIDAY, *HOURS], [*REPLAN, "--now", "08:00"], "needs a day"),
        ([*FRIDAY, *HOURS], [*REPLAN, "--now", "5", "--start", "2027-03-08 07:00"], "start"),
        ([*FRIDAY, *HOURS], [*REPLAN, "--now", "75", "--hours", "daily 07:00-14:00"], '--hours "Mon-Fri'),
    ],
)
def test_bad_input_is_one_message_in_the_commands_terms(plan, refusal, planned, words, message):
    plan(*planned)
    refused = refusal("solve", *words)
    assert message in refused and "=" not in refused


def test_a_replan_keeps_the_time_zone_and_tells_what_new_hours_move(run):
    write("long.csv", {"Gate": (120, 0), "Post": (70 * 60, 0)})
    start = datetime(2027, 3, 26, 7, tzinfo=ZoneInfo("Europe/Berlin"))
    fs.schedule(fs.read("long.csv", start=start, hours="daily 00:00-24:00"), "classic").save("plan.json")
    replan = ["solve", "long.csv", "--rule", "classic", "--keep", "plan.json", "--now", "60"]
    out = run(*replan)[1]
    assert "End:      Mon 2027-03-29 08:00" in out and "begun before Fri 2027-03-26 08:00" in out
    assert (
        "Post ends Tue 2027-03-30 08:00" in run(*replan, "--hours", "daily 0:00-24:00; closed 2027-03-27")[1]
    )


def test_a_replan_remembers_what_ran_last_and_misses_the_changeovers(run):
    paints = ["solve", "paints.csv", "--rule", "classic", "--family", "Colour", "--output", "plan.json"]
    cleaning, again = ["--changeover", "first_setup_matrix.csv"], ["--keep", "plan.json", "--now", "2"]
    assert run(*paints, *cleaning, "--previous", "Start")[0] == run(*paints, *cleaning, *again)[0] == 0
    assert fs.load("plan.json").shop.previous == "Start"
    assert "plan.json has changeovers, and this plan has none" in run(*paints, *again)[2]
