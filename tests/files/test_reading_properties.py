"""What is written reads back; what is broken is refused, and never with another exception."""

import csv
import io
import re
import warnings
from contextlib import suppress

import pandas as pd
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from openpyxl import Workbook

import flowshop_nb as fs
from strategies import tables

pytestmark = pytest.mark.filterwarnings("ignore::flowshop_nb.ReadWarning")


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("reading") / "shop"


# The letters spell no word that the reader knows, such as "total".
names = st.from_regex(r"[QXÄЖ焼][qxüж][qx0-9 ,;\"'<=$-]{0,6}[qx]", fullmatch=True).filter(
    lambda s: "  " not in s
)


@st.composite
def shops(draw, **sizes):
    p, scale = draw(tables(**sizes)), draw(st.sampled_from([1, 1, 4, 100]))
    jobs, machines = (draw(st.lists(names, min_size=k, max_size=k, unique=True)) for k in (len(p[0]), len(p)))
    return fs.Instance([[time / scale for time in row] for row in p], jobs, machines)


def cells_of(shop, layout):
    jobs, machines, p = shop.job_names, shop.machine_names, shop.p.tolist()
    if layout == "jobs":
        return [["Job", *machines], *([job, *times] for job, *times in zip(jobs, *p, strict=True))]
    if layout == "machines":
        return [["Machine", *jobs], *([machine, *times] for machine, times in zip(machines, p, strict=True))]
    operations = ([job, machine, p[i][j]] for j, job in enumerate(jobs) for i, machine in enumerate(machines))
    return [["Job", "Machine", "Time"], *operations]


layouts = st.sampled_from(["jobs", "machines", "operations"])


