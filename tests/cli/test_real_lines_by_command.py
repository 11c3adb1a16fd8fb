"""The command takes dates, weights, changeovers, waits and buffers, and reports what is late."""

import shlex
from pathlib import Path

import pytest

import flowshop_nb as fs
from flowshop_nb.cli.rules import rule_of
from real_lines import OBJECTIVES, Case

ORDERS = """Job,Mix,Bake,Cool,Colour,Ready,Ship by,Priority
Rye,4,12,6,dark,0,24,1
Bun,2,7,3,white,5,20,3
"Pie, big",9,5,8,white,0,,1
Tart,1,2,9,dark,2,-1,0.5
"""
FAMILY = ["dark", "white", "white", "dark"]
CHANGES = [[{("dark", "white"): 6, ("white", "dark"): 1}.get((a, b), 0) for b in FAMILY] for a in FAMILY]
CASE = Case(
    p=[[4, 2, 9, 1], [12, 7, 5, 2], [6, 3, 8, 9]],
    links=[("wait", 1, 3), ("buffer", 1)],
    machines=["classic"] * 3,
    changeover=[CHANGES] * 3,
    release=[0, 5, 0, 2],
    due=[24, 20, None, -1],
    weight=[1, 3, 1, 0.5],
    arguments={},
)
SHOP = shlex.split(
    'shop.csv --unit min --due "Ship by" --release Ready --weight Priority --family Colour --changeover wash.csv'
)
RULE = ["--rule", "wait:1..3,buffer:1"]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("shop.csv").write_text(ORDERS)
    Path("wash.csv").write_text("From/to,dark,white\ndark,0,6\nwhite,1,0\n")


def late(order):
    ends = [start + time for start, time in zip(CASE.starts(order)[-1], CASE.p[-1], strict=True)]
    jobs = zip(["Rye", "Bun", "Pie, big", "Tart"], ends, CASE.due, strict=True)
    return {job: end - due for job, end, due in jobs if due is not None and end > due}


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_every_option_reaches_the_search(answer, objective):
    found = answer("solve", *SHOP, *RULE, "--objective", objective.upper(), "--output", "plan.json")
    least = CASE.optima()[objective][0]
    assert (found["objective"], found["value"], found["lower_bound"]) == (objective, least, least)
    assert found["late"] == late(found["order"]) and found["rule"] == "Wait(1, 3), Buffer(1)"
    assert fs.load("plan.json").start.tolist() == CASE.starts(found["order"])


def test_the_text_names_the_objective_and_the_late_jobs(run):
    values, delays = CASE.values([0, 1, 2, 3]), late([0, 1, 2, 3])
    lines = run("evaluate", *SHOP, *RULE, "--objective", "tardiness")[1].splitlines()
    assert lines[3].startswith(f"Objective: weighted tardiness {float(values['tardiness']):g} min (gap ")
    assert lines[4:] == [
        f"Makespan:  {values['makespan']} min",
        f"Late:      2 of 4: Bun by {delays['Bun']} min, Tart by {delays['Tart']} min",
    ]
    assert "late-jobs 3.5 (" in run("evaluate", *SHOP, *RULE, "--objective", "late-jobs")[1]


def test_totals_have_no_unit_for_a_weight_and_nothing_for_no_due_date(run, answer):
    words = ["evaluate", *SHOP, *RULE, "--totals"]
    lines = [" ".join(line.split()) for line in run(*words)[1].splitlines()]
    assert lines[-3].endswith("white 0 min - 1 0 min no")
    assert lines[-2].endswith(f"dark 2 min -1 min 0.5 {late([0, 1, 2, 3])['Tart']} min yes")
    dated = answer(*words, "--start", "2027-01-04 07:00")["job_totals"]
    assert [row["due"] for row in dated[2:]] == [None, "2027-01-04T06:59:00"]
    assert [row["due"] for row in answer(*words)["job_totals"]] == CASE.due


@pytest.mark.parametrize("command", ["compare", "evaluate"])
def test_busy_is_left_out_with_its_reason(run, answer, command):
    words = [command, *SHOP, "--objective", "tardiness"]
    status, out, err = run(*words)
    assert status == 0 and "Left out busy. The busy rule cannot be combined with changeovers" in err
    found = answer(*words)["rules"]
    assert list(found) == [rule for rule in fs.RULES if rule != "busy"]
    value, base = found["no-wait"]["value"], found["classic"]["value"]
    assert f"no-wait {value:g} min +{value - base:g} min" in " ".join(out.split())
    assert f"no-wait   {len(found['no-wait']['late'])} of 4: " in out


