"""Due dates, releases, weights and families, in every layout and spelling."""

import pickle
import warnings
from datetime import datetime, time, timedelta
from functools import partial
from math import inf
from pathlib import Path
from zoneinfo import ZoneInfo

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import flowshop_nb as fs
from flowshop_nb.shop.instances import with_times
from workbooks import workbook

SAMPLES = Path(__file__).parents[1] / "data/workbooks"  # dates.* is `DATED`, as LibreOffice saves it
START = "2027-01-04 07:00"
ALL = {"release": "Ready", "due": "Ship by", "weight": "Priority", "family": "Colour"}


def noting(function, *args, **options):
    with warnings.catch_warnings(record=True, action="always") as caught:
        return function(*args, **options), "\n".join(str(each.message) for each in caught)


@pytest.fixture
def read(tmp_path):
    def read(text, **options):
        """A bar in `text` ends a row."""
        (tmp_path / "shop.csv").write_text(text.replace("|", "\n"), "utf-8")
        return noting(fs.read, tmp_path / "shop.csv", **options)

    return read


def column(cells, heading="When"):
    rows = (f"J{j};4;9;{cell}" for j, cell in enumerate(cells.split("|"), 1))
    return "|".join([f"Job;Mix (min);Bake (min);{heading}", *rows])


LAYOUTS = [
    "Job,Mix,Bake,Ready,Ship by,Priority,Colour|Rye,4,12,5,40,2,S|Bun,2,7,3,-6,1.5,S|Pie,9,5,,,,M",
    "Colour,Ship  BY,Job,Priority,Mix,Ready,Bake|S,40,Rye,2,4,5,12|S,-6,Bun,1.5,2,3,7|M,-,Pie,-,9,-2,5",
    "Machine,Rye,Bun,Pie|Colour,S,S,M|Mix,4,2,9|Bake,12,7,5|Ready,5,3,|Ship by,40,-6,|Priority,2,1.5,",
    ",Rye,Bun,Pie|Mix,4,2,9|Bake,12,7,5|Ready,5,3,0|Ship by,40,-6,|Priority,2,1.5,1|Colour,S,S,M",
    "Job,Machine,Time,Ready,Ship by,Priority,Colour|Rye,Mix,4,5,40,,S|Rye,Bake,12,5.0,,2,S"
    "|Bun,Mix,2,,,,|Bun,Bake,7,3,-6,1.5,S|Pie,Mix,9,,,,M|Pie,Bake,5,,,,",
]


@pytest.mark.parametrize("text", LAYOUTS)
def test_every_layout_gives_the_same_shop(read, text):
    facts = {"release": [5, 3, 0], "due": [40, -6, None], "weight": [2, 1.5, 1], "family": ["S", "S", "M"]}
    expected = fs.Instance.from_jobs(
        [[4, 12], [2, 7], [9, 5]], ["Rye", "Bun", "Pie"], ["Mix", "Bake"], **facts
    )
    shop, notes = read(text, **ALL)
    assert (shop, shop.unit, notes) == (expected, "", "")
    assert "releases: Ready; due dates: Ship by; weights: Priority; families: Colour" in shop.origin


@pytest.mark.parametrize("text", [LAYOUTS[0], LAYOUTS[2], LAYOUTS[4]])
def test_a_column_is_used_only_when_asked_for(read, text):
    shop, notes = read(text)
    assert shop == fs.Instance.from_jobs([[4, 12], [2, 7], [9, 5]], ["Rye", "Bun", "Pie"], ["Mix", "Bake"])
    assert all(f"pass {argument}={heading!r}" in notes for argument, heading in ALL.items())


def test_a_last_job_may_leave_its_facts_blank(read):
    shop, notes = read(LAYOUTS[0].replace("|Pie", "|Tart,1,1,1,1,1,M|Pie"), **ALL)
    assert (shop.job_names[-1], notes) == ("Pie", "")


def test_a_weight_in_kilograms_is_not_offered(read):
    assert "weight=" not in read("Job,Mix,Bake,Weight (kg)|Rye,4,12,3|Bun,2,7,1")[1]


