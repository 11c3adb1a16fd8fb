"""Saved schedules hold the right numbers, keep names as text, and never damage an old file."""

import csv
import errno
import json
import os
import stat
import zipfile
from datetime import datetime, timedelta
from pathlib import Path
from xml.etree import ElementTree
from zoneinfo import ZoneInfo

import matplotlib.pyplot as plt
import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from openpyxl.utils.escape import unescape

import flowshop_nb as fs
from real_lines import cases_with_orders
from strategies import mixed_rules, tables_with_orders

# Never edit these files: they stand for those that users have saved.
VERSION_1 = Path(__file__).parents[1] / "data/schedule_v1.json"
VERSION_2 = VERSION_1.with_name("schedule_v2.json")
VERSION_3 = VERSION_1.with_name("schedule_v3.json")
VERSION_4 = VERSION_1.with_name("schedule_v4.json")
MONDAY = datetime(2027, 1, 4, 7)
EXTENSIONS = [".csv", ".xlsx", ".json", ".png", ".svg", ".pdf"]
FORMULAS = ["=1+1", "+1", "-A1", "@SUM(A1)", "\t=1", " =1"]
AWKWARD = [*FORMULAS, "<b>", "$x$", r"$\bad{$", "#N/A", "007", "a\x00\x07b", 'a,"b"\r\nc', "_x0041_", "Crème"]
HEADER = ["job", "machine", "start", "end", "duration", "leave"]
posix_only = pytest.mark.skipif(os.name != "posix", reason="needs POSIX files")


@pytest.fixture
def plan():
    shop = fs.Instance.from_jobs([[2, 1], [1, 4]], ["Bun", "Rye"], ["Mix", "Bake"], name="Bakery")
    return fs.schedule(shop, "blocking", ["Rye", "Bun"])


ROWS = [
    ("Rye", "Mix", 0, 1, 1, 1),
    ("Rye", "Bake", 1, 5, 4, 5),
    ("Bun", "Mix", 1, 3, 2, 5),
    ("Bun", "Bake", 5, 6, 1, 6),
]


@pytest.fixture
def awkward():
    shop = fs.Instance.from_jobs([[1, 2]] * len(AWKWARD), AWKWARD, ["=A1", "$y$"], name="=B1")
    return fs.schedule(shop, "no-wait")


@pytest.fixture(scope="module")
def scratch(tmp_path_factory):
    return tmp_path_factory.mktemp("saved") / "plan.json"


def csv_rows(path, encoding):
    with path.open(newline="", encoding=encoding) as file:
        return list(csv.reader(file))


def test_csv_has_a_row_per_operation(plan, tmp_path):
    plan.save(str(path := tmp_path / "plan.CSV"))
    assert csv_rows(path, "ascii") == [HEADER, *([*map(str, row)] for row in ROWS)]


def test_csv_disarms_formulas_and_keeps_other_names(awkward, tmp_path):
    awkward.save(path := tmp_path / "plan.csv")
    assert path.read_bytes().startswith(b"\xef\xbb\xbf")
    rows = csv_rows(path, "utf-8-sig")[1::2]
    assert [row[0] for row in rows] == ["'" * (name in FORMULAS) + name for name in AWKWARD]
    assert {row[1] for row in rows} == {"'=A1"}


def test_the_workbook_has_five_sheets(plan, tmp_path):
    plan.save(path := tmp_path / "plan.XlSx")
    timetable, order, machines, totals, summary = openpyxl.load_workbook(path)
    assert list(timetable.values) == [tuple(HEADER), *ROWS]
    assert (timetable.freeze_panes, timetable.auto_filter.ref) == ("A2", "A1:F5")
    assert list(order.values)[1:] == [(1, "Rye", 0, 5), (2, "Bun", 1, 6)]
    assert list(machines.values)[1:] == [
        ("Mix", 1, "Rye", 0, 1, 1, 1),
        ("Mix", 2, "Bun", 1, 3, 2, 5),
        ("Bake", 1, "Rye", 1, 5, 4, 5),
        ("Bake", 2, "Bun", 5, 6, 1, 6),
    ]
    assert [page_break.id for page_break in machines.row_breaks.brk] == [3]
    assert [tuple(value for value in row if value is not None) for row in totals.values] == [
        ("machine", "start", "end", "work", "blocked", "idle", "idle_between"),
        ("Mix", 0, 5, 3, 2, 1, 0),
        ("Bake", 1, 6, 5, 0, 1, 0),
        (),
        ("job", "start", "end", "work", "waiting"),
        ("Rye", 0, 5, 5, 0),
        ("Bun", 1, 6, 3, 2),
    ]
    facts = {"shop": "Bakery", "rule": "blocking", "makespan": 6, "jobs": 2, "machines": 2}
    assert dict(list(summary.values)[1:]) == facts


