"""The folders show the design, and any checkout or archive holds a working project."""

import ast
import importlib
import json
import pkgutil
import re
import subprocess
import sys
import tarfile
from pathlib import Path

from execnb.nbio import nb2str
from nbdev.clean import clean_nb

from flowshop_nb import paper
from folds import tidied

ROOT = Path(__file__).resolve().parents[2]
NBS, PACKAGE = ROOT / "nbs", ROOT / "flowshop_nb"
NOTEBOOKS = sorted(path for path in NBS.rglob("*.ipynb") if ".ipynb_checkpoints" not in path.parts)


def folders(top):
    return {path.name for path in top.iterdir() if path.is_dir() and path.name[0] not in "._"}


def test_each_layer_has_notebooks_and_tests():
    assert folders(NBS) - {"guide", "images"} == folders(PACKAGE)
    assert folders(ROOT / "tests") - {"browser", "data", "project"} == folders(PACKAGE)


def test_notebooks_are_numbered_without_gaps():
    for folder in {path.parent for path in NOTEBOOKS} - {NBS}:
        numbers = [path.name[:3] for path in NOTEBOOKS if path.parent == folder]
        first = 0 if folder.name == "paper" else 1  # so that each chapter has its own number
        assert numbers == [f"{k:02}_" for k in range(first, first + len(numbers))], folder


def test_a_notebook_exports_the_module_of_its_name():
    for path in NOTEBOOKS:
        folder = path.parent.relative_to(NBS).parts
        allowed = {".".join([*folder, name]) for name in (path.stem[3:], "__init__")} | {"__main__"}
        assert set(re.findall(r"#\| default_exp ([\w.]+)", path.read_text(encoding="utf-8"))) <= allowed, path


def test_names_with_an_underscore_stay_in_their_module():
    for path in PACKAGE.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.ImportFrom):
                assert not [alias.name for alias in node.names if re.match("_[^_]", alias.name)], path


def test_the_paper_offers_all_that_its_chapters_define():
    defined = {}
    for found in pkgutil.iter_modules(paper.__path__):
        module = importlib.import_module(f"flowshop_nb.paper.{found.name}")
        for node in ast.parse(Path(module.__file__).read_bytes()).body:
            assert not isinstance(node, ast.ClassDef)
            if isinstance(node, ast.FunctionDef):
                assert node.name in module.__all__ and ast.get_docstring(node), node.name
        defined |= {name: getattr(module, name) for name in module.__all__}
    assert defined == {name: getattr(paper, name) for name in paper.__all__}


def test_notebooks_are_folded_and_nbdev_clean_would_change_nothing():
    (kept,) = re.findall("allowed_cell_metadata_keys = (.*)", (ROOT / "settings.ini").read_text())
    for path in NOTEBOOKS:
        saved = path.read_text(encoding="utf-8")
        clean_nb(notebook := json.loads(saved), allowed_cell_metadata_keys=kept.split())
        advice = f"Run .venv/bin/python tools/notebooks.py --save {path.relative_to(ROOT)}"
        assert nb2str(notebook) == saved == nb2str(tidied(notebook)), advice


def test_a_checkout_needs_no_links_and_keeps_its_line_ends():
    tops = ["nbs", "flowshop_nb", "tests", "tools", "benchmarks", ".ci"]
    assert not [path for top in tops for path in (ROOT / top).rglob("*") if path.is_symlink()]
    assert "* text=auto eol=lf" in (ROOT / ".gitattributes").read_text().splitlines()


def test_the_sdist_holds_what_the_site_is_built_from(tmp_path):
    build = [sys.executable, "-m", "hatchling", "build", "--target", "sdist", "--directory", tmp_path]
    subprocess.run(build, cwd=ROOT, check=True)
    with tarfile.open(next(tmp_path.glob("*.tar.gz"))) as archive:
        held = {member.name.partition("/")[2] for member in archive if member.isfile()}
    needed = [*NOTEBOOKS, *NBS.glob("guide/results/*"), NBS / "_quarto.yml", ROOT / "_quarto.yml"]
    assert {path.relative_to(ROOT).as_posix() for path in needed} <= held
