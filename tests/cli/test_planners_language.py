"""The command takes a start as a planner types it, and answers in a planner's words."""

from datetime import date, datetime, timedelta
from pathlib import Path

import pytest

import flowshop_nb as fs
from flowshop_nb.cli.reports import as_text

EVALUATE = ("evaluate", "shop.csv", "--rule", "classic")


@pytest.fixture(autouse=True)
def shop(tmp_path, monkeypatch):
    """As listed, the jobs end at 6 and 11. The other way round, they end at 6 and 7."""
    monkeypatch.chdir(tmp_path)
    Path("shop.csv").write_text("Job,Mix (min),Bake (min),Due (min)\nRye,5,1,20\nBun,1,5,8\n")


@pytest.mark.parametrize(
    "typed, meant",
    [
        ("2027-01-04 4:00", "2027-01-04T04:00:00"),
        ("2027-01-04T4:00:30", "2027-01-04T04:00:30"),
        ("04.01.2027 04:00", "2027-01-04T04:00:00"),
        ("4.1.2027, 4:00", "2027-01-04T04:00:00"),
        ("04.01.2027", "2027-01-04T00:00:00"),
        ("2027-01-04T04:00Z", "2027-01-04T04:00:00+00:00"),
        ("2027-01-04 04:00-05:00", "2027-01-04T04:00:00-05:00"),
        ("20270104T0400", "2027-01-04T04:00:00"),
    ],
)
def test_a_start_with_a_date(answer, typed, meant):
    assert answer(*EVALUATE, "--start", typed)["start"] == meant


@pytest.mark.parametrize("typed, days", [("today 07:00", 0), ("7:00", 0), ("Tomorrow 7:00", 1)])
def test_a_start_counted_from_today(answer, typed, days):
    before, start, after = date.today(), answer(*EVALUATE, "--start", typed)["start"], date.today()
    assert start in {f"{day + timedelta(days)}T07:00:00" for day in (before, after)}


def test_now_is_the_current_minute(answer):
    before = datetime.now().replace(second=0, microsecond=0)
    start = datetime.fromisoformat(answer(*EVALUATE, "--start", "now")["start"])
    assert before <= start <= datetime.now() and start.second == 0


@pytest.mark.parametrize("typed", ["", "soon", "04/01/2027 7:00", "31.02.2027", "today 25:00", "7:00 pm"])
def test_a_bad_start_shows_forms_that_work(answer, refusal, typed):
    message = refusal(*EVALUATE, "--start", typed)
    forms = message.split('"')[1::2]
    assert "--start" in message and len(forms) == 3
    assert all(answer(*EVALUATE, "--start", form)["start"].endswith("T07:00:00") for form in forms)


@pytest.mark.parametrize(
    "objective, saving",
    [
        ("makespan", "4 min (36.4%) against the order as listed, with makespan 11 min"),
        ("late-jobs", "1 (100.0%) against the order as listed, with late-jobs 1"),
    ],
)
def test_the_saving_against_the_order_as_listed(run, objective, saving):
    out = run("solve", "shop.csv", "--rule", "classic", "--due", "Due", "--objective", objective)[1]
    assert f"Saving: {saving}" in [" ".join(line.split()) for line in out.splitlines()]


@pytest.mark.parametrize("one_order, status", [(False, "best found, not proven"), (True, "not proven best")])
def test_a_gap_of_100_percent_is_put_in_words(one_order, status):
    plan = fs.schedule(fs.Instance([[2, 3]], due=[9, 4]), "classic")
    result = fs.Solution(plan, 0, runtime=0.0, objective="tardiness")
    lines = as_text({"classic": result}, None, totals=False, one_order=one_order)
    assert f"Objective: tardiness 1 ({status})" in lines
    assert any(line.startswith("Saving:    none") for line in lines) != one_order


def test_a_rule_is_printed_as_typed_and_stays_spelt_out_in_json(run, answer):
    words = ("solve", "shop.csv", "--rule", "wait:..24")
    _, out, err = run(*words)
    assert "Rule:     wait:..24\n" in out and "Wait(" not in out + err
    assert answer(*words)["rule"] == "Wait(0, 24)"


@pytest.mark.parametrize("rule", ["FIS", "fis:2", "ZW,FIS"])
def test_fis_points_to_a_buffer(refusal, rule):
    assert "buffer:N" in refusal("solve", "shop.csv", "--rule", rule)


@pytest.mark.parametrize("call", [lambda: fs.schedule(fs.Instance([[1]]), "FIS"), lambda: fs.Hybrid(["fis"])])
def test_fis_points_to_a_buffer_in_python_too(call):
    with pytest.raises(fs.InputError, match=r"Buffer\(2\)"):
        call()
