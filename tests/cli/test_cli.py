"""The command line gives the API's answers, keeps its two streams apart, and never shows a traceback."""

import ast
import json
import os
import signal
import subprocess
import sys
from datetime import datetime, timedelta
from itertools import permutations
from pathlib import Path

import openpyxl
import pandas as pd
import pytest

import flowshop_nb as fs
from flowshop_nb import cli
from flowshop_nb.cli import clock, fixed_jobs, messages, options, outputs, reports, rules, settings, template

NAMES, MACHINES = ["Rye", "Sour dough", "Bun, iced", "Crème"], ["Mix", "Bake", "Cool"]
SHOP = fs.Instance.from_jobs([[4, 12, 6], [2, 7, 3], [9, 5, 8], [1, 2, 9]], NAMES, MACHINES)
SOLVE = ["solve", "shop.csv", "--rule", "no-wait"]
EVALUATE = ["evaluate", "shop.csv", "--rule", "no-wait"]
COMMAND = [sys.executable, "-m", "flowshop_nb"]
posix_only = pytest.mark.skipif(os.name != "posix", reason="needs POSIX pipes, links and signals")


def write_shop(names):
    rows = (f'"{name}",{a},{b},{c}\n' for name, (a, b, c) in zip(names, SHOP.p.T, strict=True))
    Path("shop.csv").write_text("Job,Mix,Bake,Cool\n" + "".join(rows), encoding="utf-8")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_shop(NAMES)


def optimum(rule):
    return min(fs.makespan(SHOP, rule, order) for order in permutations(range(4)))


def test_solve_says_how_it_read_then_the_order_and_the_makespan(run, answer):
    status, out, _ = run(*SOLVE, "--output", "plan.JSON", "--gantt", "plan.png")
    read, rule, order, makespan, _ = out.splitlines()
    assert status == 0
    assert read.startswith("Read shop.csv: 4 jobs on 3 machines, jobs in rows")
    assert (rule, makespan) == ("Rule:     no-wait", f"Makespan: {optimum('no-wait')} (optimal)")
    again = answer(*EVALUATE, "--order", order.removeprefix("Order:"))
    assert (again["order"], again["makespan"]) == (fs.load("plan.JSON").order, optimum("no-wait"))
    assert Path("plan.png").read_bytes().startswith(b"\x89PNG")


def test_json_is_one_object(answer):
    found = answer("solve", "shop.csv", "--rule", "No_Wait", "--seed", "3", "--workers", "1")
    assert found["makespan"] == found["lower_bound"] == fs.makespan(SHOP, "no-wait", found["order"])
    assert found["optimal"] is True and found["rule"] == "no-wait"
    assert found["order_names"] == [NAMES[j] for j in found["order"]]


def test_an_unproven_result_shows_its_gap(run):
    _, out, _ = run("evaluate", "ta001", "--rule", "no-wait")
    bound = fs.lower_bound(fs.taillard(1), "no-wait")
    assert f"2101 (gap {1 - bound / 2101:.1%}, lower bound {bound})" in out
    assert "optimal" not in out


def test_compare_finds_the_optimum_of_every_rule(answer):
    found = answer("compare", "shop.csv", "--time-limit", "0.3")["rules"]
    assert [(rule, facts["makespan"]) for rule, facts in found.items()] == [(r, optimum(r)) for r in fs.RULES]


def test_a_looser_rule_never_costs_more(answer):
    found = answer("compare", "ta031", "--time-limit", "0.02")["rules"]
    cost = {rule: facts["makespan"] for rule, facts in found.items()}
    assert cost["classic"] <= cost["blocking"] <= cost["no-wait"]
    assert cost["classic"] <= cost["busy"] <= cost["no-idle"]


def test_evaluate_without_a_rule_takes_each(run):
    lines = run("evaluate", "shop.csv")[1].splitlines()[-5:]
    for rule, line in zip(fs.RULES, lines, strict=True):
        length, base = fs.makespan(SHOP, rule), fs.makespan(SHOP, "classic")
        assert line.split()[:3] == [rule, str(length), f"{length / base - 1:+.1%}" if length > base else "-"]


@pytest.mark.parametrize(
    "text, rule",
    [("no-wait,blocking", fs.Hybrid(["no-wait", "blocking"])), ("no-idle:Cool,Mix", fs.MixedNoIdle([0, 2]))],
)
def test_mixed_rules(answer, text, rule):
    answer("evaluate", "shop.csv", "--rule", text, "--output", "plan.json")
    assert fs.load("plan.json") == fs.schedule(SHOP, rule)


