"""Working hours: their text, the clock against a minute-by-minute simulation, and the rules that stops break."""

import warnings
from datetime import UTC, date, datetime, timedelta
from itertools import pairwise
from zoneinfo import ZoneInfo

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

import flowshop_nb as fs
from flowshop_nb.shop.clock import Clock
from flowshop_nb.shop.hours import checked_hours

DAYS = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"]
MINUTE = timedelta(minutes=1)
WEEK, FRIDAY = "Mon-Fri 07:00-15:00", "2027-03-05 13:00"
# A zone, and a Sunday on which its clocks change. Dublin's winter is its "summer time", Santiago changes at
# midnight, and Lord Howe by half an hour.
CHANGES = [
    (None, date(2027, 3, 28)),
    ("Europe/Berlin", date(2027, 3, 28)),
    ("Europe/Berlin", date(2027, 10, 31)),
    ("Europe/Dublin", date(2027, 10, 31)),
    ("America/Santiago", date(2027, 4, 4)),
    ("America/Santiago", date(2027, 9, 5)),
    ("Australia/Lord_Howe", date(2027, 10, 3)),
]
edges = st.sampled_from([0, 30, 90, 120, 135, 150, 180, 360, 840, 1320, 1410]) | st.integers(0, 1439)
shift_lists = st.lists(
    st.tuples(st.integers(0, 6), st.integers(1, 7), edges, edges | st.just(1440)), min_size=1, max_size=4
)


def text_of(shifts, closed=()):
    """Each shift is its first weekday, its number of days, and the minutes at which it opens and closes."""
    parts = [
        f"{DAYS[day]}-{DAYS[(day + count - 1) % 7]} {a // 60}:{a % 60:02}-{b // 60}:{b % 60:02}"
        for day, count, a, b in shifts
    ]
    return "; ".join(parts + [f"closed {day}" for day in closed])


def simulated(shifts, closed, zone, first, days):
    """Each real minute from midnight UTC on `first`, and whether the line works in it.

    A foreman watches the wall clock. He starts and ends each shift when the clock has reached its time.
    """
    changes = []
    for day in (first + timedelta(k) for k in range(-2, days + 2)):
        midnight = datetime(day.year, day.month, day.day)
        for weekday, count, a, b in shifts:
            if (day.weekday() - weekday) % 7 < count and day not in closed:
                changes += [(midnight + a * MINUTE, 1), (midnight + (b if b > a else b + 1440) * MINUTE, -1)]
    changes.sort(reverse=True)
    now, crews, minutes, working = datetime(first.year, first.month, first.day, tzinfo=UTC), 0, [], []
    for _ in range(days * 1440):
        wall = now.astimezone(zone or UTC).replace(tzinfo=None)
        while changes and changes[-1][0] <= wall:
            crews += changes.pop()[1]
        minutes.append(now if zone else wall)
        working.append(crews > 0)
        now += MINUTE
    return minutes, np.array(working)


@pytest.mark.filterwarnings("ignore:In the hours")
@settings(max_examples=40, deadline=None)
@given(
    shift_lists, st.sets(st.integers(-3, 3), max_size=3), st.sampled_from(CHANGES), st.integers(0, 5 * 1440)
)
@example([(0, 7, 1320, 150)], {-2}, CHANGES[1], 0)
@example([(0, 7, 1320, 150)], {0}, CHANGES[2], 0)
@example([(0, 7, 90, 360)], set(), CHANGES[3], 0)
@example([(0, 7, 0, 1410)], set(), CHANGES[4], 0)
@example([(0, 7, 0, 1410)], set(), CHANGES[5], 0)
@example([(0, 7, 135, 360), (0, 7, 120, 130)], set(), CHANGES[6], 0)
def test_the_clock_agrees_with_a_simulation(shifts, holidays, change, zero):
    zone, sunday = change[0] and ZoneInfo(change[0]), change[1]
    closed = [sunday + timedelta(k) for k in holidays]
    minutes, working = simulated(shifts, closed, zone, sunday - timedelta(4), 8)
    start = minutes[zero].astimezone(zone) if zone else minutes[zero]
    clock = Clock(start, checked_hours(text_of(shifts, closed)), "min")
    moments, at_work = pd.DatetimeIndex(minutes), np.flatnonzero(working)
    worked = np.cumsum(working) - working - working[:zero].sum()  # before each minute
    assert (clock.starts(worked[at_work]) == moments[at_work]).all()
    ending = at_work[worked[at_work] != -1]  # nothing ends at time 0
    assert (clock.ends(worked[ending] + 1) == moments[ending] + MINUTE).all()
    for k in [*range(0, len(minutes), 97), *np.flatnonzero(np.diff(working)) + 1]:
        assert clock.working_time(minutes[k]) == worked[k]
    stops = [
        (worked[after], moments[before] + MINUTE, moments[after])
        for before, after in pairwise(at_work)
        if after > before + 1 and worked[after] > 0
    ]
    assert clock.stops(worked[at_work].max(initial=0)) == stops