@st.composite
def writers(draw):
    """A function from cells to bytes, and the row and column at which it puts the table."""
    above = draw(st.sampled_from([[], [[]], [["Plan for week 12"]], [["Plan"], []]]))
    left, separator = draw(st.integers(0, 2)), draw(st.sampled_from([",", ";", "\t", "|", "xlsx"]))
    mark, line_end = draw(st.sampled_from(".,")), draw(st.sampled_from(["\n", "\r\n", "\r"]))
    encoding = draw(st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-32"]))

    def write(cells):
        rows = above + [[None] * left + row for row in cells]
        if separator == "xlsx":
            book = Workbook()
            for row in rows:
                book.active.append(row)
            book.save(file := io.BytesIO())
            return file.getvalue()
        spelt = [[str(c).replace(".", mark) if isinstance(c, float) else c for c in row] for row in rows]
        csv.writer(text := io.StringIO(), delimiter=separator, lineterminator=line_end).writerows(spelt)
        return text.getvalue().encode(encoding)

    return write, len(above), left


@settings(max_examples=200)
@given(shops(), layouts, writers())
def test_labelled_tables_read_back(path, shop, layout, writer):
    path.write_bytes(writer[0](cells_of(shop, layout)))
    assert fs.read(path) == shop


@settings(max_examples=50)
@given(shops(), layouts)
def test_frames_read_back(shop, layout):
    header, *body = cells_of(shop, layout)
    assert fs.Instance.from_frame(pd.DataFrame(body, columns=header)) == shop


@settings(max_examples=300)
@given(tables(), st.sampled_from(["bare", "sized"]), st.booleans(), st.sampled_from([" ", "   ", "\t", ","]))
def test_unlabelled_tables_read_back_or_warn(path, p, layout, transposed, separator):
    rows = p if transposed else list(zip(*p, strict=True))
    sizes = [(len(p[0]), len(p))] if layout == "sized" else []
    path.write_text("\n".join(separator.join(map(str, row)) for row in [*sizes, *rows]))
    with warnings.catch_warnings(record=True, action="always") as caught:
        shop = fs.read(path)
    assert caught or shop.p.tolist() == p


@given(st.lists(tables(), min_size=1, max_size=3), st.sampled_from([0, 1]), st.booleans())
def test_benchmark_files_read_back(path, ps, first, as_taillard):
    lines = []
    for k, p in enumerate(ps):
        if as_taillard:
            lines += ["number of jobs, number of machines, initial seed, upper bound and lower bound :"]
            lines += [f"{len(p[0])} {len(p)} 123456789 99 98", "processing times :"]
            lines += [" ".join(f"{time:2}" for time in row) for row in p]
        else:
            lines += ["+++++", f"instance shop{k}", "+++++", f"{len(p[0])} {len(p)}"]
            lines += [
                " ".join(f"{i} {t:2}" for i, t in enumerate(job, first)) for job in zip(*p, strict=True)
            ]
    path.write_text("\n".join(lines))
    assert list(fs.read_all(path).values()) == [fs.Instance(p) for p in ps]


@settings(max_examples=200)
@given(
    shops(min_jobs=2, min_machines=2),
    layouts,
    writers(),
    st.sampled_from([None, "x", "n/a", -1, "1..2"]),
    st.data(),
)
def test_a_bad_cell_is_named(path, shop, layout, writer, bad, data):
    cells, (write, top, left) = cells_of(shop, layout), writer
    r = data.draw(st.integers(1, len(cells) - 1))
    k = 2 if layout == "operations" else data.draw(st.integers(1, len(cells[0]) - 1))
    cells[r][k] = bad
    path.write_bytes(write(cells))
    with pytest.raises(fs.InputError, match=rf"Row {top + r + 1}\b.*column {chr(ord('A') + left + k)}\b"):
        fs.read(path)


@given(tables(min_jobs=3, min_machines=3), st.booleans(), st.data())
def test_a_truncated_file_with_sizes_is_refused(path, p, in_pairs, data):
    jobs = [[f"{i} {t}" if in_pairs else str(t) for i, t in enumerate(job)] for job in zip(*p, strict=True)]
    text = "\n".join([f"{len(jobs)} {len(p)}", *map(" ".join, jobs)])
    ends = [found.start() for found in re.finditer(r"\s", text)]
    path.write_text(text[: data.draw(st.sampled_from(ends[1 + len(" ".join(jobs[0]).split()) :]))])
    with pytest.raises(fs.InputError):
        fs.read(path)


PIECES = [
    *',,,;\t  \n\n\n"#:|',
    "0",
    "1",
    "2",
    "3",
    "12",
    "1,5",
    "1.200",
    "1:30",
    "-",
    "Job",
    "Machine",
    "time",
    "Total",
]
PIECES += [
    "M1",
    "J1",
    "Rye",
    "start",
    "end",
    "step",
    "(h)",
    "min",
    "due",
    "2 2\n",
    "n m\n",
    "instance a\n",
    "²",
]
options = st.fixed_dictionaries(
    {}, optional={"rows": st.sampled_from(["jobs", "machines"]), "columns": st.just(["M1"])}
)


@st.composite
def jumbles(draw):
    words = st.sampled_from(["", "", "1", "2", "0", *(piece for piece in PIECES if piece[0].isalnum())])
    rows = draw(st.lists(st.lists(words, max_size=5), max_size=7))
    return "\n".join(map(draw(st.sampled_from(", ;")).join, rows)).encode()


@settings(max_examples=600)
@given(
    st.binary() | jumbles() | st.lists(st.sampled_from(PIECES)).map(lambda p: "".join(p).encode()), options
)
@example(b"9" * 5000 + b",1\n1,1", {})
def test_junk_is_read_or_refused(path, content, options):
    path.write_bytes(content)
    with suppress(fs.InputError):
        assert all(shop.p.min() >= 0 and shop.origin for shop in fs.read_all(path, **options).values())


@settings(max_examples=50)
@given(st.data())
def test_a_damaged_workbook_is_refused_or_reads_the_same(path, data):
    shop, book = fs.Instance([[4, 2], [12, 7]]), Workbook()
    for row in cells_of(shop, "jobs"):
        book.active.append(row)
    book.save(file := io.BytesIO())
    content, at = file.getvalue(), data.draw(st.integers(4, 4500))
    path.write_bytes(content[:at] + data.draw(st.binary(min_size=1, max_size=4)) + content[at + 4 :])
    with suppress(fs.InputError):
        assert fs.read(path) == shop
