"""Running a test's code in a new Python process, which has loaded no kernel."""

import os
import subprocess
import sys
from textwrap import dedent


def run_python(code, folder=None, **variables):
    command = [sys.executable, "-c", "import sys, flowshop_nb as fs\n" + dedent(code)]
    done = subprocess.run(
        command, capture_output=True, text=True, cwd=folder, env=os.environ | variables, timeout=300
    )
    assert done.returncode == 0 and "Traceback" not in done.stderr, done.stderr
    return done


def in_new_process(code, folder=None, **variables):
    return run_python(code, folder, **variables).stdout.strip()
