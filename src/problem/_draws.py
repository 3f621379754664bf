"""The generator's random numbers."""

import random


class Draws:
    """Built on `random()` alone, the one stream that Python promises never to change."""

    def __init__(self, seed: str) -> None:
        self.unit = random.Random(seed).random

    def between(self, least: int, most: int) -> int:
        return least + int(self.unit() * (most - least + 1))

    def sample(self, population: int, count: int) -> list[int]:
        return sorted(sorted(range(population), key=lambda _: self.unit())[:count])
