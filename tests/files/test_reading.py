"""The kinds of file that people have, one example each."""

import io
import pickle
import warnings
import zipfile
from datetime import datetime, time, timedelta
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from openpyxl import Workbook

import flowshop_nb as fs
from flowshop_nb.files.readers.grids import LIMITS
from workbooks import workbook

INPUTS = Path(__file__).parents[1] / "data/inputs"
BAKERY = [[4, 12, 6], [2, 7, 3], [9, 5, 8], [3, 6, 2], [5, 9, 4]]
JOBS, MACHINES = ("Rye", "Baguette", "Brioche", "Pretzel", "Focaccia"), ("Mix", "Bake", "Cool")
SMALL = [[4, 12, 6], [2, 7, 3]]
TABLE = [["Job", *MACHINES], ["Rye", 4, 12, 6], ["Spelt", 2, 7, 3]]
CSV = "Job,Mix,Bake,Cool\nRye,4,12,6\nSpelt,2,7,3\n"
SHOP = fs.Instance.from_jobs(SMALL, ["Rye", "Spelt"], MACHINES)


def noting(function, *args, **options):
    """The result of a call, and its warnings as one text."""
    with warnings.catch_warnings(record=True, action="always") as caught:
        result = function(*args, **options)
    assert all(warning.category is fs.ReadWarning for warning in caught)
    return result, "\n".join(str(warning.message) for warning in caught)


@pytest.fixture
def read(tmp_path):
    def read(content, reader=fs.read, **options):
        path = tmp_path / "shop.dat"
        if isinstance(content, Workbook):
            content.save(path)
        else:
            path.write_bytes(content.encode() if isinstance(content, str) else content)
        return noting(reader, path, **options)

    return read


def says(notes, expected):
    return expected in notes if expected else not notes


@pytest.mark.parametrize("path", sorted(INPUTS.glob("*.[ct]??")), ids=lambda path: path.name)
def test_one_shop_saved_ten_ways(path):
    shop, notes = noting(fs.read, path)
    assert shop.p.T.tolist() == BAKERY
    assert ("rows=" in notes) == (path.name == "bare.tsv")
    assert shop.origin.startswith("5 jobs on 3 machines, ")
    assert shop.name == path.stem


def test_names_are_kept_and_what_is_left_out_is_said():
    assert fs.read(INPUTS / "one_row_per_operation.csv") == fs.Instance.from_jobs(BAKERY, JOBS, MACHINES)
    assert fs.read(INPUTS / "numbered_jobs.csv").job_names == ("1", "2", "3", "4", "5")
    shop, notes = noting(fs.read, INPUTS / "title_and_totals.csv")
    assert (shop.job_names, shop.machine_names) == (JOBS, ("Mischen", "Backen", "Kühlen"))
    assert "column E (Total)" in notes and "row 9 (Total)" in notes
    with pytest.warns(fs.ReadWarning, match="due_date") as caught:
        fs.read(INPUTS / "with_due_dates.csv")
    assert caught[0].filename == __file__


def test_origin():
    shop = fs.read(INPUTS / "machines_in_rows.txt")
    assert shop.origin == "5 jobs on 3 machines, machines in rows, times in minutes; machines: M1, M2, M3"
    assert shop.origin == pickle.loads(pickle.dumps(shop)).origin
    assert fs.taillard(1).origin == ""


