"""Turns move to the methods that gain."""

import numpy as np

from flowshop_nb.solvers.engine.search import Search
from flowshop_nb.solvers.engine.turns import by_progress, while_it_raises_the_bound


def test_a_method_keeps_its_turns_only_by_its_own_gains():
    search = Search(np.ones((1, 1)), [0], 1000)

    def method():
        for step in range(50):
            search.raise_bound(search.bound + (step in (2, 5)))
            yield

    taken = 0
    for _ in while_it_raises_the_bound(search, method(), 3):
        search.raise_bound(search.bound + 1)  # another method's gain
        taken += 1
    assert taken == 9


def test_the_shares_change_while_the_order_does_not_improve():
    search, turns = Search(np.ones((1, 1)), [0], 1000), []

    def method(letter):
        while True:
            turns.append(letter)
            search.offer([0], search.value - (len(turns) in (2, 7)))
            yield

    steps = by_progress(search, method("i"), method("s"), 2)
    for _ in range(11):
        next(steps)
    assert "".join(turns) == "iiiisssiiss"
