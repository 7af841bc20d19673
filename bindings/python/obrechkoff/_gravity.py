"""Newtonian gravity as a native force, with its variational equations."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _checks, _core, _forces, _pickles


class Gravity(_forces.Model):
    """The force between point masses, to be passed to `solve` or `Integrator` in place of f.

    The state holds x, y and z of each body in turn, and then as many numbers for each variation. So
    `result.y.reshape(1 + variations, bodies, 3, -1)` sorts a result.

    Args:
        masses: One for each body. Test particles have the mass 0, and cost least if they come last.
        G: The gravitational constant.
        variations: How many variations follow the state. Each is the derivative of the solution along the
            change of the initial values that it starts with.
        mass_variations: The change of the masses that goes with each variation, of shape (variations,
            bodies).
    """

    __module__ = "obrechkoff"

    def __init__(
        self, masses: ArrayLike, G: float = 1.0, variations: int = 0, mass_variations: ArrayLike | None = None
    ) -> None:
        self._masses = _checks.vector(masses, "masses")
        if np.any(self._masses < 0):
            raise ValueError(f"masses must not be negative, but hold {self._masses.min()}")
        self._G = _checks.positive(G, "G")
        self._variations = _checks.count(variations, "variations")
        self._changes = (
            None
            if mass_variations is None
            else _checks.table(mass_variations, "mass_variations", (self._variations, self._masses.size))
        )

    def _native(self, size: int) -> _core.Force:
        bodies = self._masses.size
        if size != 3 * bodies * (1 + self._variations):
            raise ValueError(
                f"y0 has {size} components, but {bodies} bodies with {self._variations} variations "
                f"need {3 * bodies * (1 + self._variations)}"
            )
        changes = np.zeros((self._variations, 0)) if self._changes is None else self._changes
        return _core.gravity_force(bodies, self._gm(self._masses), [self._gm(row) for row in changes])

    def _gm(self, masses: _checks.Array) -> list[float]:
        """Without the test particles at the end."""
        gm: list[float] = _checks.finite_array(
            self._G * np.trim_zeros(masses, "b"), "G times a mass"
        ).tolist()
        return gm

    def __getstate__(self) -> dict[str, Any]:
        return _pickles.stamp(
            masses=self._masses.tolist(),
            G=self._G,
            variations=self._variations,
            mass_variations=None if self._changes is None else self._changes.tolist(),
        )

    def __setstate__(self, state: dict[str, Any]) -> None:
        _pickles.check(state, "gravity model", masses=list, G=float, variations=int, mass_variations=object)
        Gravity.__init__(self, state["masses"], state["G"], state["variations"], state["mass_variations"])
