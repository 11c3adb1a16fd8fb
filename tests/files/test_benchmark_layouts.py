"""Benchmark files with set-ups or due dates are read whole, or refused for their true fault."""

import random
import warnings
from itertools import permutations, product
from pathlib import Path

import pytest

import flowshop_nb as fs
from flowshop_nb.files.readers.grids import LIMITS

SAMPLES = Path(__file__).parents[1] / "data/research"
RUIZ, RELDUE, SETUPS, DUE = (
    (SAMPLES / f"{name}.txt").read_text() for name in ("ruiz_setups", "reldue", "plain_setups", "plain_due")
)
TIMES = [[4, 2], [3, 5], [2, 3]]
MATRICES = [[[0, 6, 1], [2, 0, 7], [8, 3, 0]], [[0, 4, 2], [1, 0, 9], [5, 6, 0]]]
LAYOUTS = ["SSD", "Reldue", "SSD Reldue", "Reldue SSD", "plain set-ups", "plain due dates"]


@pytest.fixture
def read(tmp_path):
    def shop_and_notes(text, reader=fs.read, **options):
        (path := tmp_path / "shop.txt").write_text(text)
        with warnings.catch_warnings(record=True, action="always") as caught:
            return reader(path, **options), " ".join(str(each.message) for each in caught)

    return shop_and_notes


def written(layout, n, m, draw):
    """The lines of a random file, and its shop."""
    times = [[draw.randrange(20) for _ in range(m)] for _ in range(n)]
    tables = [[[draw.randrange(9) * (j != k) for k in range(n)] for j in range(n)] for _ in range(m)]
    release, due, weight = ([draw.randrange(least, 500) for _ in range(n)] for least in (0, 100, 1))
    if layout == "plain set-ups":
        lines = [[n], [m], *times, *(row for table in tables for row in table)]
        return lines, fs.Instance.from_jobs(times, changeover=tables)
    if layout == "plain due dates":
        return [[n], [m], due, *times], fs.Instance.from_jobs(times, due=due)
    first, data = draw.randrange(2), {}
    lines = [[n, m], *([x for pair in enumerate(job, first) for x in pair] for job in times)]
    for keyword in layout.split():
        lines.append([keyword])
        if keyword == "SSD":
            lines += [row for i, table in enumerate(tables, first) for row in ([f"M{i}"], *table)]
            data["changeover"] = tables
        else:
            lines += [[r, d, -1, w] for r, d, w in zip(release, due, weight, strict=True)]
            data |= {"release": release, "due": due, "weight": weight}
    return lines, fs.Instance.from_jobs(times, **data)


def text(lines, separator=" "):
    return "\n".join(separator.join(map(str, line)) for line in lines)


@pytest.mark.parametrize(
    ("name", "objective", "best", "found"),
    [
        ("ruiz_setups", "makespan", 16, "set-ups"),
        ("reldue", "tardiness", 9, "due dates and weights"),
        ("reldue_tabs", "tardiness", 10, "due dates and weights"),
        ("plain_setups", "makespan", 16, "set-ups"),
        ("plain_due", "tardiness", 7, "due dates"),
    ],
)
def test_the_samples_have_their_optima(read, name, objective, best, found):
    content = (SAMPLES / f"{name}.txt").read_text()
    shop, notes = read(content)
    plans = [fs.schedule(shop, "classic", order) for order in permutations(range(3))]
    assert min(plan.value(objective) for plan in plans) == best
    assert f"also read: {found}" in shop.origin and not notes
    assert read(content, fs.read_all) == ({"shop": shop}, "")


@pytest.mark.parametrize("layout", LAYOUTS)
def test_line_structure_decides_at_every_small_size(read, layout):
    draw = random.Random(1)
    for n, m, separator in product(range(1, 5), range(1, 5), " \t,"):
        if n * m > 1 or "plain" not in layout:
            lines, expected = written(layout, n, m, draw)
            shop, notes = read(text(lines, separator))
            assert shop == expected, text(lines)
            assert bool(notes) == (layout == "plain due dates" and m in (1, n)), text(lines)


