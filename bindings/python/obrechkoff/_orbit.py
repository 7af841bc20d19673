"""Bodies under gravity, as the program's `orbit` integrates them."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple, Sequence

import numpy as np
from numpy.typing import ArrayLike

from . import _checks, _core, _messages, _problem
from ._checks import Array

_EVENT_KINDS = "collision", "approach", "escape"


class Bodies:
    """Point masses. Those with the mass 0 are test particles.

    Args:
        masses, radii: One for each body. The radii only matter for collisions.
        positions, velocities: Of shape (bodies, 3).
        G: The gravitational constant.
        names: By default the indices.
        centre: The index of the body to which orbital elements refer; by default the heaviest.
    """

    __module__ = "obrechkoff"

    def __init__(
        self,
        masses: ArrayLike,
        positions: ArrayLike,
        velocities: ArrayLike,
        G: float = 1.0,
        names: Sequence[str] | None = None,
        radii: ArrayLike | None = None,
        centre: int | None = None,
    ) -> None:
        self.masses = _checks.vector(masses, "masses")
        count = self.masses.size
        self.positions = _checks.table(positions, "positions", (count, 3))
        self.velocities = _checks.table(velocities, "velocities", (count, 3))
        self.G = _checks.positive(G, "G")
        self.names = [str(name) for name in (range(count) if names is None else names)]
        self.radii = np.zeros(count) if radii is None else _checks.vector(radii, "radii", count)
        self.centre = int(self.masses.argmax()) if centre is None else _checks.count(centre, "centre")
        if min(self.masses.min(), self.radii.min()) < 0:
            raise ValueError("masses and radii must not be negative")
        if len(self.names) != count or self.centre >= count:
            raise ValueError(
                f"there are {count} bodies, but {len(self.names)} names, and centre is {self.centre}"
            )

    def __repr__(self) -> str:
        return (
            f"<Bodies: {self.masses.size}, of which {np.count_nonzero(self.masses)} have mass; G = {self.G}>"
        )


class OrbitEvent(NamedTuple):
    """A "collision", "approach" or "escape". `body` is the index of the lighter of a pair."""

    kind: str
    t: float
    body: int
    other: int | None
    distance: float
    speed: float


@dataclass(eq=False)
class Orbits:
    """What `orbit` returns. A body that has merged into another is NaN from then on.

    Attributes:
        t: The m times.
        positions, velocities: Of shape (bodies, 3, m).
        masses: Of shape (bodies, m).
        elements: If they were asked for, a, e, i, Omega, omega and M in radians, of shape (bodies, 6, m).
            Those of the central body are 0.
        events: In the order of integration.
        energy_error: The largest relative one at the times t and at collisions, or None if no force acts.
        statistics: The counts of steps and of rejected ones.
    """

    t: Array
    positions: Array
    velocities: Array
    masses: Array
    elements: Array | None
    events: list[OrbitEvent]
    energy_error: float | None
    statistics: dict[str, int]


OrbitEvent.__module__ = Orbits.__module__ = "obrechkoff"


def orbit(
    bodies: Bodies,
    t_eval: ArrayLike,
    method: str = "collocation",
    tol: float = 1e-13,
    *,
    step: float | None = None,
    order: int | None = None,
    frequency: float | str | None = None,
    harmonics: int | None = None,
    elements: bool = False,
    collisions: bool = False,
    approach: float | None = None,
    escape: float | None = None,
) -> Orbits:
    """Integrates the bodies from t = 0, natively and without the GIL. A failure raises IntegrationError.

    Args:
        t_eval: The times of the result, which lead away from 0 in either direction.
        tol: For each body, relative to the size of its motion.
        method, step, order, frequency, harmonics: As in `solve`.
        elements: Whether the result gets orbital elements.
        collisions: If true, masses that touch merge, and test particles that hit are removed.
        approach: Reports the closest approaches within this distance.
        escape: Reports the bodies that pass this distance from the centre of mass on their way out.
    """
    if not isinstance(bodies, Bodies):
        raise TypeError(f"bodies must be Bodies, as read_bodies returns them, not {type(bodies).__name__}")
    # Its attributes may have been changed.
    b = Bodies(
        bodies.masses,
        bodies.positions,
        bodies.velocities,
        bodies.G,
        bodies.names,
        bodies.radii,
        bodies.centre,
    )
    times = _checks.vector(t_eval, "t_eval")
    _checks.output_times(times, 0.0, times[-1], "the way from 0 to its last")
    if _checks.flag(elements, "elements") and b.masses[b.centre] == 0:
        raise ValueError("orbital elements need a central body with mass")
    if _checks.flag(collisions, "collisions") and not b.radii.any():
        raise ValueError("collisions need radii")
    settings = _problem.Settings(
        _problem.Options(
            method,
            _checks.positive(tol, "tol"),
            step=step,
            order=order,
            frequency=frequency,
            harmonics=harmonics,
        ),
        0,
    )
    _checks.require_progress(settings.step, 0, times[-1])
    rows, events, energy_error, steps, rejected = _core.orbit(
        b.names,
        np.column_stack([b.masses, b.positions, b.velocities, b.radii]),
        b.G,
        b.centre,
        times,
        settings,
        bool(collisions),
        None if approach is None else _checks.positive(approach, "approach"),
        None if escape is None else _checks.positive(escape, "escape"),
        bool(elements),
    )
    if energy_error is not None and energy_error > _core.alarming_energy_error:
        _messages.warn(f"the relative energy error is {energy_error:.2g}, so do not trust these orbits")
    rows = rows.reshape(times.size, b.masses.size, -1).transpose(1, 2, 0)
    return Orbits(
        times,
        rows[:, 1:4],
        rows[:, 4:7],
        rows[:, 0],
        rows[:, 7:] if elements else None,
        [
            OrbitEvent(
                _EVENT_KINDS[kind],
                t,
                body,
                None if _EVENT_KINDS[kind] == "escape" else other,
                distance,
                speed,
            )
            for kind, t, body, other, distance, speed in events
        ],
        energy_error,
        {"steps": steps, "rejected_steps": rejected},
    )
