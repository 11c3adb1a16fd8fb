"""Working hours in reading, saving and loading."""

import json
import pickle
from datetime import datetime
from pathlib import Path
from zoneinfo import ZoneInfo

import openpyxl
import pandas as pd
import pytest

import flowshop_nb as fs
from flowshop_nb.shop.clock import own_clock
from flowshop_nb.shop.instances import with_times

WEEKEND = Path(__file__).parents[1] / "data/week/weekend.csv"
WEEK, FRIDAY = "Mon-Fri 07:00-15:00", "2027-03-05 13:00"
BERLIN = datetime(2027, 3, 26, 13, tzinfo=ZoneInfo("Europe/Berlin"))  # summer time begins that weekend
SHEET = """Job,Cut (h),Paint (h),Ready,Due
Gate,2,1,2027-03-25 08:00,2027-03-28
Rail,1.5,6,2027-03-27 10:00,2027-03-27 12:00
Post,1,0,,14:00
Bar,0,2,,
"""


@pytest.fixture
def shop(tmp_path):
    (tmp_path / "shop.csv").write_text(SHEET)
    return fs.read(tmp_path / "shop.csv", due="Due", release="Ready", start=BERLIN, hours=WEEK)


def test_the_weekend_makes_all_three_late():
    always = fs.read(WEEKEND, due="Due", start=FRIDAY)
    assert fs.solve(always, "classic", objective="late-jobs", workers=1).value == 0
    shop = fs.read(WEEKEND, due="Due", start=FRIDAY, hours=WEEK)
    assert shop.due.tolist() == [7, 7, 7]
    assert fs.solve(shop, "classic", objective="late-jobs", workers=1).value == 3
    jobs = fs.schedule(shop, "classic").job_totals(start=FRIDAY)
    assert jobs.end.astype(str).tolist() == [
        "2027-03-08 15:00:00",
        "2027-03-09 14:00:00",
        "2027-03-10 09:00:00",
    ]
    assert jobs.tardiness.tolist() == [3, 10, 13]
    when = {"due": "Due", "start": FRIDAY, "hours": WEEK}
    assert (
        fs.read_all(WEEKEND, **when)["weekend"]
        == shop
        == fs.Instance.from_frame(pd.read_csv(WEEKEND), **when)
    )


def test_dates_in_a_closed_period_count_as_its_edge_and_show_as_written(shop):
    assert (shop.release.tolist(), shop.due.tolist()) == ([0, 2, 0, 0], [2, 2, 1, float("inf")])
    assert "due last: Gate, at the end of Sunday 28 March 2027;" in shop.origin
    assert f'hours: "{WEEK}"' in shop.origin
    jobs = fs.schedule(shop, "classic").job_totals(start=BERLIN)
    assert jobs.due[:3].dt.strftime("%a %H:%M").tolist() == ["Mon 00:00", "Sat 12:00", "Fri 14:00"]
    assert jobs.release[:2].dt.strftime("%a %H:%M").tolist() == ["Fri 13:00", "Sat 10:00"]


def test_a_shop_keeps_its_hours(shop, tmp_path):
    plan = fs.schedule(shop, "classic")
    plan.save(tmp_path / "plan.json")
    assert json.loads((tmp_path / "plan.json").read_text())["version"] == 4
    expected = plan.job_totals(start=BERLIN, hours="mon-fri 7:00-15:00")
    assert str(expected.start[1]) == "2027-03-29 07:00:00+02:00"
    for each in (
        pickle.loads(pickle.dumps(shop)),
        with_times(shop, shop.p),
        fs.load(tmp_path / "plan.json").shop,
    ):
        assert (each, each.start, each.hours) == (shop, BERLIN, WEEK)
        assert own_clock(each).working_time("2027-03-29 08:00") == 3
        again = fs.schedule(each, "classic")
        pd.testing.assert_frame_equal(again.job_totals(start="2027-03-26 12:00Z"), expected)
        with pytest.raises(fs.InputError, match="would move them"):
            again.to_frame(start=BERLIN, hours="Mon-Sat 07:00-15:00")


