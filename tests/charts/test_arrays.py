"""A chapter's own results reach the picture unchanged, right or wrong."""

import numpy as np
import pytest

import flowshop_nb as fs
from flowshop_nb import paper
from flowshop_nb.charts.arrays import network_of, plan_of

P = np.array([[1, 2, 3], [1, 2, 3], [5, 2, 1]])


def test_starts_by_position_go_to_their_jobs():
    order = [2, 0, 1]
    starts = paper.no_wait_starts(P[:, order])
    assert plan_of(P, starts, "no-wait", order) == fs.schedule(fs.Instance(P), "no-wait", order)
    assert plan_of(P, 0 * starts, "no-wait", order).makespan == 5


@pytest.mark.parametrize(
    ("kind", "arcs"), [("arc", paper.activity_on_arc(["no-wait"] * 3, 3)), ("node", paper.ladders(3, 3))]
)
def test_the_given_path_is_the_one_shown(kind, arcs):
    net, ours = (
        network_of(P, arcs, paper.critical_path(arcs, P), "no-wait"),
        fs.network(fs.Instance(P), "no-wait", kind=kind),
    )
    assert (net.kind, set(net.arcs), net.formula) == (kind, set(ours.arcs), ours.formula)
    assert network_of(P, arcs, paper.critical_path(arcs, -P), "no-wait").length < net.length == 12


def test_what_does_not_fit_is_refused():
    with pytest.raises(fs.InputError, match="3 rows"):
        plan_of(P, P[:2], "no-wait")
    with pytest.raises(fs.InputError, match="made of those arcs"):
        network_of(P, paper.grid(3, 3), paper.ladders(3, 3), "classic")
    arcs = paper.line_arcs([paper.LINKS["no-wait"]] * 2, ["classic"] * 3, 0 * P, P[0])
    for times in (None, P):
        with pytest.raises(fs.InputError, match="need times="):
            network_of(P, arcs, [], "no-wait", times=times)