def test_copies_share_all_and_a_quantity_multiplies_only_times(read):
    text = "Product,Qty,Lots,Mix,Due|Rye,10,2,4,40|Pie,1,0,1,1|Bun,3,1,2,50"
    shop, _ = read(text, quantity="Qty", weight="Qty", repeat="Lots", due="Due", family="Product")
    facts = {"due": [40, 40, 50], "weight": [10, 10, 3], "family": ["Rye", "Rye", "Bun"]}
    assert shop == fs.Instance([[40, 40, 6]], ["Rye", "Rye (2)", "Bun"], ["Mix"], **facts)


def test_values_follow_their_jobs_among_operations(read):
    text = "job,machine,start,end,due|J2,Mix,0,2,20|J2,Bake,2,9,|J1,Mix,2,6,10|J1,Bake,9,21,"
    assert read(text, due="due")[0].due.tolist() == [10, 20]
    assert read(text, due="due", columns=["Bake"])[0].due.tolist() == [10, 20]
    twice = "Job,Machine,Time,Due|Rye,Mix,4,10|Rye,Bake,9,|Rye,Mix,4,|Rye,Bake,9,"
    assert read(twice, due="Due")[0].due.tolist() == [10, inf]


def test_a_family_is_not_taken_for_a_machine_of_an_operation(read):
    shop, _ = read("Job,Process,Time|Rye,wet,4|Rye,dry,2|Bun,wet,3|Bun,dry,5", family="Process")
    assert (shop.family, shop.p.tolist()) == (("wet", "dry", "wet", "dry"), [[4, 2, 3, 5]])


@pytest.mark.parametrize(
    ("cells", "due", "release", "note"),
    [
        ("2027-01-04 09:30|2027-01-05T07:00:30|2027/1/4 6:00", [150, 1440.5, -60], [150, 1440.5, 0], ""),
        ("2027-01-04|2027-01-05|2027-01-02", [1020, 2460, -1860], [0, 1020, 0], ""),
        ("05/01/2027|13/01/27 7:00", [2460, 12960], [1020, 12960], ""),
        ("01/05/2027|1/13/2027 7:00 AM", [2460, 12960], [1020, 12960], ""),
        (
            "05.01.2027|Tue, 5 Jan 2027 12:30 pm|January 5th, 2027|5-Jan-27",
            [2460, 1770, 2460, 2460],
            None,
            "",
        ),
        ("7:00|14:30|2 pm|14h30|24:00", [0, 450, 420, 450, 1020], [0, 450, 420, 450, 1020], ""),
        ("6:00|12:15 am", [1380, 1035], [1380, 1035], "next day"),
        ("8:00|26:00", [480, 1560], [480, 1560], "as durations"),
        ("2 h|1h 30m|-1h 30m|45", [120, 90, -90, 45], [120, 90, 0, 45], ""),
        ("2027-01-04 08:00|12", [60, 12], [60, 12], "Row 3 (J2), column D (When) is no date"),
        ("46392|46393", [46392, 46393], None, "is no date"),
        ("12.00|14.30", [12, 14.3], None, "is no date"),
        ("0800|1430", [800, 1430], None, "is no date"),
        ("27-01-05", [-11536260], None, "before the start, in 2005"),
    ],
)
def test_dates_and_times(read, cells, due, release, note):
    shop, notes = read(column(cells), due="When", start=START)
    assert shop.due.tolist() == due and (note in notes if note else not notes)
    assert not release or read(column(cells), release="When", start=START)[0].release.tolist() == release


def test_the_unit_is_that_of_the_processing_times(read):
    shop, notes = read(column("30|90", "Due (s)"), due="Due")
    assert (shop.unit, shop.due.tolist(), shop.machine_names[0], notes) == (
        "min",
        [0.5, 1.5],
        "Mix (min)",
        "",
    )
    assert read(column("1:30|2", "Due (h)"), due="Due (h)")[0].due.tolist() == [90, 120]
    assert read("Times in hours|Job,Mix,Due|Rye,1,8|Bun,2,9", due="Due", unit="min")[0].due.tolist() == [
        480,
        540,
    ]
    shop, notes = read(column("8|9"), due="When", unit="s")
    assert shop.due.tolist() == [8, 9] and "Took such numbers as seconds" in notes
    assert read("Job\tMix\tDue|Rye\t4,5\t1.200|Bun\t2\t900", due="Due")[0].due.tolist() == [1200, 900]