def test_hours_that_cannot_apply_are_refused():
    plan = fs.schedule(fs.read(WEEKEND, due="Due", start=FRIDAY), "classic")
    with pytest.raises(fs.InputError, match=r"round the clock.*Read the file again"):
        plan.to_frame(start=FRIDAY, hours=WEEK)
    for refused in (lambda: plan.to_frame(hours=WEEK), lambda: fs.read(WEEKEND, hours=WEEK)):
        with pytest.raises(fs.InputError, match="need a start"):
            refused()


def test_a_shop_without_dates_remembers_its_start_and_takes_any_other(tmp_path):
    frame = pd.DataFrame({"Job": ["Gate"], "Cut (h)": [3]})
    assert own_clock(fs.Instance.from_frame(frame)) is None
    plan = fs.schedule(fs.Instance.from_frame(frame, start=FRIDAY, hours=WEEK), "classic")
    assert own_clock(plan.shop).working_time("2027-03-08 08:00") == 3
    assert plan.to_frame(start="2027-03-04 14:00").end[0] == datetime(2027, 3, 5, 9)
    plan.save(tmp_path / "plan.json", start="2027-03-04 14:00", hours="daily 0:00-24:00")
    loaded = fs.load(tmp_path / "plan.json").shop
    assert (loaded.start, loaded.hours) == (datetime(2027, 3, 4, 14), "daily 00:00-24:00")


def test_durations_are_working_time():
    frame = pd.DataFrame({"Job": ["Gate", "Rail"], "Cut (h)": [3, 1], "Due": ["4 h", "2 d"]})
    with pytest.warns(fs.ReadWarning, match="24 hours of work"):
        shop = fs.Instance.from_frame(frame, due="Due", start=FRIDAY, hours=WEEK)
    assert shop.due.tolist() == [4, 48] and "Gate, on Monday 8 March 2027 at 09:00" in shop.origin


@pytest.mark.filterwarnings("ignore::flowshop_nb.ReadWarning")
@pytest.mark.parametrize("name", ["plan.csv", "plan.xlsx"])
def test_a_saved_timetable_reads_back(shop, tmp_path, name):
    fs.schedule(shop, "classic").save(tmp_path / name, start=BERLIN)
    assert fs.read(tmp_path / name, due="due", release="release", start=BERLIN, hours=WEEK) == shop
    assert (fs.read(tmp_path / name).p == shop.p).all()


def test_starts_and_ends_alone_give_the_processing_times(shop):
    frame = fs.schedule(shop, "classic").to_frame(start=BERLIN)[["job", "machine", "start", "end"]]
    assert (fs.Instance.from_frame(frame, unit="h", start=BERLIN, hours=WEEK).p == shop.p).all()


def test_the_workbook_shows_the_hours_and_a_changeover_after_the_stop(tmp_path):
    shop = fs.Instance.from_jobs([[2], [7]], unit="h", changeover={("J1", "J2"): 1})
    fs.schedule(shop, "classic").save(tmp_path / "plan.xlsx", start=FRIDAY, hours=WEEK)
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    summary = dict(book["Summary"].values)
    assert (summary["hours"], summary["end"]) == (WEEK, datetime(2027, 3, 8, 15))
    headings, _, second = book["Machines"].values
    assert second[headings.index("changeover_start")] == datetime(2027, 3, 8, 7)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"version": 3}, '"hours" needs "version": 4'),
        ({"hours": "often"}, "hours cannot be read"),
        ({"starts_at": "Friday"}, '"starts_at" must be a date'),
        ({"time_zone": "Europe/Nowhere"}, '"time_zone" must be a name'),
        ({"written_dates": []}, '"written_dates" must hold'),
        ({"written_dates": {"due": {"Gate": 3}}}, '"written_dates" must be a date'),
    ],
)
def test_damaged_hours_are_named(shop, tmp_path, changes, message):
    fs.schedule(shop, "classic").save(path := tmp_path / "plan.json")
    path.write_text(json.dumps(json.loads(path.read_text()) | changes))
    with pytest.raises(fs.InputError, match=f"damaged: .*{message}"):
        fs.load(path)