@pytest.mark.parametrize(
    "names, words",
    [
        (NAMES, ["3,1,0,2"]),
        (NAMES, ["3 1 0 2"]),
        (NAMES, ["3,", "1,", "0", "2"]),
        (NAMES, ["Crème", "Sour dough", "Rye", "Bun, iced"]),
        (NAMES, ['Crème, Sour dough,Rye, "Bun, iced"']),
        ("ABCD", ["D B A C"]),
        ("1234", ["4,2,1,3"]),
        ("1234", ["3,1,0,2"]),
        ("0123", ["3,1,0,2"]),
        ("3210", ["3,1,0,2", "--by", "index"]),
        ("3210", ["0,2,3,1", "--by", "name"]),
    ],
)
def test_ways_to_type_an_order(answer, names, words):
    write_shop(names)
    assert answer(*EVALUATE, "--order", *words)["order"] == [3, 1, 0, 2]


def test_an_ambiguous_order_is_refused(refusal):
    write_shop("3210")
    assert "--by name or --by index" in refusal(*EVALUATE, "--order", "3,1,0,2")


@pytest.mark.parametrize(
    "words, message",
    [
        ([], "required: command. See flowshop --help.\n"),
        (["solve", "shop.csv"], "--rule"),
        (["solve", "shop.csv", "--rule", "nowait"], "no-wait, no-idle"),
        (["solve", "shop.csv", "--rule", "no-idle:Kiln"], "Mix, Bake, Cool"),
        (["solve", "shop.csv", "--rule", "no-wait,classic,classic"], "needs 2"),
        (["solve", "absent.csv", "--rule", "busy"], "absent.csv"),
        (["solve", "ta121", "--rule", "busy"], "1 to 120"),
        (["compare", "ta001", "--rows", "jobs"], "--rows is for files"),
        ([*SOLVE, "--time-limit", "nan"], "--time-limit"),
        ([*SOLVE, "--seed", "-1"], "--seed must"),
        ([*SOLVE, "--workers", "0"], "--workers must"),
        ([*EVALUATE, "--order", "Rye,Bagel"], "--order holds 'Bagel'"),
        ([*EVALUATE, "--order", "1,2,3,4"], "from 0 to 3"),
        ([*EVALUATE, "--order", "0,1,2"], "leaves out Crème"),
        ([*EVALUATE, "--order", "Rye", "--by", "index"], "only numbers"),
        (["solve", "shop.csv", "--rule", "ZW,busy"], "--rule holds 'busy'"),
        ([*SOLVE, "--unit", "weeks"], "--unit"),
        ([*SOLVE, "--quantity", " "], "--quantity must"),
        ([*SOLVE, "--quantity", "Mix", "--repeat", "Mix"], "--quantity and --repeat"),
        ([*SOLVE, "--start", "2027-01-04", "07:00"], "needs quotes"),
        (["evaluate", "shop.csv", "--output", "plan.csv"], "Add --rule"),
    ],
)
def test_bad_input_is_one_message(refusal, words, message):
    assert message in refusal(*words)


@pytest.mark.parametrize(
    "words, message",
    [
        (["--output", "plan.txt"], ".xlsx"),
        (["--output", ""], ".xlsx"),
        (["--output", "plan.csv/"], "folder"),
        (["--gantt", "plan.csv"], ".png"),
        (["--gantt", "absent/plan.png"], "no folder absent"),
        (["--output", "folder.csv"], "a folder"),
        (["--output", "./folder.csv/../shop.csv"], "overwrite the input"),
        (["--output", "plan.png", "--gantt", "plan.png"], "overwrite the file of --output"),
    ],
)
def test_bad_outputs_are_refused_before_solving(refusal, monkeypatch, words, message):
    monkeypatch.delattr(fs, "solve")
    os.mkdir("folder.csv")
    assert message in refusal(*SOLVE, *words)
    assert sorted(os.listdir()) == ["folder.csv", "shop.csv"]


@posix_only
@pytest.mark.parametrize("link", [os.link, os.symlink])
def test_the_input_is_safe_under_another_name(refusal, link):
    link("shop.csv", "plan.csv")
    assert "overwrite the input" in refusal(*SOLVE, "--output", "plan.csv")


