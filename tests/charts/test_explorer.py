"""The explorer, worked through the messages that a browser would send to its controls."""

import sys

import matplotlib.pyplot as plt
import pytest

import flowshop_nb as fs
import oracle
from flowshop_nb.charts.explorer import explorer_figure

widgets = pytest.importorskip("ipywidgets")
P = [[1, 2, 3], [1, 2, 3], [5, 2, 1]]


def find(widget, kind):
    inside = [found for child in getattr(widget, "children", ()) for found in find(child, kind)]
    return [widget] if isinstance(widget, kind) else inside


def choose(explorer, kind, label):
    (control,) = find(explorer, kind)
    control.set_state({"index": control.get_state()["_options_labels"].index(label)})


def button(explorer, label):
    return next(b for b in find(explorer, widgets.Button) if b.description == label)


def sliders(explorer):
    return find(explorer, widgets.IntSlider | widgets.FloatSlider)


def picture(explorer):
    return bytes(find(explorer, widgets.Image)[0].value)


def text(explorer):
    return " ".join(html.value for html in find(explorer, widgets.HTML))


def test_dragging_a_time_shows_the_anomaly_and_reset_undoes_it():
    shop = fs.Instance(P)
    explorer = fs.explore(shop)
    first = picture(explorer)
    assert first.startswith(b"\x89PNG") and "Makespan 12" in text(explorer)
    choose(explorer, widgets.Select, "J2")
    assert [slider.value for slider in sliders(explorer)] == [2, 2, 2]
    assert explorer.plan.shop == shop
    sliders(explorer)[1].set_state({"value": 3})
    assert explorer.plan.shop.p.tolist() == [[1, 2, 3], [1, 3, 3], [5, 2, 1]]
    assert "Makespan 11" in text(explorer) and picture(explorer) != first
    button(explorer, "Reset").click()
    assert (explorer.plan.shop.p.tolist(), picture(explorer), sliders(explorer)[1].value) == (P, first, 2)
    assert not plt.get_fignums()


def test_reordering_keeps_the_chosen_job():
    explorer = fs.explore(fs.Instance(P), order=["J2", "J1", "J3"])
    assert button(explorer, "Earlier").disabled
    for label, order in [("Later", [0, 1, 2]), ("Later", [0, 2, 1]), ("Earlier", [0, 1, 2])]:
        before = picture(explorer)
        button(explorer, label).click()
        assert explorer.plan.order == order and picture(explorer) != before
        assert f"Makespan {oracle.makespan(P, 'no-wait', order)}<" in text(explorer)
        assert button(explorer, "Later").disabled == (order[-1] == 1)
        assert find(explorer, widgets.Select)[0].label == "J2"


def test_switching_rules_and_back_to_a_mixed_one():
    hybrid = fs.Hybrid(["no-wait", "blocking"])
    explorer = fs.explore(fs.Instance(P), hybrid)
    pictures = {picture(explorer)}
    for rule in oracle.RULES:
        choose(explorer, widgets.Dropdown, rule)
        assert (explorer.plan.rule, explorer.plan.makespan) == (rule, oracle.makespan(P, rule))
        pictures.add(picture(explorer))
    assert len(pictures) == 6
    choose(explorer, widgets.Dropdown, str(hybrid))
    assert explorer.plan.rule == hybrid


def test_decimal_times_stay_exact():
    explorer = fs.explore(fs.Instance([[0.1], [0.123456]]))
    sliders(explorer)[0].set_state({"value": 0.1 + 0.1 + 0.01})
    assert explorer.plan.shop.p.tolist() == [[0.21], [0.123456]]


def test_a_time_that_is_too_large_is_refused_in_words():
    explorer = fs.explore(fs.Instance([[2**52], [1]]))
    sliders(explorer)[0].set_state({"value": 2**53})
    assert "too large" in text(explorer)
    assert sliders(explorer)[0].value == explorer.plan.shop.p[0, 0] == 2**52


def test_names_stay_text():
    explorer = fs.explore(fs.Instance([[0]], [r"$\bad$"], ['<img src="x">'], name=r"$\bad$"))
    assert "<img" not in text(explorer) and "&lt;img src=&quot;x&quot;&gt;" in text(explorer)
    assert find(explorer, widgets.Select)[0].label == r"$\bad$"


def test_a_large_shop_has_few_controls_and_follows_the_chosen_job():
    shop = fs.taillard(61)
    explorer = fs.explore(shop)
    first = picture(explorer)
    assert [slider.continuous_update for slider in sliders(explorer)] == [False] * 5
    choose(explorer, widgets.Select, "J100")
    assert [slider.value for slider in sliders(explorer)] == shop.p[:, 99].tolist()
    assert picture(explorer) != first
    gantt, net = explorer_figure(shop, around=99).axes
    assert [label.get_text() for label in net.get_xticklabels()] == [f"J{j}" for j in range(91, 101)]
    assert gantt.get_xlim() == (explorer.plan.start[0, 90], explorer.plan.makespan)


def test_without_ipywidgets_the_error_names_the_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "ipywidgets", None)
    with pytest.raises(ImportError, match="lab extra"):
        fs.explore(fs.Instance(P))
    assert explorer_figure(fs.Instance(P)).axes[0].get_title() == "no-wait, makespan 12"


def test_edits_keep_every_demand_and_a_rule_that_does_not_fit_is_explained():
    data = {"release": [0, 4, 0], "due": [5, 9, None], "weight": [1, 2, 3], "family": list("aba")}
    data["changeover"], rule = {("a", "b"): 4}, fs.Hybrid([fs.Wait(1, 2), fs.Buffer(1)])
    explorer = fs.explore(fs.Instance(P, **data), rule)
    sliders(explorer)[0].set_state({"value": 2})
    edited = fs.schedule(fs.Instance([[2, 2, 3], *P[1:]], **data), rule)
    assert explorer.plan == edited
    choose(explorer, widgets.Dropdown, "busy")
    assert "cannot be combined with changeovers" in text(explorer)
    assert explorer.plan == edited and find(explorer, widgets.Dropdown)[0].label == str(rule)
