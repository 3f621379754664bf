"""Finding the child processes that solvers run in."""

import os
from contextlib import suppress

import psutil


def solver_processes():
    found = []
    for child in psutil.Process(os.getpid()).children():
        with suppress(psutil.NoSuchProcess):
            found += [child] if "_child" in " ".join(child.cmdline()) else []
    return found
