"""Changeovers, releases, waits and buffers, against their definitions."""

import copy
import math
import pickle
import re
from itertools import pairwise

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import flowshop_nb as fs
from real_lines import OBJECTIVES, cases_with_orders

TIMES, COLOURS = [[4, 6], [2, 5], [6, 2]], ["white", "red", "red"]


@settings(max_examples=300)
@given(cases_with_orders(), st.sampled_from([1, 1, 10, 3, math.pi]))
def test_starts_and_values_are_those_of_the_longest_paths(drawn, scale):
    case, order = drawn
    plan = fs.schedule(case.shop(scale), case.rule(scale), order)
    starts, values = np.array(case.starts(order)) / scale, case.values(order)
    values = [float(values[name] / (1 if name == "late-jobs" else scale)) for name in OBJECTIVES]
    assert plan.check()
    if scale == math.pi:
        assert np.allclose(plan.start, starts) and np.allclose([*map(plan.value, OBJECTIVES)], values)
    else:
        assert plan.start.tolist() == starts.tolist() and [*map(plan.value, OBJECTIVES)] == values


@settings(max_examples=150)
@given(cases_with_orders())
def test_check_accepts_a_moved_start_only_if_the_definitions_do(drawn):
    case, order = drawn
    shop, rule, earliest = case.shop(), case.rule(), np.array(case.starts(order))
    for cell in np.ndindex(earliest.shape):
        for step in (-1, 1):
            start = earliest.copy()
            start[cell] += step
            if case.allows(order, start):
                assert fs.Schedule(shop, rule, order, start).check()
            else:
                with pytest.raises(fs.ScheduleError):
                    fs.Schedule(shop, rule, order, start).check()


@pytest.mark.parametrize(
    ("data", "link", "cause"),
    [
        ({"release": [0, 5, 0]}, "classic", "J2 starts at 4, before its release at 5"),
        ({"changeover": {("J1", "J2"): 3}}, "classic", "changeover from J1 lasts until 7"),
        ({}, fs.Wait(1), "J1 starts on M2 at 4, but must wait until 5"),
        ({}, fs.Wait(0, 3), "J2 starts on M2 at 10, but may wait only until 9"),
    ],
)
def test_check_names_the_broken_demand(data, link, cause):
    start = fs.schedule(fs.Instance.from_jobs(TIMES), "classic").start
    with pytest.raises(fs.ScheduleError, match=cause):
        fs.Schedule(fs.Instance.from_jobs(TIMES, **data), fs.Hybrid([link]), None, start).check()


def test_a_move_is_not_part_of_an_operation():
    shop = fs.Instance.from_jobs([(4, 6, 3), (2, 5, 7), (6, 2, 4), (3, 3, 3)])
    assert fs.makespan(shop, fs.Hybrid([fs.Wait(2, 2)] * 2)) == fs.makespan(shop, "no-wait") + 4


def test_a_changeover_begins_when_the_job_has_left():
    shop = fs.Instance.from_jobs([[1, 9], [1, 9], [1, 1], [1, 1]], changeover={("J3", "J4"): [2, 0]})
    plan = fs.schedule(shop, fs.Hybrid([fs.Buffer(1)]))
    assert plan.leave[0].tolist() == [1, 2, 10, 19] and plan.start[0, 3] == 12
    assert plan.to_frame()["changeover"].tolist() == [0, 0, 0, 0, 0, 0, 2, 0]


def test_the_extreme_links_are_the_papers():
    assert fs.Hybrid([fs.Wait(), fs.Wait(0.0, 0), fs.Buffer(0)]) == fs.Hybrid(["UIS", "ZW", "NIS"])
    assert repr(fs.Hybrid([fs.Wait(2.0, math.inf), fs.Buffer(2)])) == "Hybrid([Wait(2), Buffer(2)])"


def test_busy_is_refused_with_changeovers_only():
    with pytest.raises(fs.InputError, match="busy rule cannot be combined with changeovers"):
        fs.schedule(fs.Instance.from_jobs(TIMES, changeover=np.ones((3, 3))), "busy")
    assert fs.schedule(fs.Instance.from_jobs(TIMES, changeover=np.eye(3)), "busy").check()


