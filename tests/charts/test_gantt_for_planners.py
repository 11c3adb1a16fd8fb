"""Units, clock times and charts of up to 60 jobs, read back from their pixels and text."""

import io
from datetime import UTC, datetime, timedelta
from itertools import combinations
from zoneinfo import ZoneInfo

import matplotlib.pyplot as plt
import numpy as np
import pytest
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.text import Text
from PIL import Image

import flowshop_nb as fs
from flowshop_nb.charts.critical_path import draw_critical_gantt
from flowshop_nb.charts.gantt import draw_gantt, draw_gantts, gantt_figure

pytestmark = pytest.mark.filterwarnings("error")
MONDAY = "2027-01-04 07:00"


@pytest.fixture(autouse=True)
def close_figures():
    yield
    plt.close("all")


def plan_of(n, m, rule):
    """Shuffled work orders. Some operations are tiny, among them those of the first three jobs."""
    random = np.random.default_rng(n)
    p, order = random.integers(100, 10_000, (m, n)), random.permutation(n)
    p[random.random((m, n)) < 0.1] = p[:, order[:3]] = 1
    return fs.schedule(fs.Instance(p, [f"WO-2027-{1040 + j}" for j in range(n)], unit="s"), rule, order)


def pixels_of(figure, dpi=100):
    figure.set_dpi(dpi)
    file = io.BytesIO()
    figure.savefig(file, format="png", dpi=dpi)
    return np.asarray(Image.open(file).convert("RGB"))[::-1]


def assert_every_bar_shows(plan, ax, pixels):
    """Along each row, the legend's colours must come in the legend's order, once per job."""
    legend, n = ax.get_legend(), plan.shop.n_jobs
    for label, j in zip(legend.get_texts(), plan.order, strict=False):
        assert label.get_text().endswith(plan.shop.job_names[j])
    colours = [
        tuple(round(255 * c) for c in patch.get_facecolor()[:3]) for patch in legend.legend_handles[:n]
    ]
    for i in range(plan.shop.n_machines):
        row = pixels[int(ax.transData.transform((0, i - 0.19))[1]), : int(ax.bbox.x1) + 1]
        seen = [colour for colour in map(tuple, row.tolist()) if colour in colours]
        assert [colour for k, colour in enumerate(seen) if not k or colour != seen[k - 1]] == colours


@pytest.mark.parametrize(
    ("n", "m", "rule", "dpi"),
    [(6, 3, "classic", 100), (11, 20, "no-idle", 100), (35, 3, "busy", 200), (50, 3, "blocking", 100)],
)
def test_every_bar_shows_in_the_colour_of_its_legend_entry(n, m, rule, dpi):
    plan = plan_of(n, m, rule)
    figure = gantt_figure(plan)
    assert_every_bar_shows(plan, figure.axes[0], pixels_of(figure, dpi))


@pytest.mark.parametrize(("n", "m"), [(6, 3), (50, 5)])
def test_the_critical_path_hides_no_bar(n, m):
    plan = plan_of(n, m, "no-wait")
    ax = draw_critical_gantt(plan, start=MONDAY)
    assert_every_bar_shows(plan, ax, pixels_of(ax.figure))


def test_stacked_charts_of_different_orders_have_a_legend_each():
    first = plan_of(20, 3, "no-wait")
    plans = [first, fs.schedule(first.shop, "blocking")]
    figure = draw_gantts(plans)
    pixels = pixels_of(figure)
    for plan, ax in zip(plans, figure.axes, strict=True):
        assert_every_bar_shows(plan, ax, pixels)
    assert figure.axes[0].get_legend().get_window_extent().y0 > figure.axes[1].title.get_window_extent().y1


def test_a_plain_figure_of_your_own_lists_every_job():
    figure, ax = plt.subplots()
    legend = draw_gantt(plan_of(35, 3, "classic"), ax).get_legend()
    assert len(legend.get_texts()) == 35
    assert legend.get_window_extent().y0 >= -1 and legend.get_window_extent().x1 <= figure.bbox.x1


