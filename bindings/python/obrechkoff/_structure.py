"""The matrices of a linear structure."""

from __future__ import annotations

from typing import Any

import numpy as np

from . import _checks, _core, _pickles, _readers, _stiffness


def _matrix(given: Any, name: str, letter: str) -> _core.Matrix:
    if _readers.is_path(given):
        return _readers.load_matrix(given, letter)
    size = (np.shape(given) or (1,))[0]
    if size == 0:
        raise ValueError(f"{name} is empty")
    starts, rows, values = _stiffness.constant(given, size, name)
    return _core.matrix(
        name, size, np.column_stack([rows, np.repeat(np.arange(size), np.diff(starts)), values])
    )


class Structure:
    """M u'' + C u' + K u, for `vibrate`.

    Args:
        stiffness, mass, damping: K, M and C, each a dense or sparse matrix or the path of a file. M may be
            singular.
        rayleigh: In place of `damping`, (a0, a1) for C = a0 M + a1 K.
        damping_ratio: In place of both, Rayleigh damping with this share of critical damping in the two
            lowest modes.

    Attributes:
        size: The number of unknowns.
        labels: The node and component of each unknown, if the files name them.
        periods: With `damping_ratio`, those of the two modes; otherwise None.
    """

    __module__ = "obrechkoff"

    def __init__(
        self,
        stiffness: Any,
        mass: Any,
        damping: Any = None,
        *,
        rayleigh: tuple[float, float] | None = None,
        damping_ratio: float | None = None,
    ) -> None:
        if sum(x is not None for x in (damping, rayleigh, damping_ratio)) > 1:
            raise ValueError("give only one of damping, rayleigh and damping_ratio")
        coefficients = np.zeros(2) if rayleigh is None else _checks.vector(rayleigh, "rayleigh", 2)
        if coefficients.min() < 0:
            raise ValueError(f"rayleigh must not be negative, but is {rayleigh}")
        ratio = None if damping_ratio is None else _checks.number(damping_ratio, "damping_ratio")
        if ratio is not None and not 0 <= ratio <= 1:
            raise ValueError(f"damping_ratio must be from 0 to 1, such as 0.05 for 5%, but is {ratio}")
        *self._matrices, self.labels, self.periods = _core.prepare_structure(
            _matrix(stiffness, "stiffness", "K"),
            _matrix(mass, "mass", "M"),
            None if damping is None else _matrix(damping, "damping", "B"),
            coefficients.tolist(),
            ratio,
        )

    @property
    def size(self) -> int:
        return self._matrices[0].shape()[0]

    @property
    def stiffness(self) -> Any:
        """A copy of K, as a scipy.sparse.csr_array."""
        return _readers.to_scipy(self._matrices[0])

    @property
    def mass(self) -> Any:
        """A copy of M."""
        return _readers.to_scipy(self._matrices[1])

    @property
    def damping(self) -> Any:
        """A copy of C."""
        return _readers.to_scipy(self._matrices[2])

    def __getstate__(self) -> dict[str, Any]:
        return _pickles.stamp(
            size=self.size,
            labels=self.labels,
            periods=self.periods,
            triplets=[matrix.triplets().astype("<f8").tobytes() for matrix in self._matrices],
        )

    def __setstate__(self, state: dict[str, Any]) -> None:
        _pickles.check(state, "structure", size=int, labels=list, periods=object, triplets=list)
        self._matrices = [
            _core.matrix("a matrix", state["size"], np.frombuffer(triplets, "<f8"))
            for triplets in state["triplets"]
        ]
        self.labels, self.periods = state["labels"], state["periods"]
