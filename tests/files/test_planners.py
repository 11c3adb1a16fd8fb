"""Sheets as planners keep them: which numbers are times, in which unit, and how many times over."""

import csv
import io
import warnings
from pathlib import Path

import pandas as pd
import pytest
from openpyxl import Workbook

import flowshop_nb as fs
from workbooks import workbook

PLANNERS = Path(__file__).parents[1] / "data/planners"


def noted(path, **options):
    with warnings.catch_warnings(record=True, action="always") as caught:
        shop = fs.read(path, **options)
    return shop, "\n".join(str(warning.message) for warning in caught)


@pytest.fixture
def read(tmp_path):
    def read(text, **options):
        """A bar in `text` ends a row."""
        (tmp_path / "shop.csv").write_text(text.replace("|", "\n"), "utf-8")
        return noted(tmp_path / "shop.csv", **options)

    return read


def says(notes, expected):
    return expected in notes if expected else not notes


# The machines, the times by job, the unit, and a part of the warnings or "" for none.
FILES = {
    "01_attribute_columns.csv": ("Cut Weld", [[5, 9], [3, 7], [8, 2]], "", "Price EUR"),
    "01_delivery_clock.csv": ("Mix Bake", [[20, 45], [10, 15], [15, 30]], "min", "Delivery time"),
    "01_merged_dimensions.xlsx": ("Cut Weld", [[3, 9], [4, 7], [1, 2]], "min", "column B (L), column C (W)"),
    "01_percent_and_currency.xlsx": ("Cut Weld", [[30, 20], [20, 30], [15, 15]], "", "Sales"),
    "02_units_merged_header.xlsx": (
        "Cut Weld Cure Dry",
        [[20, 50, 180, 540], [10, 30, 240, 420], [25, 80, 60, 120]],
        "min",
        "units",
    ),
    "02_units_number_format.xlsx": ("Cut Cure", [[30, 120], [20, 180], [15, 90]], "min", "units"),
    "02_units_per_batch.csv": ("Cut Cure", [[30, 120], [20, 180], [15, 60]], "min", "units"),
    "02_units_russian.csv": ("Резка Сушка", [[30, 120], [20, 180], [15, 60]], "min", "units"),
    "03_products_across_top.csv": ("Cut (min) Weld (min)", [[5, 2], [1, 6], [9, 7], [3, 8]], "min", ""),
    "05_available_row.csv": ("Cut Weld", [[5, 4], [3, 7], [8, 2]], "", "Available"),
    "06_output_units.csv": (
        "Cut Cure Pack",
        [[1800, 7200, 90], [1200, 10800, 30], [900, 5400, 45]],
        "s",
        "units",
    ),
    "07_1h_30m.csv": ("Cut Cure Paint", [[5, 90, 4], [3, 135, 6], [8, 70, 5]], "min", "unit="),
    "08_quantity.csv": ("Cut (min/pc) Weld (min/pc)", [[5, 9], [3, 7], [8, 2]], "min", 'quantity="Qty"'),
    "09_dash.csv": ("Cut Weld Paint", [[5, 0, 4], [3, 7, 6], [8, 2, 0]], "", "dash"),
    "09_prepared_by.xlsx": ("Cut Weld Paint", [[5, 9, 4], [3, 7, 6], [8, 2, 5]], "", "Prepared by"),
    "09_setup_run.xlsx": ("Cut Weld", [[7, 12], [4, 11], [10, 3]], "", "set-up"),
    "11_tiny_gap.xlsx": ("Cut Weld", [[5, 11], [10, 14], [2.33333333333333, 0.7]], "", "Qty"),
}


@pytest.mark.parametrize("name", FILES)
def test_a_planners_file(name):
    shop, notes = noted(PLANNERS / name)
    assert (" ".join(shop.machine_names), shop.p.T.tolist(), shop.unit) == FILES[name][:3]
    assert says(notes, FILES[name][3]) and "Read as a" not in notes, notes


