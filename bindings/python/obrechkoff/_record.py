"""A sampled function of time."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from . import _checks


class Record:
    """A function that is linear between its samples, and 0 outside them.

    `unit` and `kind`, such as "g" and "acceleration", are empty unless a file has named them.
    """

    __module__ = "obrechkoff"

    def __init__(self, t: ArrayLike, values: ArrayLike, unit: str = "", kind: str = "") -> None:
        self.t = _checks.vector(t, "a record's t")
        self.values = _checks.vector(values, "a record's values", self.t.size)
        if self.t.size < 2 or np.any(np.diff(self.t) <= 0):
            raise ValueError("a record needs at least two samples, at increasing times")
        self.unit = unit
        self.kind = kind

    def __repr__(self) -> str:
        return f"<Record of {self.t.size} samples, from t = {self.t[0]} to {self.t[-1]}>"