def in_unit(plan, unit):
    shop = fs.Instance(plan.shop.p, plan.shop.job_names, plan.shop.machine_names, unit=unit)
    return fs.schedule(shop, plan.rule, plan.order)


def test_every_sheet_prints_one_page_wide_and_states_the_unit(plan, tmp_path):
    in_unit(plan, "h").save(path := tmp_path / "plan.xlsx")
    for sheet in openpyxl.load_workbook(path):
        assert sheet.sheet_properties.pageSetUpPr.fitToPage
        assert (sheet.page_setup.fitToWidth, sheet.page_setup.fitToHeight) == (1, 0)
        assert sheet.print_title_rows == ("$5:$5" if sheet.title == "Totals" else "$1:$1")
        assert {"unit", "h"} <= {value for row in sheet.values for value in row}


@pytest.mark.parametrize("start", [MONDAY, datetime(1900, 1, 4), datetime(2027, 1, 4, 7, 0, 30)])
def test_a_start_gives_date_cells(plan, tmp_path, start):
    in_unit(plan, "min").save(path := tmp_path / "plan.xlsx", start=start)
    book = openpyxl.load_workbook(path)
    at = [start + timedelta(minutes=k) for k in range(7)]
    dated = [(job, machine, at[a], at[b], p, at[c], "min") for job, machine, a, b, p, c in ROWS]
    assert list(book["Timetable"].values) == [(*HEADER, "unit"), *dated]
    for sheet in book:
        formats = {cell.number_format for row in sheet for cell in row if cell.is_date}
        assert formats == {"ddd yyyy-mm-dd hh:mm" + ":ss" * bool(start.second)}


def test_a_time_zone_gives_the_clock_on_the_wall(plan, tmp_path):
    start = datetime(2027, 3, 28, tzinfo=ZoneInfo("Europe/Warsaw"))  # the clocks go forward at 2:00
    for name in ("plan.xlsx", "plan.csv"):
        in_unit(plan, "h").save(tmp_path / name, start=start)
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    assert book["Timetable"]["D5"].value == datetime(2027, 3, 28, 7)
    assert dict(book["Summary"].values)["time zone"] == "Europe/Warsaw"
    assert csv_rows(tmp_path / "plan.csv", "ascii")[-1][3:5] == ["2027-03-28 07:00:00+02:00", "1"]


@pytest.mark.parametrize("extension", [".csv", ".xlsx"])
@pytest.mark.parametrize("start", [None, MONDAY, "2027-01-04 07:00+01:00"])
@pytest.mark.filterwarnings("error")
def test_a_timetable_reads_back_with_its_unit(tmp_path, extension, start):
    shop = fs.Instance.from_jobs([[0.1, 1 / 7], [3, 0], [2, 30]], unit="h")
    fs.schedule(shop, "blocking").save(path := tmp_path / f"plan{extension}", start=start)
    assert (found := fs.read(path)) == shop and found.unit == "h"


@pytest.mark.parametrize("extension", EXTENSIONS)
def test_a_start_needs_a_unit(plan, tmp_path, extension):
    with pytest.raises(fs.InputError, match="unit="):
        plan.save(tmp_path / f"plan{extension}", start=MONDAY)
    assert not os.listdir(tmp_path)


def test_names_are_text_in_a_workbook(awkward, tmp_path):
    awkward.save(path := tmp_path / "plan.xlsx")
    book = openpyxl.load_workbook(path)
    assert {cell.data_type for sheet in book for row in sheet for cell in row} == {"s", "n"}
    assert [unescape(cell.value) for cell in book["Timetable"]["A"][1::2]] == AWKWARD
    assert book["Timetable"].column_dimensions["A"].width > max(map(len, AWKWARD))
    with zipfile.ZipFile(path) as archive:
        assert not any(b"<f>" in archive.read(name) for name in archive.namelist())


