"""Jupyter kernels that start quickly: each is forked from a process that has only imported libraries.

Starting Python and importing these takes longer than running most notebooks. A forked kernel is still
ipykernel in a process of its own, which has seen neither another notebook nor flowshop_nb.
"""

import atexit
import gc
import multiprocessing
import os
import signal
import sys
from multiprocessing.context import ForkServerProcess
from typing import Any

from jupyter_client import AsyncKernelManager, KernelConnectionInfo, LocalProvisioner

PRELOADED = [
    "ipykernel.kernelapp",
    "ipykernel.debugger",
    "nbclient",
    "matplotlib.pyplot",
    "matplotlib.backends.backend_agg",
    "numba.np.arraymath",
    "pandas",
    "scipy.sparse",
    "sympy",
]


def serve(arguments: list[str], folder: str, environment: dict[str, str]) -> None:
    """Do what `python -m ipykernel_launcher` does, in a forked process."""
    gc.freeze()  # or a collection would copy all the memory that is shared with the parent
    gc.set_threshold(20_000)
    from ipykernel.kernelapp import IPKernelApp

    os.setsid()
    os.chdir(folder)
    os.environ.update(environment)
    sys.path.remove(os.path.dirname(__file__))
    multiprocessing.set_start_method(None, force=True)
    try:
        IPKernelApp.launch_instance(arguments, parent_handle=os.getppid())
    finally:
        atexit._run_exitfuncs()  # multiprocessing skips these, which would leave temporary folders behind


class Process(ForkServerProcess):
    """With as much of Popen's interface as a provisioner uses."""

    stdin = stdout = stderr = None

    def poll(self) -> int | None:
        return self.exitcode

    wait = poll  # called only once the process has ended


class Provisioner(LocalProvisioner):
    async def launch_kernel(self, cmd: list[str], **options: Any) -> KernelConnectionInfo:
        # ipykernel chooses this backend as it starts, which is too late once Matplotlib is imported.
        os.environ.setdefault("MPLBACKEND", "module://matplotlib_inline.backend_inline")
        os.environ["PYDEVD_DISABLE_FILE_VALIDATION"] = "1"  # silences a warning about breakpoints
        multiprocessing.set_forkserver_preload(PRELOADED)
        self.process = Process(target=serve, args=(cmd[cmd.index("-f") :], options["cwd"], options["env"]))
        self.process.start()
        self.pid = self.pgid = self.process.pid
        return self.connection_info

    async def send_signal(self, signum: int) -> None:
        if signum != signal.SIGINT:  # sent before each shutdown, and logged as an error if it comes too soon
            await super().send_signal(signum)


class ForkingKernelManager(AsyncKernelManager):
    async def start_kernel(self, **options: Any) -> None:
        self.provisioner = Provisioner(parent=self, kernel_spec=self.kernel_spec)
        await super().start_kernel(**options)