def test_a_warning_is_a_plain_line_that_names_the_option(run):
    Path("shop.csv").write_text("7 2 9\n4 8 6\n")
    (line,) = run(*EVALUATE)[2].splitlines()
    assert line.startswith("flowshop: warning: ") and "--rows" in line and "=" not in line
    _, out, err = run(*EVALUATE, "--rows", "machines")
    assert "3 jobs on 2 machines, machines in rows" in out and not err


def test_the_reading_options_reach_the_reader(answer):
    Path("shop.csv").write_text("Job;Mix;Bake;Cool\nŁ;1,200;2;4\n", encoding="cp1250")
    found = answer(*EVALUATE, "--encoding", "cp1250", "--decimal", ",", "--columns", "Mix,Cool")
    assert (found["order_names"], found["makespan"]) == (["Ł"], 5.2)


def test_a_workbook_of_two_shops_says_how_to_choose(answer, capsys):
    with pd.ExcelWriter("days.xlsx") as book:
        for day, time in (("Monday", 1), ("Tuesday", 5)):
            table = pd.DataFrame({"Job": ["Rye", "Bun"], "Mix": [time, 2], "Bake": [3, 4]})
            table.to_excel(book, sheet_name=day, index=False)
    words = ["evaluate", "days.xlsx", "--rule", "classic"]
    assert cli.main(words) == 0
    shown = capsys.readouterr()
    assert "sheet: Monday" in shown.out
    assert "Tuesday" in shown.err and "--sheet" in shown.err and "read_all" not in shown.err
    for choice in (["--sheet", "Tuesday"], ["--sheet", "1"], ["--instance", "1"]):
        assert answer(*words, *choice)["makespan"] == 12


@pytest.mark.parametrize(
    "error, status, line",
    [
        (MemoryError(), 1, "flowshop: error: Out of memory"),
        (RuntimeError("odd"), 1, "flowshop: error: Unexpected RuntimeError: odd"),
        (OSError(28, "No space", "plan.csv"), 1, "flowshop: error: plan.csv: No space."),
        (KeyboardInterrupt(), 130, "flowshop: interrupted"),
    ],
)
def test_a_failed_save_is_one_line_and_the_result_is_still_printed(run, monkeypatch, error, status, line):
    def fail(*_, **__):
        raise error

    monkeypatch.setattr(fs.Schedule, "save", fail)
    found, out, err = run(*EVALUATE, "--output", "plan.csv")
    assert found == status and "Makespan" in out
    assert err.startswith(line) and err.count("\n") == 1


def test_ctrl_c_in_a_search_ends_the_whole_comparison(run, monkeypatch):
    limits = []

    def solve(shop, rule, seconds, *rest, real=fs.solve, **more):
        limits.append(seconds)
        if len(limits) == 2:
            with pytest.raises(KeyboardInterrupt):  # which the real search absorbs too
                signal.raise_signal(signal.SIGINT)
        return real(shop, rule, 0, *rest, **more)

    monkeypatch.setattr(fs, "solve", solve)
    usual = signal.signal(signal.SIGINT, signal.default_int_handler)  # background jobs ignore the signal
    status, out, _ = run("compare", "ta001", "--json")
    assert signal.signal(signal.SIGINT, usual) is signal.default_int_handler
    assert (status, limits, len(json.loads(out)["rules"])) == (130, [10, 10, 0, 0, 0], 5)


def test_names_cannot_act_on_the_terminal(run, monkeypatch):
    monkeypatch.setattr(fs, "read", lambda _: fs.Instance([[1, 2]], ["A\x1b[2J", "B"]))
    assert r"A\x1b[2J, B" in run(*EVALUATE)[1]


def test_an_ascii_terminal():
    done = subprocess.run(
        [*COMMAND, *EVALUATE], capture_output=True, env=os.environ | {"PYTHONIOENCODING": "ascii"}
    )
    assert (done.returncode, done.stderr) == (0, b"")
    assert rb"Cr\xe8me" in done.stdout


@posix_only
def test_a_broken_pipe_is_silent_and_the_file_is_saved():
    reader, writer = os.pipe()
    os.close(reader)
    done = subprocess.run(
        [*COMMAND, *EVALUATE, "--output", "plan.json"], stdout=writer, stderr=subprocess.PIPE
    )
    os.close(writer)
    assert (done.returncode, done.stderr) == (141, b"Saved plan.json\n")
    assert fs.load("plan.json").shop == SHOP