@pytest.mark.filterwarnings("ignore:In the hours")
@settings(max_examples=60)
@given(shift_lists, st.lists(st.dates(), max_size=2))
def test_hours_read_back_from_their_text(shifts, closed):
    hours = checked_hours(text_of(shifts, closed))
    assert checked_hours(str(hours)) == hours


@pytest.mark.parametrize(
    ("text", "usual"),
    [
        ("monday to FRIDAY: 7:00 – 12:00,12:00-15:00;", WEEK),
        ("Sat-Mon 22:00-6:00\nWed, Thu 22:00-06:00", "Mon, Wed-Thu, Sat-Sun 22:00-06:00"),
        ("Daily 06:00-14:00, 22:00-06:00, 13:00-22:00", "daily 06:00-06:00"),
        ("Fri 22:00-02:00, 02:00-04:00, 04:30-06:00", "Fri 22:00-04:00, 04:30-06:00"),
        ("Fri 22:00-06:00, 06:00-14:00", "Fri 06:00-14:00, 22:00-06:00"),
        ("Fri 22:00-02:00; Fri 02:30-06:00", "Fri 02:30-06:00, 22:00-02:00"),
        ("closed 2027-12-24..2027-12-31, 2027-03-26; Mon 0:00-0:00", None),
    ],
)
def test_spellings(text, usual):
    assert str(checked_hours(text)) == (
        usual or "Mon 00:00-24:00; closed 2027-03-26, 2027-12-24 to 2027-12-31"
    )


@pytest.mark.parametrize(
    "text",
    [
        *("", 8, "07:00-15:00", "Mon-Fri", "Mon-Fri 7-15", "Mon-Fry 7:00-15:00", "T 7:00-15:00"),
        *("Mon 7:60-9:00", "Mon 24:00-6:00", "Mon 7:00-25:00", "closed 2027-03-26", f"{WEEK}; closed"),
        *(
            f"{WEEK}; closed 2027-02-30",
            f"{WEEK}; closed 26.03.2027",
            f"{WEEK}; closed 2027-03-02 to 2027-03-01",
        ),
    ],
)
def test_bad_hours_show_a_form_that_works(text):
    with pytest.raises(fs.InputError) as refusal:
        checked_hours(text)
    assert checked_hours(str(refusal.value).split('"')[-2]).closed


def clock_from(start, hours=WEEK, unit="h"):
    return Clock(datetime.fromisoformat(start), checked_hours(hours), unit)


def shown(moments):
    return [f"{moment:%a %H:%M}" for moment in moments]


def test_rounding_errors_do_not_cross_a_stop():
    clock = clock_from("2027-03-05 14:42")
    assert shown(clock.ends([0.1 + 0.2, 0.7 - 0.4])) == ["Fri 15:00"] * 2
    assert shown(clock.starts([0.1 + 0.2, 0.7 - 0.4])) == ["Mon 07:00"] * 2


def test_a_start_in_a_closed_period_and_days_of_24_hours():
    clock = clock_from("2027-03-06 10:00", unit="d")
    assert shown(clock.ends([0, 1e-18, 1])) == ["Mon 07:00", "Mon 07:00", "Wed 15:00"]
    assert clock.working_time("2027-03-05 09:00") == -0.25 and clock.stops(0.25) == []


def test_missing_and_far_off_dates():
    clock = clock_from(FRIDAY, f"{WEEK}; closed 2027-03-06 to 2030-01-06")
    assert clock.starts([np.nan, 2]).tolist() == [pd.NaT, datetime(2030, 1, 7, 7)]
    assert clock.working_time("2099-12-31 15:00") == 2 + 8 * np.busday_count("2030-01-07", "2100-01-01")
    for refused in (
        lambda: clock.ends([1e6]),
        lambda: clock.ends([np.inf]),
        lambda: clock.working_time("2999-01-01"),
    ):
        with pytest.raises(fs.InputError, match="200 years"):
            refused()


@settings(max_examples=25, deadline=None)
@given(
    st.lists(st.lists(st.sampled_from([0, 0, 1, 2, 8]), min_size=3, max_size=3), min_size=1, max_size=4),
    st.sampled_from(["classic", "blocking", "busy"]),
)
@example([[2, 0, 0], [0, 0, 1], [0, 0, 0]], "classic")
def test_operations_of_length_zero_keep_the_order_of_events(times, rule):
    plan = fs.schedule(fs.Instance.from_jobs(times, unit="h"), rule)
    frame = plan.to_frame(start=FRIDAY, hours=WEEK)
    assert ((frame.start <= frame.end) & (frame.end <= frame.leave)).all()
    assert ((frame.start == frame.end) == (frame.duration == 0)).all()
    for group, last in (("job", "end"), ("machine", "leave")):
        assert not (frame.start < frame.groupby(group)[last].shift()).any()
    jobs = plan.job_totals(start=FRIDAY, hours=WEEK)
    assert jobs.start.tolist() == frame.start[::3].tolist() and jobs.end.tolist() == frame.end[2::3].tolist()
    machines = plan.machine_totals(start=FRIDAY, hours=WEEK)
    assert machines.start.tolist() == frame.start[:3].tolist()
    assert machines.end.tolist() == frame.leave[-3:].tolist()


