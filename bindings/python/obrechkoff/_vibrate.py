"""A structure in motion, as the program's `vibrate` integrates it."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Iterable, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from . import _checks, _core, _messages, _problem
from ._checks import Array
from ._record import Record
from ._structure import Structure

# In the order of models::Response.
_RESPONSES = "displacement", "velocity", "acceleration", "absolute_acceleration"


@dataclass(eq=False)
class GroundMotion:
    """The ground accelerates by `scale` times the record, which moves the unknowns along `direction`.

    The direction is a vector, by default of ones, or "x", "y" or "z" for a structure with labels. Units are
    never converted, so a record in g needs a scale such as 9.80665.
    """

    record: Record
    scale: float | None = None
    direction: Any = None


@dataclass(eq=False)
class Load:
    """A force of `vector` times the record."""

    record: Record
    vector: ArrayLike


class Peaks(NamedTuple):
    """For each unknown, the value that is furthest from 0, with its sign, and its time."""

    values: Array
    t: Array


@dataclass(eq=False)
class Vibration:
    """What `vibrate` returns.

    Attributes:
        t: The m times.
        displacement, velocity, acceleration: Relative to the ground, of shape (dofs, m); None unless asked
            for.
        absolute_acceleration: The same with the acceleration of the ground.
        peaks: If they were asked for, the `Peaks` of each response, by its name.
        statistics: The counts of steps, rejected ones and factorisations.
    """

    t: Array
    displacement: Array | None
    velocity: Array | None
    acceleration: Array | None
    absolute_acceleration: Array | None
    peaks: dict[str, Peaks]
    statistics: dict[str, int]


GroundMotion.__module__ = Load.__module__ = Peaks.__module__ = Vibration.__module__ = "obrechkoff"


def _direction(given: Any, structure: Structure) -> Array:
    if not isinstance(given, str):
        return (
            np.ones(structure.size) if given is None else _checks.vector(given, "direction", structure.size)
        )
    direction = _core.translation(structure.labels, given)
    if not direction.size:
        raise ValueError(f"the structure has no labels that move in the direction {given!r}; give a vector")
    return direction


def _native_load(load: Any, structure: Structure) -> tuple[Record, Array, float | None]:
    if not isinstance(load, (GroundMotion, Load)) or not isinstance(load.record, Record):
        raise TypeError("each of loads must be a GroundMotion or a Load, of a Record")
    # Its attributes may have been changed.
    record = Record(load.record.t, load.record.values, load.record.unit, load.record.kind)
    if isinstance(load, Load):
        return record, _checks.vector(load.vector, "a load's vector", structure.size), None
    if load.scale is None and _core.is_in_g(record.unit):
        _messages.warn_of_input(
            "the record is in g, but has no scale; for a model in metres, give scale=9.80665"
        )
    scale = 1.0 if load.scale is None else _checks.number(load.scale, "scale")
    return record, _direction(load.direction, structure), scale


def _names(responses: str | Iterable[str]) -> list[str]:
    names = [responses] if isinstance(responses, str) else list(responses)
    if not names or any(name not in _RESPONSES for name in names):
        raise ValueError(f"responses must be among {', '.join(_RESPONSES)}, but are {names}")
    return names


def _chosen(dofs: Any, size: int) -> list[int]:
    index = slice(None) if dofs is None else list(dofs) if isinstance(dofs, tuple) else dofs
    try:
        chosen: list[int] = np.arange(size)[index].ravel().tolist()
    except IndexError as error:
        raise ValueError(f"dofs is no index into {size} unknowns: {error}") from None
    if not chosen:
        raise ValueError("dofs selects no unknown")
    return chosen


def vibrate(
    structure: Structure,
    loads: GroundMotion | Load | Iterable[GroundMotion | Load] = (),
    t_eval: ArrayLike | None = None,
    *,
    u0: ArrayLike | None = None,
    v0: ArrayLike | None = None,
    dofs: Any = None,
    responses: str | Iterable[str] = "displacement",
    peaks: bool = False,
    tol: float | None = None,
    step: float | None = None,
    order: int | None = None,
    spectral_radius: float | None = None,
) -> Vibration:
    """Integrates a structure natively and without the GIL. A failure raises IntegrationError.

    The run starts at t = 0, or with the first sample of a record if that is earlier.

    Args:
        loads: A `GroundMotion`, a `Load`, or several.
        t_eval: The times of the result; by default the samples of the record that ends last.
        u0, v0: The initial displacements and velocities; by default 0.
        dofs: The unknowns of the result, as a NumPy index that counts from 0; by default all.
        responses: Any of "displacement", "velocity", "acceleration" and "absolute_acceleration".
        peaks: Whether the result gets the peaks of the responses, which are found between the times too.
        tol: Relative to the peak of the root-mean-square displacement. By default it is 1e-8, or 1e-11
            with a velocity or an acceleration among the responses.
        step: In its place, the longest of the fixed steps. No step straddles a sample.
        order, spectral_radius: As in `solve`.
    """
    if not isinstance(structure, Structure):
        raise TypeError(f"structure must be a Structure, not {type(structure).__name__}")
    n = structure.size
    native = [_native_load(load, structure) for load in (loads if isinstance(loads, Iterable) else [loads])]
    samples = [record.t for record, _, _ in native]
    if t_eval is None and not samples:
        raise ValueError("without a load, t_eval is needed")
    start = min([0.0] + [t[0] for t in samples])
    times = _checks.vector(max(samples, key=lambda t: float(t[-1])) if t_eval is None else t_eval, "t_eval")
    if times[-1] <= start:
        raise ValueError(f"t_eval must end after the start, at t = {start}")
    _checks.output_times(times, start, times[-1], "the run")
    chosen = _chosen(dofs, n)
    names = _names(responses)
    if tol is None:
        tol = _core.vibration_tolerance(set(names) != {"displacement"})
    settings = _problem.Settings(
        _problem.Options(
            rtol=_checks.positive(tol, "tol"), step=step, order=order, spectral_radius=spectral_radius
        ),
        n,
    )
    _checks.require_progress(settings.step, start, times[-1])
    stiffness, mass, damping = structure._matrices
    rows, found, steps, rejected, factorizations = _core.vibrate(
        stiffness,
        mass,
        damping,
        native,
        np.zeros(n) if u0 is None else _checks.vector(u0, "u0", n),
        np.zeros(n) if v0 is None else _checks.vector(v0, "v0", n),
        start,
        times,
        settings,
        [(_RESPONSES.index(name), dof) for name in names for dof in chosen],
        _checks.flag(peaks, "peaks"),
    )
    columns = dict(zip(names, np.split(rows.T, len(names))))
    return Vibration(
        times,
        **{name: columns.get(name) for name in _RESPONSES},
        peaks={name: Peaks(*part.T) for name, part in zip(names, np.split(found, len(names))) if peaks},
        statistics={"steps": steps, "rejected_steps": rejected, "factorizations": factorizations},
    )
