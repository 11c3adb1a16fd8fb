"""Tables of changeovers: their forms, where they are found, and how they meet a shop."""

import warnings

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import flowshop_nb as fs
from workbooks import workbook

PLAN = [
    ["Job", "Colour", "Mix (min)", "Fill (min)"],
    ["A1", "red", 4, 9],
    ["B2", "white", 2, 7],
    ["C3", "red", 3, 5],
]
MATRIX = [["from \\ to", "red", "white"], ["red", None, 30], ["white", 6, None]]
USUAL, NONE = [[0, 30, 0], [6, 0, 6], [0, 30, 0]], [[0] * 3] * 3  # between the three jobs
DOUBLE = (2 * np.array(USUAL)).tolist()


def noting(function, *args, **options):
    with warnings.catch_warnings(record=True, action="always") as caught:
        return function(*args, **options), "\n".join(str(each.message) for each in caught)


@pytest.fixture
def read(tmp_path):
    def read(table, plan=PLAN, **options):
        """A bar in `table` ends a row."""
        (tmp_path / "shop.csv").write_text("\n".join(",".join(map(str, row)) for row in plan), "utf-8")
        (tmp_path / "clean.csv").write_text(table.replace("|", "\n"), "utf-8")
        options = {"family": "Colour", "changeover": tmp_path / "clean.csv"} | options
        return noting(fs.read, tmp_path / "shop.csv", **options)

    return read


@pytest.fixture
def book(tmp_path):
    def book(**sheets):
        workbook(**sheets).save(tmp_path / "plan.xlsx")
        return tmp_path / "plan.xlsx"

    return book


@pytest.mark.parametrize(
    ("table", "mix", "fill", "note"),
    [
        *[
            (table, USUAL, USUAL, "")
            for table in [
                "from \\ to,red,white|red,,30|white,6,",
                "Cleaning|Week,12||, WHITE ,Red|red,30,x|white,-,6||Checked by Ann",
                "\tred\twhite|red\t\t30|white\t6\t",
                "red white|red 0 30|white 6 0",
                "Changeovers in hours|;red;white|red;0;0,5|white;0,1;0",
                "Cleaning (s),red,white|red,,0.5 h|white,360,",
                ",,To|,,red,white|From,red,,30|,white,6,",
                "From,To,Minutes|red,white,30|white,red,6",
                "To colour,From colour,Setup (h)|white,red,0.5|red,white,0.1|white,red,30 min",
                "From,To,Time|red,white,0.5|white,red,0.1||Unit:,h",
                "From,To,Time,Unit|red,white,0.5,h|white,red,6,min",
            ]
        ],
        ("From,To,Time|red,white,30|white,red,6|whte,whte2,1", USUAL, USUAL, "'whte'. If that means 'white'"),
        *[
            (f"{head},red,white|red,,6|white,30,", USUAL, USUAL, "columns as from")
            for head in [
                "to \\ from",
                "to-from",
                "From → / To ↓",
                "↓To →From",
                ",From|",
                "Rows: to. Columns: from|",
            ]
        ],
        (",,From|,,red,white|To,red,,6|,white,30,", USUAL, USUAL, "columns as from"),
        *[
            (f"{head},red,white|red,,30|white,6,", USUAL, USUAL, "")
            for head in [
                "To → / From ↓",
                "From → To",
                "To",
                ",Valid from|",
                "Time to go from row into column|",
            ]
        ],
        ("From,To,Time,Cost|red,white,30,99|white,red,6,9", USUAL, USUAL, "Left out: column D (Cost)"),
        ("From,To,fill (h),Mix|red,white,1,30|white,red,0.2,6", USUAL, DOUBLE, ""),
        ("From,To,Fill,Mx|red,white,30,1|white,red,6,1", NONE, USUAL, "Left out: column D (Mx)"),
        ("Machine,From,To,Time|Fill,red,white,30|fill,white,red,6|Cap,red,white,1", NONE, USUAL, "shop: Cap"),
        ("Fill (h)|,red,white|red,,1|white,0.2,||Mix|,white,red|red,30,|white,,6", USUAL, DOUBLE, ""),
        ("Mix,red,white|red,,30|white,6,|Fill,red,white|red,,60|white,12,", USUAL, DOUBLE, ""),
        ("Fill|,red,white|red,,30|white,6,", NONE, USUAL, ""),
        ("Fill,red,white|red,,30|white,6,", NONE, USUAL, ""),
        ("Fill setup|,red,white|red,,30|white,6,", NONE, USUAL, "on Fill (min) only"),
        ("Fill|From,To,Time|red,white,30|From,To,Time|white,red,6", NONE, USUAL, ""),
        (
            "Mix|From,To,Time|red,white,30|white,red,6||Fill|To,From,Time (h)|white,red,1|red,white,0.2",
            USUAL,
            DOUBLE,
            "",
        ),
        ("From,To,Time (h)|red,white,0.5|From,To,Time (min)|white,red,6", USUAL, USUAL, ""),
        (
            "From,To,Time|red,white,30|white,red,6|red,white / blue,9",
            USUAL,
            USUAL,
            "pair with 'white / blue'",
        ),
        ("Cleaning of the Fill head|,red,white|red,,30|white,6,", USUAL, USUAL, "on every machine"),
        ("From,To,Time|red,red,5|red,green,9", *[[[0, 0, 5], [0, 0, 0], [5, 0, 0]]] * 2, "family 'white'"),
        (",c3,a1,b2|a1,1,,2|b2,3,4,|c3,,5,6", *[[[0, 2, 1], [4, 0, 3], [5, 6, 0]]] * 2, ""),
    ],
)
def test_the_forms_of_a_table(read, table, mix, fill, note):
    shop, notes = read(table)
    assert (shop.changeover.tolist(), shop.unit) == ([mix, fill], "min")
    assert note in notes if note else not notes