@pytest.mark.parametrize("name", ["06_print_long_names.csv", "12_gantt_20_jobs.csv"])
def test_a_clean_file_reads_as_written(name):
    header, *rows = csv.reader(io.StringIO((PLANNERS / name).read_text("utf-8")))
    written = fs.Instance.from_jobs(
        [list(map(int, row[1:])) for row in rows], [row[0] for row in rows], header[1:]
    )
    assert noted(PLANNERS / name) == (written, "")


def test_hours_and_minutes_give_the_right_makespans():
    shop, _ = noted(PLANNERS / "02_units_per_batch.csv")
    assert (fs.schedule(shop, "no-wait").makespan, fs.solve(shop, "no-wait").makespan) == (390, 375)


def test_origin_says_what_was_read():
    assert noted(PLANNERS / "01_merged_dimensions.xlsx")[0].origin == (
        "3 jobs on 2 machines, jobs in rows, times in minutes; sheet: Sheet; machines: Cut, Weld; "
        "left out: column B (L), column C (W)"
    )


def with_column(heading, cells):
    rows = zip(["Gate,12,9", "Rail,8,17", "Post,15,6"], cells, strict=True)
    return f'Job,Cut,Weld,"{heading}"|' + "|".join(f"{row},{cell}" for row, cell in rows)


@pytest.mark.parametrize(
    "heading",
    [
        "Ship by",
        "Order qty",
        "No. of holes",
        "Pallets",
        "Scrap %",
        "Tare (kg)",
        "Output (pcs/h)",
        "Lead time (days)",
        "Delivery day",
        "Losgröße",
        "Prix unitaire",
        "Cantidad pedida",
        "Вес, кг",
        "数量",
        "Weld length",
        "Price per unit",
    ],
)
def test_facts_are_left_out(read, heading):
    shop, notes = read(with_column(heading, [11, 15, 7]))
    assert shop.machine_names == ("Cut", "Weld") and heading in notes and heading in shop.origin


@pytest.mark.parametrize(
    "heading",
    [
        "Weigh",
        "Cut to length",
        "Weight check",
        "Date coding",
        "Drill 8 mm",
        "Oven (200°C)",
        "Crush ore",
        "Second coat",
        "Paint line",
        "Autoclave",
        "Electrics",
        "Härten",
        "称重",
    ],
)
def test_machines_stay_without_a_warning(read, heading):
    shop, notes = read(with_column(heading, [11, 15, 7]))
    assert (shop.machine_names, shop.unit, notes) == (("Cut", "Weld", heading), "", "")


@pytest.mark.parametrize(
    ("text", "machines", "warning"),
    [
        (with_column("Tare", [900, 400, 700]), 3, "scale"),
        (with_column("Cure", [900, 400, 700]), 3, ""),
        (with_column("Cavities", [11, 15, 7]), 3, "plural"),
        (with_column("Cycle time", [11, 15, 7]), 3, "names no machine"),
        (with_column("Van", ["06:30", "07:00", "11:15"]), 2, "Left out"),
        (with_column("Van", ["2027-01-04", "2027-01-05", "2027-01-05"]), 2, "Left out"),
        (with_column("Steel", ["S235", "S355", "S235"]), 2, "Left out"),
        (with_column("Tare", ["35 kg", "12 kg", "8 kg"]), 2, "Left out"),
        (with_column("Rope", ["35 m", "12 m", "8 m"]), 3, "unclear unit"),
        ("Job,Mix,Bake,Van|Rye,0:20,0:45,06:30|Bun,0:10,0:15,07:00", 3, "times of day"),
        ("Job,Cut (min),Weld (min),Tare|Gate,5,9,7", 2, "Left out"),
        ("Job,Tare,Qty,Cut,Weld|Gate,7,2,5,9", 3, "other facts"),
        ("Job,Times,,Extras|,Cut,Weld,Tare|Gate,5,9,7", 3, "banner"),
        ("Job,Time,,Cost,|,Cut,Weld,Cut,Weld|Gate,5,9,7,8", 2, "Left out"),
        ("Job,Tare,Cut,Weld|,kg,min,min|Gate,7,5,9", 2, "Left out"),
    ],
)
def test_signs_other_than_words(read, text, machines, warning):
    shop, notes = read(text)
    assert shop.n_machines == machines and says(notes, warning), notes
    assert not warning or "columns=" in notes


