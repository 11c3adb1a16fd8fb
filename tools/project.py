"""What the tools share: a scratch copy of the project, and keeping generated files up to date."""

import contextlib
import shutil
import sys
import tempfile
from collections.abc import Iterable, Iterator
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
NBS = ROOT / "nbs"


def notebook_names() -> list[Path]:
    """The path of every notebook, from nbs/."""
    names = [path.relative_to(NBS) for path in NBS.rglob("*.ipynb")]
    return sorted(name for name in names if ".ipynb_checkpoints" not in name.parts)


@contextlib.contextmanager
def scratch_project() -> Iterator[Path]:
    """Work in a copy of the notebooks, tools and settings, so that nbdev writes nothing in the checkout."""
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        for name in ("settings.ini", "_quarto.yml"):
            shutil.copy(ROOT / name, ".")
        for name in ("nbs", "tools"):
            shutil.copytree(ROOT / name, name, ignore=shutil.ignore_patterns(".*", "__pycache__"))
        yield Path.cwd()


def synchronise(wanted: dict[Path, bytes], existing: Iterable[Path], check: bool) -> None:
    """Write the wanted files and delete the other existing ones. With `check`, fail if that is needed."""
    stale = [path for path, data in wanted.items() if not path.exists() or path.read_bytes() != data]
    orphans = sorted(set(existing) - set(wanted))
    if check and (stale or orphans):
        faults = [f"{path.relative_to(ROOT)} is out of date." for path in stale]
        faults += [f"{path.relative_to(ROOT)} comes from no notebook." for path in orphans]
        sys.exit("\n".join([*faults, "Make your changes in nbs/, then run `make export`."]))
    for path in stale:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(wanted[path])
        print("Wrote", path.relative_to(ROOT))
    for path in orphans:
        path.unlink()
        print("Removed", path.relative_to(ROOT))
