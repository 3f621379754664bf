"""Pickles name modules and classes, private ones too. Release 0.1.0 wrote these; never rewrite them."""

import pickle

import dahfsp
from tests.support import DATA

RELEASED = DATA / "release-0.1.0"


def unpickled(name):
    return pickle.loads((RELEASED / f"{name}.pickle").read_bytes())


def test_a_released_instance_opens():
    instance, expected = unpickled("instance"), dahfsp.read_instance(RELEASED / "instance.json")
    assert instance == expected
    assert hash(instance) == hash(expected)
    assert dahfsp.decode(instance, [1, 0, 0], [0, 1, 2]) == dahfsp.decode(expected, [1, 0, 0], [0, 1, 2])


def test_a_released_schedule_opens():
    schedule = unpickled("schedule")
    assert schedule == dahfsp.read_schedule(RELEASED / "schedule.json")
    assert (schedule.makespan, schedule.method) == (254.5, "csfla")
    assert dahfsp.check(unpickled("instance"), schedule).ok