@pytest.mark.parametrize(
    ("footer", "jobs", "warning"),
    [
        ("Kapazität,8,8", 3, "Left out"),
        ("Shift length,480,480", 3, "Left out"),
        ("Approved by,Sam,", 3, "Left out"),
        ("Total,16,18|Sam,,", 3, "Left out"),
        ("Budgeted,480,480", 4, "Read as a job"),
        ("Long gate,20,31", 4, ""),
        ("Gate large size,6,9|Cover sheets,4,4", 5, ""),
    ],
)
def test_trailing_rows(read, footer, jobs, warning):
    shop, notes = read(f"Job,Cut,Weld|Gate,5,9|Rail,3,7|Post,8,2|{footer}")
    assert (shop.n_jobs, shop.n_machines) == (jobs, 2) and says(notes, warning), notes


@pytest.mark.parametrize(
    "text",
    [
        "Job,CutMins,CureHrs|Gate,30,1.5",
        "Job,Cut (MIN),Cure (H)|Gate,30,1.5",
        "Job,Cut (m),Cure h|Gate,30,1.5",
        "Job,Cut (est. min),Cure (man-hours)|Gate,30,1.5",
        "Job,cut_min,cure_h|Gate,30,1.5",
        "Job,Cut min/batch,Cure hours per batch|Gate,30,1.5",
        "Job,Cut in minutes,Hours in cure|Gate,30,1.5",
        "Job,Cut (Minuten),Cure [Std.]|Gate,30,1.5",
        "Job,Cut (minuti),Cure (ore)|Gate,30,1.5",
        "Job,Cut（分钟）,Cure（小时）|Gate,３０,１．５",
        "Job,Cut,Cure|Unit,min/pc,h/pc|Gate,30,1.5",
        "Job,Cut,Cure|Gate,30m,1 h 30 min",
        "Job,Cut,Cure|Gate,30分,1小时30分",
        "Job,Minutes,Hours|,Cut,Cure|Gate,30,1.5",
        "All times in minutes|Job,Cut,Cure (h)|Gate,30,1.5",
        "Job,Cut,Cure (h)|Gate,30,1.5||All times are in minutes.",
        "Product,Gate|Cut (min),30|Cure (h),1.5",
        "Machine,Unit,Gate|Cut,min,30|Cure,h,1.5",
        "job,machine,time|Gate,Cut (min),30|Gate,Cure (h),1.5",
        "job,machine,start,end|Gate,Cut,2027-01-04T07:00,2027-01-04T07:30|Gate,Cure,2027-01-04T07:30,2027-01-04T09:00",
        "Job,Cut setup (min),Cut run (min),Cure (h)|Gate,10,20,1.5",
        "job,machine,setup (min),run (h)|Gate,Cut,15,0.25|Gate,Cure,30,1",
    ],
)
def test_units_wherever_they_stand(read, text):
    shop, notes = read(text)
    assert (shop.p.T.tolist(), shop.unit) == ([[30, 90]], "min") and "without a unit" not in notes
    assert [name.lower() for name in shop.machine_names] == ["cut", "cure"]


def test_the_unit_of_the_result(read):
    shop, notes = read("Job,Cut (min),Cure|Gate,30,2", unit="h", columns=["Cut (min)", "Cure"])
    assert (shop.p.T.tolist(), shop.machine_names, shop.unit, notes) == ([[0.5, 2]], ("Cut", "Cure"), "h", "")
    assert read("Job,Cut,Cure|Gate,30,2", unit="s")[0].unit == "s"


@pytest.mark.parametrize(
    "cells",
    [
        ["60-90", "30–45", "5-6"],
        ["~5", "ca. 7", "<9"],
        ["1-2 h", "2 to 3 h", "1 h or so"],
        ["5", "60-90", "7"],
    ],
)
def test_times_that_cannot_be_read_are_refused(read, cells):
    with pytest.raises(fs.InputError, match=r"column D \(Autoclave\) holds .*columns="):
        read(with_column("Autoclave", cells))


def test_a_machine_whose_times_are_still_to_come_is_refused(read):
    with pytest.raises(fs.InputError, match=r"column D \(Paint\) holds 'tbd'"):
        read(with_column("Paint", ["tbd"] * 3))