@pytest.mark.parametrize("command", [[], ["solve"], ["evaluate"], ["compare"]])
def test_help_has_a_line_on_each_rule(run, command):
    status, out, _ = run(*command, "--help")
    assert status == 0
    assert set(fs.RULES) <= {line.split()[0] for line in out.splitlines() if len(line.split()) > 5}


def test_help_loads_nothing_heavy():
    done = subprocess.run(
        [sys.executable, "-X", "importtime", *COMMAND[1:], "--help"], capture_output=True, text=True
    )
    loaded = {line.split("|")[-1].strip() for line in done.stderr.splitlines()}
    assert done.stdout.startswith("usage: flowshop") and "numpy" in loaded
    assert not loaded & {"numba", "pandas", "matplotlib", "scipy", "sympy", "openpyxl"}


@pytest.mark.parametrize(
    "module", [cli, clock, fixed_jobs, messages, options, outputs, reports, rules, settings, template]
)
def test_only_the_public_api_is_called(module):
    nodes = list(ast.walk(ast.parse(Path(module.__file__).read_bytes())))
    used = {
        node.attr for node in nodes if isinstance(node, ast.Attribute) and ast.unparse(node.value) == "fs"
    }
    assert used and used <= {*fs.__all__, "__version__"}


def test_missing_glyphs_make_one_warning(run):
    write_shop(["寿司", "餃子", "C", "D"])
    warning, saved = run(*EVALUATE, "--gantt", "plan.svg")[2].splitlines()
    assert warning.startswith("flowshop: warning: The chart's font") and saved == "Saved plan.svg"


