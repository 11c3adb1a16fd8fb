"""Network charts and the critical path on Gantt charts, read back from their shapes and text."""

import io
from collections import Counter

import matplotlib.pyplot as plt
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from matplotlib.figure import Figure

import flowshop_nb as fs
import oracle
import real_lines
from flowshop_nb.charts.networks import LINES, draw_network
from strategies import tables_with_orders

pytestmark = pytest.mark.filterwarnings("error")
EXAMPLE = fs.Instance([[1, 2, 3], [1, 2, 3], [5, 2, 1]])


@pytest.fixture(autouse=True)
def close_figures():
    yield
    plt.close("all")


def with_gid(ax, gid):
    return [artist for artist in ax.get_children() if artist.get_gid() == gid]


def test_figure_1a_of_example_1():
    ax = fs.network(EXAMPLE, "no-wait").plot()
    assert [len(with_gid(ax, gid)) for gid in ("work", "dummy", "negative")] == [9, 6, 1]
    assert Counter(text.get_text() for text in ax.texts) == Counter([*"123123521", "−2"])
    path = [band.ends for band in with_gid(ax, "critical")]
    assert len(path) == 9
    assert with_gid(ax, "negative")[0].ends == ((1, 1.5), (1, 0.5))
    assert ((1, 1.5), (1, 0.5)) in path


@pytest.mark.parametrize("kind", ["arc", "node"])
@pytest.mark.parametrize("rule", [*oracle.RULES, fs.Hybrid(["no-wait", "classic"]), fs.MixedNoIdle([1])])
def test_every_arc_is_drawn_and_no_two_nodes_coincide(rule, kind):
    net = fs.network(EXAMPLE, rule, [2, 0, 1], kind)
    ax = net.plot()
    arrows = [arrow for gid in ("work", "dummy", "negative") for arrow in with_gid(ax, gid)]
    assert len(arrows) == len(net.arcs)
    assert len({point for arrow in arrows for point in arrow.ends}) == len(net.nodes)
    assert [label.get_text() for label in ax.get_xticklabels()] == ["J3", "J1", "J2"]


@pytest.mark.parametrize("kind", ["arc", "node"])
@pytest.mark.parametrize("p", [[[0]], [[1, 2]], [[0.5], [2]]])
def test_tiny_shops_render_with_names_as_text(p, kind):
    shop = fs.Instance(p, job_names=[r"$\bad$", "<b>"][: len(p[0])])
    figure, file = fs.network(shop, "no-wait", kind=kind).plot().figure, io.StringIO()
    with plt.rc_context({"svg.fonttype": "none"}):
        figure.savefig(file, format="svg")
    assert r">$\bad$<" in file.getvalue()


def test_a_large_network_is_drawn_in_outline():
    net = fs.network(fs.taillard(31), "no-wait")
    ax = net.plot()
    assert not ax.texts
    assert len(with_gid(ax, "critical")[0].get_segments()) == len(net.critical_path) - 1


@settings(max_examples=40)
@given(tables_with_orders(), st.sampled_from(oracle.RULES), st.sampled_from([1, 10, np.pi]))
def test_the_line_on_a_gantt_chart_is_unbroken_from_zero_to_the_makespan(case, rule, unit):
    p, order = case
    ax = fs.schedule(fs.Instance(np.array(p) / unit), rule, order).plot(Figure().add_subplot(), critical=True)
    x = with_gid(ax, "critical path")[0].get_xdata()
    assert [*x[::2], oracle.makespan(p, rule, order) / unit] == pytest.approx([0, *x[1::2]])


def test_the_backward_stretch_of_example_1():
    plan = fs.schedule(EXAMPLE, "no-wait")
    (stretch,) = with_gid(plan.plot(critical=True), "backwards")[0].get_segments()
    assert stretch.round().tolist() == [[7, 1], [5, 1]]
    assert not with_gid(plan.plot(), "critical path")


def test_bad_input():
    late = fs.Schedule(EXAMPLE, "no-wait", None, fs.schedule(EXAMPLE, "no-wait").start + np.arange(3))
    with pytest.raises(fs.InputError, match="not the earliest"):
        late.plot(critical=True)
    with pytest.raises(fs.InputError, match="one Matplotlib Axes"):
        fs.network(EXAMPLE, "no-wait").plot("left")


LINE = fs.Instance([[1, 1, 1, 4], [2, 5, 1, 1]], release=[0, 3, 0, 0], changeover={("J2", "J3"): [0, 7]})


@pytest.mark.parametrize("kind", ["arc", "node"])
@pytest.mark.parametrize(
    "rule", [fs.Hybrid([fs.Wait(1, 2)]), fs.Hybrid([fs.Buffer(1)]), "no-wait", "no-idle"]
)
def test_every_arc_and_weight_of_a_real_line_is_drawn(rule, kind):
    net = fs.network(LINE, rule, kind=kind)
    ax = net.plot()
    arrows = [arrow for gid in LINES for arrow in with_gid(ax, gid)]
    assert len(arrows) == len(net.arcs)
    assert len({point for arrow in arrows for point in arrow.ends}) == len(net.nodes)
    labels = [int(text.get_text().replace("−", "-")) for text in ax.texts if text.get_text() != "time 0"]
    assert sorted(filter(None, labels)) == sorted(filter(None, map(net.weight, [*net.arcs, *net.nodes])))
    assert bool(with_gid(ax, "buffer")) == ("Buffer" in str(rule))
    part = draw_network(net, shown=range(1, 3))
    part.figure.canvas.draw()
    assert with_gid(part, "release") and with_gid(part, "changeover")


def test_the_line_on_a_gantt_chart_crosses_releases_waits_and_changeovers():
    plan = fs.schedule(LINE, fs.Hybrid([fs.Wait(1, 2)]))
    ax = plan.plot(critical=True)
    corners = dict.fromkeys(map(tuple, with_gid(ax, "critical path")[0].get_xydata().round().tolist()))
    assert list(corners) == [
        (0, 0),
        (3, 0),
        (4, 0),
        (5, 1),
        (10, 1),
        (17, 1),
        (15, 0),
        (19, 0),
        (20, 1),
        (21, 1),
    ]
    assert with_gid(ax, "until release")[0].get_xdata().tolist() == [0, 3]
    with pytest.raises(fs.InputError, match="not the earliest"):
        fs.Schedule(LINE, plan.rule, None, plan.start + 1).plot(critical=True)


@pytest.mark.parametrize("unit", [1, 10, np.pi])
def test_the_line_of_any_real_line_ends_at_its_makespan(unit):
    for seed in range(12):
        case = real_lines.random_case(seed, style=real_lines.STYLES[seed % 9])
        ax = fs.schedule(case.shop(unit), case.rule(unit)).plot(Figure().add_subplot(), critical=True)
        x = with_gid(ax, "critical path")[0].get_xdata()
        assert [x[0], x[-1] * unit] == pytest.approx([0, case.values(range(len(case.p[0])))["makespan"]])
