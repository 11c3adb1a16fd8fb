"""A study shares the machine well: one study to a file, and no global setting changed."""

import os
import subprocess
import sys

import pytest

import flowshop_nb as fs

HOLD = """
import sys
from flowshop_nb.studies.results import opened_results
with opened_results(sys.argv[1]):
    print("holding", flush=True)
    sys.stdin.read()
"""

# The pool forks its worker while the lock is held. The worker outlives the study, until its input is closed.
STUDY_IN_A_POOL = """
import multiprocessing, os, sys
from concurrent.futures import ProcessPoolExecutor
import flowshop_nb as fs

def linger():
    print("forked", flush=True)
    os.read(keyboard, 1)
    os._exit(0)

keyboard = os.dup(0)  # a worker's own input is closed for it
pool = ProcessPoolExecutor(1, multiprocessing.get_context("fork"), initializer=linger)
fs.solve_many(fs.Instance([[1, 2], [3, 1]]), "classic", path=sys.argv[1], executor=pool)
"""


def test_a_second_study_is_refused_until_the_first_is_gone(tmp_path):
    path, link, shop = tmp_path / "study.jsonl", tmp_path / "link.jsonl", fs.Instance([[1, 2], [3, 1]])
    fs.solve_many(shop, "classic", path=path)
    link.symlink_to(path)
    saved = path.read_bytes()
    with subprocess.Popen(
        [sys.executable, "-c", HOLD, path], stdin=subprocess.PIPE, stdout=subprocess.PIPE
    ) as first:
        assert first.stdout.readline().strip() == b"holding"
        for name in (path, link):
            with pytest.raises(fs.InputError, match="Another study is using"):
                fs.solve_many(shop, "no-wait", path=name)
        first.kill()
    assert path.read_bytes() == saved
    assert list(fs.solve_many(shop, ["classic", "no-wait"], path=path).status) == ["done", "done"]


@pytest.mark.skipif(not hasattr(os, "fork"), reason="only a forked process inherits a lock")
def test_the_workers_of_a_killed_study_do_not_keep_its_lock(tmp_path):
    path, shop = tmp_path / "study.jsonl", fs.Instance([[1, 2], [3, 1]])
    with subprocess.Popen(
        [sys.executable, "-c", STUDY_IN_A_POOL, path], stdin=subprocess.PIPE, stdout=subprocess.PIPE
    ) as study:
        assert study.stdout.readline().strip() == b"forked"
        with pytest.raises(fs.InputError, match="Another study is using"):
            fs.solve_many(shop, "classic", path=path)
        study.kill()
        study.wait()
        assert list(fs.solve_many(shop, "classic", path=path).status) == ["done"]


def test_a_study_with_a_bar_leaves_the_start_method_open():
    code = """
import multiprocessing, flowshop_nb as fs
fs.solve_many(fs.Instance([[1, 2], [3, 1]]), "classic", progress=True)
multiprocessing.set_start_method("spawn")
"""
    subprocess.run([sys.executable, "-c", code], check=True)
