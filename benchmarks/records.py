"""Where the benchmarks keep their runs: a CSV file for each suite, and a note of the machine."""

import csv
import json
import os
import platform
from collections.abc import Iterable
from importlib.metadata import version
from pathlib import Path

HERE = Path(__file__).parent
RESULTS = HERE.parent / "nbs/guide/results"  # beside the page that shows them and offers them for download
REFERENCE = json.loads((HERE / "taillard_reference.json").read_text())

Row = dict[str, object]


def numbered(order: Iterable[int]) -> str:
    """An order as it is saved, with jobs numbered from 1."""
    return " ".join(str(j + 1) for j in order)


def save(suite: str, rows: Iterable[Row]) -> None:
    """Print each row as it comes, and replace the suite's file once all are in."""
    done = []
    for row in rows:
        print(suite, *(value for name, value in row.items() if name != "order"), flush=True)
        done.append(row)
    with (RESULTS / f"{suite}.csv").open("w", newline="") as file:
        writer = csv.DictWriter(file, done[0], lineterminator="\n")
        writer.writeheader()
        writer.writerows(done)


def save_machine() -> None:
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    names = [line.partition(":")[2].strip() for line in lines if line.startswith("model name")]
    machine = {
        "processor": names[0] if names else platform.processor(),
        "cores": os.cpu_count(),
        "system": f"{platform.system()} {platform.machine()}",
        "python": platform.python_version(),
        **{package: version(package) for package in ("numpy", "numba", "highspy")},
    }
    (RESULTS / "machine.json").write_text(json.dumps(machine, indent=1) + "\n")
