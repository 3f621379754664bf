"""What the solver needs of a compiled search, and its form for the searches over the paper's encoding."""

from collections.abc import Callable
from functools import partial
from typing import Any, Protocol

from ...problem._shop import Shop
from ...problem._timetable import Timetable
from ._decoder import decode_timetable
from ._population import BUDGET, EVALUATIONS, GBEST, Pond, new_pond


class Search(Protocol):
    """A search that runs in slices. How the steps are sliced never changes what it finds."""

    @property
    def makespan(self) -> int: ...

    @property
    def evaluations(self) -> int: ...

    @property
    def finished(self) -> bool: ...

    def advance(self, steps: int) -> None: ...

    def halt(self) -> None:
        """Make `advance` return soon. Safe to call from another thread."""

    def snapshot(self) -> Callable[[], Timetable]:
        """A function that builds the best timetable so far, however the search goes on."""


class PondSearch:
    """Runs `evolve(pond, state, generations)` on a pond of its own."""

    def __init__(
        self,
        shop: Shop,
        frogs: int,
        evolve: Callable[[Pond, Any, int], None],
        state: Any,
        seed: int,
        stream: int,
        budget: int | None,
    ) -> None:
        self.pond = new_pond(shop, frogs, seed, stream, budget)
        self.state = state
        self._shop, self._evolve = shop, evolve

    @property
    def makespan(self) -> int:
        return int(self.pond.makespan[GBEST])

    @property
    def evaluations(self) -> int:
        return int(self.pond.tally[EVALUATIONS])

    @property
    def finished(self) -> bool:
        return bool(self.pond.tally[EVALUATIONS] >= self.pond.tally[BUDGET])

    def advance(self, steps: int) -> None:
        self._evolve(self.pond, self.state, steps)

    def halt(self) -> None:
        self.pond.tally[BUDGET] = 0

    def snapshot(self) -> Callable[[], Timetable]:
        return partial(decode_timetable, self._shop, self.pond.factories[GBEST].copy(), self.pond.order[GBEST].copy())