def test_a_job_due_on_a_day_shows_that_day(run):
    Path("shop.csv").write_text("Job,Mix (h),Due\nRye,17,2027-01-08\n")
    out = run(
        "evaluate", "shop.csv", "--rule", "ZW", "--due", "Due", "--start", "2027-01-04 07:00", "--totals"
    )[1]
    assert "Fri 2027-01-08 24:00" in out and "Tue 2027-01-05 00:00" in out


def test_a_rule_can_cost_lateness_where_classic_has_none(run):
    Path("shop.csv").write_text("Job,Mix,Bake,Due\nRye,1,1,2\nBun,5,1,9\n")
    out = run("evaluate", "shop.csv", "--due", "Due", "--objective", "late-jobs")[1]
    assert "no-idle 1 +1 7" in " ".join(out.split()) and "classic   none" in out


@pytest.mark.parametrize(
    "words, note",
    [
        (["solve"], "add --objective tardiness"),
        (["solve", "--objective", "makespan"], "Weights play no part"),
        (["evaluate"], "Weights play no part"),
        (["solve", "--objective", "late-jobs"], None),
    ],
)
def test_data_that_does_not_steer_the_search_gets_a_note(run, words, note):
    err = run(*words, *SHOP, *RULE)[2]
    assert note in err if note else "note" not in err


def test_a_plain_call_has_no_new_keys(answer):
    plain, named = (
        answer("evaluate", "ta001", "--rule", "ZW", *more) for more in ([], ["--objective", "makespan"])
    )
    assert named.keys() - plain.keys() == {"objective", "value"} and "late" not in named


@pytest.mark.parametrize(
    "words, message",
    [
        ([*SHOP, "--rule", "busy"], "busy rule cannot be combined"),
        (["shop.csv", *RULE, "--objective", "tardiness"], "Give them with --due."),
        (["shop.csv", *RULE, "--objective", "cost"], "flow-time"),
        (["shop.csv", *RULE, "--due", "When"], "--due"),
        (["shop.csv", *RULE, "--changeover", "absent"], "--changeover names 'absent'"),
        (["ta001", "--rule", "ZW", "--due", "Due"], "--due is for files"),
        ([*SHOP, *RULE, "--output", "wash.csv"], "overwrite the file of --changeover"),
        ([*SHOP, "--rule", "wait:3..1"], "most is below least"),
        ([*SHOP, "--rule", "wait:1,wait:2,wait:3"], "--rule has 3 links"),
        ([*SHOP, "--rule", "wait:1,5"], "--rule holds '5'"),
        *(
            ([*SHOP, "--rule", text], "Write wait:2")
            for text in ("wait", "wait:-1", "wait:2min", "wait:0...5", "Wait(1 2)", "Wait(1+1)", "buffer:1.5")
        ),
    ],
)
def test_bad_input_is_one_message_before_any_search(refusal, monkeypatch, words, message):
    monkeypatch.delattr(fs, "solve")
    assert message in refusal("solve", *words)


@pytest.mark.parametrize(
    "text, links",
    [
        ("wait:2,WAIT:0.5..30", [fs.Wait(2, 2), fs.Wait(0.5, 30)]),
        ("wait:10.., wait:..30", [fs.Wait(10), fs.Wait(0, 30)]),
        ("ZW,buffer:2", ["no-wait", fs.Buffer(2)]),
        ("buffer:2", [fs.Buffer(2)] * 2),
        ("Wait(2, 2)", [fs.Wait(2, 2)] * 2),
        ("Wait(most=5), Wait(least=1e-7, most=None)", [fs.Wait(0, 5), fs.Wait(1e-7)]),
        ("Wait(3), blocking", [fs.Wait(3), "blocking"]),
    ],
)
def test_ways_to_type_a_link(text, links):
    shop, rule = fs.Instance(CASE.p), fs.Hybrid(links)
    assert rule_of(shop, text) == rule_of(shop, str(rule)) == rule
