"""Changeovers, buffers, waits, releases, families and late jobs on Gantt charts, against the oracle's times."""

import random
from itertools import combinations, pairwise
from xml.etree import ElementTree

import matplotlib.pyplot as plt
import numpy as np
import pytest
from matplotlib.colors import to_rgb
from matplotlib.text import Text

import flowshop_nb as fs
from flowshop_nb.charts.gantt import draw_gantts, gantt_figure
from real_lines import random_case

pytestmark = pytest.mark.filterwarnings("error")


def bars(ax, kind):
    """(machine, left, right) of every bar of a kind."""
    paths = [path for each in ax.collections if each.get_gid() == kind for path in each.get_paths()]
    corners = [bar[:4] for path in paths for bar in path.vertices.reshape(-1, 5, 2)]
    return sorted((round(bar[:, 1].mean()), bar[:, 0].min(), bar[:, 0].max()) for bar in corners)


def lines(ax, kind):
    """(row, left, right) of every line of a kind."""
    segments = [line for each in ax.collections if each.get_gid() == kind for line in each.get_segments()]
    return [(round(line[0, 1]), *line[:, 0]) for line in segments]


def marks(ax, kind, marker=None):
    found = [line for line in ax.lines if line.get_gid() == kind and marker in (None, line.get_marker())]
    return sorted(x for line in found for x in line.get_xdata())


