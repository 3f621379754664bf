"""A duration carries a unit that we cannot know to be the instance's, so it is never read as a number."""

import datetime

import numpy as np
import pandas as pd
import pytest

import dahfsp
from dahfsp import Factory, InputError, Instance, Operation, Product, Schedule, Times
from dahfsp.study._best_known import best_known_values

VALUES = [
    *(np.timedelta64(2, unit) for unit in ("ns", "m", "Y")),
    np.timedelta64("NaT", "s"),
    np.datetime64(2, "ns"),
    np.array(2, "m8[ns]"),
    datetime.timedelta(minutes=2),
    datetime.time(0, 2),
    pd.Timedelta(2),
    pd.Timestamp(2),
    pd.NaT,
]


def build(processing=((1,),), transport=1, assembly=1, machines=(1,)):
    return Instance([Factory("F", machines)], [Product("P", {"F": Times(processing, transport, assembly)})])


USES = {
    "processing": lambda value: build(processing=[[value]]),
    "transport": lambda value: build(transport=value),
    "assembly": lambda value: build(assembly=value),
    "machines": lambda value: build(machines=[value]),
    "start": lambda value: Schedule([Operation("P", "F", "assembly", value, 9)]),
    "machine": lambda value: Schedule([Operation("P", "F", "fabrication", 0, 9, 1, 1, value)]),
    "makespan": lambda value: Schedule([], makespan=value),
    "runtime": lambda value: Schedule([], runtime=value),
    "products": lambda value: dahfsp.generate(value, 1, 1),
    "time limit": lambda value: dahfsp.solve(build(), time_limit=value),
    "seed": lambda value: dahfsp.solve(build(), seed=value),
    "parameter": lambda value: dahfsp.solve(build(), "csfla", parameters={"searches": value}),
    "best known": lambda value: best_known_values({"a": value}, ["a"], None),
}


@pytest.mark.parametrize("use", USES)
def test_a_duration_or_a_date_is_refused(use):
    for value in VALUES:
        with pytest.raises(InputError, match="not a duration or a date"):
            USES[use](value)


@pytest.mark.parametrize("unit", ["m8[ns]", "m8[s]", "M8[ns]"])
def test_so_is_an_array_of_them(unit):
    table = np.ones((1, 1), np.int64).astype(unit)
    for processing in (table, [pd.Series(table[0])], pd.DataFrame(table).to_numpy()):
        with pytest.raises(InputError, match="not a duration or a date"):
            build(processing)


def test_one_in_place_of_a_list_is_refused():
    for value in VALUES:
        for change in ({"processing": value}, {"processing": [value]}, {"machines": value}):
            with pytest.raises(InputError, match="list"):
                build(**change)
