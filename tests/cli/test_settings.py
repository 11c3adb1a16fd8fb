"""A workbook's sheet of settings stands for options, and can do no more than they can."""

import shlex
import shutil
import warnings
from datetime import date, datetime, time
from pathlib import Path

import openpyxl
import pytest

import flowshop_nb as fs
from workbooks import workbook

SAMPLES = Path(__file__).parents[1] / "data/workbooks"  # settings.* is `JOBS` and `USUAL`, from LibreOffice
SHEET = "Flowshop settings"
JOBS = [("Job", "Mix (min)", "Bake (min)", "Due"), ("Rye", 5, 1, "07:20"), ("Bun", 1, 5, "07:08")]
USUAL = [
    ("rule", "no-wait"),
    ("start", datetime(2027, 3, 1, 7)),
    ("due", "Due"),
    ("time limit", 2.5),
    ("seed", 3),
]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def write(*rows):
    workbook(**{SHEET: [("Setting", "Value"), *rows], "Jobs": JOBS}).save("shop.xlsx")


def results(found):
    return {key: value for key, value in found.items() if key not in ("runtime", "settings")}


def test_the_template_needs_no_option(run):
    command = run("template", "my shop.xlsx")[1].splitlines()[-1]
    status, out, err = run(*shlex.split(command)[1:])
    assert status == 0 and "flowshop:" not in err and "tardiness 0 min (optimal)" in out
    assert out.startswith(f"From the sheet '{SHEET}': rule: no-wait; objective: tardiness; start: 2027-01-04")
    header, *rows = openpyxl.load_workbook("timetable.xlsx")["Timetable"].values
    last = {row[0]: dict(zip(header, row, strict=True)) for row in rows}
    assert last["Baguettes"]["end"] <= last["Baguettes"]["due"] == datetime(2027, 1, 4, 6)
    assert last["Scones"]["due"] is None and sum(row["changeover"] for row in last.values()) > 0


def test_every_row_of_the_template_does_what_its_flag_does(run, answer):
    run("template", "shop.xlsx")
    book = openpyxl.load_workbook("shop.xlsx")
    for row, values in enumerate([("Ready", "Worth"), ("04:00", 1), ("04:30", 2), ("04:00", 3)], 8):
        book["My shop"].cell(row, 8, values[0]), book["My shop"].cell(row, 9, values[1])
    filled = {"release": "Ready", "weight": "Worth", "names": "Job", "previous": "rye"}
    filled |= {"first": "Rye loaves, Scones", "last": "Bagels"}
    flags = []
    for name, value, _ in book[SHEET].iter_rows(min_row=6):
        value.value = value.value or filled[name.value]
        flags += [f"--{name.value}", str(value.value)]
    book.save("shop.xlsx")
    taken, typed = answer("solve", "shop.xlsx"), answer("solve", "shop.xlsx", "--without", "all", *flags)
    assert results(taken) == results(typed) and "settings" not in typed
    assert [f"--{name}" for name in taken["settings"]] == flags[::2]
    assert taken["order_names"][:2] == ["Rye loaves", "Scones"] and taken["order_names"][-1] == "Bagels"


@pytest.mark.parametrize("name", ["settings.ods", "settings.xls"])
def test_other_kinds_of_workbook(answer, name):
    write(*USUAL)
    expected, found = answer("solve", "shop.xlsx"), answer("solve", str(SAMPLES / name))
    assert results(found) == results(expected) and found["settings"] == expected["settings"]


@pytest.mark.parametrize(
    "cell, start",
    [
        (datetime(2027, 3, 1, 6, 30), "2027-03-01T06:30:00"),
        (date(2027, 3, 1), "2027-03-01T00:00:00"),
        (time(6, 30), "T06:30:00"),
        ("1.3.2027 6:30", "2027-03-01T06:30:00"),
    ],
)
def test_a_start_in_any_kind_of_cell(answer, cell, start):
    write(("Rule", "ZW"), ("hours", "--"), ("--start", cell))
    assert answer("evaluate", "shop.xlsx")["start"].endswith(start)


