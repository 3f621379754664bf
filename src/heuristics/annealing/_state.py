"""The state of the annealer's walk, and the step that every move ends in: choosing among the 16 lanes."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...compiled._kernel import inner
from ...compiled._lanes import LANES
from ...compiled._random import Rng, below
from ...problem._shop import Flags, Floats, Ints, Shop
from ._batch_decoder import END, FIRST_END, SECOND_START, START, Stream, decode_lanes, new_stream
from ._sequences import ORDER, Plant, Sheets, new_sheets

# Entries of `tally`.
EVALUATIONS, BEST = range(2)
_NOISE_DRAWS = 4096


class Walk(NamedTuple):
    plant: Plant
    sheets: Sheets
    stream: Stream
    eligible: Flags  # [factory, product]
    product_of: Ints  # [component]
    sheet_of: Ints  # [factory], then the two spare sheets
    end: Ints  # [sheet]
    best_factory: Ints  # [product]
    best_order: Ints  # components, factory after factory
    tally: Ints
    spread: float  # the typical difference between two times: the unit of every threshold
    noise: Floats  # Gumbel draws
    rng: Rng
    numbers: NDArray[np.uint16]  # working space
    cuts: Ints  # working space


def new_walk(shop: Shop, plant: Plant, spread: float, rng: Rng) -> Walk:
    sheets = new_sheets(shop)
    return Walk(
        plant=plant,
        sheets=sheets,
        stream=new_stream(shop),
        eligible=shop.eligible,
        product_of=shop.product_of,
        sheet_of=sheets.factory.copy(),
        end=np.zeros_like(sheets.factory),
        best_factory=np.zeros(shop.product_count, dtype=np.int64),
        best_order=np.zeros(shop.component_count, dtype=np.int64),
        tally=np.zeros(2, dtype=np.int64),
        spread=spread,
        noise=np.random.default_rng(rng).gumbel(size=_NOISE_DRAWS + LANES + 1),
        rng=rng,
        numbers=np.zeros(shop.component_count + 1, dtype=np.uint16),
        cuts=np.zeros(shop.component_count + 1, dtype=np.int64),
    )


@inner
def choose_lane(walk: Walk, sheet: int, temperature: float, end_if_kept: float) -> None:
    """Decode the lanes' moves, and make one of them or none, each with the weight exp(−end / temperature).

    Subtracting Gumbel noise and taking the smallest draws from exactly those weights.
    """
    decode_lanes(walk.plant, walk.sheets, walk.stream, sheet)
    walk.tally[EVALUATIONS] += LANES
    noise, ends = walk.noise[below(walk.rng, _NOISE_DRAWS) :], walk.stream.ends[0]
    chosen, least = -1, end_if_kept - temperature * noise[LANES]
    for lane in range(LANES):
        score = ends[lane] - temperature * noise[lane]
        if score < least:
            chosen, least = lane, score
    if chosen >= 0:
        walk.end[sheet] = ends[chosen]
        _make_move(walk, sheet, chosen)


@inner
def _make_move(walk: Walk, sheet: int, lane: int) -> None:
    order, old, move = walk.sheets.tables[sheet, ORDER], walk.numbers, walk.stream.moves[:, lane]
    for position in range(move[START], move[END]):
        old[np.uint64(position)] = order[np.uint64(position)]
    place = move[START]
    for first, beyond in ((SECOND_START, END), (FIRST_END, SECOND_START), (START, FIRST_END)):
        for position in range(move[first], move[beyond]):
            order[np.uint64(place)] = old[np.uint64(position)]
            place += 1


@inner
def last_to_end(walk: Walk) -> int:
    last = 0
    for factory in range(len(walk.eligible)):
        if walk.end[walk.sheet_of[factory]] > walk.end[walk.sheet_of[last]]:
            last = factory
    return last
