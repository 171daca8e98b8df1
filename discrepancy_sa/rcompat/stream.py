"""R's default random stream (version 3.6 and later), bit for bit."""

from functools import lru_cache

import numpy as np
from scipy.special import ndtri

from .._arrays import Floats, Indices


@lru_cache(maxsize=256)
def _twister_key(seed: int) -> Indices:
    """Return the 624 words of Mersenne Twister state that R's `set.seed(seed)` makes."""
    steps = [seed]
    for _ in range(51 + 624):
        steps.append((69069 * steps[-1] + 1) % 2**32)
    return np.array(steps[-624:], dtype=np.uint32)


class RStream:
    """R's random number generator as it stands after `set.seed(seed)`. Indices count from 0."""

    def __init__(self, seed: int) -> None:
        self._bits = np.random.MT19937(0)
        self._bits.state = {
            "bit_generator": "MT19937",
            "state": {"key": _twister_key(seed), "pos": 624},
        }

    def uniform(self, n: int) -> Floats:
        return self._bits.random_raw(n).astype(np.float64) * 2.0**-32

    def matrix(self, n: int, d: int) -> Floats:
        """Return an (n, d) array of uniform draws, filled column by column as R fills it."""
        return self.uniform(n * d).reshape(d, n).T

    def normal(self, n: int) -> Floats:
        coarse, fine = self.uniform(2 * n).reshape(n, 2).T
        return ndtri((np.floor(2**27 * coarse) + fine) / 2**27)

    def index(self, below: int) -> int:
        """Draw a whole number from 0 to `below` − 1, by rejection, as R's `sample` does."""
        bits = (below - 1).bit_length()
        while True:
            value = 0
            for _ in range(bits // 16 + 1):
                value = value << 16 | int(self._bits.random_raw()) >> 16
            value &= (1 << bits) - 1
            if value < below:
                return value

    def with_replacement(self, below: int, count: int) -> list[int]:
        return [self.index(below) for _ in range(count)]

    def without_replacement(self, below: int, count: int) -> list[int]:
        pool, drawn = list(range(below)), []
        for _ in range(count):
            place = self.index(len(pool))
            drawn.append(pool[place])
            pool[place] = pool[-1]
            pool.pop()
        return drawn
