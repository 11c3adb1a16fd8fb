"""The wheel stands on its own, and every dependency is pinned."""

import ast
import subprocess
import sys
import tomllib
import zipfile
from pathlib import Path

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

ROOT = Path(__file__).resolve().parents[2]
CONFIG = tomllib.loads((ROOT / "pyproject.toml").read_text())

USE_THE_PACKAGE = """
import sys
sys.path.insert(0, sys.argv[1])
import numpy
before = set(sys.modules)
import flowshop_nb as fs
print(fs.__file__)
print(fs.makespan(fs.Instance.from_jobs([[1, 1, 5], [2, 2, 2], [3, 3, 1]]), "no-wait"))
loaded = {name.split(".")[0] for name in set(sys.modules) - before}
print(*sorted(loaded - set(sys.stdlib_module_names) - {"numpy"}))
"""


@pytest.fixture(scope="module")
def unpacked(tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    build = [sys.executable, "-m", "hatchling", "build", "--target", "wheel", "--directory", folder]
    subprocess.run(build, cwd=ROOT, check=True)
    (wheel,) = folder.glob("*.whl")
    with zipfile.ZipFile(wheel) as archive:
        archive.extractall(folder / "unpacked")
    return folder / "unpacked"


def test_the_wheel_holds_the_package_and_its_licence(unpacked):
    def modules(top):
        return {path.relative_to(top) for path in (top / "flowshop_nb").rglob("*.py")}

    assert modules(unpacked) == modules(ROOT)
    assert (unpacked / "flowshop_nb/py.typed").exists()
    (licence,) = unpacked.glob("*.dist-info/licenses/LICENSE")
    assert "MIT" in licence.read_text()


def test_the_wheel_works_elsewhere_and_loads_only_numpy(unpacked, tmp_path):
    command = [sys.executable, "-I", "-c", USE_THE_PACKAGE, unpacked]
    origin, makespan, loaded = subprocess.check_output(command, cwd=tmp_path, text=True).splitlines()
    assert Path(origin).is_relative_to(unpacked)
    assert makespan == "12"
    assert loaded == "flowshop_nb"


def test_no_module_imports_the_notebook_tools(unpacked):
    imported = set()
    for path in unpacked.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.Import):
                imported |= {alias.name.split(".")[0] for alias in node.names}
            elif isinstance(node, ast.ImportFrom) and not node.level:
                imported.add(node.module.split(".")[0])
    assert "numpy" in imported
    assert not imported & {"nbdev", "fastcore", "execnb", "nbformat", "nbclient"}


def test_every_dependency_is_pinned():
    pins = [Requirement(line) for line in (ROOT / "requirements.txt").read_text().splitlines()]
    versions = {pin.name: str(pin.specifier).removeprefix("==") for pin in pins}
    project = CONFIG["project"]
    groups = [project["dependencies"], *project["optional-dependencies"].values()]
    for group in [*groups, CONFIG["dependency-groups"]["dev"]]:
        for wanted in map(Requirement, group):
            version = versions.get(canonicalize_name(wanted.name))
            assert version and version in wanted.specifier, f"Run `make lock` to pin {wanted}."