COUNTED = [
    "Job,N,Cut,Weld|Gate,3,0.1,9|Rail,1,3,7",
    "Machine,Gate,Rail|N,3,1|Cut,0.1,3|Weld,9,7",
    "job,machine,time,N|Gate,Cut,0.1,3|Gate,Weld,9,|Rail,Cut,3,1|Rail,Weld,7,1",
]


@pytest.mark.parametrize("text", COUNTED)
def test_quantity_and_repeat(read, text):
    machines = ["Cut", "Weld"]
    assert read(text, quantity="N") == (
        fs.Instance.from_jobs([[0.3, 27], [3, 7]], ["Gate", "Rail"], machines),
        "",
    )
    jobs = ["Gate", "Gate (2)", "Gate (3)", "Rail"]
    assert read(text, repeat="N") == (fs.Instance.from_jobs([[0.1, 9]] * 3 + [[3, 7]], jobs, machines), "")


def test_what_a_quantity_multiplies(read):
    shop, _ = noted(PLANNERS / "08_quantity.csv", quantity="Qty")
    assert shop.p.T.tolist() == [[50, 90], [600, 1400], [8, 2]]
    shop, notes = read(
        "Job,Qty,Cut setup,Cut run,Cure (min/batch)|Gate,10,7,2,60", quantity="Qty", unit="min"
    )
    assert shop.p.T.tolist() == [[27, 60]] and "once" in notes
    frame = pd.DataFrame({"Job": ["Gate"], "Qty": [10], "Lots": [2], "Cut": [3]})
    shop = fs.Instance.from_frame(frame, unit="s", quantity="Qty", repeat="Lots")
    assert (shop.p.tolist(), shop.unit) == ([[30, 30]], "s")


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (COUNTED[0], {"unit": "weeks"}, "unit must be"),
        (COUNTED[0], {"quantity": 3}, "quantity must be"),
        (COUNTED[0], {"quantity": "Qty"}, "not 'Qty'. The table has N, Cut, Weld"),
        (COUNTED[0], {"quantity": "N", "repeat": "N"}, "twice"),
        (COUNTED[0], {"repeat": "Cut"}, "Row 2.*no whole number"),
        ("Job,N,Cut|Gate,,5|Rail,2,3", {"quantity": "N"}, "Row 2.*needs a number"),
        ("Job,N,Cut|Gate,-1,5", {"repeat": "N"}, "Row 2.*needs a number"),
        ("Job,N,Cut|Gate,0,5", {"repeat": "N"}, "no job"),
        ("Job,N,Cut|Gate,999999999,5", {"repeat": "N"}, "operations"),
        ("Job,N,Cut (h/100)|Gate,2,5", {"quantity": "N"}, "per piece"),
        ("2 2|0 4 1 12|0 2 1 7", {"quantity": "N"}, "no headings"),
        ("job,machine,time,unit|A,Cut,5,min|A,Cure,2,shifts", {}, "no unit of time"),
    ],
)
def test_bad_counts_and_units(read, text, options, message):
    with pytest.raises(fs.InputError, match=message):
        read(text, **options)


def test_one_machine_spelt_three_ways(read):
    shop, notes = read("job,machine,time|A,Mix,1|A,Bake,2|B,MIX,3|B,Bake,4|C,Mix ,5|C,bake,6")
    assert shop == fs.Instance.from_jobs([[1, 2], [3, 4], [5, 6]], list("ABC"), ["Mix", "Bake"])
    assert "MIX as Mix" in notes


def test_equal_numbers_in_different_formats(tmp_path):
    book = Workbook()
    for row in (["Job", "Cut", "Cure", "Tare"], ["Gate", 2, 2, 2]):
        book.active.append(row)
    for cell, code in zip(book.active[2][1:], ['0 "min"', '0 "h"', '0 "kg"'], strict=True):
        cell.number_format = code
    book.save(tmp_path / "shop.xlsx")
    assert noted(tmp_path / "shop.xlsx")[0].p.T.tolist() == [[2, 120]]


