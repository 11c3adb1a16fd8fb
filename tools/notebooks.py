"""Run notebooks, each in a clean kernel. With --save, keep their outputs for the site."""

import argparse
import json
import os
import re
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import nbformat
from jupyter_client import AsyncKernelManager
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError
from traitlets.config import Config

from kernels import ForkingKernelManager
from project import NBS, notebook_names


def drop_passing_outputs(notebook: nbformat.NotebookNode) -> None:
    """Drop widgets, which are dead without their kernel, and compile notices, which depend on the cache."""
    for cell in notebook.cells:
        for output in list(cell.get("outputs", [])):
            if "application/vnd.jupyter.widget-view+json" in output.get("data", {}):
                cell.outputs.remove(output)
            elif output.get("name") == "stderr":
                output.text = re.sub(r"(?m)^Compiling.*\n?", "", output.text)
                if not output.text.strip():
                    cell.outputs.remove(output)


def write(notebook: nbformat.NotebookNode, path: Path) -> None:
    # A forked kernel imports this script, and must not get fastcore's patches to the standard library.
    from execnb.nbio import write_nb

    from folds import tidied

    drop_passing_outputs(notebook)
    for cell in notebook.cells:
        cell.metadata = {}  # what is folded follows from the source alone
    write_nb(tidied(json.loads(nbformat.writes(notebook))), path)


def own_sockets(folder: str) -> Config:
    """Talk through files in `folder`, since kernels that start together may pick the same free TCP port."""
    if sys.platform == "win32":  # Jupyter's sockets cannot be files there
        return Config()
    return Config(KernelManager={"transport": "ipc", "ip": os.path.join(folder, "kernel")})


def run(path: Path, save: bool) -> str | None:
    """Execute one notebook, and return its error if it has one."""
    started = time.perf_counter()
    notebook = nbformat.read(path, as_version=4)
    # pandas wraps tables differently if imported before the kernel starts, and forking is unsafe on macOS.
    forks = not save and sys.platform == "linux"
    with tempfile.TemporaryDirectory() as folder:
        client = NotebookClient(
            notebook,
            kernel_manager_class=ForkingKernelManager if forks else AsyncKernelManager,
            config=own_sockets(folder),
            timeout=300,
            record_timing=False,
            store_widget_state=False,
            coalesce_streams=True,
            extra_arguments=["--log-level=ERROR"],
            resources={"metadata": {"path": str(path.parent)}},
        )
        try:
            client.execute()
        except CellExecutionError as error:
            return f"{path} failed:\n{error}"
    if save:
        write(notebook, path)
    print(f"{time.perf_counter() - started:5.1f} s  {os.path.relpath(path)}", flush=True)
    return None


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("paths", nargs="*", type=Path, help="default: every notebook")
    parser.add_argument("--save", action="store_true")
    arguments = parser.parse_args()
    paths = arguments.paths or [NBS / name for name in notebook_names()]
    # One more than there are cores, since a kernel spends part of its time waiting for messages.
    with ProcessPoolExecutor(min(4, (os.cpu_count() or 1) + 1)) as pool:
        results = pool.map(partial(run, save=arguments.save), paths)
        errors = [error for error in results if error]
    if errors:
        sys.exit("\n".join(errors))


if __name__ == "__main__":
    main()
