"""Refusing to run with Numba's compiler switched off."""

import os
import sys

from ..problem._errors import InputError


def require_jit() -> None:
    """The vector operations exist only as machine code, so kernels cannot run as plain Python."""
    if "numba" in sys.modules or "NUMBA_DISABLE_JIT" in os.environ:  # Otherwise the import is not worth its time.
        import numba

        if numba.config.DISABLE_JIT:
            raise InputError("NUMBA_DISABLE_JIT is set, but dahfsp's searches run only when compiled; unset it")
