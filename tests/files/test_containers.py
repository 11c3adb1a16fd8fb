"""Workbooks, encodings, limits and benchmark variants: from a file's bytes to its grids."""

import io
import re
import struct
import warnings
import zipfile
from datetime import datetime, timedelta
from pathlib import Path

import pytest
from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH

import flowshop_nb as fs
from flowshop_nb.files.readers.decoding import decode
from flowshop_nb.files.readers.grids import LIMITS
from flowshop_nb.files.readers.number_formats import is_clock, mark_of
from flowshop_nb.files.readers.workbooks import grids_of
from workbooks import workbook

SAMPLES = Path(__file__).parents[1] / "data/workbooks"  # plan.* is `plan(MAC_EPOCH)`, as LibreOffice saves it
TABLE = [["Job", "Mix", "Bake"], ["Rye", 4, 12], ["Bun", 2, 7]]
SHEET = "xl/worksheets/sheet1.xml"


def saved(book):
    book.save(file := io.BytesIO())
    return file.getvalue()


def patched(content, part, change):
    with zipfile.ZipFile(io.BytesIO(content)) as old, zipfile.ZipFile(file := io.BytesIO(), "w") as new:
        for name in old.namelist():
            new.writestr(name, change(old.read(name).decode()) if name == part else old.read(name))
    return file.getvalue()


@pytest.fixture
def file(tmp_path):
    def write(content):
        (path := tmp_path / "plan").write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return write


def noting(function, *args, **options):
    with warnings.catch_warnings(record=True, action="always") as caught:
        return function(*args, **options), " ".join(str(each.message) for each in caught)


def plan(epoch):
    book = workbook(
        Plan=[
            ["Job", "Cut", "Cure", "Scrap", "Price", "Wait", "Long", "Due", "Sum", "Bad"],
            ["Gate", 30, 2, 0.05, 1200, 1.5 / 24, 25.5 / 24, datetime(2027, 1, 4), "=B2*2", "=1/0"],
            [None, 20, 1.5, 0.1, 450.25, 25.5 / 24, 49 / 24, datetime(2027, 1, 4, 7, 30), "=B3*2", "#N/A"],
            ["Tür", 20, 20, 0.1, 8, 0, 1, None, True, "a_x000D_b"],
        ],
        Old=TABLE[:2],
    )
    book.epoch, book["Old"].sheet_state, sheet = epoch, "hidden", book["Plan"]
    codes = ['0 "min"', r"0.0\ \h", "0%", "#,##0.00 [$€-407]", "h:mm", "[h]:mm"]
    for column, code in zip("BCDEFG", codes, strict=True):
        for cell in sheet[column][1:]:
            cell.number_format = code
    sheet.merge_cells("A2:A3")
    sheet.row_dimensions[3].hidden = sheet.column_dimensions["C"].hidden = True
    return saved(book)


def prefixed(xml):
    return re.sub(r"<(/?)(?=\w)", r"<\1x:", xml).replace("xmlns=", "xmlns:x=")


PLANS = {
    "xlsx": lambda: plan(WINDOWS_EPOCH),
    "xlsx from 1904": lambda: plan(MAC_EPOCH),
    "xlsx with prefixes": lambda: patched(plan(MAC_EPOCH), SHEET, prefixed),
    "xlsx without addresses": lambda: patched(
        plan(MAC_EPOCH), SHEET, lambda xml: re.sub(r' r="[C-H]\d"', "", xml)
    ),
    "ods": (SAMPLES / "plan.ods").read_bytes,
    "xls": (SAMPLES / "plan.xls").read_bytes,
}