@settings(max_examples=25)
@given(st.data(), st.sampled_from([["red", "white", "sky blue", "black"], [1, 2, 3, 4], list("ABCD")]))
def test_a_standing_table_in_any_order(data, names):
    times = {(a, b): data.draw(st.integers(0, 4)) for a in names for b in names}
    family = data.draw(st.lists(st.sampled_from(names), min_size=2, max_size=5))
    down, across = data.draw(st.permutations(names)), data.draw(st.permutations(names))
    matrix = pd.DataFrame([[times[a, b] or None for b in across] for a in down], down, across)
    listed = pd.DataFrame([(a, b, times[a, b]) for a in down for b in across], columns=["From", "To", "Time"])
    plan = pd.DataFrame({"Job": [f"J{j}" for j in range(len(family))], "Kind": family, "Mix": 4})
    expected = [[times[a, b] * (j != k) for k, b in enumerate(family)] for j, a in enumerate(family)]
    for table in (matrix, listed):
        assert fs.Instance.from_frame(plan, family="Kind", changeover=table).changeover.tolist() == [expected]


def coloured(*families):
    return [PLAN[0], *([f"J{j}", family, 4, 9] for j, family in enumerate(families, 1))]


@pytest.mark.parametrize(
    "typed, meant",
    [
        ("bleu", "blue"),
        ("Blakc", "Black"),
        ("rde", "red"),
        ("sky-blue", "sky blue"),
        ("dark gren", "dark green"),
    ],
)
@pytest.mark.parametrize("table", ["From,To,Time|{0},white,3|white,{0},4", ",{0},white|{0},,3|white,4,"])
def test_a_misspelt_family_is_no_free_changeover(read, table, typed, meant):
    for others in (["white"], ["white", meant]):
        with pytest.raises(fs.InputError, match=f"has '{meant}', but not the family '{typed}' of job J1"):
            read(table.format(meant), coloured(typed, *others))


@pytest.mark.parametrize(
    "ours, listed",
    [("Type A", "Type B"), ("RAL3003", "RAL3005"), ("HDPE", "LDPE"), ("PE", "PET"), ("dark red", "red")],
)
def test_a_similar_family_may_be_absent_from_a_list(read, ours, listed):
    assert (
        f"not list the family {ours!r}" in read(f"From,To,Time|{listed},white,3", coloured(ours, "white"))[1]
    )


def test_origin_says_what_was_used(read):
    shop, notes = read(",red,green,white|red,,tbd,30|white,6,1,|green,1,,1")
    used = "by family, such as red to white: 30 min, on all machines, without the unused green"
    assert f"changeovers: clean.csv, {used}" in shop.origin
    assert shop.changeover[0].tolist() == USUAL and not notes


def test_copies_have_the_changeovers_of_their_job(read):
    plan = [["Job", "Lots", "Mix"], ["Rye", 2, 4], ["Bun", 1, 2]]
    pairs = {("Rye", "Rye"): 1, ("Rye", "Bun"): 2, ("Bun", "Rye"): 3}
    expected = [[0, 1, 2], [1, 0, 2], [3, 3, 0]]
    for given_as in ({}, {"changeover": pairs}, {"changeover": expected}):
        shop, _ = read(",Rye,Bun|Rye,1,2|Bun,3,", plan, family=None, repeat="Lots", **given_as)
        assert shop.changeover.tolist() == [expected]