def test_a_flag_wins_and_without_switches_off(answer, refusal):
    write(*USUAL, ("changeover", "Deleted"), ("hours", "nonsense"))
    words = ["shop.xlsx", "--without", "changeover,hours"]
    found = answer("solve", *words, "--rule=blocking", "--time-limit", "none")
    assert found["rule"] == "blocking" and list(found["settings"]) == ["start", "due", "seed"]
    assert "late" not in answer("solve", *words, "due")
    assert list(answer("evaluate", *words, "rule")["rules"]) == list(fs.RULES)
    assert "not 'hour'" in refusal("solve", *words, "hour")


def test_each_command_takes_the_settings_that_it_has(run, answer):
    write(*USUAL, ("first", "Bun"))
    compared = answer("compare", "shop.xlsx")
    assert "rule" not in compared["settings"] and list(compared["rules"]) == list(fs.RULES)
    out = run("evaluate", "shop.xlsx")[1]
    assert "due: Due (evaluate does not use first)" in out and "Order:    Rye, Bun" in out


@pytest.mark.parametrize(
    "row, message",
    [
        (("output", "plan.csv"), "may not choose a file"),
        (("Gantt", "plan.png"), "may not choose a file"),
        (("keep", "plan.json"), "may not choose a file"),
        (("changeover", "wash.csv"), "only name a sheet of this workbook"),
        (("json", "yes"), "Only the command can give --json"),
        (("colour", "red"), "no setting 'colour'. Choose from: rule, objective"),
        (("output=plan.csv --unit", "min"), "no setting"),
        (("RULE", "busy"), f"Row 3 of the sheet '{SHEET}' sets rule again, after row 2"),
        ((None, "busy"), "no setting's name"),
        (("start", "=NOW()"), "formula without a result"),
        (("start", "soon"), "the setting start: give a date and a time"),
        (("objective", "makespan --output plan.csv"), "the setting objective"),
        (("objective", "tardiness"), "gives --objective: change or clear it"),
        (("due", "Gone"), "gives --due: change or clear it"),
    ],
)
def test_a_bad_row_is_named_and_nothing_is_written(refusal, row, message):
    write(("rule", "classic"), row)
    Path("wash.csv").write_text("From,To,Time\nRye,Bun,5\n")
    refused = refusal("solve", "shop.xlsx")
    assert message in refused and SHEET in refused
    assert sorted(path.name for path in Path().iterdir()) == ["shop.xlsx", "wash.csv"]


@pytest.mark.parametrize("state", ["visible", "hidden"])
def test_the_reader_passes_over_the_settings(state):
    jobs = [row[:3] for row in JOBS]
    book = workbook(**{SHEET: [("Setting", "Value", "Was"), ("seed", 3, 4), ("workers", 1, 2)], "Jobs": jobs})
    book[SHEET].sheet_state, book.active = state, 1
    book.save("shop.xlsx")
    with warnings.catch_warnings(action="error"):
        assert list(fs.read_all("shop.xlsx")) == [fs.read("shop.xlsx").name] == ["Jobs"]
    assert fs.read_settings("shop.xlsx") == {"seed": "3", "workers": "1"}


def test_a_template_from_before_the_settings_gives_what_it_gave(answer):
    shutil.copy(SAMPLES / "template_without_settings.xlsx", "shop.xlsx")
    book = openpyxl.load_workbook("shop.xlsx")
    command = book["Changeovers"]["A4"].value
    plant = book.create_sheet("Settings")  # the plant's own, which is no business of ours
    plant.append(["Setting", "Value"]), plant.append(["Oven", "hot"])
    book.save("shop.xlsx")
    found = answer(*shlex.split(command)[1:])
    assert (found["value"], found["makespan"], "settings" in found) == (0, 275, False)
    assert answer("evaluate", "shop.xlsx", "--rule", "classic")["makespan"] == 240