@posix_only
def test_a_write_that_fails_halfway_keeps_the_old_file():
    Path("plan.xlsx").write_text("old")
    words = ["evaluate", "ta051", "--rule", "busy", "--output", "plan.xlsx"]
    limited = ["sh", "-c", 'ulimit -f 8 && exec "$@"', "sh", sys.executable, "-B", *COMMAND[1:], *words]
    done = subprocess.run(limited, capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (1, "flowshop: error: plan.xlsx: File too large.\n")
    assert (Path("plan.xlsx").read_text(), sorted(os.listdir())) == ("old", ["plan.xlsx", "shop.csv"])


@pytest.mark.parametrize(
    "text, rule",
    [
        ("zero-wait", "no-wait"),
        ("ZW", "no-wait"),
        ("NIS", "blocking"),
        ("uis", "classic"),
        ("Zero-Wait,UIS", fs.Hybrid(["no-wait", "classic"])),
        ("NIS,ZW", fs.Hybrid(["blocking", "no-wait"])),
    ],
)
def test_the_chemical_engineers_names(answer, text, rule):
    found = answer("evaluate", "shop.csv", "--rule", text, "--output", "plan.json")
    assert fs.load("plan.json").rule == rule and found["rule"] == (text if "," in text else rule)


@pytest.mark.parametrize("words", [EVALUATE, EVALUATE[:2]])
def test_json_says_what_was_read(answer, words):
    found = answer(*words, "--unit", "h")
    assert found["read_as"] == fs.read("shop.csv", unit="h").origin
    assert (found["unit"], found["machine_names"], answer(*words)["unit"]) == ("h", MACHINES, "")


def test_every_time_has_its_unit(run):
    bound = fs.lower_bound(fs.taillard(1), "no-wait")
    assert f"lower bound {bound} s)" in run("evaluate", "ta001", "--rule", "ZW", "--unit", "s")[1]
    assert " 2101 s " in run("evaluate", "ta001", "--unit", "s")[1]


def test_quantity_multiplies_and_repeat_copies(answer):
    Path("shop.csv").write_text("Job,Qty,Cut,Weld\nGate,2,3,4\nRail,1,5,1\n")
    multiplied, copied = answer(*EVALUATE, "--quantity", "Qty"), answer(*EVALUATE, "--repeat", "Qty")
    assert (len(multiplied["order"]), multiplied["makespan"]) == (2, 15)
    assert (len(copied["order"]), copied["makespan"]) == (3, 13)


def test_a_start_dates_the_report_and_the_files(run, answer):
    words = [*EVALUATE, "--unit", "h", "--start", "2027-01-04 07:00"]
    start, hours = datetime(2027, 1, 4, 7), fs.makespan(SHOP, "no-wait")
    end = start + timedelta(hours=hours)
    out = run(*words, "--output", "plan.xlsx", "--gantt", "dated.png")[1]
    assert out.endswith(f"Start:    Mon 2027-01-04 07:00\nEnd:      {end:%a %Y-%m-%d %H:%M}\n")
    assert pd.read_excel("plan.xlsx", engine="openpyxl")["end"].max() == end
    run(*words[:-2], "--gantt", "plain.png")
    assert Path("dated.png").read_bytes() != Path("plain.png").read_bytes()
    found = answer(*words, "--totals", "--output", "plan.json")
    assert (found["start"], found["end"], found["makespan"]) == (start.isoformat(), end.isoformat(), hours)
    assert found["job_totals"][-1]["end"] == end.isoformat()
    assert f"{end:%a %Y-%m-%d %H:%M}" in run(*words[:2], *words[4:])[1]


@pytest.mark.parametrize(
    "words, flag", [(["--start", "2027-01-04"], "--unit"), (["--unit", "h", "--start", "soon"], "--start")]
)
def test_a_start_that_cannot_work_is_refused_before_solving(refusal, monkeypatch, words, flag):
    monkeypatch.delattr(fs, "solve")
    message = refusal(*SOLVE, *words)
    assert flag in message and "=" not in message


def test_totals_count_idle_time_both_ways(run, answer):
    # Weld works from 2 to 3, from 7 to 11, and from 11 to 13. Post is cut from 7 to 8, and waits until 11.
    Path("shop.csv").write_text("Job,Cut,Weld\nGate,2,1\nRail,5,4\nPost,1,2\n")
    words = ["evaluate", "shop.csv", "--unit", "min", "--totals"]
    found = answer(*words)["rules"]["classic"]
    assert [(row["idle"], row["idle_between"]) for row in found["machine_totals"]] == [(5, 0), (6, 4)]
    assert [row["waiting"] for row in found["job_totals"]] == [0, 0, 3]
    lines = [" ".join(line.split()) for line in run(*words, "--rule", "classic")[1].splitlines()]
    assert "machine start end work blocked idle idle_between" in lines
    assert {"Weld 2 min 13 min 7 min 0 min 6 min 4 min", "Post 7 min 13 min 3 min 3 min"} <= set(lines)


def test_rounding_is_no_gap(run, answer):
    Path("shop.csv").write_text(
        "Job,Cut,Weld\nGate,1.4142135623730951,3.141592653589793\nRail,2,2.718281828459045\n"
    )
    out = run(*EVALUATE[:2])[1]
    assert out.count("optimal up to rounding") == 5 and "%" not in out
    found = answer(*EVALUATE)
    assert found["lower_bound"] < found["makespan"] and found["gap"] == 0


def test_what_a_library_prints_stays_out_of_the_json(answer, monkeypatch):
    monkeypatch.setattr(fs, "read", lambda _: print("Sheet1") or SHOP)
    monkeypatch.setattr(fs.Schedule, "save", lambda *_, **__: print("Sheet2"))
    assert answer(*EVALUATE, "--output", "plan.csv")["order_names"] == NAMES


def test_the_template_reads_back_before_and_after_it_is_filled_in(run):
    assert run("template", "mine.xlsx")[0] == 0
    status, out, err = run("evaluate", "mine.xlsx", "--rule", "classic", "--without", "all")
    assert status == 0 and "5 jobs on 4 machines" in out and "Makespan: 240 min" in out
    assert "warning" not in err and "--due Due" in err and "--changeover Changeovers" in err
    book = openpyxl.load_workbook("mine.xlsx")
    book.active.append(["Tarts", 1, 2, 3, 4, "sweet"])
    book.save("mine.xlsx")
    assert "6 jobs on 4 machines" in run("evaluate", "mine.xlsx")[1]
    book.active.delete_cols(6, 2)
    del book["Changeovers"], book["Flowshop settings"]
    book.save("mine.xlsx")
    assert run("evaluate", "mine.xlsx")[2] == "" and fs.read("mine.xlsx").p[:, -1].tolist() == [1, 2, 3, 4]


@pytest.mark.parametrize(
    "name, message", [("mine.xlsx", "exists already"), ("shop.csv", ".xlsx"), ("absent/a.xlsx", "no folder")]
)
def test_the_template_replaces_nothing(run, name, message):
    Path("mine.xlsx").write_text("a week's work")
    before = {path: path.read_bytes() for path in Path().iterdir()}
    status, _, err = run("template", name)
    assert status == 2 and message in err
    assert {path: path.read_bytes() for path in Path().iterdir()} == before