@pytest.mark.parametrize(
    ("table", "options", "message"),
    [
        (",red,white|red,,long|white,?,", {}, r"clean.csv: Cell C2 \(from red to white\) holds 'long'.*B3"),
        (",red,white|red,,-3|white,6,", {}, "Cell C2.*negative"),
        (",red,white|red,,x|white,6,", {}, "Cell C2.*'x'"),
        (",red,white|red,,3,4|white,6,", {}, "Cell D2.*no heading"),
        (",red,white|red,,3|white,6,|,1,2", {}, "Cell A4 is empty"),
        ("red white|red 30|white 6", {}, "Row 2 is too short"),
        (",red,green|red,,3|green,6,|white,1,1", {}, "no changeovers to the family 'white'"),
        (",red,white|red,,3|white,6,", {"family": None}, "match nothing.*family="),
        ("From,To,Time|red,white,3|RED,white,4", {}, "Cell C3.*differs from cell C2"),
        ("From,To,Time|red,white,3|A1,B2,4", {}, "'A1' is no family"),
        ("From,To,Wash,Dry|red,white,3,4", {}, "a column for each machine: Mix"),
        ("From,To,Machine,Time|red,white,Cap,4", {}, "names the machines Cap"),
        ("From,To,Time,Unit|red,white,4,kg", {}, "Cell D2.*not a unit"),
        (",red,white|red,,3|white,6,||,red,white|red,,1|white,1,", {}, "Row 1 heads one of several"),
        ("From,To,Time|red,white,3|red,all others,4", {}, "'all others' is no family"),
        ("From,To,Mix|red,white,3", {"columns": ["Fill"]}, "names the machines Mix"),
        ("Mix,red,white|red,,3|white,6,", {"columns": ["Fill"]}, "names the machines Mix"),
        ("Machine: Cap|,red,white|red,,3|white,6,", {}, "names the machines Cap"),
        ("From,To,Fill|red,white,3|From,To,Time|white,red,4", {}, "some do not"),
        (
            "Rows: to. Columns: from|Mix,red,white|red,,3|white,6,|Fill,red,white|red,,1|white,1,",
            {},
            "all alike",
        ),
        ("Shift,Staff|Early,3", {}, "no from-to table"),
        ("From,To,Hours|a,b,1", {"plan": [["Job", "Mix"], ["a", 1], ["b", 2]], "family": None}, "unit="),
        ("", {"changeover": "Cleaning"}, "'Cleaning', which is no file"),
        ("", {"changeover": " "}, "changeover must be"),
        ("", {"changeover": {("red", "pink"): 1}}, "'pink' is no family"),
    ],
)
def test_refusals(read, table, options, message):
    with pytest.raises(fs.InputError, match=message):
        read(table, **options)


@pytest.mark.parametrize(
    "table", [MATRIX, [["From", "To", "Mix", "Fill"], ["red", "white", 30, 30], ["white", "red", 6, 6]]]
)
def test_a_sheet_of_changeovers_is_not_the_shop(book, table):
    path = book(Cleaning=table, Plan=PLAN, Next=PLAN)
    shop, notes = noting(fs.read, path)
    assert (shop.name, shop.changeover) == ("Plan", None) and "pass changeover='Cleaning'" in notes
    shops, notes = noting(fs.read_all, path, family="Colour", changeover="cleaning")
    assert (list(shops), shops["Next"].changeover[1].tolist(), notes) == (["Plan", "Next"], USUAL, "")
    shop = fs.read(path, sheet="Next", family="Colour", changeover="Cleaning")
    assert "changeovers: sheet 'Cleaning'" in shop.origin
    assert (
        fs.Instance.from_frame(pd.DataFrame(PLAN[1:], columns=PLAN[0]), family="Colour", changeover=path)
        == shop
    )
    with pytest.raises(fs.InputError, match="The sheets are Cleaning, Plan, Next"):
        fs.read(path, changeover="Washing")
    with pytest.raises(fs.InputError, match="must be on another sheet"):
        fs.read(path, sheet=0, changeover="Cleaning")


def test_a_shop_that_resembles_changeovers_stays_a_shop(book):
    trips = [["Trip", "From", "To", "Pack", "Drive"], ["T1", "Ulm", "Hof", 4, 9], ["T2", "Hof", "Ulm", 2, 7]]
    assert noting(fs.read, book(First=trips, Plan=PLAN))[0].name == "First"
    square = [["Job", 1, 2], [1, 4, 12], [2, 2, 7]]
    assert noting(fs.read, book(First=square, Plan=PLAN))[0].name == "First"
    plan = [["Job", "Mix", "Fill"], [1, 3, 5], [2, 6, 8]]
    shop = fs.read(book(First=square, Plan=plan), changeover="First")
    assert (shop.name, shop.changeover[0].tolist()) == ("Plan", [[0, 12], [2, 0]])


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
@pytest.mark.parametrize("start", [None, "2027-01-04 07:00"])
def test_a_timetable_with_changeovers_reads_back_as_its_times(tmp_path, suffix, start):
    times, facts = [[4, 9], [2, 7], [3, 5]], {"due": [9, 20, None], "release": [0, 1, 2], "weight": [1, 2, 3]}
    shop = fs.Instance.from_jobs(times, unit="min", family=list("aba"), changeover=USUAL, **facts)
    fs.schedule(shop, "classic", [2, 1, 0]).save(tmp_path / f"plan.{suffix}", start=start)
    back, notes = noting(fs.read, tmp_path / f"plan.{suffix}")
    assert (back, back.unit) == (fs.Instance.from_jobs(times), "min") and "sheet" not in notes