@pytest.mark.parametrize("layout", LAYOUTS)
def test_any_lost_or_doubled_line_or_number_is_refused(read, layout):
    lines, _ = written(layout, 4, 3, random.Random(2))
    for k, line in enumerate(lines):
        if len(line) > 1 and k > 0:
            for damaged in ([], [line, line], [line[:-1]], [[*line, 5]]):
                if (layout, k, damaged) != ("plain due dates", 2, []):  # that leaves a whole table
                    with pytest.raises(fs.InputError, match=r"should|have only|left over|beyond|is empty"):
                        read(text([*lines[:k], *damaged, *lines[k + 1 :]]))


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (RUIZ.removesuffix("5 6 0\n"), "ends at row 12, where the set-ups of M1 have only 2 of their 3 rows"),
        (RUIZ[: RUIZ.index("M0")], "set-ups of M0 have only 0 of their 3 rows"),
        (RUIZ.replace("2 0 7\n", ""), "Row 9 holds 'M1', but the set-ups of M0 have only 2"),
        (RUIZ.replace("M1", "M2"), "Row 10 should be 'M1'"),
        (
            RUIZ.replace("2 0 7", "2 0"),
            "Row 8 has 2 numbers, but as row 2 of the set-ups of M0 it should have 3",
        ),
        (RUIZ.replace("2 0 7", "2 0 x"), r"Row 8, column C \(a set-up\) holds 'x'"),
        (RUIZ.replace("0 3 1 5", "1 3 0 5"), "job shop"),
        (RUIZ.replace("0 4 1 2", "0 4 0 2"), "Row 2 should list each of the 2 machines once"),
        (RUIZ.replace("3 2", "4 2", 1), "pairs have only 3 of their 4 rows"),
        (RUIZ + "1 2 3\n", "row 14 is left over"),
        (RELDUE.removesuffix("-1 7 -1 2\n"), "due dates and weights have only 2 of their 3 rows"),
        (RELDUE.replace("-1 9 -1 1", "-1 9 -1 -3"), r"Row 7, column D \(weight\)"),
        (SETUPS.removesuffix("5\t6\t0\n"), "set-ups of M2 have only 2 of their 3 rows"),
        (SETUPS.replace("7", "-7"), r"Row 7, column C \(a set-up\) is negative"),
        (DUE.removesuffix("2\t3\n"), "the times have only 2 of their 3 rows"),
        ((SAMPLES / "key_value.txt").read_text(), "rows 11 to 17 are left over"),
        ((SAMPLES / "lags_by_job.txt").read_text(), "rows 3 to 5, then columns C to D are left over"),
        ("3 2\n4 2\n3 5\n2 3\n6 9 7\n", "row 5 is left over"),
        ("3 4\n6 9 7\n4 2 1 1\n3 5 1 1\n2 3 1 1\n", "rows 3 to 5, then row 2 is left over"),
        ("4\n3\n2\n4 2 1\n3 5 1\n2 3 1\n7 7 1\n", "rows 4 to 7, then row 3 is left over"),
        ("3 2\n0 4 1 2 30\n0 3 1 5 20\n0 2 1 3 25\n", "column E is left over"),
        ("3 2\n4 2\n3 5\n2 3\nlags\n1 3\n2 6\n1 4\n", "rows 5 to 8 are left over"),
    ],
)
def test_a_refusal_names_the_cause(read, content, cause):
    with pytest.raises(fs.InputError, match=cause):
        read(content)


@pytest.mark.parametrize(
    "content", [(SAMPLES / "key_value.txt").read_text(), "n m\n3 2\n4 2\n3 5\n2 3\n\n1 3\n2 6\n1 4\n"]
)
def test_choosing_the_first_table_says_what_is_left_over(read, content):
    shop, notes = read(content, instance=0)
    assert shop.p.T.tolist() == TIMES and "are left over" in notes