@pytest.mark.parametrize("extension", ["csv", "xlsx"])
@pytest.mark.parametrize(
    ("unit", "start"), [("", None), ("s", None), ("min", "2027-01-04"), ("d", "2027-01-04 07:00")]
)
def test_a_timetable_reads_back_with_its_unit(tmp_path, extension, unit, start):
    shop = fs.Instance.from_jobs(
        [[0, 2, 1.125], [4, 0, 3]], ["a", "A"], ["Mix", "Cure (h)", "MIX"], unit=unit
    )
    fs.schedule(shop, "blocking").save(path := tmp_path / f"plan.{extension}", start=start)
    back, notes = noted(path)
    assert (back, back.unit, notes) == (shop, unit, "")


def test_the_first_of_several_sheets_is_read():
    shop, notes = noted(PLANNERS / "04_wrong_sheet.xlsx")
    assert "sheet: This week" in shop.origin and "'Last week'" in notes and "sheet=" in notes


@pytest.mark.parametrize(
    ("text", "machines", "warning"),
    [
        ("Job,Bore no,Lap time,Hone time,Flute|A,1,5,9,7", 3, "(Flute), despite"),
        ("Job,Lapping,Honing,Buffing,Flute|A,4,5,9,7", 4, "end alike"),
        ("Job,Qty,Wdt,Cut,Weld|A,4,5,9,7", 3, "abbreviation"),
        ("Job,Last,Cut,Sew|A,40,5,9|B,41,9,30|C,42,20,4|D,38,7,12|E,39,14,8", 3, "hardly vary"),
        ("Job,Flute,Lap (min),Hone (min)|A,4,5,9", 2, "not machines: column B"),
        ("Job,Lap (min),Autoclave,Hone (min)|A,4,5,9", 3, "(Autoclave), despite"),
        ("Job,Lap (min),Hone (min),Polish|A,4,5,9", 3, "unit="),
        ("Slip,Title,Qty,Cut,Fold|812,Menu,9,4,5|977,Flyer,3,6,2|Total,,,10,7", 2, "row 4 (Total)"),
        ("Site:,Ely,|Line:,2,|Shift:,Late,||Batch,Lap (h),Hone (h)|A,4,5|B,6,2", 2, None),
    ],
)
def test_a_column_among_its_siblings(read, text, machines, warning):
    shop, notes = read(text)
    assert shop.n_machines == machines and (warning in notes if warning else shop.unit == "h"), notes


@pytest.mark.parametrize(
    ("rows", "jobs"),
    [("Total,8,16|Fitters,2,3", 2), ("Subtotal,8,16|Post,2,3", 3), ("Total,8,16|Gate 2,2,3", 3)],
)
def test_rows_below_a_total(read, rows, jobs):
    assert read(f"Job,Cut,Weld|Gate 1,5,9|Rail,3,7|{rows}")[0].n_jobs == jobs


@pytest.mark.parametrize(
    ("text", "warns"),
    [
        ("Wood,Jig (min),Booth (min)|Oak,5,9|Ash,3,7", False),
        ("Wood,Planing,Oiling|Oak,5,9|Ash,3,7", False),
        ("Wood,Jig,Booth|K-204,5,9|K-317,3,7", False),
        ("Wood,Qty,Jig,Booth|Oak,2,5,9|Ash,4,3,7", False),
        ("Wood,Jig,Booth|Oak,5,9|Ash,3,7", True),
        ("Wood,Oak (min),Ash (min)|Planing,5,9|Oiling,3,7", True),
    ],
)
def test_weaker_signs_of_jobs_in_rows(read, text, warns):
    assert ("Nothing says" in read(text)[1]) == warns


def test_operations_under_unknown_headings(read):
    text = "Where,Slip,Taken,Centre|Jig,K1,5,410|Jig,K2,3,410|Booth,K1,9,420|Booth,K2,7,420"
    shop, notes = read(text)
    assert (shop.machine_names, shop.p.T.tolist()) == (("Jig", "Booth"), [[5, 9], [3, 7]])
    assert "row per operation" in notes
    sizes = "Wood,Cut as,Cut,Weld|Oak,S,5,4|Oak,L,3,6|Ash,S,9,4|Ash,L,7,6"
    assert read(sizes)[0].machine_names == ("Cut", "Weld")