def test_a_schedule_too_long_for_a_worksheet_is_refused(plan, tmp_path, monkeypatch):
    monkeypatch.setattr("flowshop_nb.files.timetables._MAX_ROWS", 4)
    with pytest.raises(fs.InputError, match=r"holds 3 rows.*\.csv"):
        plan.save(tmp_path / "plan.xlsx")
    assert not os.listdir(tmp_path)


@pytest.mark.parametrize("extension, start", [(".PNG", b"\x89PNG"), (".svg", b"<?xml"), (".pdf", b"%PDF")])
def test_charts_take_any_name_and_leave_no_figure_open(awkward, tmp_path, extension, start):
    figures = plt.get_fignums()
    with plt.rc_context({"svg.fonttype": "none"}):
        awkward.save(path := tmp_path / f"plan{extension}")
    assert path.read_bytes().startswith(start)
    assert plt.get_fignums() == figures
    if extension == ".svg":
        words = " ".join(ElementTree.parse(path).getroot().itertext()).split()
        assert {"<b>", "$x$", "=1+1", "$y$"} <= set(words)


@st.composite
def schedules(draw):
    p, order = draw(tables_with_orders())
    unit = draw(st.sampled_from([1, 10, 3, 2**0.5]))
    jobs, machines = (
        draw(st.lists(st.text(), min_size=size, max_size=size, unique=True)) for size in (len(p[0]), len(p))
    )
    times = [[time / unit for time in row] for row in p]
    shop = fs.Instance(times, jobs, machines, draw(st.text()), unit=draw(st.sampled_from(["", "s", "d"])))
    rule = draw(st.sampled_from(fs.RULES) | mixed_rules(len(p)).map(lambda pair: pair[0]))
    start = fs.schedule(shop, rule, order).start + draw(st.sampled_from([0, 7, 0.1, -1]))
    return fs.Schedule(shop, rule, order, start)


@given(schedules())
def test_json_loads_back_whole(scratch, plan):
    plan.save(scratch)
    loaded = fs.load(scratch)
    assert loaded == plan and loaded.shop.unit == plan.shop.unit
    assert (loaded.shop.name, loaded.makespan) == (plan.shop.name, plan.makespan)
    assert (loaded.shop.p.dtype, loaded.start.dtype) == (plan.shop.p.dtype, plan.start.dtype)


def test_json_does_not_store_a_start(scratch):
    fs.load(VERSION_2).save(scratch, start=MONDAY)
    assert json.loads(scratch.read_bytes()) == json.loads(VERSION_2.read_bytes())


@pytest.mark.parametrize("sample, unit", [(VERSION_1, ""), (VERSION_2, "h")])
def test_every_version_loads(sample, unit):
    plan = fs.load(sample)
    assert plan.shop.unit == unit
    assert plan.shop == fs.Instance.from_jobs(
        [[0.1, 0.2, 4], [3, 1, 2]], ["=1+1", "Rye"], ["Mix", "Bake", "Cool"]
    )
    assert (plan.shop.name, plan.rule, plan.order) == ("Bäckerei", fs.Hybrid(["no-wait", "blocking"]), [1, 0])
    assert plan.start.tolist() == [[5.4, 0], [5.5, 3], [7.5, 4]]
    assert plan.makespan == 11.5 and plan.check()


def test_version_3_loads_and_is_what_is_written(scratch):
    plan = fs.load(VERSION_3)
    assert plan.shop == fs.Instance.from_jobs(
        [[0.1, 0.2, 4, 1], [3, 1, 2, 1], [1, 1, 1, 2]],
        ["=1+1", "Rye", "Bun"],
        ["Mix", "Bake", "Cool", "Pack"],
        release=[0, 0.5, 2],
        due=[9.5, None, -1],
        weight=[2, 1, 0.5],
        family=["white", "=dark", "white"],
        changeover={("=dark", "white"): [0.5, 0, 0, 0.25], ("white", "=dark"): 1},
    )
    assert plan == fs.schedule(plan.shop, fs.Hybrid([fs.Wait(0.5, 2), fs.Buffer(1), fs.Wait(1)]), [1, 0, 2])
    plan.save(scratch)
    assert json.loads(scratch.read_bytes()) == json.loads(VERSION_3.read_bytes())


