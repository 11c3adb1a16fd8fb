"""A property test sees the same examples on every run, whichever tests ran before it."""

import importlib
import sys

from hypothesis import given
from hypothesis import strategies as st


def examples():
    seen = []

    @given(st.lists(st.tuples(st.integers(), st.floats(allow_nan=False), st.text()), min_size=3, max_size=3))
    def record(example):
        seen.append(example)

    record()
    return seen


def test_importing_a_module_changes_no_example(tmp_path, monkeypatch):
    before = examples()
    constants = [(7_000 + k, k + 0.123, f"word {k}") for k in range(50)]
    (tmp_path / "newly_imported.py").write_text(f"CONSTANTS = {constants}")
    monkeypatch.syspath_prepend(tmp_path)
    importlib.import_module("newly_imported")
    after = examples()
    del sys.modules["newly_imported"]
    assert after == before
