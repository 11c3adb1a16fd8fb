"""Saving spares the files that a shop came from, and a timetable reads back with the same due dates."""

import os
import pickle
import shutil
from datetime import datetime, timedelta
from pathlib import Path
from zoneinfo import ZoneInfo

import openpyxl
import pytest

import flowshop_nb as fs

pytestmark = pytest.mark.filterwarnings("ignore:.*Left out")
DATA, MONDAY = Path(__file__).parents[1] / "data", datetime(2027, 3, 1, 7)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    for name in ("colours.csv", "roundtrip.csv"):
        shutil.copy(DATA / "week" / name, tmp_path)
    (tmp_path / "cleaning.csv").write_text(
        "From / to (min),white,red,black\nwhite,0,10,12\nred,45,0,0\nblack,60,50,0\n"
    )
    monkeypatch.chdir(tmp_path)


def painting():
    return fs.schedule(fs.read("colours.csv", family="Colour", changeover="cleaning.csv"), "blocking")


def assert_refused(plan, name):
    before = Path(name).read_bytes()
    with pytest.raises(fs.InputError, match="would overwrite a file that the shop was read from"):
        plan.save(name)
    assert Path(name).read_bytes() == before


@pytest.mark.parametrize("name", ["colours.csv", "cleaning.csv"])
def test_a_source_is_spared_under_any_of_its_names(name):
    plan = painting()
    os.mkdir("below")
    os.symlink(name, "soft.xlsx")
    os.link(name, "hard.json")
    os.chdir("below")
    for spelling in (f"../{name}", f"../below/../{name}", "../soft.xlsx", "../hard.json"):
        assert_refused(plan, spelling)
    Path(name).write_text("another file of the same name")
    plan.save(name)
    assert Path(name).read_text().startswith("job,machine")


def test_every_way_from_a_file_to_a_schedule_remembers_the_file():
    (shop,) = fs.read_all("colours.csv").values()
    assert_refused(fs.solve(shop, "classic", time_limit=0).schedule, "colours.csv")
    assert_refused(pickle.loads(pickle.dumps(painting())), "colours.csv")
    plan = painting()
    os.remove("cleaning.csv")
    assert_refused(plan, "colours.csv")


@pytest.mark.parametrize("name", ["plan.csv", "plan.xlsx"])
def test_our_own_timetable_may_be_replaced(name):
    painting().save(name, start=MONDAY)
    fs.schedule(fs.read(name), "classic", ["Gate", "Barn", "Fence"]).save(name)
    assert fs.read(name).job_names == ("Gate", "Barn", "Fence")


@pytest.mark.parametrize("sheet, cell", [("Timetable", "P1"), ("Order", "P3"), ("Notes", "A1")])
def test_a_timetable_with_a_planners_notes_is_spared(sheet, cell):
    painting().save("plan.xlsx")
    plan, book = fs.schedule(fs.read("plan.xlsx"), "classic"), openpyxl.load_workbook("plan.xlsx")
    (book[sheet] if sheet in book else book.create_sheet(sheet))[cell] = "Ring the customer"
    book.save("plan.xlsx")
    assert_refused(plan, "plan.xlsx")


@pytest.mark.parametrize("name", ["plan.csv", "plan.xlsx"])
@pytest.mark.parametrize("start", [MONDAY, MONDAY.replace(tzinfo=ZoneInfo("Europe/Warsaw"))])
@pytest.mark.parametrize("due", [[17, 41], [17, 20.5], [17, None], [-7, 17]])
def test_due_dates_read_back(name, start, due):
    shop = fs.Instance.from_jobs([[10, 10], [5, 6]], ["Gate", "Rail"], unit="h", due=due)
    fs.schedule(shop, "classic").save(name, start=start)
    assert fs.read(name, due="due", start=start).due.tolist() == shop.due.tolist()


def test_the_workbook_shows_the_day_that_the_planner_wrote():
    shop = fs.read("roundtrip.csv", due="Due", start=MONDAY)
    fs.schedule(shop, "classic").save("plan.xlsx", start=MONDAY)
    book = openpyxl.load_workbook("plan.xlsx")
    for cell in (book["Timetable"]["G2"], book["Order"]["E2"], book["Totals"]["F6"]):
        assert (cell.value, cell.number_format) == (datetime(2027, 3, 1), 'ddd yyyy-mm-dd "24:00"')


@pytest.mark.parametrize("name", ["roundtrip_3b951f9.csv", "roundtrip_3b951f9.xlsx"])
def test_a_timetable_of_an_earlier_release_reads_back_and_may_be_replaced(name):
    shutil.copy(DATA / "timetables" / name, name)
    for _ in range(2):
        plan = fs.schedule(fs.read(name, due="due", start=MONDAY), "classic")
        assert plan.shop.due.tolist() == [17, 41] and plan.value("tardiness") == 3
        plan.save(name, start=MONDAY)


def test_an_earlier_timetable_that_libreoffice_has_converted():
    shop = fs.read(DATA / "timetables" / "roundtrip_3b951f9.ods", due="due", start=MONDAY)
    assert shop.due.tolist() == [17, 41]


@pytest.mark.parametrize("start", [None, MONDAY])
def test_the_machines_lists_say_when_each_cleaning_starts(start):
    """Fence leaves the sprayer at 30 and the oven at 70. Nothing is cleaned from red to black."""
    painting().save("plan.xlsx", start=start)
    header, *rows = openpyxl.load_workbook("plan.xlsx")["Machines"].values
    spray, cure = (start + timedelta(minutes=time) if start else time for time in (30, 70))
    assert header[7:] == ("changeover", "family", "unit", "changeover_start")
    assert [row[-1] for row in rows] == [None, spray, None, None, cure, None]
