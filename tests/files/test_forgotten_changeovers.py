"""No changeover is free by accident: pairs left out, defaults with *, and what the reader says that it read."""

import json
import pickle
import random
import re
import warnings
from itertools import pairwise, permutations, product
from pathlib import Path

import pandas as pd
import pytest

import flowshop_nb as fs
from flowshop_nb import cli

WEEK = Path(__file__).resolve().parents[1] / "data" / "week"
LEFT_OUT = {
    "missing_pair.csv": {"black to white"},
    "half_matrix.csv": {"red to white", "black to white", "black to red"},
    "dash_forbidden.csv": {"black to white"},
}


def noting(function, *args, **options):
    with warnings.catch_warnings(record=True, action="always") as caught:
        return function(*args, **options), [str(each.message) for each in caught]


def read(table, jobs="colours.csv", **options):
    return fs.read(WEEK / jobs, **{"family": "Colour", "changeover": table} | options)


def named(message):
    return set(re.search(r"no time for (.*?)\. The plan", message)[1].split(", "))


def changes(shop, order):
    return {f"{shop.family[j]} to {shop.family[k]}" for j, k in pairwise(order)}


@pytest.fixture
def written(tmp_path):
    def path(text, name="clean.csv"):
        """A bar ends a row."""
        (tmp_path / name).write_text(text.replace("|", "\n"), "utf-8")
        return tmp_path / name

    return path


@pytest.mark.parametrize("file", LEFT_OUT)
def test_the_warning_names_exactly_the_free_pairs_in_use(file):
    shop, notes = noting(read, WEEK / file)
    assert not notes
    best, (note,) = noting(fs.solve, shop, "classic")
    assert named(note) == changes(shop, best.order) & LEFT_OUT[file]
    for order in permutations(range(3)):
        used = changes(shop, order) & LEFT_OUT[file]
        assert list(map(named, noting(shop.warn_of_free_changeovers, order)[1])) == ([used] if used else [])


@pytest.mark.parametrize(
    "words",
    [
        "solve --rule classic",
        "compare",
        "evaluate --order Gate,Fence,Barn",
        "evaluate --order Barn,Fence,Gate --objective flow-time",
        "evaluate --objective flow-time",  # a better order would use a free pair, but this one does not
    ],
)
def test_the_command_warns_once_of_the_plans_that_it_shows(capsys, words):
    command, *flags = words.split()
    files = [str(WEEK / "colours.csv"), "--family", "Colour", "--changeover", str(WEEK / "half_matrix.csv")]
    assert cli.main([command, *files, *flags, "--json"]) == 0
    out, err = capsys.readouterr()
    answer, shop = json.loads(out), read(WEEK / "half_matrix.csv")
    plans = answer["rules"].values() if "rules" in answer else [answer]
    used = set().union(*(changes(shop, plan["order"]) for plan in plans)) & LEFT_OUT["half_matrix.csv"]
    assert [named(line) for line in err.splitlines() if "warning" in line] == ([used] if used else [])


def test_a_zero_or_the_same_family_is_no_forgotten_pair(written):
    jobs = written("Job,Colour,Mix|A,red,1|B,red,2|C,white,3", "jobs.csv")
    for table in ("From,To,Time|red,white,0|white,red,5", "From,To,Time|white,red,5|*,*,0"):
        assert noting(fs.solve, read(written(table), jobs), "classic")[1] == []


def test_a_pair_may_be_left_out_on_one_machine(written):
    for table, expected in [
        ("From,To,Spray,Cure|white,red,1,|red,black,2,3", [{"white to red on Cure (min)"}]),
        ("From,To,Cure|white,red,1|red,black,2", []),
    ]:
        notes = noting(read(written(table)).warn_of_free_changeovers, [0, 1, 2])[1]
        assert list(map(named, notes)) == expected


def test_only_a_file_is_warned_of_and_it_is_the_same_shop(tmp_path):
    frame = pd.read_csv(WEEK / "missing_pair.csv")
    pairs = {(earlier, later): time for earlier, later, time in frame.to_numpy()}
    shop, saved = read(WEEK / "missing_pair.csv"), set()
    for other in (shop, read(frame), read(pairs)):
        assert other == shop and len(noting(fs.solve, other, "classic")[1]) == (other is shop)
        fs.schedule(other, "classic").save(tmp_path / "plan.json")
        saved.add((tmp_path / "plan.json").read_text("utf-8"))
    assert len(saved) == 1
    with pytest.warns(fs.ReadWarning, match="black to white") as caught:
        fs.solve(pickle.loads(pickle.dumps(shop)), "classic")
    assert caught[0].filename == __file__