@pytest.mark.parametrize(
    ("content", "times"),
    [
        ("2 2\n6 9\n4 2\n3 5", [[2, 2], [6, 9], [4, 2], [3, 5]]),  # a bare table
        ("1\n1\n5\n4", [[1], [1], [5], [4]]),
        ("3\n3\n1 2 7\n4 5 6\n7 8 9\n12 15 22", [[1, 2, 7], [4, 5, 6], [7, 8, 9]]),  # with totals
        ("2\n3\n4 2\n3 5\n2 3", [[4, 3, 2], [2, 5, 3]]),  # a row per machine
    ],
)
def test_tables_that_resemble_a_layout_stay_tables(read, content, times):
    shop, _ = read(content)
    assert shop.p.T.tolist() == times and shop.due is None and shop.changeover is None


@pytest.mark.parametrize("content", [RUIZ, SETUPS])
def test_options_apply_to_the_set_ups_too(read, content):
    shop, notes = read(content, columns=["M2"], unit="min", previous="J3", rows="jobs")
    expected = fs.Instance([[2, 5, 3]], machine_names=["M2"], changeover=MATRICES[1], previous="J3")
    assert (shop, shop.unit, notes) == (expected, "min", "") and "left out: M1" in shop.origin
    assert read(content, columns=["M2", "M1"])[0].changeover.tolist() == MATRICES[::-1]
    shop, notes = read(content, changeover={("J1", "J2"): 50})
    assert shop.changeover.sum() == 100 and "own set-ups" in notes and "also read" not in shop.origin


@pytest.mark.parametrize("content", [RELDUE, DUE])
def test_options_on_a_file_with_due_dates(read, content):
    shop, notes = read(content, changeover=MATRICES)
    assert (shop.due.tolist(), shop.changeover.tolist(), notes) == ([6, 9, 7], MATRICES, "")
    for options, cause in [
        ({"due": "Due"}, "are read without any option"),
        ({"rows": "machines"}, "always a job"),
        ({"previous": "J1"}, "needs changeover="),
    ]:
        with pytest.raises(fs.InputError, match=cause):
            read(content, **options)


def test_matrices_follow_the_machines_numbers(read):
    shop, _ = read("2 2\n1 4 0 2\n1 3 0 5\nSSD\nM0\n0 6\n2 0\nM1\n0 4\n1 0")
    assert shop.machine_names == ("M2", "M1") and shop.changeover[:, 0, 1].tolist() == [4, 6]


def test_minus_one_is_no_value(read):
    shop, _ = read(RELDUE.replace("-1 9 -1 1", "4 -1 -1 -1"))
    assert shop == fs.Instance.from_jobs(TIMES, release=[0, 4, 0], due=[6, None, 7], weight=[3, 1, 2])
    assert read(RELDUE)[0].release is None


@pytest.mark.parametrize(
    ("whole", "old", "new", "note"),
    [
        (RUIZ, "1 0 9", "1 5 9", "diagonals"),
        (RELDUE, "-1 9 -1 1", "-1 9 2 1", "third column"),
        (RELDUE, "7 -1 2\n", "7 -1 2\nthe end\n", "as a note: row 9"),
    ],
)
def test_what_has_no_place_is_left_out_aloud(read, whole, old, new, note):
    shop, notes = read(whole.replace(old, new))
    assert shop == read(whole)[0] and note in notes


def test_tabs_and_spaces_may_mix(read):
    assert read(SETUPS.replace("\t", " ", 3)) == read(SETUPS)
    assert read(RUIZ.replace(" ", "\t").replace("\t", " ", 1).replace("\n0", "\n\t0")) == read(RUIZ)


def test_several_shops_keep_their_own_data(read):
    shops, notes = read(f"instance a\n{RUIZ}instance b\n{RELDUE}", fs.read_all)
    assert (shops, notes) == ({"a": read(RUIZ)[0], "b": read(RELDUE)[0]}, "")


@pytest.mark.parametrize(("layout", "m"), list(product(["SSD", "plain set-ups"], [1, 2, 5])))
def test_set_ups_are_not_counted_as_operations(read, monkeypatch, layout, m):
    lines, expected = written(layout, 40, m, random.Random(3))
    monkeypatch.setitem(LIMITS, "operations", 40 * 5)
    assert read(text(lines))[0] == expected
