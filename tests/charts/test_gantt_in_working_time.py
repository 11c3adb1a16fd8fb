"""Charts with working hours, against a calendar that is walked minute by minute."""

from datetime import UTC, datetime, timedelta
from itertools import combinations
from zoneinfo import ZoneInfo

import matplotlib.pyplot as plt
import pytest
from matplotlib.figure import Figure

import flowshop_nb as fs
from flowshop_nb.charts.critical_path import draw_critical_gantt
from flowshop_nb.charts.gantt import draw_gantt, draw_gantts, gantt_figure

pytestmark = pytest.mark.filterwarnings("error")
FRIDAY, MONDAY = datetime(2027, 3, 5, 13), datetime(2027, 3, 8, 7)
DAYS = "Mon-Fri 07:00-12:00, 12:30-15:30"
KINDS = ("break", "night", "closed by day", "weekend or day off")
IS_OPEN = {
    DAYS: lambda t: (
        t.weekday() < 5 and ("07:00" <= f"{t:%H:%M}" < "12:00" or "12:30" <= f"{t:%H:%M}" < "15:30")
    ),
    "daily 22:00-06:00": lambda t: not 6 <= t.hour < 22,
    "Mon-Fri 00:00-24:00": lambda t: t.weekday() < 5,
}
BEFORE_SUMMER_TIME = datetime(2027, 3, 26, 23, tzinfo=ZoneInfo("Europe/Berlin"))


@pytest.fixture(autouse=True)
def close_figures():
    yield
    plt.close("all")


def lasting(time, unit="min"):
    return fs.schedule(fs.Instance([[time]], unit=unit), "classic")


def working_minutes(start, hours, count):
    """When each of the first working minutes begins."""
    found, moment = [], start.astimezone(UTC) if start.tzinfo else start
    while len(found) < count:
        wall = moment.astimezone(start.tzinfo) if start.tzinfo else moment
        if IS_OPEN[hours](wall):
            found.append(wall)
        moment += timedelta(minutes=1)
    return found


def marks(ax):
    """For each kind of stop that is drawn: the x of its marks, and whether they cross the chart."""
    ax.figure.draw_without_rendering()
    lines = {each.get_gid(): each.get_segments() for each in ax.collections if each.get_gid() in KINDS}
    return {kind: ([line[0, 0] for line in some], some[0][1, 1] == 1) for kind, some in lines.items() if some}


