"""Standard streams that are closed, full or no longer read. None of these may stop a command's work."""

import errno
import io
import os
import sys
from pathlib import Path
from typing import Any, TextIO

# Windows reports a pipe without a reader as EINVAL.
_READER_LEFT = (errno.EPIPE, errno.ECONNRESET, *([errno.EINVAL] if sys.platform == "win32" else []))


class GuardedStream:
    """A text stream that keeps its first write error, and discards what follows."""

    def __init__(self, stream: TextIO) -> None:
        self._stream = stream
        self.error: OSError | None = None

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    def write(self, text: str) -> int:
        try:
            return self._stream.write(text)
        except OSError as error:
            self._give_up(error)
            return len(text)

    def flush(self) -> None:
        try:
            self._stream.flush()
        except OSError as error:
            self._give_up(error)

    def _give_up(self, error: OSError) -> None:
        if error.errno not in _READER_LEFT:  # A reader such as `head` has all that it wants.
            self.error = self.error or error
        with Path(os.devnull).open("wb") as nowhere:  # Python flushes again at exit, and would change the status.
            os.dup2(nowhere.fileno(), self._stream.fileno())


def guard_streams() -> GuardedStream:
    """Guard standard output and standard error, and return the first."""
    # A closed stream's number would go to the next file that is opened, and native code would print into that.
    while (descriptor := os.open(os.devnull, os.O_RDWR)) <= 2:
        os.set_inheritable(descriptor, True)
    os.close(descriptor)
    sys.stdout, sys.stderr = output, _ = _guarded(sys.stdout), _guarded(sys.stderr)
    return output


def _guarded(stream: TextIO | None) -> GuardedStream:
    stream = stream or Path(os.devnull).open("w")  # noqa: SIM115 (it is needed until exit)
    if isinstance(stream, io.TextIOWrapper):
        stream.reconfigure(errors="backslashreplace")  # A name may lie outside the terminal's code page.
    return GuardedStream(stream)