LONG = "job,machine,time\nRye,Mix,4\nRye,Bake,12\nRye,Cool,6\nSpelt,Mix,2\nSpelt,Bake,7\nSpelt,Cool,3\n"
# Each holds SHOP, names and all. Beside it is a part of its warning, or "" if it must give none.
NAMED = [
    ("sep=;\n" + CSV.replace(",", ";"), ""),
    (CSV.replace(",", " , "), ""),
    (CSV.replace("\n", "\r"), ""),
    (f"```csv\n{CSV}```", ""),
    ("\n".join(f'"{line}"' for line in CSV.split()), ""),
    (CSV.replace("\n", "\r\r\n") + "\x1a", ""),
    (CSV.replace("\n", "\n\n"), ""),
    (CSV.replace("\n", ",,\n"), ""),
    (CSV.replace("Job", "#").replace("Mix", '"Mix"'), ""),
    (CSV.replace("12", "12.0").replace("7", "7e0"), ""),
    (CSV.replace("6\n", "6  # the dark one\n"), ""),
    ("# minutes\n// per batch\n" + CSV, ""),
    (CSV + "# Wheat,1,2,3\n", "line 4"),
    ("Plan for week 12, night shift\n" + CSV, ""),
    ("Week,12\nPlanner,Baker\n" + CSV, ""),
    ("Week,12\n\n" + CSV, ""),
    ("Jobs,2\nMachines,3\n" + CSV, ""),
    ("Bakery plan week 12\n" + CSV.replace(",", " "), ""),
    ("2 3\n" + CSV.replace(",", " "), ""),
    ("\n\n,,Plan\n" + "".join(f",,{line}\n" for line in CSV.split()), ""),
    ("Job,Machines,,\n,Mix,Bake,Cool\nRye,4,12,6\nSpelt,2,7,3", ""),
    ("|Job|Mix|Bake|Cool|\n|---|--:|---|---|\n|Rye|4|12|6|\n|Spelt|2|7|3|", ""),
    ("Job\t\tMix\tBake\tCool\nRye\t\t4\t12\t6\nSpelt\t2\t7\t3", ""),
    ("Mix Bake Cool\nRye 4 12 6\nSpelt 2 7 3", ""),
    ("Job,Mix,Bake,Cool\nRye,4,12,6\nJob,Mix,Bake,Cool\nSpelt,2,7,3", ""),
    (CSV + "\nChecked by the night shift", "row 5"),
    (CSV + "Source: the oven log", "row 4"),
    (CSV + "\nOven temperature,220", "instance="),
    ("Job,Mix,Bake,Cool,\nRye,4,12,6,rush\nSpelt,2,7,3,", "column E"),
    ("Job,Mix,Bake,Cool,,Oven at 220\nRye,4,12,6,,see the log\nSpelt,2,7,3", ""),
    ("Job,Mix,Bake,Cool,,Shift,Staff,Ovens\nRye,4,12,6,,Early,3,2\nSpelt,2,7,3,,Late,2,1", "instance="),
    ("Shift,Staff,Ovens,,Job,Mix,Bake,Cool\nEarly,3,2,,Rye,4,12,6\nLate,2,1,,Spelt,2,7,3", "instance="),
    (CSV + "\nShift,Staff,Ovens\nEarly,3,2\nLate,2,1", "instance="),
    ("Job,,Mix,Bake,Cool\nRye,,4,12,6\nSpelt,,2,7,3", "empty column B"),
    ("No,Product,Mix,Bake,Cool\n17,Rye,4,12,6\n4,Spelt,2,7,3", "column A (No)"),
    ("Job,Qty,Mix,Oven type,Bake,Cool,Unit price\nRye,9,4,deck,12,6,3\nSpelt,8,2,rack,7,3,4", "(Oven type)"),
    ("Job,Mix,Bake,Cool,Due\nRye,4,12,6,2024-03-18\nSpelt,2,7,3,", "(Due)"),
    (CSV + ",6,19,9", "row 4"),
    (CSV + "Average,3,9.5,4.5", "row 4 (Average)"),
    ("Job,Mix,Bake,Cool,\nRye,4,12,6,22\nSpelt,2,7,3,12\n,6,19,9,", "column E"),
    ("Job,Mix,Bake,Cool,\nRye,4,12,6,22\nSpelt,2,7,3,12\nTotal,6,19,9,34", "column E"),
    ("Machine,Rye,Spelt\nMix,4,2\nBake,12,7\nCool,6,3", ""),
    ("Machine \\ Job,Rye,Spelt\nMix,4,2\nBake,12,7\nCool,6,3", ""),
    ("# one row per machine\n,Rye,Spelt\nMix,4,2\nBake,12,7\nCool,6,3", ""),
    ("2 jobs on 3 machines\n,Rye,Spelt\nMix,4,2\nBake,12,7\nCool,6,3", ""),
    (",Jobs\n,Rye,Spelt\nMix,4,2\nBake,12,7\nCool,6,3", ""),
    (",Rye,Spelt\nMix,4,2\nBake,12,7\nCool,6,3\nDue date,40,47", "row 5 (Due date)"),
    (LONG, ""),
    (LONG.replace(",", " "), ""),
    (LONG.replace("job,machine,time", "what,where,long"), "rows="),
    (LONG.removeprefix("job,machine,time\n"), "rows="),
    (LONG + "Total,,34", "row 8"),
    ("job,machine,time\nRye,Mix,4\n,Bake,12\n,Cool,6\nSpelt,Mix,2\n,Bake,7\n,Cool,3", ""),
    ("Station,Order,Dauer\nMix,Rye,4\nMix,Spelt,2\nBake,Rye,12\nBake,Spelt,7\nCool,Rye,6\nCool,Spelt,3", ""),
    (
        "job,step,machine,time\nRye,30,Cool,6\nSpelt,20,Bake,7\nRye,10,Mix,4\n"
        "Spelt,30,Cool,3\nRye,20,Bake,12\nSpelt,10,Mix,2",
        "",
    ),
]


@pytest.mark.parametrize(("text", "warning"), NAMED)
def test_tables_with_names(read, text, warning):
    shop, notes = read(text)
    assert shop == SHOP
    assert says(notes, warning), notes