def test_the_wildcard_file():
    shop, notes = noting(read, WEEK / "wildcard.csv", "paints.csv")
    best, later = noting(fs.solve, shop, "classic")
    assert shop.changeover[0].tolist() == [[0, 9, 5], [5, 0, 1], [5, 5, 0]]
    assert (best.makespan, notes, later) == (19, [], [])


def looked_up(pairs, family, j, k):
    """The times of the most exact entries between two jobs."""
    (a, b), (f, g) = (f"J{j + 1}", f"J{k + 1}"), (family[j], family[k])
    ranks = [[(a, b)], [(f, g)], [(a, "*"), ("*", b)]]
    ranks += [[(f, "*"), ("*", g)], [("*", "*")]] if f != g else []
    return next(filter(None, ({pairs[key] for key in keys if key in pairs} for keys in ranks)), {0})


@pytest.mark.parametrize("source", ["dictionary", "list", "matrix"])
def test_the_more_exact_entry_wins(written, source):
    draw, family, outcomes = random.Random(1), ["red", "white", "red", "blue"], set()
    jobs = written("Job,Colour,Mix|" + "|".join(f"J{j},{f},1" for j, f in enumerate(family, 1)), "jobs.csv")
    labels = ["red", "white", "blue", "*"]
    keys = list(product(labels, repeat=2))
    keys += [("J1", "J2"), ("J1", "*"), ("*", "J3"), ("*", "J4")] if source == "dictionary" else []
    for _ in range(40):
        table = pairs = {key: draw.randrange(4) for key in draw.sample(keys, 6)}
        if source == "list":
            table = written("From,To,Time|" + "|".join(f"{a},{b},{time}" for (a, b), time in pairs.items()))
        elif source == "matrix":
            rows = [["From / to", *labels], *([a, *(pairs.get((a, b), "") for b in labels)] for a in labels)]
            table = written("|".join(",".join(map(str, row)) for row in rows))
        expected = [[looked_up(pairs, family, j, k) if j != k else {0} for k in range(4)] for j in range(4)]
        outcomes.add(clash := any(len(times) > 1 for row in expected for times in row))
        if clash:
            with pytest.raises(fs.InputError, match="disagree on the changeover from"):
                read(table, jobs)
        else:
            found = noting(read, table, jobs)[0].changeover[0].tolist()
            assert [[{time} for time in row] for row in found] == expected
    assert outcomes == {False, True}


def test_a_disagreement_names_the_pair(written):
    for table in ({("red", "*"): 9, ("*", "white"): 4}, written("From,To,Time|red,*,9|*,white,4")):
        with pytest.raises(fs.InputError, match="from red to white: one says 9 and the other 4"):
            read(table)


def test_without_families_a_star_is_any_other_job(written):
    jobs = written("Job,Lots,Mix|Rye,2,4|Bun,1,2|Pie,1,3", "jobs.csv")
    for table in ({("*", "*"): 5}, written("From,To,Time|*,*,5")):
        shop = read(table, jobs, family=None, repeat="Lots")
        assert shop.changeover[0].tolist() == [[0, 0, 5, 5], [0, 0, 5, 5], [5, 5, 0, 5], [5, 5, 5, 0]]


def test_a_job_or_family_may_be_called_star(written):
    expected = [[0, 5, 0], [0, 0, 0], [0, 0, 0]]
    jobs = written("Job,Colour,Mix|A,*,1|B,red,2|C,white,3", "jobs.csv")
    for shop in (
        fs.Instance([[1, 2, 3]], ["*", "B", "C"], changeover={("*", "B"): 5}),
        read({("*", "red"): 5}, jobs),
        noting(read, written("From,To,Time|*,red,5"), jobs)[0],
    ):
        assert shop.changeover[0].tolist() == expected


def test_a_forbidden_change_needs_a_large_time():
    with pytest.raises(fs.InputError, match=r"C2 \(from red to white\).*a large time") as error:
        read(WEEK / "forbidden.csv", "paints.csv")
    assert "blank" not in str(error.value)