def test_version_4_loads_with_its_hours_and_its_past(scratch):
    plan = fs.load(VERSION_4)
    shop = plan.shop
    assert (shop.previous, shop.hours) == ("Start", "Mon-Fri 07:00-15:00; closed 2027-03-29")
    assert (plan.now, plan.kept, plan.order, plan.check()) == (1.25, [0], [0, 2, 1], True)
    assert plan.changeover[:, 0].tolist() == [0.25, 1]
    assert str(plan.job_totals(start=shop.start).start[2]) == "2027-03-30 07:15:00+02:00"
    plan.save(scratch)
    assert json.loads(scratch.read_bytes()) == json.loads(VERSION_4.read_bytes())


@pytest.mark.parametrize(
    "changes, message",
    [
        ({"version": 3}, 'needs "version": 4'),
        ({"previous": None}, '"previous" must be text'),
        ({"changeover": None}, "needs changeover"),
        ({"first_changeover": [[1, 2], [3]]}, "rows of 2"),
        ({"first_changeover": [[1, -2]]}, "first changeover in row 0 to group 1"),
        ({"replans": [3]}, "a list of objects"),
        ({"replans": [{"now": 1}]}, '"kept" is missing'),
        ({"replans": [{"now": 1, "kept": 4}]}, "from 0 to 3"),
    ],
)
def test_a_damaged_past_is_refused(scratch, changes, message):
    with pytest.raises(fs.InputError, match=f"damaged.*{message}"):
        fs.load(edited(scratch, VERSION_4, **changes))


@given(cases_with_orders(), st.sampled_from([1, 10, 2**0.5]))
def test_a_real_line_loads_back_whole_from_strict_json(scratch, case_and_order, scale):
    case, order = case_and_order
    (plan := fs.schedule(case.shop(scale), case.rule(scale), order)).save(scratch)
    json.loads(scratch.read_bytes(), parse_constant=pytest.fail)
    loaded = fs.load(scratch)
    assert loaded == plan
    assert [*map(loaded.value, fs.OBJECTIVES)] == [*map(plan.value, fs.OBJECTIVES)]


@pytest.mark.parametrize(
    "data, link, version",
    [
        ({}, fs.Wait(0, 0), 2),
        ({}, fs.Wait(0, 1), 3),
        ({}, fs.Buffer(1), 3),
        *(({name: [0]}, "classic", 3) for name in ("release", "due", "weight", "family")),
        ({"changeover": {}}, "classic", 3),
    ],
)
def test_version_3_is_written_only_where_needed(scratch, data, link, version):
    (plan := fs.schedule(fs.Instance([[1], [2]], **data), fs.Hybrid([link]))).save(scratch)
    assert json.loads(scratch.read_bytes())["version"] == version and fs.load(scratch) == plan


def test_changeovers_are_saved_by_family(scratch):
    pairs = {(a, b): a + b for a in range(8) for b in range(8)}
    shop = fs.Instance([[1] * 5000], family=[j % 8 for j in range(5000)], changeover=pairs)
    fs.schedule(shop, "classic").save(scratch)
    assert scratch.stat().st_size < 200_000 and fs.load(scratch).shop == shop