TIMES = [
    ("Job,1,2,3\n1,4,12,6\n2,2,7,3", SMALL, ""),
    ("Job,10,20,30\nRye,4,12,6\nSpelt,2,7,3", SMALL, "rows="),
    ("Job 1 2 3\n1 4 12 6\n2 2 7 3", SMALL, ""),
    (",0,1,2\n0,4,12,6\n1,2,7,3", SMALL, "rows="),
    ("Job,Machines\n,1,2,3\n1,4,12,6\n2,2,7,3", SMALL, ""),
    ("Job,1,2\nM1,4,2\nM2,12,7\nM3,6,3", SMALL, ""),
    ("Job,J1,J2\nMix,4,2\nBake,12,7\nCool,6,3", SMALL, ""),
    ("Machine,M1,M2,M3\nJ1,4,12,6\nJ2,2,7,3", SMALL, ""),
    ("Product,Cut,Thread,Coat\nM8,4,12,6\nM10,2,7,3", SMALL, ""),
    ("J1,J2\n4,2\n12,7\n6,3", SMALL, ""),
    ("Job  Machine 1  Machine 2  Machine 3\nJob 1  4  12  6\nJob 2  2  7  3", SMALL, ""),
    ("Job 1 4 12 6\nJob 2 2 7 3", SMALL, ""),
    ("Job Mix Bake Cool\nRye bread 4 12 6\nSpelt 2 7 3", SMALL, ""),
    ("M1: 4, 2\nM2: 12, 7\nM3: 6, 3", SMALL, ""),
    ("Job,Mix,Bake,Cool\n#1042,4,12,6\n#1043,2,7,3", SMALL, ""),
    ("Job,Mix,Bake,Cool\n7up,4,12,6\n101,2,7,3", SMALL, ""),
    ("Job,Mix,Bake,Cool\nTotal Care,4,12,6\nSummer,2,7,3", SMALL, ""),
    ("Job,ID grinding,Price tagging,Finish\nRye,4,12,6\nSpelt,2,7,3", SMALL, ""),
    ("Job,Prep,Process,Order picking\nRye,4,12,6\nSpelt,2,7,3", SMALL, ""),
    ("Job,Setup,Bake,Cool\nRye,4,12,6\nSpelt,2,7,3", SMALL, "Read as a machine: column B (Setup)"),
    ("Job,Mix,Release,Cool\nRye,4,12,6\nSpelt,2,7,3", [[4, 6], [2, 3]], "column C (Release)"),
    ("Batch,Bake,Cool\n4,12,6\n2,7,3", [[12, 6], [7, 3]], "column A (Batch)"),
    ("Job,M1,M2,M3\nA,1,2,3\nB,2,2,4", [[1, 2, 3], [2, 2, 4]], ""),
    ("Job,Mix,Bake,Cool\nA,1,2,3\nB,2,2,4", [[1, 2, 3], [2, 2, 4]], "Kept column D (Cool)"),
    ("".join(f"{a} {b} {c}\n" for a, b, c in [*BAKERY, [23, 39, 23]]), BAKERY, "row 6"),
    ("".join(f"{k} {a} {b} {c}\n" for k, (a, b, c) in enumerate(BAKERY, 1)), BAKERY, "for ids"),
    ("1 1 5\n2 2 2\n3 3 1", [[1, 1, 5], [2, 2, 2], [3, 3, 1]], "for times"),
    ("1,2,3,4,5\n4,2,9,3,5\n12,7,5,6,9", [[4, 2, 9, 3, 5], [12, 7, 5, 6, 9]], "as the header"),
    ("7", [[7]], ""),
    ("Job,Mix,Bake,Cool\nPart,4,12,6\n\nModel,2,7,3", SMALL, ""),
    ("Job\tOven 1\tOven 2\tOven 3\nA\t4\t12\t6\nB\t2\t7\t3", SMALL, ""),
    ("Job Oven 1 Oven 2 Oven 3\nA 4 12 6\nB 2 7 3", SMALL, ""),
    ("Job,M1,M2,Tare\nA,4,12,6\nB,2,7,3", SMALL, "Read as a machine: column D (Tare)"),
    ("Job,Mix,Bake,Cool\nRye,4,12,6\nCapacity,2,7,3", SMALL[:1], "not jobs: row 3 (Capacity)"),
    ("Bread,Mix,Bake,Cool\nOat,x,y,z\nRye,4,12,6\nSpelt,2,7,3", SMALL, "row 1 for a title"),
    ("Job,Work,Mix,Bake\nA,3,1,2\nB,7,3,4\nC,6,1,5", [[3, 1, 2], [7, 3, 4], [6, 1, 5]], "may be a total"),
    ("Number of jobs: 2\nNumber of machines: 3\n4 2\n12 7\n6 3", SMALL, ""),
    ("Job,M1,M2\nA,1h30,2 h 05", [[90, 125]], ""),
    ("Job,Mix\nRye,4", [[4]], ""),
    # sizes
    ("3 2\n4 12\n2 7\n9 5", [[4, 12], [2, 7], [9, 5]], "as the sizes"),
    ("4 12\n2 7\n9 5", [[4, 12], [2, 7], [9, 5]], "rows="),
    ("Mix,Bake\n2,2\n4,12\n2,7", [[2, 2], [4, 12], [2, 7]], ""),
    ("3 3\n4 12 6\n2 7 3\n9 5 8", BAKERY[:3], "rows="),
    ("2 3\n4 12 6\n2 7 3", SMALL, "rows="),
    ("2\n3\n4 2\n12 7\n6 3", SMALL, "rows="),
    ("n m\n2 3\n4 12 6\n2 7 3", SMALL, ""),
    ("# n = 2, m = 3\n4 2\n12 7\n6 3", SMALL, ""),
    ("4 3\n1 4 12 6\n2 2 7 3\n3 9 5 8\n4 3 6 2", BAKERY[:4], ""),
    ("4 3\n4 12 6\n2 7 3\n9 5 8\n3 6 2\n41", BAKERY[:4], "row 6"),
    ("9 jobs, 3 machines\n" + CSV, SMALL, "states the sizes 9 and 3"),
    ("3 3 873654221 40 38\n4 2 9\n12 7 5\n6 3 8", BAKERY[:3], ""),
    ("2 3\n0 4\t1 12\t2 6\n0 2\t1 7\t2 3", SMALL, ""),
    ("2 1\n0 4\n0 2", [[4], [2]], ""),
    ("0 4 1 12 2 6\n0 2 1 7 2 3\n0 9 1 5 2 8", BAKERY[:3], "machine numbers"),
    ("Machine 1,Time 1,Machine 2,Time 2\n1,4,2,12\n1,2,2,7", [[4, 12], [2, 7]], ""),
    # operations
    ("1 1 4\n1 2 12\n1 3 6\n2 1 2\n2 2 7\n2 3 3", SMALL, "row per operation"),
    ("job,machine,time\nA,M3,6\nB,M2,7\nA,M1,4\nB,M3,3\nA,M2,12\nB,M1,2", SMALL, "by their numbers"),
    ("job,machine,time\nA,Bake,12\nA,Cool,6\nA,Mix,4", [[12, 6, 4]], "order of the rows"),
    ("job,machine,start,end\nA,Mix,0.1,0.3\nA,Bake,0.3,1", [[0.2, 0.7]], ""),
    ("job,machine,time,unit\nA,Mix,20,min\nA,Bake,1.5,h", [[20, 90]], "different units"),
    # numbers
    ("Job;M1;M2\nA;4,5;1.200\nB;2;1.200,5", [[4.5, 1200], [2, 1200.5]], ""),
    ('Job,M1,M2\nA,4.5,"1,200"', [[4.5, 1200]], ""),
    ('Job,M1,M2\nA,"4,5",2', [[4.5, 2]], ""),
    ("Job;M1;M2\nA;1\u00a0200;1'300", [[1200, 1300]], ""),
    ("Job,M1,M2\nA,1.125,2", [[1.125, 2]], ""),
    ("Job\tM1\tM2\nA\t1.125\t2", [[1.125, 2]], "decimal="),
    ("Job M1 M2\nA 4,5 12,25", [[4.5, 12.25]], ""),
    ("Job,M1,M2\nA,1:30,0:05\nB,25:00,0", [[90, 5], [1500, 0]], ""),
    ("Job,M1,M2\nA,1:30:00,0:00:30", [[90, 0.5]], ""),
    ("Job,M1,M2\nA,1:30,45", [[90, 45]], "without a unit as minutes"),
    ("Job,Mix (min),Bake (min)\nA,1:30,45", [[90, 45]], "0:01:30"),
    ("Job,Mix (min),Bake (h)\nA,20,0.1", [[20, 6]], "different units"),
    ("Job,Mix,Bake\n,min,h\nA,20,0.1", [[20, 6]], "different units"),
    ("Job,Mix [h],Bake [h]\nA,2,0.1", [[2, 0.1]], ""),
    ("Job,Oven (H),Oven (S)\nA,2,3", [[2, 3]], ""),
    ("Job,Mix,Bake\nA,20 min,5 min", [[20, 5]], ""),
]