def test_a_heading_settles_the_month_but_a_banner_makes_no_duration(read):
    for heading, date in [("Due (dd/mm/yyyy)", "05/01/2027"), ("Due (mm/dd/yyyy)", "01/05/2027")]:
        assert read(column(date, heading), due=heading, start=START)[0].due.tolist() == [2460]
    text = ",Minutes,,|Job,Mix,Bake,Due|Rye,4,9,8:00|Bun,2,7,9:00"
    assert read(text, due="Due", start=START)[0].due.tolist() == [60, 120]


@pytest.mark.parametrize(
    "text",
    [column("2027-01-05|9:00"), "Job,Machine,Minutes,When|Rye,Mix,4,9:00|Rye,Bake,9,|Bun,Mix,2,|Bun,Bake,7,"],
)
def test_dates_hold_a_shop_to_their_start(read, tmp_path, text):
    shop, _ = read(text, due="When", start=START)
    assert shop == fs.Instance(shop.p, shop.job_names, shop.machine_names, due=shop.due)
    fs.schedule(shop, "classic").save(saved := tmp_path / "plan.json")
    for each in (shop, pickle.loads(pickle.dumps(shop)), with_times(shop, shop.p), fs.load(saved).shop):
        plan = fs.schedule(each, "classic")
        assert datetime(2027, 1, 4, 9) in list(plan.job_totals(start=pd.Timestamp(START))["due"])
        saves = [partial(plan.save, tmp_path / f"late.{suffix}") for suffix in ("csv", "xlsx", "json")]
        for use in (plan.job_totals, plan.machine_totals, plan.to_frame, plan.plot, *saves):
            with pytest.raises(
                fs.InputError, match=r"from 2027-01-04 07:00.*2027-01-04 08:00.*read the file"
            ):
                use(start="2027-01-04 08:00")
    saved.write_text(saved.read_text().replace("2027-01-04T", "Monday "))
    with pytest.raises(fs.InputError, match='damaged: "time_zero"'):
        fs.load(saved)


def test_durations_and_other_time_zones_move_no_date(read):
    plan = fs.schedule(read(column("2 h"), due="When", start=START)[0], "classic")
    assert plan.job_totals(start="2027-01-04 08:00")["due"][0] == datetime(2027, 1, 4, 10)
    plan = fs.schedule(read(column("9:00"), due="When", start=START + "+01:00")[0], "classic")
    assert plan.job_totals(start="2027-01-04 06:00Z")["due"][0].hour == 8


@pytest.mark.parametrize(
    "text",
    [
        "Job,Mix,Bake,Req'd by,Avail.,Who|Rye,4,9,5 Jan 2027,2027-01-04 08:00,Al|Bun,2,7,6 Jan 2027,,Jo",
        "Job,Machine,Time,Req'd by,Avail.,Who|Rye,Mix,4,1/13/2027,2027-01-04,Al|Rye,Bake,9,,,Jo",
    ],
)
def test_dates_under_an_unknown_heading_are_offered(read, text):
    notes = read(text)[1]
    assert "pass due='Avail.' or release='Avail.'" in notes and "dates in Req'd by" in notes
    assert "dates in Who" not in notes
    assert "Avail., pass release='Avail.'." in read(text, due="Req'd by", start=START, unit="min")[1]


def test_time_zones(read):
    start = datetime(2027, 3, 27, 12, tzinfo=ZoneInfo("Europe/Berlin"))  # the clocks go forward that night
    text = column("2027-03-28 12:00|2027-03-27T12:00Z|2027-03-27 12:00-05:00|11:00")
    for zero in (start, pd.Timestamp(start)):
        assert read(text, due="When", start=zero, unit="h")[0].due.tolist() == [23, 1, 6, 22]


@settings(max_examples=30)
@given(
    st.lists(st.integers(-(10**5), 10**6), min_size=1, max_size=4),
    st.sampled_from(["%Y-%m-%dT%H:%M", "%d.%m.%y %H:%M:%S", "%a %d %b %Y %I:%M %p", "%B %d, %Y at %H:%M"]),
)
def test_a_written_moment_reads_back(minutes, spelling):
    moments = [(datetime.fromisoformat(START) + timedelta(minutes=k)).strftime(spelling) for k in minutes]
    frame = pd.DataFrame({"Job": [f"J{j}" for j in range(len(minutes))], "Mix": 4, "Due": moments})
    assert fs.Instance.from_frame(frame, unit="min", due="Due", start=START).due.tolist() == minutes


