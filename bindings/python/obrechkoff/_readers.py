"""The readers of the program. The content of a file decides on its format; docs/input-files.md lists them.

A fault in a file raises ValueError with its line, and an assumption gives an InputWarning. `encoding` names
the code page of a file that marks none and is not UTF-8.
"""

from __future__ import annotations

import os
from typing import Any, Union

from . import _checks, _core
from ._checks import Array
from ._orbit import Bodies
from ._record import Record

Path = Union[str, bytes, "os.PathLike[str]"]


def is_path(x: Any) -> bool:
    return isinstance(x, (str, bytes, os.PathLike))


def _existing(path: Path) -> bytes:
    """A missing file raises what it would in Python's own `open`."""
    encoded = os.fsencode(path)
    os.stat(path)
    return encoded


def load_matrix(path: Path, name: str = "", encoding: str | None = None) -> _core.Matrix:
    _existing(os.fsdecode(_core.matrix_file(os.fsencode(path))))
    return _core.read_matrix(os.fsencode(path), name, encoding or "")


def to_scipy(matrix: _core.Matrix) -> Any:
    import scipy.sparse

    rows, columns, values = matrix.triplets().T
    return scipy.sparse.csr_array((values, (rows.astype(int), columns.astype(int))), shape=matrix.shape())


def read_matrix(path: Path, *, encoding: str | None = None) -> Any:
    """Both triangles of a matrix, as a scipy.sparse.csr_array. "model.pch:KAAX" picks one of a DMIG file."""
    return to_scipy(load_matrix(path, encoding=encoding))


def read_vector(path: Path, size: int, *, encoding: str | None = None) -> Array:
    """A vector that must have this size, from a matrix file or a plain list."""
    return _core.read_vector(_existing(path), _checks.count(size, "size"), encoding or "")


def read_record(path: Path, interval: float | None = None, *, encoding: str | None = None) -> Record:
    """A ground motion or a load history. `interval` spaces the samples of a file that has no times."""
    spacing = None if interval is None else _checks.positive(interval, "interval")
    return Record(*_core.read_record(_existing(path), spacing, encoding or ""))


def read_bodies(
    *paths: Path, units: str | None = None, G: float | None = None, encoding: str | None = None
) -> Bodies:
    """The bodies of tables of states or of orbital elements, or of JPL Horizons vector tables.

    Args:
        units: The system to convert to, which also sets G: "si", "cgs", or as in "au-day" and "km,s,kg".
        G: In its place, the gravitational constant. By default it is that of the units that the files state,
            or 1.
    """
    if not paths:
        raise TypeError("read_bodies needs at least one path")
    if units is not None and G is not None:
        raise ValueError("give only one of units and G")
    names, table, constant, centre = _core.read_bodies(
        [_existing(path) for path in paths],
        units,
        None if G is None else _checks.positive(G, "G"),
        encoding or "",
    )
    return Bodies(
        table[:, 0], table[:, 1:4], table[:, 4:7], G=constant, names=names, radii=table[:, 7], centre=centre
    )