@pytest.mark.parametrize(("text", "times", "warning"), TIMES)
def test_times(read, text, times, warning):
    shop, notes = read(text)
    assert shop.p.T.tolist() == times
    assert says(notes, warning), notes


REFUSED = [
    (CSV.replace("12", ""), r"Row 2 \(Rye\), column C \(Bake\) is empty"),
    (CSV.replace("7", "seven"), r"Row 3 \(Spelt\), column C \(Bake\) holds 'seven'"),
    (CSV.replace("4", "four"), r"Row 2 \(Rye\), column B \(Mix\) holds 'four'"),
    (CSV.replace("12", "n/a").replace("7", "n/a"), r"Row 2 \(Rye\), column C"),
    (CSV.replace("12", "").replace("7", ""), r"Row 2 \(Rye\), column C"),
    (CSV.replace(",3", ""), r"Row 3 \(Spelt\), column D \(Cool\) is empty"),
    (CSV.replace("12", "-12"), "Row 2.*negative"),
    (CSV.replace("12", "1:75"), "Row 2.*1:75"),
    (CSV.replace("12", "1e999"), "Row 2.*infinite"),
    (CSV.replace("12", "12,5"), "Row 2, column E"),
    (CSV.replace("Spelt", ""), "Row 3, column A.*empty"),
    (CSV.replace("Bake", ""), "heading of column C"),
    (CSV.replace("Rye", '"Rye'), "Row 2 opens a quote"),
    (CSV + "Wheat,,,", r"Row 4 \(Wheat\), column B"),
    (CSV + "Wheat,one,two,three\nOat,1,2,3", r"Row 4 \(Wheat\), column B"),
    ("Job,Mix,Bake,Cool,,Shift,Staff,Ovens\nRye,4,,6,,Early,3,2\nSpelt,2,7,3,,Late,2,1", "column C"),
    ("4 12 6\n2 7\n9 5 8", "Row 2, column C is empty"),
    ("#DIV/0!\t12\n2\t7", "Row 1, column A"),
    ("Job,Mix,Bake\nRye,,\nSpelt,2,7", r"Row 2 \(Rye\), column B"),
    ("Job,Mix\nRye,four\nSpelt,2", r"Row 2 \(Rye\), column B"),
    ("4 x 6\n2 7 3", "Row 1, column B"),
    ("Job;M1;M2\nA;850;1.200", "decimal="),
    ('Job,M1,M2\nA,850,"1,200"', "decimal="),
    ("5 3\n4 12 6\n2 7 3", "sizes 5 and 3"),
    ("3 3\n0 4 1 12 2 6\n0 2 1 7 2 3", "states 3 jobs"),
    ("2 3\n0 4 1 12 2 6\n0 2 1 7 1 3", "Row 3 should list each"),
    ("2 3\n0 4 1 12 2 6\n1 2 0 7 2 3", "job shop"),
    ("Nb of jobs, Nb of Machines, Time seed, Machine seed\n2 2 1 1\nTimes\n1 2\n3 4", "job shop"),
    ("job,machine,time\nA,M1,4\nA,M2,5\nB,M2,6\nB,M1,7", "job shop"),
    ("job,step,machine,time\nA,1,X,4\nA,2,Y,5\nB,2,X,6\nB,1,Y,7", "job shop"),
    ("job,machine,time\nA,Mix,4\nB,Bake,7\nA,Bake,5\nB,Mix,6", "shuffled.*columns="),
    (LONG.replace("Rye,Bake,12\n", ""), "Job Rye has no row for machine Bake"),
    (LONG + "Rye,Bake,13", "Rye is on machine Bake more than once, in rows 3, 8"),
    (LONG.replace("12", "?"), r"Row 3, column C \(time\)"),
    ("", "empty"),
    ("Job,Mix,Bake", "no table"),
    ("Job,Due\nRye,4", "no times"),
    (bytes(range(256)), "binary"),
    (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", r"\.xls\b"),
    (b"PK\x03\x04 and no more", "damaged"),
    ("<html><table></table></html>", "HTML"),
]


@pytest.mark.parametrize(("content", "message"), REFUSED)
def test_refusals(read, content, message):
    with pytest.raises(fs.InputError, match=message):
        read(content)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"rows": "columns"}, "rows must be"),
        ({"decimal": ";"}, "decimal must be"),
        ({"columns": "Mix"}, "columns must list"),
        ({"columns": ["Mix", "Mix"]}, "columns must list"),
        ({"columns": ["Fry"]}, "'Fry', but the table has Mix, Bake, Cool"),
        ({"sheet": 0}, "no sheets"),
        ({"instance": 1}, "no instance 1"),
        ({"instance": True}, "no instance True"),
        ({"encoding": "hex"}, "unknown"),
        ({"encoding": "utf-32"}, "not valid utf-32"),
    ],
)
def test_bad_options(read, options, message):
    with pytest.raises(fs.InputError, match=message):
        read(CSV, **options)