def legend_of(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


def assert_apart(artists):
    assert not any(a.get_window_extent().overlaps(b.get_window_extent()) for a, b in combinations(artists, 2))


@pytest.mark.parametrize(
    ("start", "hours", "length", "view", "width"),
    [
        (FRIDAY, DAYS, 1200, None, 8),
        (FRIDAY, DAYS, 1200, None, 4),
        (FRIDAY, DAYS, 1200, (110, 130), 8),
        (MONDAY.replace(hour=10, minute=40), DAYS, 180, None, 8),
        (MONDAY, DAYS, 4000, None, 8),
        (MONDAY, DAYS, 4000, (900, 300), 8),
        (BEFORE_SUMMER_TIME, "daily 22:00-06:00", 1000, None, 12),
        (FRIDAY, "Mon-Fri 00:00-24:00", 9000, None, 8),
    ],
)
def test_ticks_and_marks_agree_with_the_calendar(start, hours, length, view, width):
    ax = Figure((width, 2), layout="constrained").add_subplot()
    draw_gantt(lasting(length), ax, start=start, hours=hours).set_xlim(view)
    minutes, (low, high) = working_minutes(start, hours, 2 * length), sorted(ax.get_xlim())
    jumps = [k for k in range(1, 2 * length) if minutes[k].timestamp() - minutes[k - 1].timestamp() > 3660]
    drawn = sorted(x for kind, (places, _) in marks(ax).items() if kind != "break" for x in places)
    assert drawn == [k for k in jumps if low < k < high]
    labels, day = ax.get_xticklabels(), None
    assert len(labels) >= 2
    for dated in (True, False):
        assert_apart([label for label in labels if ("\n" in label.get_text()) == dated])
    for label in labels:
        moment = minutes[round(label.get_position()[0])]
        time, *date = label.get_text().split("\n")
        day = date[0] if date else day
        assert (time, day) == (f"{moment:%H:%M}", f"{moment:%a} {moment.day} {moment:%b}")


def test_each_kind_of_stop_has_its_own_look_and_is_explained():
    ax = gantt_figure(lasting(20, "h"), start=FRIDAY, hours=DAYS + "; closed 2027-03-10").axes[0]
    assert marks(ax) == {
        "break": ([7.5, 15.5], True),
        "night": ([10.5], True),
        "weekend or day off": ([2.5, 18.5], True),
    }
    assert legend_of(ax)[1:] == ["break 12:00–12:30", "night 15:30–07:00", "weekend or day off"]
    keys = ax.get_legend().legend_handles[1:]
    assert len({(key.get_linewidth(), key.get_linestyle()) for key in keys}) == 3


@pytest.mark.parametrize(
    ("hours", "kinds"),
    [
        ("daily 22:00-06:00", ["closed by day 06:00–22:00"]),
        ("daily 08:00-01:00", ["night 01:00–08:00"]),
        ("Mon-Sat 00:00-24:00", ["weekend or day off"]),  # this Sunday has 23 hours
        ("Fri 22:00-24:00; Sat-Thu 07:00-15:00", ["night"]),
        ("daily 00:00-24:00", []),
    ],
)
def test_stops_are_called_what_they_are(hours, kinds):
    assert legend_of(draw_gantt(lasting(30, "h"), start=BEFORE_SUMMER_TIME, hours=hours))[1:] == kinds


def test_a_long_plan_is_thinned_out_until_one_zooms_in():
    ax = draw_gantt(lasting(1010, "h"), start=MONDAY, hours=DAYS)
    assert marks(ax) == {"weekend or day off": (list(range(40, 1010, 40)), False)}
    assert "night (close-ups only)" in legend_of(ax)
    assert [label.get_text()[:3] for label in ax.get_xticklabels()[:4]] == ["Mon"] * 4
    assert_apart(ax.get_xticklabels())
    ax.set_xlim(35, 50)
    assert marks(ax) == {"break": ([37, 45], True), "night": ([48], True), "weekend or day off": ([40], True)}
    ax.set_xlim(-1e9, -1e8)
    assert not marks(ax)


def test_a_plan_that_ends_at_closing_time_ends_on_that_day():
    ax = draw_gantt(lasting(8, "h"), start="2027-03-05 07:00", hours=DAYS)
    ax.figure.draw_without_rendering()
    assert (ax.get_xticks()[-1], ax.get_xticklabels()[-1].get_text()) == (8, "15:30")


@pytest.mark.parametrize("width", [4.5, 8])
def test_the_key_to_the_critical_path_keeps_clear_of_the_axis(width):
    ax = Figure((width, 2.5), layout="constrained").add_subplot()
    plan = fs.schedule(fs.Instance([[1, 3, 3], [2, 2, 2], [4, 2, 1]], unit="h"), "no-idle")
    assert len(marks(draw_critical_gantt(plan, ax, start=FRIDAY, hours=DAYS))) == 3
    key = next(each for each in ax.artists if isinstance(each, type(ax.get_legend())))
    assert bool(ax.get_xlabel()) == (width == 8)
    assert_apart([key, ax.xaxis.label] if ax.get_xlabel() else [])


def test_stacked_charts_explain_the_stops_of_the_longest():
    figure = draw_gantts([lasting(1, "h"), lasting(5, "h")], start=FRIDAY, hours=DAYS)
    assert [marks(ax) for ax in figure.axes] == [{"weekend or day off": ([2.5], True)}] * 2
    assert figure.legends[0].get_texts()[-1].get_text() == "weekend or day off"


@pytest.mark.parametrize(
    "draw", [draw_gantt, draw_critical_gantt, lambda plan, **k: draw_gantts([plan], **k)]
)
@pytest.mark.parametrize("clock", [{"hours": DAYS}, {"start": FRIDAY, "hours": "mornings"}])
def test_bad_hours_open_no_figure(draw, clock):
    with pytest.raises(fs.InputError, match="hours"):
        draw(lasting(5), **clock)
    assert not plt.get_fignums()
