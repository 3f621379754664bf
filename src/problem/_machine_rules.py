"""List scheduling of one step on machines that have set-ups or breaks, and so must be told apart."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._calendar import Calendar
from ._shop import Ints, Shop

NO_BREAKS = Calendar()


def calendars_at(shop: Shop, factory: int, step: int) -> list[Calendar]:
    """The calendar of each machine there."""
    first, count = int(shop.first_machines()[factory, step]), int(shop.step_machines()[factory, step])
    calendars = shop.rules and shop.rules.calendars
    return [calendars.of(first + machine) for machine in range(count)] if calendars else [NO_BREAKS] * count


class _Machines:
    """Those of one step in one factory."""

    def __init__(self, shop: Shop, step: int, factory: int, first: int, count: int) -> None:
        assert shop.rules
        setups, calendars, numbers = shop.rules.setups, shop.rules.calendars, range(first, first + count)
        self._calendars = [calendars.of(number) if calendars else NO_BREAKS for number in numbers]
        self._table = setups and setups.table(factory, step)
        self._families = setups.first_family[first : first + count].tolist() if setups else [0] * count
        self._worked = [0] * count  # When each is free, in its own working time.

    def book(self, family: int, ready: int, duration: int, wanted: int) -> tuple[int, int, int]:
        """The start, the machine and the end."""
        choices = []
        for machine in range(len(self._worked)) if wanted < 0 else [wanted]:
            calendar = self._calendars[machine]
            setup = self._table.time(self._families[machine], family) if self._table else 0
            begins = max(self._worked[machine] + setup, calendar.worked(ready))
            choices.append((calendar.end_of(begins + duration), setup, begins - self._worked[machine], machine, begins))
        end, _, _, machine, begins = min(choices)
        self._worked[machine], self._families[machine] = begins + duration, family
        return self._calendars[machine].start_after(begins), machine, end


def serve_with_rules(
    shop: Shop, step: int, factory: Ints, priority: NDArray[Any], ready: Ints, duration: Ints, wanted: Ints
) -> tuple[Ints, Ints, Ints]:
    """[job]: the starts, machines and ends. A job with no `wanted` machine takes the one where it ends first."""
    setups = shop.rules and shop.rules.setups
    firsts, counts = shop.first_machines()[:, step].tolist(), shop.step_machines()[:, step].tolist()
    groups = {own: _Machines(shop, step, own, firsts[own], counts[own]) for own in np.unique(factory).tolist()}
    families = setups.families(step) if setups else 0 * ready
    jobs = np.column_stack([factory, families, ready, duration, wanted]).tolist()
    booked = [(time, 0, time) for time in ready.tolist()]
    for job in np.argsort(priority, kind="stable").tolist():
        where, family, arrives, length, machine = jobs[job]
        if length:
            booked[job] = groups[where].book(family, arrives, length, machine)
    starts, machines, ends = np.array(booked, dtype=np.int64).T.copy()
    return starts, machines, ends
