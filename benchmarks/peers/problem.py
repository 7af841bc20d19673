"""What the peers in Python are asked, and what they answer."""

import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass

SPACE_DIMENSIONS = 3

Vector = tuple[float, ...]


@dataclass(frozen=True)
class Problem:
    """y'' = f(t, y) from t = 0. The fields after `end` describe gravity, and are empty otherwise."""

    force: str  # duffing, kepler, bodies, lattice or pendulums
    y0: Vector
    yp0: Vector
    end: float
    dimensions: int
    gm: Vector  # of the first bodies, the others being test particles; for kepler, of the fixed centre

    def in_space(self) -> list[Vector]:
        """(x, y, z, vx, vy, vz) of each body at the start."""
        count = self.dimensions
        padding = (0.0,) * (SPACE_DIMENSIONS - count)
        return [self.y0[k:k + count] + padding + self.yp0[k:k + count] + padding
                for k in range(0, len(self.y0), count)]

    def packed(self, bodies: Sequence[Sequence[float]]) -> list[float]:
        """[y; y'] from the form of `in_space`."""
        return [body[first + k] for first in (0, SPACE_DIMENSIONS) for body in bodies
                for k in range(self.dimensions)]


@dataclass(frozen=True)
class Timing:
    elapsed: float
    processor: float


@dataclass(frozen=True)
class Result:
    timing: Timing
    steps: int
    state: list[float]  # [y; y'] at the end


def timed(job: Callable[[], object]) -> Timing:
    # The processor clock takes a system call, so it is read outside the other.
    processor = time.process_time()
    start = time.perf_counter()
    job()
    elapsed = time.perf_counter() - start
    return Timing(elapsed, time.process_time() - processor)
