"""Gantt charts, read back from their shapes, pixels and SVG text."""

import io
from itertools import combinations
from xml.etree import ElementTree

import matplotlib.pyplot as plt
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure

import flowshop_nb as fs
import oracle
from flowshop_nb.charts.gantt import draw_gantt, draw_gantts, gantt_figure
from flowshop_nb.charts.style import JOB_COLOURS, job_colour
from strategies import tables_with_orders

pytestmark = pytest.mark.filterwarnings("error")
BAKERY = fs.Instance.from_jobs([[4, 12, 6], [2, 7, 3], [9, 5, 8]], job_names=["Rye", "Baguette", "Brioche"])


@pytest.fixture(autouse=True)
def close_figures():
    yield
    plt.close("all")


def bars(ax, kind):
    """(machine, colour index, left, right) of every bar of a kind."""
    return {
        (round(corners[:4, 1].mean()), k, corners[:4, 0].min(), corners[:4, 0].max())
        for collection in ax.collections
        if collection.get_gid() == kind
        for k, path in enumerate(collection.get_paths())
        for corners in path.vertices.reshape(-1, 5, 2)
    }


def svg(figure):
    file = io.StringIO()
    with plt.rc_context({"svg.fonttype": "none"}):
        figure.savefig(file, format="svg")
    return file.getvalue()


def texts(figure):
    return [node.text for node in ElementTree.fromstring(svg(figure)).findall(".//{*}text")]