def test_paths_that_are_no_files(tmp_path):
    for path, message in [(tmp_path / "no.csv", "no such file"), (tmp_path, "folder"), (3, "path must be")]:
        with pytest.raises(fs.InputError, match=message):
            fs.read(path)


def test_the_user_decides(read):
    def times(text, **options):
        shop, notes = read(text, **options)
        assert not notes
        return shop.p.T.tolist()

    assert times("4 2\n12 7\n6 3", rows="machines") == times("3 2\n4 12 6\n2 7 3", rows="jobs") == SMALL
    assert times("Job,Mix,Release,Cool\nRye,4,12,6", columns=["Release", "Mix"]) == [[12, 4]]
    assert times("Batch,Bake\n4,12\n2,7", columns=["Batch", "Bake"]) == [[4, 12], [2, 7]]
    assert times(",Rye,Spelt\nMix,4,2\nBake,12,7\nCool,6,3", columns=["Mix", "Cool"]) == [[4, 6], [2, 3]]
    assert times("4 12 6\n2 7 3", rows="jobs", columns=["M3", "M1"]) == [[6, 4], [3, 2]]
    assert times("2 3\n0 4 1 12 2 6\n0 2 1 7 2 3", columns=["M2"]) == [[12], [7]]
    assert times("job,machine,time\nA,X,4\nB,Y,7\nA,Y,5\nB,X,6\nA,Z,1", columns=["X", "Y"]) == [
        [4, 5],
        [6, 7],
    ]
    assert times("Job;M1\nA;1.200", decimal=",") == [[1200]]
    assert times("Job;M1\nA;1.200", decimal=".") == [[1.2]]


