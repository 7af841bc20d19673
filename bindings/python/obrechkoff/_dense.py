"""The solution as a function of time."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _checks, _core, _pickles
from ._checks import Array


class DenseOutput:
    """The `sol` of a result: y and y' anywhere from `t_min` to `t_max`, without further calls of f.

    `ts` holds the times at which its polynomials meet.
    """

    __module__ = "obrechkoff"

    def __init__(self, interpolant: _core.Interpolant) -> None:
        self._interpolant = interpolant
        self.ts = interpolant.breaks()
        self.t_min, self.t_max = float(self.ts.min()), float(self.ts.max())

    def __call__(self, t: ArrayLike, derivative: int = 0) -> Array:
        """y, or y' with `derivative=1`. The shape is (n,) for one time, and (n, m) for m times."""
        times = _checks.finite_array(t, "t")
        if times.ndim > 1:
            raise ValueError(f"t must be a number or one-dimensional, but has shape {times.shape}")
        if derivative not in (0, 1):
            raise ValueError(f"derivative must be 0 or 1, but is {derivative!r}")
        # A polynomial of this degree soon runs wild outside its piece, so only rounding is forgiven.
        slack = 100 * np.spacing(max(abs(self.t_min), abs(self.t_max)))
        outside = times[(times < self.t_min - slack) | (times > self.t_max + slack)]
        if outside.size:
            raise ValueError(f"t = {outside[0]} is outside the solution, from {self.t_min} to {self.t_max}")
        rows = self._interpolant.evaluate(np.clip(times, self.t_min, self.t_max).reshape(-1), derivative == 1)
        return rows.T if times.ndim else rows.reshape(-1)

    def __getstate__(self) -> dict[str, Any]:
        return _pickles.stamp(
            size=self._interpolant.size,
            breaks=self._interpolant.breaks().tolist(),
            coefficients=self._interpolant.coefficients().astype("<f8").tobytes(),
        )

    def __setstate__(self, state: dict[str, Any]) -> None:
        what = "dense output"
        _pickles.check(state, what, size=int, breaks=list, coefficients=bytes)
        size, breaks = _checks.count(state["size"], "size"), _checks.vector(state["breaks"], "breaks")
        _pickles.require(np.all(np.diff(breaks) * np.sign(breaks[-1] - breaks[0]) > 0), what, "breaks")
        coefficients = np.frombuffer(state["coefficients"], "<f8")
        DenseOutput.__init__(self, _core.interpolant(size, breaks, coefficients))