def legend_of(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


def expected_spans(case, order):
    s, spans = case.starts(order), {"work": [], "blocked": [], "held": [], "changeover": [], "wait": []}
    for i, (kind, *limits) in enumerate([*case.links, [None]]):
        for k, j in enumerate(order):
            end = leave = s[i][j] + case.p[i][j]
            spans["work"].append((i, s[i][j], end))
            if kind == "buffer" and k >= limits[0]:
                leave = max(end, s[i + 1][order[k - limits[0]]])
                spans["blocked"].append((i, end, leave))
            if kind == "wait" and limits != [0, None]:
                spans["wait"].append((i, end, s[i + 1][j]))
            for following in order[k + 1 : k + 2]:
                spans["changeover"].append((i, leave, leave + case.changeover[i][j][following]))
                if case.machines[i] == "busy":
                    spans["held"].append((i, end, s[i][following]))
    return {kind: sorted(span for span in found if span[2] > span[1]) for kind, found in spans.items()}


@pytest.mark.parametrize("seed", range(40))
def test_all_that_is_drawn_matches_the_oracle(seed):
    n, scale = [4, 5, 5, 12][seed % 4], [1, 10, 1][seed % 3]
    case = random_case(seed, n=n, m=3 if seed < 20 else None, style="mixed" if seed < 20 else None)
    if seed < 12:  # a slow second machine fills the buffer
        case.links[0], case.p[1] = ("buffer", seed % 3), [5 * time for time in case.p[1]]
    order = random.Random(seed).sample(range(n), n)
    ax = gantt_figure(fs.schedule(case.shop(scale), case.rule(scale), order)).axes[0]

    def same(drawn, times):
        return len(drawn) == len(times) and np.allclose(drawn, times, rtol=0, atol=1e-9)

    for kind, spans in expected_spans(case, order).items():
        drawn = sorted(lines(ax, kind)) if kind == "wait" else bars(ax, kind)
        assert same(drawn, [(i, left / scale, right / scale) for i, left, right in spans]), kind
        assert kind == "work" or ({"wait": "move or wait"}.get(kind, kind) in legend_of(ax)) == bool(spans)
    s = case.starts(order)
    held_up = sorted(r / scale for r, start in zip(case.release, s[0], strict=True) if 0 < r == start)
    assert same(marks(ax, "release"), held_up) and ("released" in legend_of(ax)) == bool(held_up)
    dates = [(case.due[j], s[-1][j] + case.p[-1][j]) for j in order if case.due[j] is not None]
    late = [(due / scale, end / scale) for due, end in dates if end > due]
    assert same([line[1:] for line in lines(ax, "late")], [(max(due, 0), end) for due, end in late])
    assert same(marks(ax, "due", "|"), sorted(due for due, _ in late if due >= 0))
    assert marks(ax, "due", "<") == [0 for due, _ in late if due < 0]
    total = f"{'weighted ' * ('weight' in case.arguments)}tardiness {float(case.values(order)['tardiness'] / scale):g}"
    summary = f"{len(late)} of {n} jobs late, {total}" if late else "no job late"
    assert ax.get_title().splitlines()[-1] == summary


def all_late(n, **more):
    shop = fs.Instance(np.full((3, n), 10), due=[-(10**9), *range(1, n - 1), 10**12], **more)
    return fs.schedule(shop, fs.Hybrid([fs.Wait(1000.12, 3000.25), fs.Buffer(1000)]))


@pytest.mark.parametrize("n", [4, 21, 500])
def test_labels_and_title_fit_and_no_date_stretches_the_axis(n, monkeypatch):
    plan, written, draw = all_late(n, name="The paint line in week 12", unit="min"), {}, Text.draw

    def record(text, renderer):
        if text.get_text().endswith("min late") and text not in ax.get_legend().get_texts():
            written[text.get_text()] = text.get_window_extent(renderer)
        draw(text, renderer)

    monkeypatch.setattr(Text, "draw", record)
    figure = gantt_figure(plan, start="2027-01-04 07:00")
    ax = figure.axes[0]
    figure.draw_without_rendering()
    assert ax.get_xlim() == pytest.approx((-0.01 * plan.makespan, 1.01 * plan.makespan))
    assert len(written) == n - 1 if n < 500 else 5 <= len(written) <= 10
    assert next(iter(written)).endswith("J1, 1000001030.12 min late")
    assert not any(a.overlaps(b) for a, b in combinations(written.values(), 2))
    assert "Wait(1000.12, 3000.25), Buffer(1000)" in ax.get_title()
    for box in [*written.values(), ax.title.get_window_extent(), ax.get_legend().get_window_extent()]:
        assert all(figure.bbox.contains(*corner) for corner in box.corners())


def test_a_numbered_legend_says_how_late_each_job_is():
    plan = fs.schedule(fs.Instance([[10] * 30], due=[10 * j + 10 - j % 2 * j for j in range(30)]), "classic")
    expected = [f"{j + 1}: J{j + 1}" + f", {j} late" * (j % 2) for j in range(30)]
    assert legend_of(gantt_figure(plan).axes[0])[:30] == expected


def test_names_stay_text_in_a_saved_chart(tmp_path):
    shop = fs.Instance([[5, 5]], ["$x^$", "b"], due=[1, 99], family=[r"$\no$", "_hidden"])
    with plt.rc_context({"svg.fonttype": "none"}):
        fs.schedule(shop, "classic").save(tmp_path / "plan.svg")
    texts = [node.text for node in ElementTree.parse(tmp_path / "plan.svg").findall(".//{*}text")]
    assert texts.count("1: $x^$, 4 late") == 2 and {"1: $x^$", r"$\no$", "_hidden"} <= set(texts)


def colours_of(family):
    """The colour of each job's bar, and the legend's colours by their labels."""
    ax = gantt_figure(fs.schedule(fs.Instance([[1] * len(family)], family=family), "classic")).axes[0]
    (work,) = [each for each in ax.collections if each.get_gid() == "work"]
    by_start = {
        int(left): tuple(colour[:3])
        for path, colour in zip(work.get_paths(), work.get_facecolor(), strict=True)
        for left in path.vertices[::5, 0]
    }
    swatches = [to_rgb(patch.get_facecolor()) for patch in ax.get_legend().legend_handles]
    return [by_start[j] for j in range(len(family))], dict(zip(legend_of(ax), swatches, strict=True))


@pytest.mark.parametrize("repeats", [1, 12])
def test_a_family_has_one_colour_and_it_is_the_one_in_its_name(repeats):
    family = ["primer", "White", "signal-red", "Dark Red", "matt black", "gloss black", "blue"] * repeats
    drawn, legend = colours_of(family)
    assert drawn == [legend[name] for name in family]
    basics = ["white", "red", "darkred", "black", "black", "blue"]
    for colour, name in zip(drawn[1:], basics, strict=False):
        assert min(basics, key=lambda basic: np.linalg.norm(np.subtract(to_rgb(basic), colour))) == name or (
            name == "black" and max(colour) == min(colour) < 0.4
        )
    assert all(np.linalg.norm(np.subtract(a, b)) > 0.2 for a, b in combinations(drawn[:7], 2))


@pytest.mark.parametrize("count", [20, 21])
def test_no_job_is_lost_when_the_shades_run_out(count):
    drawn, _ = colours_of([f"blue {k}" for k in range(count)])
    assert len(drawn) == count and (count == 20 or all(a != b for a, b in pairwise(drawn)))


def test_charts_that_cannot_show_a_demand_refuse_it():
    plans = [fs.schedule(fs.Instance([[1, 2]], family=list(names)), "classic") for names in ("ab", "ba")]
    with pytest.raises(fs.InputError, match="families"):
        draw_gantts(plans)


def test_changeovers_have_a_pattern_that_no_job_or_stay_has():
    shop = fs.Instance(
        [[1, 1, 1], [9, 1, 1]], family=["black", "white", "black"], changeover={("black", "white"): 2}
    )
    hatches = {
        each.get_gid(): each.get_hatch()
        for each in gantt_figure(fs.schedule(shop, "blocking")).axes[0].collections
    }
    assert hatches["changeover"] not in (hatches["work"], hatches["blocked"])
