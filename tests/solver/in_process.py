"""A fixture for tests that make many calls to solvers, and would spend most of their time starting processes."""

import pytest

from dahfsp.solver import _provers


class InProcess:
    """Stands for a `Child`. Its solvers cannot be stopped, so they must have a task that they can finish."""

    alive = True

    def __init__(self, preload=None):
        pass

    def call(self, function, *arguments, until):
        found = []
        function(*arguments, found.append)
        return found

    def close(self):
        pass


@pytest.fixture
def solvers_in_process(monkeypatch):
    monkeypatch.setattr(_provers, "Child", InProcess)
