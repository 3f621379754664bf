"""The command without a new process, for tests that are not about signals or streams."""

import io
from contextlib import redirect_stderr, redirect_stdout
from subprocess import CompletedProcess
from unittest.mock import patch

from dahfsp.cli._app import _run_command


def run_in_process(*arguments):
    line = ["dahfsp", *map(str, arguments)]
    with patch("sys.argv", line), redirect_stdout(io.StringIO()) as output, redirect_stderr(io.StringIO()) as errors:
        status = _run_command()
    return CompletedProcess(line, status or 0, output.getvalue(), errors.getvalue())