def test_repeated_names_are_numbered(read):
    shop, notes = read(CSV + "Rye,1,1,1\nRye (2),2,2,1")
    assert shop.job_names == ("Rye", "Spelt", "Rye (3)", "Rye (2)")
    assert "repeat: Rye" in notes
    shop, notes = read(LONG + "Rye,Mix,1\nRye,Bake,2\nRye,Cool,3")
    assert shop == fs.Instance.from_jobs([*SMALL, [1, 2, 3]], ["Rye", "Spelt", "Rye (2)"], MACHINES)


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        *[(name, ["Kühlen", "焼く"]) for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")],
        ("cp1252", ["Kühlen", "Größe prüfen"]),
        ("cp1250", ["Chłodzenie", "Cięcie wstępne"]),
        ("cp1251", ["Охлаждение", "Выпечка хлеба"]),
        ("cp932", ["冷却する", "パンを焼く"]),
    ],
)
def test_encodings(read, encoding, names):
    content = f"Job;{';'.join(names)}\r\nRye;4;12\r\n".encode(encoding)
    shop, notes = read(content)
    assert shop.machine_names == tuple(names)
    assert says(notes, "encoding=" if encoding.startswith("cp") else "")
    assert read(content, encoding=encoding) == (shop, "")


def test_invisible_differences_and_stray_bytes(read):
    shop, _ = read("job,machine,time\nRye\u00a0loaf,Kühlen,4\nOat\u200b,Ku\u0308hlen,2")
    assert (shop.job_names, shop.machine_names) == (("Rye loaf", "Oat"), ("Kühlen",))
    shop, notes = read("Job,Kühlen,Wärmen\n".encode() + b"Rye\xff,4,12")
    assert shop.machine_names == ("Kühlen", "Wärmen") and "encoding=" in notes


def test_taillards_layout(read):
    shops = {name: fs.taillard(name) for name in ("ta021", "ta022")}  # square, so only the layout tells
    text = "".join(
        "number of jobs, number of machines, initial seed, upper bound and lower bound :\r\n"
        f"  20  20  {seed}  2297  1911\r\nprocessing times :\r\n"
        + "".join("".join(f"{time:3}" for time in row) + "\r\n" for row in shop.p)
        for seed, shop in zip((479340445, 268827376), shops.values(), strict=True)
    )
    assert read(text, fs.read_all) == (shops, "")
    for instance in (1, "1", "TA022"):
        assert read(text, instance=instance) == (shops["ta022"], "")
    with pytest.raises(fs.InputError, match=r"2 shops: ta021, ta022.*instance='ta021'.*read_all"):
        read(text)
    with pytest.raises(fs.InputError, match="always a machine"):
        read(text, instance=0, rows="jobs")