@given(cases_with_orders(), st.sampled_from([1, 10]))
def test_totals_add_up(drawn, scale):
    case, order = drawn
    plan = fs.schedule(case.shop(scale, unit="min"), case.rule(scale), order)
    machines, jobs = plan.machine_totals(), plan.job_totals(start="2027-01-04")
    changes = [sum(table[j][k] for j, k in pairwise(order)) for table in case.changeover]
    assert np.allclose(machines.get("changeover", 0) * scale, changes)
    assert np.allclose(machines.filter(["work", "changeover", "blocked", "idle"]).sum(axis=1), plan.makespan)
    assert (machines["idle_between"] >= 0).all()
    assert not machines["idle_between"][np.array(case.machines) == "no-idle"].any()
    assert (jobs["tardiness"] * jobs.get("weight", 1)).sum() == pytest.approx(plan.value("tardiness"))
    assert jobs["late"].tolist() == (jobs["end"] > jobs["due"]).tolist()


def test_every_form_of_changeovers_makes_the_same_shop():
    table = [[None, 5, 5], [30, math.nan, 1], [45, 1, 99]]
    pairs = {("white", "red"): 5, ("red", "white"): [30, 30], ("red", "red"): 1, ("J3", "J1"): 45}
    names = ["J1", "J2", "J3"]
    frame = pd.DataFrame(table, names, names).iloc[::-1, [1, 2, 0]]
    first, *others = (
        fs.Instance.from_jobs(TIMES, family=COLOURS, changeover=form)
        for form in (table, [table] * 2, pairs, frame)
    )
    assert first.changeover.tolist() == [[[0, 5, 5], [30, 0, 1], [45, 1, 0]]] * 2
    assert others == [first] * 3
    for pair in pairs:
        assert fs.Instance.from_jobs(TIMES, family=COLOURS, changeover=pairs | {pair: 2}) != others[1]


@pytest.mark.parametrize("name", ["release", "due", "weight", "changeover"])
def test_the_data_count_in_equality_and_stay_read_only(name):
    shop = fs.Instance.from_jobs(TIMES, **{name: np.ones((3, 3)) if name == "changeover" else [1, 2, 3]})
    assert shop != fs.Instance.from_jobs(TIMES) and getattr(fs.Instance.from_jobs(TIMES), name) is None
    for twin in (pickle.loads(pickle.dumps(shop)), copy.deepcopy(shop)):
        assert twin == shop == fs.Instance(shop.p, **{name: getattr(twin, name)})
        assert not getattr(twin, name).flags.writeable


def test_labels_of_pandas_are_followed_wherever_they_stand():
    table, names = [[0, 9], [1, 0]], ["J2", "J1"]
    for data in (
        {"changeover": [pd.DataFrame(table, names, names)] * 2},
        {"changeover": pd.DataFrame(table, index=names)},
        {"changeover": pd.DataFrame(table, columns=names)},
        {"changeover": pd.DataFrame(table), "family": [1, 0]},
        {"changeover": pd.DataFrame([[0, 1], [9, 0]])},
    ):
        assert fs.Instance(np.ones((2, 2)), **data).changeover.tolist() == [[[0, 1], [9, 0]]] * 2
    for by_machine in (pd.Series([3, 0], ["M2", "M1"]), {"M2": 3}):
        shop = fs.Instance(np.ones((2, 2)), changeover={("J1", "J2"): by_machine})
        assert shop.changeover[:, 0, 1].tolist() == [0, 3]
    for due in (pd.Series([5, None], index=[7, 3]), pd.Series([5, None], dtype="Int64")):
        assert fs.Instance(np.ones((2, 2)), due=due).due.tolist() == [5, math.inf]


def test_check_is_as_strict_late_as_early():
    shop = fs.Instance(np.ones((2, 2)), release=[1.8e12] * 2)
    with pytest.raises(fs.ScheduleError):
        fs.Schedule(shop, fs.Hybrid([fs.Wait(0.5)]), None, np.full((2, 2), 1.8e12)).check()