def legend_of(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


def inside(artist, figure):
    return all(figure.bbox.contains(*corner) for corner in artist.get_window_extent().corners())


@settings(max_examples=60)
@given(tables_with_orders(max_jobs=12), st.sampled_from(oracle.RULES))
def test_bars_and_hatching_match_the_oracle(case, rule):
    p, order = case
    s, expected = oracle.starts(p, rule, order), {"work": set(), "blocked": set(), "held": set()}
    for i in range(len(p)):
        for k, j in enumerate(order):
            end, colour = s[i][k] + p[i][j], (k if len(order) > 10 else j) % 10
            expected["work"].add((i, colour, s[i][k], end))
            if rule == "blocking" and i + 1 < len(p):
                expected["blocked"].add((i, colour, end, s[i + 1][k]))
            if rule == "busy" and k + 1 < len(order):
                expected["held"].add((i, colour, end, s[i][k + 1]))
    ax = gantt_figure(fs.schedule(fs.Instance(p), rule, order)).axes[0]
    for kind, spans in expected.items():
        assert bars(ax, kind) == {span for span in spans if span[3] > span[2]}
    for kind in ("blocked", "held"):
        assert (kind in legend_of(ax)) == bool(bars(ax, kind))
    assert ("zero time" in legend_of(ax)) == (np.min(p) == 0)
    assert ax.get_title() == f"{rule}, makespan {oracle.makespan(p, rule, order)}"
    assert ax.get_ylim() == (len(p) - 0.5, -0.5)


@pytest.mark.parametrize("order", [[0, 1, 2], [2, 0, 1]])
def test_a_job_keeps_its_colour_in_every_order(order):
    plan = fs.schedule(BAKERY, "no-wait", order)
    canvas = FigureCanvasAgg(gantt_figure(plan))
    canvas.draw()
    pixels, ax = np.asarray(canvas.buffer_rgba())[::-1], canvas.figure.axes[0]
    for (i, j), start in np.ndenumerate(plan.start):
        x, y = ax.transData.transform((start + 1, i + 0.3)).astype(int)
        assert pixels[y, x, :3] / 255 == pytest.approx(to_rgb(job_colour(j)))
        assert ax.get_legend().legend_handles[j].get_facecolor()[:3] == to_rgb(job_colour(j))


# Machado, Oliveira and Fernandes (2009), at full severity, for linear RGB.
VISION = {
    "typical": np.eye(3),
    "protan": [[0.152, 1.053, -0.205], [0.115, 0.786, 0.099], [-0.004, -0.048, 1.052]],
    "deutan": [[0.367, 0.861, -0.228], [0.280, 0.673, 0.047], [-0.012, 0.043, 0.969]],
    "tritan": [[1.256, -0.077, -0.179], [-0.078, 0.931, 0.148], [0.005, 0.691, 0.304]],
}


@pytest.mark.parametrize("vision", VISION)
def test_colours_stay_apart_for_colour_blind_readers(vision):
    seen = np.clip(np.array([to_rgb(c) for c in JOB_COLOURS]) ** 2.2 @ np.transpose(VISION[vision]), 0, 1)
    to_xyz = np.array([[0.4124, 0.3576, 0.1805], [0.2126, 0.7152, 0.0722], [0.0193, 0.1192, 0.9505]])
    x, y, z = np.cbrt(seen @ to_xyz.T / to_xyz.sum(axis=1)).T
    lab = np.stack([116 * y, 500 * (x - y), 200 * (y - z)], axis=1)
    assert min(np.linalg.norm(a - b) for a, b in combinations(lab, 2)) > 10


@pytest.mark.parametrize("name", ["$x$", r"$\bad$", r"\$1 \$2", "_hidden", "<b>", "=1+1"])
def test_names_stay_text(name):
    shop = fs.Instance([[5]], job_names=[name], machine_names=[name], name=name)
    shown = texts(gantt_figure(fs.schedule(shop, "classic")))
    assert shown.count(name) == 3  # bar, legend and machine
    assert f"{name}: classic, makespan 5" in shown


def test_long_names_leave_room_for_the_bars():
    names = [f"{'Sourdough ' * 30}{k}" for k in range(3)]
    figure = gantt_figure(fs.schedule(fs.Instance(BAKERY.p, names, names, names[0]), "busy"))
    figure.draw_without_rendering()
    ax = figure.axes[0]
    assert ax.get_position().width > 0.5
    assert inside(ax.get_legend(), figure) and inside(ax.title, figure)
    assert [label[-1] for label in legend_of(ax)[:3]] == ["0", "1", "2"]


def test_labels_appear_only_where_they_fit():
    figure = gantt_figure(fs.schedule(fs.Instance([[1000, 1]]), "classic"))
    assert [texts(figure).count(name) for name in ("J1", "J2")] == [2, 1]
    figure.axes[0].set_xlim(1000, 1001)
    assert [texts(figure).count(name) for name in ("J1", "J2")] == [1, 2]


@pytest.mark.parametrize("p", [[[1]], [[0, 0], [0, 0]], [[0, 1], [1, 0]], [[1]] * 60])
def test_whole_times_get_whole_ticks_and_machines_their_names(p):
    shop = fs.Instance(p)
    figure = gantt_figure(fs.schedule(shop, "blocking"))
    assert set(shop.machine_names) <= set(texts(figure))
    assert (figure.axes[0].get_xticks() % 1 == 0).all()


def test_decimal_times():
    ax = fs.schedule(fs.Instance([[0.1], [0.2]]), "blocking").plot()
    assert ax.get_title() == "blocking, makespan 0.3"
    assert ax.get_xlim() == pytest.approx((0, 0.3), abs=0.01)
    assert legend_of(ax) == ["J1"]


def test_a_huge_shop_gives_a_small_file_and_a_short_legend():
    shop = fs.Instance(np.random.default_rng(0).integers(1, 100, (20, 5000)))
    figure = gantt_figure(fs.schedule(shop, "blocking"))
    assert len(svg(figure)) < 500_000
    assert legend_of(figure.axes[0]) == [*(f"J{k}, J{k + 10}, …" for k in range(1, 11)), "blocked"]


def test_machine_names_never_overlap_on_small_axes():
    ax = draw_gantt(fs.schedule(fs.Instance([[1]] * 60), "classic"), Figure((4, 1.5)).subplots())
    boxes = [label.get_window_extent() for label in ax.get_yticklabels()]
    assert len(boxes) > 3 and not any(a.overlaps(b) for a, b in combinations(boxes, 2))


def test_the_legend_stays_on_a_plain_figure():
    figure, ax = plt.subplots()
    assert fs.schedule(BAKERY, "blocking").plot(ax) is ax
    assert inside(ax.get_legend(), figure)


def test_legend_and_title_are_optional():
    plan = fs.schedule(BAKERY, "busy")
    ax = draw_gantt(plan, legend=False, title=False)
    assert ax.get_legend() is None and ax.get_title() == ""
    assert "$1 or $2" in texts(draw_gantt(plan, title="$1 or $2").figure)


def test_stacked_charts_share_an_axis_and_a_legend():
    plans = [fs.schedule(BAKERY, rule) for rule in ("blocking", "busy")]
    figure = draw_gantts(plans)
    assert plans[0].makespan > plans[1].makespan
    assert all(ax.get_xlim()[1] >= plans[0].makespan for ax in figure.axes)
    assert [text.get_text() for text in figure.legends[0].get_texts()][-2:] == ["blocked", "held"]


def test_pyplot_tracks_only_figures_that_are_for_show():
    plan = fs.schedule(BAKERY, "classic")
    gantt_figure(plan).savefig(io.BytesIO(), format="pdf")
    assert plt.get_fignums() == []
    assert plan.plot().figure is plt.gcf()


def test_bad_arguments_are_named():
    plan = fs.schedule(BAKERY, "classic")
    with pytest.raises(fs.InputError, match="ax must be one"):
        plan.plot(Figure().subplots(2))
    with pytest.raises(fs.InputError, match="same jobs"):
        draw_gantts([plan, fs.schedule(fs.Instance([[1]]), "classic")])
    with pytest.raises(fs.InputError, match="title for each"):
        draw_gantts([plan], ["a", "b"])
