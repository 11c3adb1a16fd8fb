"""Each counterexample: the printed statement fails on it, and the package does not."""

import json
import re
from pathlib import Path

import numpy as np
import pytest

import flowshop_nb as fs
import oracle
from flowshop_nb.paper import (
    agree_as_printed,
    earliest_starts,
    latest_starts,
    latest_starts_as_printed,
    no_wait_bound_as_printed,
    stretched_times,
)

CHAPTERS = Path(__file__).parents[2] / "nbs/paper"
EXAMPLE_1 = [[1, 2, 3], [1, 2, 3], [5, 2, 1]]


@pytest.mark.parametrize("p", [EXAMPLE_1, [[1, 2], [1, 1]]])
def test_1_latest_starts(p):
    blocking = oracle.makespan(p, "blocking")
    critical = oracle.starts(p, "blocking") == latest_starts_as_printed(np.array(p), blocking)
    assert not critical.any(axis=0).all()
    assert oracle.makespan(fs.slow_down(fs.Instance(p), "no-wait").p, "no-wait") == blocking


def test_2_choice_of_critical_machine():
    p = np.array([[3, 1, 2, 3], [2, 1, 2, 2], [1, 3, 2, 3], [3, 1, 1, 2], [3, 1, 3, 1]])
    assert (
        oracle.makespan(
            stretched_times(earliest_starts(p), latest_starts(p, 18), np.array([0, 4, 0, 0])), "no-wait"
        )
        == 19
    )
    assert oracle.makespan(fs.slow_down(fs.Instance(p), "no-wait").p, "no-wait") == 18


def test_3_inner_machines_counted_twice():
    assert (no_wait_bound_as_printed(np.array(EXAMPLE_1), 0, 2), oracle.optimum(EXAMPLE_1, "no-wait")) == (
        16,
        11,
    )
    assert fs.pair_bound(fs.Instance(EXAMPLE_1), 0, 2)[0] == 10


@pytest.mark.parametrize(
    ("p", "h", "i", "taken", "optimum"),
    [([[3, 2], [1, 1], [2, 1]], 1, 2, 8, 7), ([[1, 1], [3, 1], [1, 4], [2, 1]], 0, 3, 10, 9)],
)
def test_4_and_5_dominance(p, h, i, taken, optimum):
    shop = fs.Instance(p)
    assert all(fs.dominates(shop, g, g + 1) for g in range(h))
    assert all(fs.weakly_dominated(shop, g) for g in range(h + 1, i))
    assert oracle.makespan(p, "no-wait", fs.pair_bound(shop, h, i)[1]) == taken
    assert (
        oracle.makespan(p, "no-wait", fs.easy_order(shop, "no-wait"))
        == oracle.optimum(p, "no-wait")
        == optimum
    )


def test_6_cycle_of_ties():
    p = [[1, 1, 2], [2, 1, 1], [1, 2, 1], [1, 1, 2]]
    assert agree_as_printed(np.array(p))
    assert (fs.no_idle_bound(fs.Instance(p)), oracle.optimum(p, "no-idle")) == (7, 8)
    assert fs.easy_order(fs.Instance(p), "no-idle") is None


def test_7_hybrids_differ():
    mixes = (["blocking", "no-wait"], ["no-wait", "blocking"])
    assert [fs.makespan(fs.Instance(EXAMPLE_1), fs.Hybrid(links)) for links in mixes] == [12, 11]


def prose(name):
    cells = json.loads((CHAPTERS / name).read_bytes())["cells"]
    return "\n".join("".join(cell["source"]) for cell in cells if cell["cell_type"] == "markdown")


def test_a_link_to_a_counterexample_lands_on_its_heading():
    """The site follows the span's id, and JupyterLab the heading's words, so the two must agree."""
    links = re.findall(r"\]\((\w+\.ipynb)#(.*?)\)", prose("11_errata.ipynb"))
    assert len(links) >= 4
    for name, anchor in links:
        heading = f'## <span id="{anchor}"></span>{anchor.replace("-", " ")}'
        assert any(line.endswith(heading) for line in prose(name).splitlines()), anchor