DATED = [
    ["Job", "Mix (min)", "Bake (min)", "Day", "Moment", "Clock"],
    ["Rye", 4, 12, datetime(2027, 1, 5).date(), datetime(2027, 1, 4, 14, 20), time(14, 20)],
    ["Bun", 2, 7, datetime(2027, 1, 4).date(), datetime(2027, 1, 5, 0, 1), time(7, 1)],
]


@pytest.mark.parametrize("form", ["xlsx", "ods", "xls", "frame"])
def test_cells_that_hold_dates(tmp_path, form):
    workbook(Plan=DATED).save(tmp_path / "dates.xlsx")
    path = (tmp_path if form == "xlsx" else SAMPLES) / f"dates.{form}"
    source = (
        (fs.Instance.from_frame, pd.DataFrame(DATED[1:], columns=DATED[0]))
        if form == "frame"
        else (fs.read, path)
    )
    for heading, due in {"Day": [2460, 1020], "Moment": [440, 1021], "Clock": [440, 1]}.items():
        assert noting(*source, due=heading, start=START, columns=["Mix", "Bake"])[0].due.tolist() == due


def test_a_frames_durations_gaps_and_midnights():
    frame = pd.DataFrame({"Job": ["Rye", "Bun"], "Mix": [4, 2], "Ready": pd.to_timedelta(["8h", None])})
    frame["Due"] = pd.to_datetime(["2027-01-05 00:00", "2027-01-04 08:00"])
    shop, notes = noting(fs.Instance.from_frame, frame, unit="h", release="Ready", due="Due", start=START)
    assert (shop.release.tolist(), shop.due.tolist()) == ([8, 0], [41, 1]) and "end of their day" in notes


DUE = {"due": "When", "start": START}


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (column("2027-01-05"), {"due": "When"}, "Row 2.*column D.*holds a date.*start="),
        (column("14:30"), {"due": "When"}, "time of day.*start=.*For a duration"),
        ("Job,Mix,When|Rye,4,2027-01-05", DUE, "no unit. Give it with unit="),
        ("Job,Mix,Due (h)|Rye,4,2", {"due": "Due"}, "Row 2.*no unit. Give it with unit="),
        (column("2027-01-05|03/04/2027"), DUE, "Row 3.*03/04/2027.*day or the month"),
        (column("13/04/2027|04/13/2027"), DUE, "Row 3.*month first, unlike 13/04/2027"),
        *[
            (column(f"5|{cell}"), DUE, "Row 3.*not a time or a date")
            for cell in ["2027-02-30", "soon", "n/a", "2027-01-05 25:00", "5 Foo 2027", "13 pm"]
        ],
        (column("2027-01-05 08:00+01:00"), DUE, "Row 2.*time zone"),
        (column("1"), {"due": "When", "start": "Monday"}, "start must be"),
        (column("1"), {"due": 3}, "due must be"),
        (column("1"), {"due": "Due"}, "not 'Due'. The table has Mix"),
        (column("1"), {"due": "When", "release": "when"}, "release= and due= name the same"),
        (column("1"), {"due": "Mix", "columns": ["Mix (min)"]}, "columns= makes a machine"),
        (column("1|High"), {"weight": "When"}, "Row 3.*'High'.*needs a number"),
        (column("red|"), {"family": "When"}, "Row 3.*column D.*is empty"),
        (column("red|#N/A"), {"family": "When"}, "Row 3.*not a family"),
        ("Job,Machine,Time,Due|Rye,Mix,4,9|Rye,Bake,2,8", {"due": "Due"}, "Row 3.*'8'.*differs from row 2"),
        ("2 2|0 4 1 12|0 2 1 7", {"due": "Due"}, "no headings for due="),
        ("2 3|4 12 1|2 7 1", {"family": "Colour"}, "no headings"),
    ],
)
def test_refusals(read, text, options, message):
    with pytest.raises(fs.InputError, match=message):
        read(text, **options)