@pytest.mark.parametrize(
    "changes, message",
    [
        ({"version": 2}, '"release" needs "version": 3'),
        ({"release": [0, None, 0]}, '"release" must be a list of numbers'),
        ({"release": [0, -1, 0]}, "release of job Rye is negative"),
        ({"due": [1, "noon", 1]}, '"due" must be a list of numbers or nulls'),
        ({"due": []}, "due has 0 items for 3 jobs"),
        ({"weight": [1, 10**400, 1]}, "weight of job Rye is too large"),
        ({"family": [1, 2, 3]}, '"family" must be a list of text'),
        ({"changeover": [[0] * 3] * 3}, 'hold "groups" and "tables"'),
        ({"changeover": {"groups": [0, 0, 0], "tables": [[1]]}}, '"tables" must be a list of tables'),
        ({"changeover": {"groups": [0, 10**30, 0], "tables": [[[1]]]}}, "a group, from 0 up"),
        ({"changeover": {"groups": [0, 1, 0], "tables": [[[0, 1], [1]]]}}, "tables of 2 by 2"),
        ({"changeover": {"groups": [0, 1, 0], "tables": [[[0, 1]], []]}}, "tables of 2 by 2"),
        ({"changeover": {"groups": [0, 0, 0], "tables": [[[-1]]]}}, "group 0 to group 0 is negative"),
        ({"rule": "busy"}, "busy rule cannot be combined"),
        ({"rule": {"hybrid": [{"wait": [2, 1]}] * 3}}, "most is below least"),
        ({"rule": {"hybrid": [{"wait": [True, None]}] * 3}}, "not a number"),
        ({"rule": {"hybrid": [{"buffer": 1.5}] * 3}}, "whole number"),
        ({"rule": {"hybrid": [{"wait": [1, 2], "buffer": 1}] * 3}}, 'A link of "hybrid"'),
    ],
)
def test_a_faulty_field_of_version_3_is_named(scratch, changes, message):
    with pytest.raises(fs.InputError, match=f"damaged: .*{message}"):
        fs.load(edited(scratch, VERSION_3, **changes))


@pytest.fixture
def orders():
    """Rye is on Bake from 1 to 5. After a changeover of 2, Bun is there from 7 to 8, and is 3 late."""
    data = {"due": [5, None], "weight": [2, 1], "family": ["=A1", "dark"]}
    shop = fs.Instance.from_jobs(
        [[2, 1], [1, 4]], ["Bun", "Rye"], ["Mix", "Bake"], unit="min", changeover=[[0, 0], [2, 0]], **data
    )
    return fs.schedule(shop, "classic", ["Rye", "Bun"])


@pytest.mark.parametrize("start, due", [(None, "5.0"), (MONDAY, "2027-01-04 07:05:00")])
def test_csv_has_changeovers_and_lateness(orders, tmp_path, start, due):
    orders.save(path := tmp_path / "plan.csv", start=start)
    assert [row[6:] for row in csv_rows(path, "ascii")] == [
        ["changeover", "family", "due", "weight", "tardiness", "late", "unit"],
        *[["0", "dark", "", "1", "0", "False", "min"]] * 2,
        *[["2", "'=A1", due, "2", "3", "True", "min"]] * 2,
    ]


@pytest.mark.parametrize("start, due", [(None, 5), (MONDAY, MONDAY.replace(minute=5))])
def test_the_workbook_marks_late_jobs_and_states_the_objectives(orders, tmp_path, start, due):
    orders.save(path := tmp_path / "plan.xlsx", start=start)
    book = openpyxl.load_workbook(path)
    for title, late_rows in {"Timetable": [4, 5], "Order": [3], "Totals": [7]}.items():
        rows = list(book[title].values)
        assert [row[0].row for row in book[title] if row[0].fill.fgColor.rgb == "00FFC7CE"] == late_rows
        assert rows[late_rows[0] - 2][-6:] == ("dark", None, 1, 0, "no", "min")
        assert rows[-1][-6:] == ("=A1", due, 2, 3, "yes", "min")
    assert list(book["Machines"].values)[-1][7:10] == (2, "=A1", "min")
    cells = [cell for sheet in book for row in sheet for cell in row]
    assert "f" not in {cell.data_type for cell in cells}
    assert {cell.number_format for cell in cells if cell.is_date} <= {"ddd yyyy-mm-dd hh:mm"}
    values = [book["Summary"].cell(row, 2).value for row in range(3, 7)]
    assert values == [8, 5 + 2 * 8, 2 * 3, 2] and book["Summary"]["A5"].value == "tardiness (weighted)"


@pytest.mark.parametrize("due, cell", [(None, None), (-2, "1899-12-31 00:00:00")])
def test_due_dates_that_no_date_cell_can_hold(tmp_path, due, cell):
    plan = fs.schedule(fs.Instance([[1]], unit="d", due=[due]), "classic")
    plan.save(path := tmp_path / "plan.xlsx", start="1900-01-02")
    assert openpyxl.load_workbook(path)["Order"]["E2"].value == cell