def test_a_row_for_the_start_is_not_dropped_in_silence(written):
    for table in (WEEK / "first_setup_matrix.csv", written("From,To,Time|Start,red,9|red,white,1|*,*,2")):
        (note,) = noting(read, table, "paints.csv")[1]
        assert "The row 'Start' belongs to no job" in note
        assert "give previous='Start'" in note


def test_previous_charges_the_row_for_the_start():
    shop, notes = noting(read, WEEK / "first_setup_matrix.csv", "paints.csv", previous="start")
    best = fs.solve(shop, "classic")
    assert (best.makespan, best.optimal, notes) == (18, True, [])
    assert "ran last: start" in shop.origin and "unused" not in shop.origin


@pytest.mark.parametrize(
    ("previous", "opening"),
    [("Red", [3, 1, 2]), ("A", [3, 1, 2]), ("green", [9, 2, 2]), ("black", [2, 2, 2])],
)
def test_previous_is_a_family_a_job_another_row_or_any_other(written, previous, opening):
    table = written("From,To,Time|green,red,9|red,white,1|red,red,3|*,*,2")
    shop, notes = noting(read, table, "paints.csv", previous=previous)
    assert any("Check its spelling" in note for note in notes) == (previous == "black")
    assert [fs.schedule(shop, "classic", [j, *{0, 1, 2} - {j}]).start.min() for j in range(3)] == opening


def test_a_first_changeover_that_the_table_leaves_out_is_named(written):
    table = written("From,To,Time|Start,red,9|red,*,1|white,*,1|blue,*,1")
    shop = noting(read, table, "paints.csv", previous="Start")[0]
    with pytest.warns(fs.ReadWarning, match="no time for Start to (white|blue)"):
        fs.solve(shop, "classic")
    with pytest.raises(fs.InputError, match="previous='Strat' is none of its rows, which are Start, red"):
        read(table, "paints.csv", previous="Strat")
    with pytest.raises(fs.InputError, match="needs changeover="):
        fs.read(WEEK / "paints.csv", family="Colour", previous="red")


@pytest.mark.parametrize(
    ("file", "sheet", "example"),
    [
        ("after_before.xlsx", "CO", "White to Red: 45 min, on all machines"),
        ("sheet_named_machine.xlsx", "Fill", "White to Red: 10 min, on all machines"),
    ],
)
def test_origin_shows_direction_and_machines(file, sheet, example):
    assert example in read(sheet, file).origin


@pytest.mark.parametrize(
    ("table", "example"),
    [
        ("From,To,Cure|*,*,5|black,red,7", "red to black: 5 min, on Cure (min) only"),
        ("From,To,Spray,Cure|*,*,5,6", "white to red: 5 min, on Spray (min) and 6 min, on Cure (min)"),
    ],
)
def test_the_example_is_one_way_and_names_its_machines(written, table, example):
    assert read(written(table)).origin.endswith(example)


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        ("list_new_old.xlsx", "Columns A and B hold pairs, but are not headed From and To"),
        ("side_by_side.xlsx", "side by side"),
        ("from_in_headings.xlsx", "'from White', 'from Red', 'from Black' must hold the name alone"),
        ("setup_per_family.xlsx", "one time for each name"),
        ("To,from white,from red|white,-,4|red,5,-", "must hold the name alone"),
        ("Spray,white,red,,Cure,white,red|white,0,1,,white,0,1|red,2,0,,red,2,0", "side by side"),
        ("From,To,Spray,,From,To,Cure|white,red,1,,red,white,2", "side by side"),
    ],
)
def test_other_layouts_are_refused_for_their_cause(written, source, cause):
    with pytest.raises(fs.InputError, match=f"(?s){cause}.*A matrix.*A list of pairs"):
        read("CO", source) if source.endswith(".xlsx") else read(written(source))


def test_the_layouts_in_a_refusal_can_be_read(written):
    with pytest.raises(fs.InputError) as error:
        read("CO", "setup_per_family.xlsx")
    rows = [re.split(" {2,}", line.strip()) for line in str(error.value).splitlines()[-3:]]
    jobs = written("Job,Colour,Mix|A,White,1|B,Red,2", "jobs.csv")
    for k in (0, 3, 6):
        shop, notes = noting(read, written("|".join(",".join(row[k : k + 3]) for row in rows)), jobs)
        assert (shop.changeover[0].tolist(), notes) == ([[0, 10], [45, 0]], [])
