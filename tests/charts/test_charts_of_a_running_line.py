"""Charts of a line that does not start empty: a first changeover, and a plan made again."""

from itertools import pairwise

import matplotlib.pyplot as plt
import pytest

import flowshop_nb as fs
from flowshop_nb.charts.explorer import explorer_figure
from flowshop_nb.charts.gantt import gantt_figure

pytestmark = pytest.mark.filterwarnings("error")
TIMES = {"Rye": [2, 3], "Bun": [4, 1], "Rush": [1, 1]}
CHANGEOVERS = {("Spelt", "Rye"): [1, 5], ("Rye", "Rush"): [2, 0]}


@pytest.fixture(autouse=True)
def close_figures():
    yield
    plt.close("all")


def bakery(*names):
    changeover = {pair: times for pair, times in CHANGEOVERS.items() if pair[1] in names}
    times = [TIMES[name] for name in names]
    return fs.Instance.from_jobs(times, job_names=names, unit="h", changeover=changeover, previous="Spelt")


def rushed(now):
    old = fs.schedule(bakery("Rye"), "classic")
    return fs.solve(bakery("Rye", "Rush"), "classic", keep=old, now=now).schedule


def drawn(ax, gid):
    return [each for each in ax.get_children() if each.get_gid() == gid]


def changeovers(ax):
    """The machine, start and end of each striped bar."""
    bars = drawn(ax, "changeover")[0].get_paths()[0].to_polygons()
    return sorted((round(bar[:4, 1].mean()), bar[:, 0].min(), bar[:, 0].max()) for bar in bars)


def test_changeovers_begin_at_0_for_the_first_job_and_not_before_now_for_a_new_one():
    assert changeovers(rushed(now=4).plot()) == [(0, 0, 1), (0, 4, 6), (1, 0, 5)]


@pytest.mark.parametrize("rule", ["classic", "blocking", "no-wait", "no-idle"])
def test_the_critical_path_begins_with_the_first_changeover(rule):
    plan = fs.schedule(bakery("Rye", "Bun"), rule)
    x, y = drawn(plan.plot(critical=True), "critical path")[0].get_data()
    assert (list(x[:2]), round(y[0]), x[-1]) == ([0, 5], 1, plan.makespan)


@pytest.mark.parametrize("kind", ["arc", "node"])
@pytest.mark.parametrize("rule", ["no-wait", "no-idle"])
def test_the_first_changeovers_of_a_network_keep_left_of_the_first_job(rule, kind):
    ax = fs.network(bakery("Rye", "Bun"), rule, kind=kind).plot()
    routes = [arrow.route for arrow in drawn(ax, "changeover")]
    from_zero = [route for route in routes if len(route) == 3]
    assert len(from_zero) == 2
    assert all(tail[0] == corner[0] < head[0] for tail, corner, head in from_zero)
    assert all(a[0] == b[0] or a[1] == b[1] for route in routes for a, b in pairwise(route))
    assert {"1", "5"} <= {text.get_text() for text in ax.texts if text.get_color() == "#0060a0"}


def test_the_explorer_shows_and_keeps_the_first_changeover():
    long_line = fs.Instance([[1] * 51], changeover={("J0", "J1"): 3}, previous="J0")
    assert explorer_figure(long_line).axes[0].get_xlim()[0] == 0
    explorer = fs.explore(bakery("Rye", "Bun"), "classic")
    explorer._sliders[0].value = 3
    assert explorer.plan.changeover[:, 0].tolist() == [1, 5]


@pytest.mark.parametrize(
    ("clock", "text"),
    [
        ({}, "now, 4 h"),
        ({"start": "2027-03-05 13:00", "hours": "Mon-Fri 07:00-15:00"}, "now, Mon 8 Mar 09:00"),
    ],
)
def test_now_is_a_line_whose_label_is_clear_of_the_title(clock, text):
    figure = gantt_figure(rushed(now=4), **clock)
    figure.draw_without_rendering()
    ax = figure.axes[0]
    assert list(drawn(ax, "now")[0].get_xdata()) == [4, 4]
    (label,) = ax.texts
    assert label.get_text() == text
    assert label.get_window_extent().y1 < ax.title.get_window_extent().y0


def test_a_plan_made_again_has_a_critical_path_unless_now_delays_its_end():
    x, _ = drawn(rushed(now=4).plot(critical=True), "critical path")[0].get_data()
    assert sorted(set(x)) == [0, 5, 8, 9]
    plt.close("all")
    with pytest.raises(fs.InputError, match="planned again"):
        rushed(now=7).plot(critical=True)
    assert not plt.get_fignums()