def test_data_by_name():
    due = pd.Series([3, 1, 2], ["J3", "J1", "J2"])
    shop = fs.Instance.from_jobs(TIMES, due=due, weight={"J2": 5}, release={"J3": 1.5})
    assert (shop.due.tolist(), shop.weight.tolist(), shop.release[2]) == ([1, 2, 3], [1, 5, 1], 1.5)
    assert repr(shop).splitlines()[1].split() == ["M1", "M2", "release", "due", "weight"]


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        ({"release": [0, -1, 0]}, "release of job J2 is negative"),
        ({"release": [0, 1]}, "release has 2 items for 3 jobs"),
        ({"release": 5}, "release must be a list"),
        ({"release": [2**53, 0, 0]}, "With its releases, the shop's times add up"),
        ({"due": [1, 2, math.nan]}, "due date of job J3 is missing"),
        ({"due": [1, "Monday", 3]}, "due date of job J2 is 'Monday'"),
        ({"due": np.array([1, 2, 3], "m8[ns]")}, "due date of job J1 is"),
        ({"due": {"J9": 1}}, "due names 'J9', which is no job"),
        ({"due": pd.Series([5, 6, 7], ["J3", "J1", "j2"])}, "due names 'j2', which is no job"),
        ({"family": ["a", "b", pd.NaT]}, "family of job J3 is missing"),
        ({"weight": [1, True, 1]}, "weight of job J2 is True"),
        ({"weight": [1, math.inf, 1]}, "weight of job J2 is infinite"),
        ({"family": ["red", None, "red"]}, "family of job J2 is missing"),
        ({"family": "rrw"}, "family must be a list"),
        ({"changeover": 5}, "changeover is 5, and not a list"),
        ({"changeover": [[0, 1, 1], [1, 0], [1, 1, 0]]}, "changeover[1] has 2 items, and not 3"),
        ({"changeover": np.ones((3, 3, 3))}, "changeover has 3 items, and not 2"),
        ({"changeover": [[0, 1, 1], [1, 0, "x"], [1, 1, 0]]}, "changeover from J2 to J3 is 'x'"),
        ({"changeover": np.stack([np.ones((3, 3)), -np.eye(3, k=-2)])}, "J3 to J1 on machine M2 is negative"),
        ({"changeover": {"red": 3}}, "a key is a pair"),
        ({"changeover": {("red", "white"): 3}}, "'red' is no job of this shop. For families, give family="),
        ({"family": COLOURS, "changeover": {("red", "blue"): 3}}, "'blue' is no family or job"),
        ({"family": COLOURS, "changeover": {("red", "J1"): 3}}, "mixes a family with a job"),
        ({"changeover": {("J1", "J2"): [1, 2, 3]}}, "from J1 to J2 has 3 items for 2 machines"),
        ({"changeover": {("J1", "J2"): [1, None]}}, "from J1 to J2 on machine M2 is missing"),
    ],
)
def test_bad_data_name_the_cell(data, cause):
    with pytest.raises(fs.InputError, match=re.escape(cause)):
        fs.schedule(fs.Instance.from_jobs(TIMES, **data), "classic")


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: fs.Wait(3, 2), "most is below least"),
        (lambda: fs.Wait(-1), "least time of a Wait is negative"),
        (lambda: fs.Wait(0, math.nan), "most time of a Wait is missing"),
        (lambda: fs.Buffer(1.5), "places of a Buffer must be a whole number"),
        (lambda: fs.schedule(fs.taillard(1), fs.Wait(1)), "is a link, and not a rule"),
        (lambda: fs.schedule(fs.taillard(1), "classic").value("cost"), "Unknown objective 'cost'"),
        (lambda: fs.schedule(fs.taillard(1), "classic").value("Late_Jobs"), "late-jobs needs due dates"),
    ],
)
def test_bad_links_and_objectives(make, cause):
    with pytest.raises(fs.InputError, match=cause):
        make()
