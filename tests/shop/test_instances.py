import pickle
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest

import flowshop_nb as fs


def test_both_layouts_give_the_same_shop():
    shop = fs.Instance.from_jobs([[1, 1, 5], [2, 2, 2]])
    assert shop == fs.Instance.from_machines([[1, 2], [1, 2], [5, 2]])
    assert (shop.n_jobs, shop.n_machines, shop.job_names) == (2, 3, ("J1", "J2"))


def test_a_shop_cannot_be_changed():
    times = np.array([[1, 2]])
    shop = fs.Instance.from_machines(times)
    times[0, 0] = 9
    for copy in (shop, pickle.loads(pickle.dumps(shop))):
        assert copy.p.tolist() == [[1, 2]]
        with pytest.raises(ValueError, match="read-only"):
            copy.p[0, 0] = 5


def test_every_kind_of_number_is_accepted():
    shop = fs.Instance.from_jobs([[Decimal("0.1"), Fraction(1, 5), np.int8(100), np.float32(0.5)]])
    assert fs.makespan(shop, "classic") == 100.8
    assert fs.makespan(fs.Instance.from_jobs(np.full((3, 3), 100, np.int8)), "classic") == 500


@pytest.mark.parametrize(
    ("time", "message"),
    [
        (-1, "negative"),
        (None, "missing"),
        (np.nan, "missing"),
        (Decimal("NaN"), "missing"),
        (np.inf, "infinite"),
        ("4", "not a number"),
        (True, "not a number"),
        ([1], "not a number"),
        (1j, "not a number"),
        (10**400, "too large"),
        (2**53 + 1, "too large"),
        (1e300, "too large"),
    ],
)
def test_a_bad_time_is_named(time, message):
    with pytest.raises(fs.InputError, match=f"job Spelt on machine Mix .*{message}"):
        fs.Instance.from_jobs([[1, 2], [time, 3]], ["Rye", "Spelt"], ["Mix", "Bake"])


@pytest.mark.parametrize(
    ("times", "message"),
    [
        ([[1, 2], [3]], "Row 2"),
        ([], "empty"),
        ([[]], "empty"),
        (np.empty((0, 3)), "empty"),
        ([1, 2], "table"),
        (None, "table"),
        ("12", "table"),
        ([[2**52, 2**52, 1]], "too large"),
        (np.ma.array([[1, 2]], mask=[[0, 1]]), "M2 is missing"),
        (np.array([[1, -2]]), "M2 is negative"),
    ],
)
def test_a_bad_table_is_named(times, message):
    with pytest.raises(fs.InputError, match=message):
        fs.Instance.from_jobs(times)


@pytest.mark.parametrize(
    ("names", "message"), [(["a"], "1 name for 2 jobs"), (["a", "a"], "repeats a"), ("ab", "list")]
)
def test_bad_names_are_named(names, message):
    with pytest.raises(fs.InputError, match=message):
        fs.Instance.from_jobs([[1], [2]], job_names=names)


def test_names_stay_text_in_html():
    shop = fs.Instance.from_jobs([[1]], ["<b>"], ["<i>"], name="<u>")
    for shown in (shop, fs.schedule(shop, "classic")):
        assert "&lt;b&gt;" in shown._repr_html_()
        assert not any(tag in shown._repr_html_() for tag in ("<b>", "<i>", "<u>"))


def test_taillard_matches_the_published_times():
    assert fs.taillard(1).p[0, :5].tolist() == [54, 83, 15, 71, 77]
    assert fs.taillard("ta120").p.shape == (20, 500)


@pytest.mark.parametrize("number", [0, 121, 1.0, True, "tb001"])
def test_taillard_names_its_range(number):
    with pytest.raises(fs.InputError, match="1 to 120"):
        fs.taillard(number)