@pytest.mark.parametrize(
    ("text", "names"),
    [
        (
            "A set of 2 shops, from\n Some Journal 12, 333-351.\n +++++\n instance one\n +++++\n A 2x3 shop (no 1)\n"
            " 2 3\n 0 4 1 12 2 6\n 0 2 1 7 2 3\n +++++\n instance two\n +++++\n 1 2\n 0 9 1 5\n +++ END OF DATA +++",
            ["one", "two"],
        ),
        ("2 3\n4 12 6\n2 7 3\n1 2\n9 5", ["shop 1", "shop 2"]),
        (f"Monday\n{CSV}\nTuesday\nJob,Mix,Bake\nOat,9,5\nRye,1,1", ["Monday", "Tuesday"]),
    ],
)
def test_several_shops_in_a_text(read, text, names):
    shops, _ = read(text, fs.read_all)
    assert list(shops) == names
    assert [shop.p.T.tolist()[0] for shop in shops.values()] == [[4, 12, 6], [9, 5]]
    with pytest.raises(fs.InputError, match=", ".join(names)):
        read(text)


def test_sheets(read):
    book = workbook(Notes=[["Ask the baker"]], Old=[TABLE[0], ["Oat", 1, 1, 1]], Monday=TABLE)
    book["Old"].sheet_state = "hidden"
    shop, notes = read(book)
    assert (shop, shop.name) == (SHOP, "Monday") and "hidden sheets: Old" in notes
    assert read(book, sheet="old")[0].job_names == read(book, sheet=1)[0].job_names == ("Oat",)
    with pytest.raises(fs.InputError, match=r"no sheet 'Friday'.*Notes, Old, Monday"):
        read(book, sheet="Friday")
    book = workbook(Monday=TABLE, Tuesday=[TABLE[0], ["Oat", 1, 1, 1]])
    assert list(read(book, fs.read_all)[0]) == ["Monday", "Tuesday"]
    shop, notes = read(book)
    assert shop.name == "Monday" and "'Tuesday'" in notes and "sheet=" in notes


def test_time_cells(read):
    row = ["Rye", time(1, 30), timedelta(hours=25, minutes=30), "0:05"]
    shop, notes = read(workbook(Plan=[TABLE[0], row]))
    assert (shop.p.T.tolist(), notes) == ([[90, 1530, 5]], "")
    assert shop.unit == "min" and "times in minutes; sheet: Plan" in shop.origin


@pytest.mark.parametrize(
    ("cell", "message"),
    [("=B2*3", "formula without"), (datetime(2024, 5, 1), "2024-05-01"), (True, "True"), ("#REF!", "#REF!")],
)
def test_cells_that_are_no_times(read, cell, message):
    with pytest.raises(fs.InputError, match=rf"Row 2 \(Rye\), column D \(Cool\).*{message}"):
        read(workbook(Plan=[TABLE[0], ["Rye", 4, 12, cell], TABLE[2]]))


def test_formulas(read):
    totals = [[*TABLE[0], "Total"], *([*row, "=SUM(B2:D2)"] for row in TABLE[1:])]
    assert read(workbook(Plan=totals))[0] == SHOP
    with pytest.raises(fs.InputError, match="formula without"):
        read(workbook(Plan=[TABLE[0], *([*row[:3], "=B2"] for row in TABLE[1:])]))

    def with_result(result):
        plain, patched = io.BytesIO(), io.BytesIO()
        workbook(Plan=[TABLE[0], ["Rye", 4, "=B2*3", 6], TABLE[2]]).save(plain)
        with zipfile.ZipFile(plain) as source, zipfile.ZipFile(patched, "w") as target:
            for name in source.namelist():
                xml = source.read(name).replace(b"<v />", b"<v></v>").replace(b"<v/>", b"<v></v>")
                target.writestr(name, xml.replace(b"<v></v>", b"<v>%d</v>" % result))
        return read(patched.getvalue())

    assert with_result(12) == (SHOP, "")
    assert "saved result 0" in with_result(0)[1]


def test_merged_and_hidden_cells(read):
    rows = [["Week 12"], ["Job", "Machines"], [None, *MACHINES], *TABLE[1:]]
    book = workbook(Plan=[[None, *row] for row in rows])
    for area in ("B1:E1", "B2:B3", "C2:E2"):
        book["Plan"].merge_cells(area)
    assert read(book) == (SHOP, "")
    book["Plan"].row_dimensions[5].hidden = True
    assert "row 5" in read(book)[1]
    book["Plan"].merge_cells("D4:D5")
    with pytest.raises(fs.InputError, match=r"Row 5 \(Spelt\), column D \(Bake\) is empty"):
        read(book)
    operations = [[machine, job, row[i]] for i, machine in enumerate(MACHINES) for job, *row in TABLE[1:]]
    book = workbook(Plan=[["Machine", "Job", "Time"], *operations])
    book["Plan"].merge_cells("A2:A3")
    assert read(book) == (SHOP, "")


def test_csv_pasted_into_one_column(read):
    assert read(workbook(Plan=[[line] for line in CSV.split()])) == (SHOP, "")