@pytest.mark.parametrize("n", [11, 50])
def test_every_bar_has_its_number_and_no_two_collide(n, monkeypatch):
    figure, written = gantt_figure(plan_of(n, 3, "classic"), start=MONDAY), []
    figure.draw_without_rendering()
    ax, draw = figure.axes[0], Text.draw

    def record(text, renderer):
        if text.get_text().isdigit():
            written.append((round(text.get_position()[1] + 0.3), text, text.get_window_extent(renderer)))
        draw(text, renderer)

    monkeypatch.setattr(Text, "draw", record)
    ax.draw(RendererAgg(*figure.bbox.size.astype(int), figure.dpi))
    assert sorted((i, int(text.get_text())) for i, text, _ in written) == [
        (i, k + 1) for i in range(3) for k in range(n)
    ]
    assert not any(a[2].overlaps(b[2]) for a, b in combinations(written, 2))
    box = ax.get_legend().get_window_extent()
    assert all(figure.bbox.contains(*corner) for corner in box.corners())
    assert box.y1 < ax.xaxis.label.get_window_extent().y0


def one_bar(length, unit):
    return fs.schedule(fs.Instance([[length]], unit=unit), "classic")


def ticks(ax):
    ax.figure.draw_without_rendering()
    return {label.get_position()[0]: label.get_text() for label in ax.get_xticklabels()}


def test_the_unit_is_on_the_axis_and_in_the_title():
    ax = draw_gantt(one_bar(90, "min"))
    assert (ax.get_xlabel(), ax.get_title()) == ("time (min)", "classic, makespan 90 min")


@pytest.mark.parametrize(
    ("length", "unit", "minutes", "step"),
    [
        (400, "s", 1 / 60, 1),
        (100, "min", 1, 10),
        (30, "h", 60, 180),
        (7, "d", 1440, 1440),
        (50, "d", 1440, 10080),
    ],
)
def test_ticks_fall_on_round_moments_and_say_which(length, unit, minutes, step):
    start = datetime(2027, 12, 29, 22, 53, 20)
    found = ticks(draw_gantt(one_bar(length, unit), start=start))
    assert len(found) >= 4 and "\n" in found[min(found)]
    for x, label in found.items():
        moment = start + timedelta(seconds=round(60 * x * minutes))
        assert (moment - datetime(2027, 12, 27)) % timedelta(minutes=step) == timedelta(0)  # a Monday
        day = f"{moment.day} {moment:%b}"
        upper, lower = (f"{moment:%H:%M}", day) if step < 1440 else (day, str(moment.year))
        assert label == f"{upper}\n{lower}" or (label == upper and upper != "00:00")


def test_ticks_follow_a_zoom_and_a_change_of_the_clocks():
    start = datetime(2027, 3, 27, 22, tzinfo=ZoneInfo("Europe/Berlin"))
    ax = draw_gantt(one_bar(200, "h"), start=start)
    ax.set_xlim(0, 8)
    found = ticks(ax)
    assert (found[3], found[4]) == ("01:00", "03:00")
    for x, label in found.items():
        assert label[:5] == f"{(start.astimezone(UTC) + timedelta(hours=x)).astimezone(start.tzinfo):%H:%M}"


@pytest.mark.parametrize(
    "draw", [draw_gantt, draw_critical_gantt, lambda plan, start: draw_gantts([plan], start=start)]
)
def test_a_start_that_gives_no_clock_times_opens_no_figure(draw):
    with pytest.raises(fs.InputError, match="unit="):
        draw(one_bar(5, ""), start=MONDAY)
    with pytest.raises(fs.InputError, match="start must be"):
        draw(one_bar(5, "h"), start="soon")
    assert not plt.get_fignums()


def test_hours_and_minutes_share_no_axis():
    with pytest.raises(fs.InputError, match="units differ: h, min"):
        draw_gantts([one_bar(5, "h"), one_bar(5, "min")])
