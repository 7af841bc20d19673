"""Jacobians and mass matrices, from NumPy's or SciPy's matrices to compressed columns."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from . import _checks
from ._checks import Array

# Differences of a full Jacobian beyond this size would take gigabytes.
_LARGEST_FULL_PATTERN = 5000


class Columns(NamedTuple):
    starts: NDArray[np.intp]
    rows: NDArray[np.intp]
    values: Array


def compress(matrix: Any, size: int, name: str) -> Columns:
    sparse = hasattr(matrix, "tocsc")
    if not sparse:
        matrix = _checks.real_array(matrix, name)
        matrix = matrix.reshape(1, 1) if matrix.size == size == 1 else matrix
    if matrix.shape != (size, size):
        raise ValueError(f"{name} must have shape {(size, size)}, but has {matrix.shape}")
    if sparse:
        matrix = matrix.tocsc()
        used = matrix.indptr[-1]
        return Columns(
            matrix.indptr.astype(np.intp),
            matrix.indices[:used].astype(np.intp),
            _checks.real_array(matrix.data[:used], name),
        )
    columns, rows = np.nonzero(matrix.T)
    return Columns(np.searchsorted(columns, np.arange(size + 1)), rows, matrix[rows, columns])


def constant(matrix: Any, size: int, name: str) -> Columns:
    columns = compress(matrix, size, name)
    _checks.finite_array(columns.values, name)
    return columns


class Stiffness:
    """The linear algebra of a stiff problem, as native/module.cpp reads it."""

    def __init__(
        self,
        size: int,
        damped: bool,
        args: tuple[Any, ...],
        jac: Any,
        jac_sparsity: Any,
        mass: Any,
        linear: bool,
    ) -> None:
        self.size = size
        self.damped = damped
        self.args = args
        self.linear = linear
        self.mass = None if mass is None else constant(mass, size, "mass")
        self.jac = (
            jac
            if jac is None or callable(jac)
            else [constant(matrix, size, "jac") for matrix in self._matrices(jac)]
        )
        if jac is not None:
            self.pattern = Columns(np.arange(size + 1), np.arange(size), np.ones(size))
        elif jac_sparsity is not None:
            self.pattern = compress(jac_sparsity, size, "jac_sparsity")
            if self.pattern.rows.size == 0:
                raise ValueError("jac_sparsity has no entries")
        elif size <= _LARGEST_FULL_PATTERN:
            self.pattern = compress(np.ones((size, size)), size, "jac")
        else:
            raise ValueError(f"a stiff problem of {size} unknowns needs jac or jac_sparsity")

    def _matrices(self, given: Any) -> list[Any]:
        if not self.damped:
            return [given]
        if not isinstance(given, tuple) or len(given) != 2:
            raise TypeError("f depends on y', so jac must give the tuple (df/dy, df/dy')")
        return list(given)

    def jacobians(self, t: float, y: Array, yp: Array) -> list[Columns]:
        if isinstance(self.jac, list):
            return self.jac
        given = self.jac(t, y, yp, *self.args) if self.damped else self.jac(t, y, *self.args)
        return [compress(matrix, self.size, "the result of jac") for matrix in self._matrices(given)]