def test_other_archives(read):
    for member, message in [("content.xml", r"\.ods"), ("word/document.xml", "not an .xlsx")]:
        with zipfile.ZipFile(content := io.BytesIO(), "w") as archive:
            archive.writestr(member, "<a/>")
        with pytest.raises(fs.InputError, match=message):
            read(content.getvalue())


@pytest.mark.parametrize("extension", ["csv", "xlsx"])
@pytest.mark.parametrize("rule", ["no-wait", "no-idle", "blocking"])
def test_a_saved_timetable_reads_as_its_shop(tmp_path, extension, rule):
    path = tmp_path / f"plan.{extension}"
    awkward = fs.Instance.from_jobs([[0, 0, 1.125], [2, 0, 0]], ["=1+1", "Total"], ["Z", "007", "<b>"])
    for shop, order in [
        (fs.Instance.from_jobs(BAKERY), [3, 1, 4, 0, 2]),
        (awkward, None),
        (fs.Instance([[3]]), None),
    ]:
        fs.schedule(shop, rule, order).save(path)
        assert noting(fs.read, path) == (shop, "")


def test_a_saved_json_points_to_load(tmp_path):
    fs.schedule(SHOP, "classic").save(tmp_path / "plan.json")
    with pytest.raises(fs.InputError, match=r"fs\.load"):
        fs.read(tmp_path / "plan.json")


@pytest.mark.parametrize(
    ("what", "limit", "content"),
    [
        ("bytes", 20, CSV),
        ("bytes when unpacked", 1000, workbook(Plan=TABLE)),
        ("rows", 2, CSV),
        ("rows", 2, workbook(Plan=TABLE)),
        ("cells", 11, CSV),
        ("cells", 11, workbook(Plan=TABLE)),
        ("cells", 50, "1 " * 10 + "\n1" * 10),
        ("operations", 5, CSV),
        ("operations", 5, LONG),
        ("operations", 5, "2 3\n0 4 1 12 2 6\n0 2 1 7 2 3"),
    ],
)
def test_limits(read, monkeypatch, what, limit, content):
    monkeypatch.setitem(LIMITS, what, limit)
    with pytest.raises(fs.InputError, match=f"more than {limit:,} {what}"):
        read(content)


def test_the_early_estimate_of_operations(read, monkeypatch):
    monkeypatch.setitem(LIMITS, "operations", 600)
    pairs = " ".join(f"{i} 7" for i in range(20)) + "\n"
    operations = "".join(f"J{j},M{i},0,7,7,7\n" for j in range(30) for i in range(20))
    for at_the_limit in ("30 20\n" + pairs * 30, "job,machine,start,end,duration,leave\n" + operations):
        assert read(at_the_limit)[0].p.size == 600
    with pytest.raises(fs.InputError, match="600 operations"):
        read(pairs * 60)


def test_frames():
    frame = pd.read_csv(io.StringIO(CSV))
    indexed, long = frame.set_index("Job"), pd.read_csv(io.StringIO(LONG))
    pivot = long.pivot(index="machine", columns="job", values="time").loc[list(MACHINES)]
    for same in (frame, frame.set_axis([7, 3]), indexed, indexed.T, indexed.astype("Int64"), long, pivot):
        assert noting(fs.Instance.from_frame, same) == (SHOP, "")
    assert fs.Instance.from_frame(long.set_index(["job", "machine"])) == SHOP
    assert fs.Instance.from_frame(frame, columns=["Cool"]).p.tolist() == [[6, 3]]
    with pytest.warns(fs.ReadWarning, match="rows=") as caught:
        assert fs.Instance.from_frame(pd.DataFrame(SMALL)) == fs.Instance.from_jobs(SMALL)
    assert caught[0].filename == __file__
    assert fs.Instance.from_frame(pd.DataFrame(SMALL), "machines") == fs.Instance(SMALL)
    odd = pd.DataFrame({"M1": pd.to_timedelta(["90min"]), "M2": pd.to_timedelta(["30s"])})
    assert fs.Instance.from_frame(odd).p.tolist() == [[90], [0.5]]
    assert fs.Instance.from_frame(pd.DataFrame({"M1": np.float32([0.1])})).p.tolist() == [[0.1]]


def test_bad_frames():
    holed = pd.DataFrame({"Mix": [4, 2], "Bake": [12, None]}, index=["Rye", "Spelt"])
    for frame, message in [
        (holed, r"\(Spelt\).*\(Bake\) is empty"),
        (holed[:0], "empty"),
        (SMALL, "from_jobs"),
    ]:
        with pytest.raises(fs.InputError, match=message):
            fs.Instance.from_frame(frame)


def test_task_does_not_say_what_a_row_is(read):
    _, said = read("Task,Rye,Spelt,Bun\nMix,4,2,9\nBake,12,7,5\n")
    assert "rows=" in said