def test_a_unit_in_one_sentence_of_a_note(read):
    assert read("Job,Cut,Weld|Gate,5,9||Times in hours per job. Ask before changing them.")[0].unit == "h"


def test_timestamps_are_not_split_at_their_spaces(read):
    rows = "A,Cut,2027-01-04 08:00,2027-01-04 08:05|A,Weld,2027-01-04 08:05,2027-01-04 08:14"
    assert read(f"job,machine,start,end|{rows}")[0].p.T.tolist() == [[5, 9]]


def read_with_notes(tmp_path, text):
    (tmp_path / "sheet.csv").write_text(text, encoding="utf-8")
    with warnings.catch_warnings(record=True, action="always") as caught:
        return fs.read(tmp_path / "sheet.csv"), " ".join(str(each.message) for each in caught)


def test_a_last_row_of_another_form_is_no_job(tmp_path):
    jobs = "Job,Customer,Qty,Cut,Weld\nA,Ash,2,45,12\nB,Birch,16,60,15\nC,Cedar,9,75,20\n"
    assert read_with_notes(tmp_path, jobs + "Ore (min/die),,,480,450\n")[0].job_names == ("A", "B", "C")
    assert "Read as a job: row 5" in read_with_notes(tmp_path, jobs + "Turno,,,80,50\n")[1]
    shop, notes = read_with_notes(tmp_path, jobs + "D,,4,80,50\n")
    assert shop.n_jobs == 4 and "Read as a job" not in notes


def test_a_tracker_without_times_is_doubted(tmp_path):
    text = "Order,Lichte,Cut,Polish\nA,12,done,done\nB,4,done,waiting\nC,26,waiting,waiting\n"
    assert "column B (Lichte), despite" in read_with_notes(tmp_path, text)[1]


@pytest.mark.parametrize(
    ("text", "machines", "warning"),
    [
        ("Job,Cut,Weld,Tare,Pitch|Gate,5,9,900,800|Rail,3,7,700,950", 4, "(Pitch), despite"),
        ("Job,Cut,Weld,Tare|Gate,0:05,0:09,7|Rail,0:03,0:07,8", 3, "written unlike"),
        ("Job,Cut (min),Weld (min),Tare,Pitch|Gate,5,9,7,8", 4, "(Pitch), despite"),
        ("Job,Cut (min),Wait (min)|Gate,5,9", 2, "(Wait (min)), despite"),
        ("Job,Cut (min),Weld (min),Lead length (min)|Gate,5,9,7", 2, "not machines: column D"),
    ],
)
def test_an_odd_column_is_never_read_in_silence(read, text, machines, warning):
    shop, notes = read(text)
    assert shop.n_machines == machines and warning in notes, notes


def test_money_and_percent_are_left_out_whatever_their_heading(tmp_path):
    book = workbook(Plan=[["Job", "Cut", "Weld", "Polish", "Grind"], ["Gate", 5, 9, 7, 0.5]])
    book["Plan"]["D2"].number_format, book["Plan"]["E2"].number_format = "0 [$€-407]", "0%"
    book.save(tmp_path / "shop.xlsx")
    assert noted(tmp_path / "shop.xlsx")[0].machine_names == ("Cut", "Weld")


def test_jobs_in_groups_with_a_total_each(read):
    shop, _ = read("Job,Cut,Weld|Gate,5,9|Rail,3,7|Total,8,16|Post,2,3|Total,2,3")
    assert shop.job_names == ("Gate", "Rail", "Post")


def test_a_column_of_units_for_the_jobs(read):
    assert read("Job,Unit,Cut,Weld|Gate,min,5,9|Rail,h,1,2")[0].p.T.tolist() == [[5, 9], [60, 120]]


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("Job,Rye,Spelt|Mix,4,2|Bake,12,7", "corner cell"),
        ("# one row per machine|,Mix,Bake|J1,4,2|J2,12,7", "disagree"),
    ],
)
def test_signs_that_disagree_on_what_a_row_is(read, text, warning):
    assert warning in read(text)[1]