def edited(path, sample=VERSION_1, **changes):
    path.write_text(json.dumps(json.loads(sample.read_bytes()) | changes))
    return path


@pytest.mark.parametrize(
    "changes, message",
    [
        ({"version": 5}, "version 5 .* Upgrade"),
        ({"version": 3, "unit": ""}, 'damaged: "release" is missing'),
        ({"version": 2}, 'damaged: "unit" is missing'),
        ({"version": 2, "unit": "weeks"}, "damaged: unit must be"),
        ({"version": True}, 'damaged: "version"'),
        ({"format": "other"}, "not a schedule"),
        ({"order": None}, 'damaged: "order" must be a list of whole numbers'),
        ({"order": [0, 0]}, "damaged: order repeats"),
        ({"job_names": None}, 'damaged: "job_names" must be a list of text'),
        ({"start": [[0, True]] * 3}, 'damaged: "start" must be a table of numbers'),
        ({"start": [[0, float("nan")]] * 3}, "damaged: start must be a table of finite"),
        ({"p": [[1, -1]] * 3}, "damaged: .*Rye.*negative"),
        ({"rule": {"hybrid": ["no-wait"]}}, "damaged: .*needs 2"),
        ({"rule": {"mixed_no_idle": [3]}}, "damaged: .*machine 3"),
    ],
)
def test_a_faulty_field_is_named(scratch, changes, message):
    with pytest.raises(fs.InputError, match=message):
        fs.load(edited(scratch, **changes))


@settings(max_examples=200)
@given(
    st.sampled_from(["format", "version", "rule", "job_names", "machine_names", "order", "p", "start"]),
    st.recursive(
        st.none() | st.booleans() | st.floats() | st.integers(min_value=2) | st.text("xyz"),
        lambda inner: st.lists(inner, max_size=1) | st.dictionaries(st.just("hybrid"), inner),
    ),
)
def test_nonsense_in_any_field_is_an_input_error(scratch, key, value):
    with pytest.raises(fs.InputError, match=scratch.name):
        fs.load(edited(scratch, **{key: value}))


def test_a_file_cut_short_anywhere_is_damaged(scratch):
    whole = VERSION_1.read_bytes().rstrip()
    for length in range(len(whole)):
        scratch.write_bytes(whole[:length])
        with pytest.raises(fs.InputError, match="damaged"):
            fs.load(scratch)


@pytest.mark.parametrize("content", [b"job,Mix\nRye,4", b"PK\x03\x04\xff\xfe", b"[1]", b"[" * 10**5], ids=len)
def test_other_files_are_not_schedules(scratch, content):
    scratch.write_bytes(content)
    with pytest.raises(fs.InputError, match="not a schedule"):
        fs.load(scratch)


def test_bad_paths_are_input_errors(plan, tmp_path):
    (tmp_path / "folder.csv").mkdir()
    for name, message in [("plan.txt", "xlsx"), ("no/plan.csv", "no folder"), ("folder.csv", "is a folder")]:
        with pytest.raises(fs.InputError, match=message):
            plan.save(tmp_path / name)
        with pytest.raises(fs.InputError, match="Cannot read"):
            fs.load(tmp_path / name)
    with pytest.raises(fs.InputError, match="name of a file"):
        plan.save(None)
    assert os.listdir(tmp_path) == ["folder.csv"]


@pytest.mark.parametrize("extension", EXTENSIONS)
def test_the_old_file_survives_a_full_disk(plan, tmp_path, monkeypatch, extension):
    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    (path := tmp_path / f"plan{extension}").write_text("old")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(OSError, match=f"No space.*{path.name}"):
        plan.save(path)
    assert (path.read_text(), os.listdir(tmp_path)) == ("old", [path.name])


@posix_only
def test_permissions_and_links_are_as_after_a_plain_write(plan, tmp_path):
    plain, path, link = (tmp_path / name for name in ("plain", "plan.json", "link.json"))
    plain.touch()
    plan.save(path)
    assert path.stat().st_mode == plain.stat().st_mode
    path.write_text("old")
    path.chmod(0o640)
    link.symlink_to(path)
    plan.save(link)
    assert link.is_symlink() and fs.load(path) == plan
    assert stat.S_IMODE(path.stat().st_mode) == 0o640
