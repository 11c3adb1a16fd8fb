"""Planning again in mid-week, against brute force on the definitions."""

import pickle
import random

import numpy as np
import pandas as pd
import pytest

import flowshop_nb as fs
from real_lines import OBJECTIVES, random_case, with_previous


def changeover_before(case, i, order, k):
    if k:
        return case.changeover[i][order[k - 1]][order[k]]
    return case.opening[i][order[0]] if case.opening else 0


def leaves(case, i, order, k, start):
    end = start[i][order[k]] + case.p[i][order[k]]
    kind, *limits = case.links[i] if i + 1 < len(case.p) else [None]
    return max(end, start[i + 1][order[k - limits[0]]]) if kind == "buffer" and k >= limits[0] else end


def begun_by(case, order, start, planned, now):
    """The jobs with any work or changeover before now. `planned` says when each job was placed."""
    jobs = []
    for k, job in enumerate(order):
        times = [row[job] for row in start]
        for i in range(len(start)):
            if changeover_before(case, i, order, k):
                times.append(max(planned[job], leaves(case, i, order, k - 1, start) if k else 0))
        jobs += [job] * (min(times) < now)
    return jobs


def floors_at(case, kept, start, now):
    def floors(order):
        s = case.floors(order)
        for i, row in enumerate(s):
            for k, job in enumerate(order):
                row[job] = (
                    start[i][job]
                    if job in kept
                    else max(row[job], now + changeover_before(case, i, order, k))
                )
        return s

    return floors


@pytest.mark.parametrize("style", ["classic", "no-wait", "blocking", "transfers", "mixed"])
def test_planning_again_and_again_agrees_with_brute_force(style):
    for seed in range(24 if style == "mixed" else 6):
        rng, scale = random.Random(seed), [1, 10, 3][seed % 3]
        case = random_case(seed, n=rng.randint(1, 5), style=style)
        case = with_previous(case, seed) if seed % 2 else case
        shop, rule, n = case.shop(scale), case.rule(scale), len(case.p[0])
        order = rng.sample(range(n), n)
        plan, start, planned = fs.schedule(shop, rule, order), case.starts(order), [0] * n
        for objective in rng.sample(OBJECTIVES, 3):
            now = rng.choice([rng.choice(start[0]), rng.randint(0, max(start[0]) + 2)])  # often a tie
            kept = begun_by(case, order, start, planned, now)
            others = [job for job in order if job not in kept]
            first = rng.sample(others, min(len(others), rng.choice([0, 0, 1])))
            last = [job for job in others[:1] if job not in first and rng.random() < 0.3]
            floors = floors_at(case, kept, start, now)
            value, makespan = case.optima(kept + first, last, floors)[objective]

            best = fs.solve(
                shop, rule, None, objective=objective, keep=plan, now=now / scale, first=first, last=last
            )
            plan, order = best.schedule, best.order
            assert best.optimal and plan.check() and best.history[-1].value == best.value
            assert plan.kept == kept == order[: len(kept)] and plan.now == now / scale
            found = case.values(order, floors(order))
            assert found[objective] == value and (objective == "flow-time" or found["makespan"] == makespan)
            start = case.starts(order, floors(order))
            assert plan.start * scale == pytest.approx(np.array(start))
            assert (plan.changeover_start[:, others] >= plan.now).all()
            planned = [planned[job] if job in kept else now for job in range(n)]


TIMES = {"Gate": [4, 3], "Post": [2, 2], "Rail": [3, 4], "Door": [1, 1]}
OLD = fs.schedule(fs.Instance.from_jobs(list(TIMES.values()), list(TIMES)), "classic")


def shop_of(times, **more):
    return fs.Instance.from_jobs(list(times.values()), list(times), **more)


def test_jobs_are_matched_by_name_and_the_changes_are_told():
    today = shop_of({"Rush": [1, 2], "Rail": [3, 4], "Post": [2, 2], "Gate": [4, 3]}, due={"Rush": 11})
    new = fs.solve(today, "classic", objective="tardiness", keep=OLD, now=5, first=["Gate"]).schedule
    assert new.order == [3, 2, 0, 1] and new.kept == [3, 2]
    assert new.changes(OLD).astype(object).fillna("").to_numpy().tolist() == [
        ["Rush", "new", "", 3, ""],
        ["Rail", "moved", 3, 4, 2],
        ["Door", "gone", 4, "", ""],
    ]
    assert OLD.changes(OLD).empty and OLD.now is None and OLD.kept == []


def test_an_old_order_that_is_still_best_stays():
    old = fs.schedule(fs.Instance(np.ones((2, 6))), "classic", [3, 5, 1, 0, 4, 2])
    assert fs.solve(old.shop, "classic", keep=old, now=1).order == old.order


def test_a_delay_on_the_floor_is_kept():
    late = fs.Schedule(OLD.shop, "classic", OLD.order, OLD.start + 7)
    new = fs.solve(OLD.shop, "classic", keep=late, now=8).schedule
    assert new.kept == [0] and new.start[:, 0].tolist() == [7, 11] and new.check()