def test_a_job_that_only_passes_the_last_machine_ends_at_closing_time():
    plan = fs.schedule(fs.Instance.from_jobs([[2, 0]], unit="h"), "classic")
    assert shown(plan.job_totals(start=FRIDAY, hours=WEEK).end) == ["Fri 15:00"]


def warnings_of(use, *args, **when):
    with warnings.catch_warnings(record=True, action="always") as caught:
        use(*args, **when)
    assert all(each.category is fs.HoursWarning and each.filename == __file__ for each in caught)
    return [str(each.message) for each in caught]


@pytest.mark.parametrize(
    ("times", "rule", "named"),
    [  # from 11:00, with a break from 12:00 to 12:30
        ([[20, 30], [20, 40]], "classic", None),
        ([[20, 30], [20, 40]], "no-wait", "keeps J2 waiting"),
        ([[60, 10], [5, 5]], "no-wait", "keeps J1 waiting"),
        ([[50, 10], [10, 5]], "no-wait", "keeps J2 waiting"),
        ([[60, 0], [5, 5]], "no-wait", None),
        ([[60, 0, 5]], "no-wait", "keeps J1 waiting"),
        ([[10, 10, 90]], fs.Hybrid(["no-wait", "classic"]), None),
        ([[60, 10]], fs.Hybrid([fs.Wait(0, 30)]), None),
        ([[55, 10]], fs.Hybrid([fs.Wait(10, 40)]), None),
        ([[55, 10]], fs.Hybrid([fs.Wait(10, 39)]), "keeps J1 waiting"),
        ([[70, 10]], fs.Hybrid([fs.Wait(0, 5)]), None),
        ([[70, 10]], fs.Hybrid([fs.Wait(2, 2)]), "keeps J1 waiting"),
        ([[20, 30], [20, 40]], "no-idle", "run of M2,"),
        ([[30, 5], [30, 5]], fs.MixedNoIdle([0]), None),
        ([[60, 0], [0, 5], [0, 5]], "no-idle", None),
    ],
)
def test_a_stop_that_breaks_the_rule_is_named(times, rule, named):
    plan = fs.schedule(fs.Instance.from_jobs(times, unit="min"), rule)
    found = warnings_of(plan.to_frame, start="2027-03-01 11:00", hours="daily 07:00-12:00, 12:30-15:30")
    assert [named in message for message in found] == [True] * bool(named)


def test_each_call_warns_once(tmp_path):
    plan = fs.schedule(fs.Instance.from_jobs([[2, 1]], unit="h", due=[1]), "no-wait")
    for use in (plan.job_totals, plan.machine_totals, plan.plot):
        assert len(warnings_of(use, start=FRIDAY, hours=WEEK)) == 1
    for name in ("plan.csv", "plan.xlsx", "plan.json", "plan.svg"):
        assert len(warnings_of(plan.save, tmp_path / name, start=FRIDAY, hours=WEEK)) == 1
    assert not warnings_of(plan.to_frame, start=FRIDAY)
    plt.close()


def test_a_night_shift_goes_on_after_its_break():
    clock = Clock(
        datetime(2027, 3, 1), checked_hours("Mon-Fri 22:00-02:00, 02:30-06:00; closed 2027-03-02"), "h"
    )
    ends = clock.ends([1, 7.5, 8.5, 30]).strftime("%a %H:%M")
    assert list(ends) == ["Mon 23:00", "Tue 06:00", "Wed 23:00", "Sat 06:00"]


@pytest.mark.parametrize(
    ("text", "slip"),
    [
        (f"{WEEK}; Fri 07:00-12:00", "'Fri 07:00-12:00' adds nothing"),
        ("Mon-Fri 8:00-5:00", "small hours"),
        ("Mon-Fri 7:00-12:00, 1:00-4:00", "small hours"),
        ("Mon-Fri 06:00-06:00; Sat 22:00-02:00, 02:30-06:00; Sun 14:00-22:00, 06:00-12:00", None),
    ],
)
def test_likely_slips_in_the_hours_get_a_warning(text, slip):
    with warnings.catch_warnings(record=True, action="always") as caught:
        checked_hours(text)
    assert [slip in str(each.message) for each in caught] == [True] * bool(slip)
