"""A shop's unit travels with it, is stated in every result, and turns times into clock times."""

import copy
import pickle
from datetime import UTC, date, datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
import pytest

import flowshop_nb as fs
from flowshop_nb.shop.clock import checked_start, clock_of

TIMES = [[1, 1, 5], [2, 2, 2], [3, 3, 1]]
SHOP = fs.Instance.from_jobs(TIMES, unit="min")
MONDAY = datetime(2027, 1, 4)


@pytest.mark.parametrize("make", [fs.Instance, fs.Instance.from_jobs, fs.Instance.from_machines])
def test_a_unit_is_checked(make):
    assert (make(TIMES).unit, make(TIMES, unit="d").unit) == ("", "d")
    for bad in ("weeks", 60, ["h"]):
        with pytest.raises(fs.InputError, match="unit must be"):
            make(TIMES, unit=bad)


def test_a_unit_plays_no_part_in_equality():
    assert len({SHOP, fs.Instance.from_jobs(TIMES), fs.Instance.from_jobs(TIMES, unit="h")}) == 1


def test_copies_and_derived_shops_keep_the_unit():
    plan = pickle.loads(pickle.dumps(fs.schedule(SHOP, "busy")))
    slower = [fs.slow_down(SHOP, rule) for rule in ("no-wait", "no-idle")]
    assert {shop.unit for shop in (plan.shop, copy.deepcopy(SHOP), fs.dual(SHOP), *slower)} == {"min"}


def test_results_state_the_unit():
    plan = fs.schedule(SHOP, "no-wait")
    assert "times in min" in repr(SHOP)
    for shown in (plan, fs.Solution(plan, 12, 0.0)):
        assert "makespan 12 min" in repr(shown) and "makespan 12 min" in shown._repr_html_()
    assert "lower bound 9 min" in repr(fs.Solution(plan, 9, 0.0))
    assert list(plan.to_frame().iloc[:, -1]) == ["min"] * 9
    assert "unit" not in fs.schedule(fs.Instance(TIMES), "no-wait").to_frame()


@pytest.mark.parametrize("method", ["to_frame", "machine_totals", "job_totals"])
def test_a_start_dates_the_moments_and_nothing_else(method):
    table = getattr(fs.schedule(SHOP, "blocking"), method)
    plain, dated = table(), table(start=MONDAY)
    assert list(plain) == list(dated)
    for name in plain:
        moment = name in ("start", "end", "leave")
        assert list(dated[name]) == [MONDAY + timedelta(minutes=x) if moment else x for x in plain[name]]
    with pytest.raises(fs.InputError, match="unit="):
        getattr(fs.schedule(fs.Instance(TIMES), "blocking"), method)(start=MONDAY)


@pytest.mark.parametrize(
    "start",
    [" 2027-01-04 ", "2027-01-04T00:00", date(2027, 1, 4), np.datetime64("2027-01-04"), pd.Timestamp(MONDAY)],
)
def test_forms_of_a_start(start):
    assert checked_start(start) == MONDAY


@pytest.mark.parametrize("start", ["04/01/2027", "07:00", "", 0, True, pd.NaT, np.datetime64("NaT", "s")])
def test_what_is_no_start(start):
    with pytest.raises(fs.InputError, match="start must be a date"):
        fs.schedule(SHOP, "classic").to_frame(start=start)


@pytest.mark.parametrize("unit, word", [("s", "seconds"), ("min", "minutes"), ("h", "hours"), ("d", "days")])
def test_clock_times_in_each_unit(unit, word):
    times = [0, 0.1, 1 / 3, 1000, -2]
    found = clock_of(fs.Instance(TIMES, unit=unit), MONDAY).starts(np.array(times))
    assert list(found) == [MONDAY + timedelta(**{word: time}) for time in times]


def test_time_passes_evenly_when_the_clocks_go_back():
    start = datetime(2027, 10, 31, 1, tzinfo=ZoneInfo("Europe/Warsaw"))
    found = clock_of(SHOP, start).starts(np.array([60, 120, 180]))
    assert list(found.hour) == [2, 2, 3]
    assert list(found.tz_convert(UTC).hour) == [0, 1, 2]


@pytest.mark.parametrize("time, start", [(2**50, MONDAY), (1, "1899-12-31"), (1, "9999-12-31")])
def test_dates_out_of_range_are_refused(time, start):
    with pytest.raises(fs.InputError, match="1900 to 9000"):
        clock_of(SHOP, start).starts(np.array([time]))