def test_a_plan_remembers_when_it_was_made(tmp_path):
    shop = shop_of(TIMES, release=[0, 20, 20, 20], changeover={("*", "*"): 2}, previous="Door")
    new = fs.solve(shop, "no-wait", keep=fs.schedule(shop, "no-wait"), now=1).schedule
    new = fs.solve(shop, "no-wait", keep=new, now=19.5).schedule
    new.save(tmp_path / "plan.json")
    assert fs.load(tmp_path / "plan.json") == pickle.loads(pickle.dumps(new)) == new
    assert new != fs.Schedule(shop, "no-wait", new.order, new.start)
    early = pickle.loads(pickle.dumps(new))
    early._replans = (new._replans[0]._replace(now=21.0),)
    with pytest.raises(fs.ScheduleError, match="was planned at 21"):
        early.check()


def test_an_unproven_bound_counts_the_kept_jobs():
    shop = fs.taillard(11)
    old = fs.schedule(shop, "blocking")
    best = fs.solve(shop, "blocking", None, objective="flow-time", keep=old, now=300, work_limit=1)
    of_kept_jobs = old.end[-1, best.schedule.kept].sum()
    assert of_kept_jobs + 300 * (20 - len(best.schedule.kept)) < best.lower_bound < best.value
    assert best.value <= old.value("flow-time") and best.history[-1][1:] == (best.value, best.lower_bound)


def test_no_wait_keeps_its_proof_at_size():
    shop = fs.taillard(71)
    old = fs.solve(shop, "no-wait", None)
    again = fs.solve(shop, "no-wait", None, keep=old.schedule, now=2000, initial=range(100))
    assert again.optimal and again.makespan == old.makespan and len(again.schedule.kept) > 10


@pytest.mark.parametrize(
    ("shop", "rule", "arguments", "message"),
    [
        (OLD.shop, "no-idle", {}, "cannot be used under no-idle"),
        (OLD.shop, "busy", {}, "cannot be used under busy"),
        (OLD.shop, fs.MixedNoIdle([1]), {}, "a later job moves the earlier ones"),
        (OLD.shop, "classic", {"now": None}, "go together"),
        (OLD.shop, "classic", {"keep": None}, "go together"),
        (OLD.shop, "classic", {"keep": "plan.json"}, r"load\('plan.json'\)"),
        (OLD.shop, "classic", {"now": -1}, "as in now=180"),
        (OLD.shop, "classic", {"now": float("nan")}, "as in now=180"),
        (OLD.shop, "classic", {"now": True}, "as in now=180"),
        (OLD.shop, "classic", {"now": "2027-03-01 10:00"}, "has no start"),
        (OLD.shop, "classic", {"last": ["Post"]}, "last holds Post"),
        (OLD.shop, "no-wait", {}, "cannot stay at their times.*Post waits"),
        (shop_of(TIMES, release=[0, 5, 0, 0]), "classic", {}, "cannot stay at their times.*release"),
        (shop_of(TIMES, changeover={("Gate", "Post"): 1}), "classic", {}, "cannot stay.*changeover"),
        (shop_of({"Gate": [4, 3]}), "classic", {}, "has begun Post by now"),
        (
            shop_of(TIMES | {"Post": [2, 3]}),
            "classic",
            {},
            "Post has begun by now, so it must keep its times",
        ),
        (shop_of(TIMES, machine_names=["Cut", "Paint"]), "classic", {}, "for the machines M1, M2"),
    ],
)
def test_what_cannot_be_kept_is_refused(shop, rule, arguments, message):
    with pytest.raises(fs.InputError, match=message):
        fs.solve(shop, rule, **{"keep": OLD, "now": 5} | arguments)


FRIDAY, HOURS = "2027-03-05 13:00", "Mon-Fri 07:00-15:00"


def dated(start=FRIDAY, hours=HOURS):
    sheet = pd.DataFrame({"Job": list(TIMES), "Cut (h)": [4, 2, 3, 1], "Paint (h)": [3, 2, 4, 1]})
    return fs.Instance.from_frame(sheet, start=start, hours=hours)


@pytest.mark.parametrize(
    ("now", "time", "kept"), [(FRIDAY, 0, 0), ("2027-03-06 11:00", 2, 1), ("2027-03-08 09:20", 4 + 1 / 3, 2)]
)
def test_now_may_be_a_date_in_working_time(now, time, kept):
    old = fs.schedule(dated(), "classic")
    best = fs.solve(dated(hours=f"{HOURS}; closed 2027-03-10"), "classic", keep=old, now=now)
    assert (best.schedule.now, len(best.schedule.kept), best.optimal) == (pytest.approx(time), kept, True)


@pytest.mark.parametrize(
    ("today", "now", "message"),
    [
        (dated("2027-03-08 07:00"), 5, "counts from 2027-03-05 13:00:00, and this shop from 2027-03-08"),
        (dated(hours=None), 5, f'would move. Plan with hours="{HOURS}"'),
        (dated(), "2027-03-05 12:00", "before the plan's start"),
        (dated(), "Monday", "a date and a time such as"),
    ],
)
def test_another_clock_is_refused(today, now, message):
    with pytest.raises(fs.InputError, match=message):
        fs.solve(today, "classic", keep=fs.schedule(dated(), "classic"), now=now)


def test_a_new_holiday_moves_jobs_that_keep_their_working_times():
    old = fs.schedule(dated(), "classic")
    new = fs.schedule(dated(hours=f"{HOURS}; closed 2027-03-09"), "classic")
    # Rail and Door ended on Tuesday, 3 and 4 hours after opening, and now do so on Wednesday.
    assert new.changes(old)[["job", "shift"]].to_numpy().tolist() == [["Rail", 3], ["Door", 4]]