@pytest.mark.parametrize("form", PLANS)
def test_every_kind_of_workbook_gives_the_same_cells(file, form):
    (grid,) = grids_of(file(PLANS[form]()), None, None, notes := [])
    cells, calculated = grid.rows[2].cells, "xlsx" not in form
    assert cells[:5] == ["Gate", 20, 1.5, 0.1, 450.25]
    assert [cell.mark for cell in cells[1:5]] == ["min", "h", "%", "€"]
    assert cells[5:8] == [timedelta(hours=25.5), timedelta(hours=49), "2027-01-04 07:30:00"]
    assert cells[8:] == [40 if calculated else "#UNCOMPUTED", "#N/A"]
    assert grid.rows[1].cells[9] == ("#DIV/0!" if calculated else "#UNCOMPUTED")
    assert (grid.name, grid.rows[3].cells[0], grid.rows[3].cells[8]) == ("Plan", "Tür", "True")
    assert "column C, row 3" in grid.notes[0] and "hidden sheets: Old" in notes[0]


@pytest.mark.parametrize("name", ["units.ods", "units.xls"])
def test_hours_in_a_format_are_not_added_to_minutes(name):
    shop, _ = noting(fs.read, SAMPLES / name)
    assert (shop.p.tolist(), shop.unit) == ([[30, 20, 15], [120, 180, 90]], "min")


@pytest.mark.parametrize(
    ("code", "meaning"),
    [
        *[
            (code, "")
            for code in ["General", "0.00E+00", "# ?/?", "@", "#,##0_);[Red](#,##0)", "mmm", "d/m/yy h:mm"]
        ],
        *[(code, "clock") for code in ["h:mm AM/PM", "[mm]", "mm:ss.0", "[$-F400]h:mm:ss", 'h"h" mm"m"']],
        ('General" hours"', "hours"),
        ('_("$"* #,##0.00_);_("$"* (#,##0.00)', "$"),
        ("[$-409]0.0%", "%"),
    ],
)
def test_number_formats(code, meaning):
    assert ("clock" if is_clock(code) else mark_of(code)) == meaning


@pytest.mark.parametrize(
    ("number", "code", "message"), [(30, "d-mmm", "1900-01-30"), (-0.5, "h:mm", "negative")]
)
def test_a_date_or_a_negative_clock_is_no_time(file, number, code, message):
    book = workbook(Plan=TABLE)
    book["Plan"].cell(2, 2, number).number_format = code
    with pytest.raises(fs.InputError, match=message):
        fs.read(file(saved(book)))


@pytest.mark.parametrize("form", ["xlsx", "ods", "xls"])
def test_half_a_workbook_is_damaged(file, form):
    content = PLANS[form]()
    with pytest.raises(fs.InputError, match="damaged"):
        fs.read(file(content[: len(content) // 2]))


def test_a_far_cell_is_refused_before_memory_is_set_aside(file):
    book = workbook(Plan=TABLE)
    book["Plan"]["ZZ20000"] = 1
    with pytest.raises(fs.InputError, match="row 20,000 and column ZZ"):
        fs.read(file(saved(book)))
    repeated = '<table:table-row table:number-rows-repeated="999999" '
    content = patched(
        PLANS["ods"](), "content.xml", lambda xml: xml.replace("<table:table-row ", repeated, 1)
    )
    with pytest.raises(fs.InputError, match="8,000,000 cells"):
        fs.read(file(content))


def test_a_far_cell_with_only_a_format_is_harmless(file):
    book = workbook(Plan=TABLE)
    book["Plan"]["ZZ20000"].number_format = "0%"
    assert fs.read(file(saved(book))).p.tolist() == [[4, 2], [12, 7]]


@pytest.mark.parametrize(
    ("form", "part"), [("xlsx", SHEET), ("xlsx", "xl/styles.xml"), ("ods", "content.xml")]
)
def test_xml_that_declares_entities_is_refused(file, form, part):
    def with_entity(xml):
        return re.sub(r"<(?=\w)", '<!DOCTYPE a [<!ENTITY b "c">]><', xml, count=1)

    with pytest.raises(fs.InputError, match=r"damaged \(DTDForbidden"):
        fs.read(file(patched(PLANS[form](), part, with_entity)))


def test_endless_xml_is_refused(file, monkeypatch):
    def with_start(start):
        content = saved(workbook(Plan=TABLE))
        return file(patched(content, SHEET, lambda xml: xml.replace("<sheetData>", f"<sheetData>{start}")))

    monkeypatch.setattr("flowshop_nb.files.readers.archives._MOST_TAGS_HELD", 5000)
    with pytest.raises(fs.InputError, match="damaged"):
        fs.read(with_start(f"<row>{'<c/>' * 10_000}</row>"))
    monkeypatch.setitem(LIMITS, "rows", 100)
    with pytest.raises(fs.InputError, match="100 rows"):
        fs.read(with_start("<row/>" * 200))


def test_a_loop_among_the_sectors_of_an_xls_file_is_refused(file):
    content = bytearray((SAMPLES / "units.xls").read_bytes())
    (short_table,) = struct.unpack_from("<I", content, 60)
    struct.pack_into("<I", content, 512 * (short_table + 1) + 4, 0)  # sector 1 leads back to sector 0
    with pytest.raises(fs.InputError, match=r"damaged \(CycleError"):
        fs.read(file(content))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("Workbook\0".encode("utf-16-le"), "Document\0".encode("utf-16-le"), "no workbook of Excel 97"),
        (b"\xe1\x00\x02\x00\xb0\x04", b"\x2f\x00\x02\x00\x00\x00", "password"),  # a FILEPASS record
    ],
)
def test_other_office_files(file, old, new, message):
    with pytest.raises(fs.InputError, match=message):
        fs.read(file((SAMPLES / "units.xls").read_bytes().replace(old, new)))


def test_a_huge_merged_range_or_stated_size_is_harmless(file):
    def enlarged(xml):
        merged = '</sheetData><mergeCells><mergeCell ref="D5:XFD1048576"/></mergeCells>'
        return xml.replace('ref="A1:C3"', 'ref="A1:XFD1048576"').replace("</sheetData>", merged)

    assert fs.read(file(patched(saved(workbook(Plan=TABLE)), SHEET, enlarged))).p.tolist() == [
        [4, 2],
        [12, 7],
    ]


def test_a_name_in_several_runs(file):
    runs = '<is><r><t xml:space="preserve">Dark </t></r><r><t>rye</t></r><rPh><t>rai</t></rPh></is>'
    cell = f'<c r="A2" t="inlineStr">{runs}</c>'
    content = patched(saved(workbook(Plan=TABLE)), SHEET, lambda xml: re.sub('<c r="A2".*?</c>', cell, xml))
    assert fs.read(file(content)).job_names == ("Dark rye", "Bun")
    spaced = '<text:p>T<text:span>ü</text:span><text:s text:c="2"/>r</text:p>'
    content = patched(PLANS["ods"](), "content.xml", lambda xml: xml.replace("<text:p>Tür</text:p>", spaced))
    assert grids_of(file(content), None, None, [])[0].rows[3].cells[0] == "Tü  r"


@pytest.mark.parametrize("name", ["units.ods", "units.xls"])
def test_too_many_operations_are_refused_before_the_table_is_read(monkeypatch, name):
    monkeypatch.setitem(LIMITS, "operations", 6)
    assert grids_of(SAMPLES / name, None, None, [])
    monkeypatch.setitem(LIMITS, "operations", 2)
    with pytest.raises(fs.InputError, match="2 operations"):
        grids_of(SAMPLES / name, None, None, [])


def with_edges(n):
    header = ["Job", "Mix", "Bake", "Cool", "Due date", "Total"]
    return [header, *([f"J{j}", 4, 5, 6, 100 + j, 15] for j in range(n))]


def text(rows, separator=","):
    return "".join(separator.join(map(str, row)) + "\n" for row in rows)


@pytest.mark.parametrize(
    "layout",
    [
        lambda n: text(with_edges(n)),
        lambda n: saved(workbook(Plan=with_edges(n))),
        lambda n: text([[n, 3]] + [[0, 4, 1, 5, 2, 6]] * n, " "),
        lambda n: text([[name, *[7] * n] for name in ("Machine 1", "Machine 2", "Machine 3")]),
        lambda n: text([["job", "machine", "time"]] + [[f"J{j}", m, 7] for j in range(n) for m in "ABC"]),
    ],
)
def test_one_job_past_the_limit_is_refused_before_the_table_is_read(file, monkeypatch, layout):
    monkeypatch.setitem(LIMITS, "operations", 3900)
    assert noting(fs.read, file(layout(1300)))[0].p.size == 3900
    with pytest.raises(fs.InputError, match="3,900 operations"):
        grids_of(file(layout(1301)), None, None, [])


def test_a_timetable_is_read_from_its_own_sheet_alone(file):
    rows = [["job", "machine", "start", "end", "duration", "leave"], ["Rye", "Mix", 0, 4, 4, 4]]
    for first, count in (("Timetable", 1), ("Plan", 2)):
        assert len(grids_of(file(saved(workbook(**{first: rows}, Totals=TABLE))), None, None, [])) == count


def test_a_sheet_of_unreadable_times_is_not_passed_over_in_silence(file):
    ranges = [["Gate", "60-90", "10-20"], ["Rail", "30-40", "15-25"]]
    with pytest.raises(fs.InputError, match=r"This.*60-90"):
        fs.read_all(file(saved(workbook(This=[TABLE[0], *ranges], Last=TABLE))))
    shop, notes = noting(fs.read, file(saved(workbook(Rough=[["Part", "Cut", "Weld"], *ranges], Plan=TABLE))))
    assert shop.name == "Plan" and re.search("'Rough'.*sheet=", notes)


NAMES = {
    "gbk": [
        "工件,车,铣",
        "产品,切割,焊接",
        "订单,烘烤",
        "齿轮,热处理,磨削",
        "名称,下料,打磨,喷漆",
        "Job,钻孔",
        "A线,装配",
    ],
    "cp1252": ["Kühlen,Größe", "OPERAÇÃO,AÇÕES", "Operação,Pão", "Pièce,Découpe,Été", "Tür,20 °C", "Työ,Pää"],
    "cp1251": ["Изделие,Резка,Сварка", "Деталь,Печь,Сварка", "Деталь,СВАРКА,Мойка", "Заказ,Сушка,Упаковка"],
    "cp932": ["製品,切断,溶接,塗装", "ジョブ,プレス,組立", "品名,旋盤,フライス"],
    "cp949": ["제품,절단,용접,도장"],
}


@pytest.mark.parametrize(("encoding", "header"), [(key, each) for key in NAMES for each in NAMES[key]])
def test_short_files_in_code_pages(encoding, header):
    content = f"{header}\nA,4,12\n"
    assert decode(content.encode(encoding), None, []) == content


def test_parts_after_a_benchmark_table_are_left_out(file):
    for content in (
        "3 2\n1 5 2 9\n1 3 2 7\n1 8 2 2\nLags\n0 30 0 2\n0 18 0 1\n0 25 0 4\n",
        "data.000:\n3 2\n5 9\n3 7\n8 2\n\nneh:\n21\n2 1 3\n\ndata.001:\n3 2\n4 6\n7 1\n2 8\n\nneh:\n17\n3 1 2\n",
    ):
        shop, notes = noting(fs.read, file(content), instance=0)
        assert shop.p.T.tolist() == [[5, 9], [3, 7], [8, 2]] and "Left out after the table" in notes


@pytest.mark.parametrize(
    ("content", "found"),
    [
        ("% two jobs\nn = 2;\nTimes = [|5, 9\n|3, 7|];", "MiniZinc"),
        ("2\n2\n12345\n0\n30\n5 9\n1\n18\n3 7\n", "lines of one number with lines of 2"),
    ],
)
def test_an_unknown_layout_is_described(file, content, found):
    with pytest.raises(fs.InputError, match=f"{found}.*known layouts"):
        fs.read(file(content))
