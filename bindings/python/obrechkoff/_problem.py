"""From the options of `solve` and `Integrator` to a native engine."""

from __future__ import annotations

from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from . import _checks, _core, _forces
from ._events import Events
from ._stiffness import Stiffness

# The library's own limit on the adaptive steps of one call.
_DEFAULT_MAX_STEPS = 10_000_000


@dataclass(frozen=True)
class Options:
    """As the user gave them; `solve` says what they mean. A pickled integrator stores them by these names."""

    method: Any = "collocation"
    rtol: Any = 1e-9
    atol: Any = 1e-12
    events: Any = None
    args: Any = None
    vectorized: Any = False
    damped: Any = None
    taylor: Any = True
    step: Any = None
    first_step: Any = None
    min_step: Any = 0.0
    max_step: Any = np.inf
    max_steps: Any = None
    order: Any = None
    frequency: Any = None
    harmonics: Any = None
    squared_frequencies: Any = None
    stiff: Any = False
    jac: Any = None
    jac_sparsity: Any = None
    mass: Any = None
    linear: Any = False
    spectral_radius: Any = None

    @classmethod
    def of(cls, given: dict[str, Any]) -> Options:
        names = [field.name for field in fields(cls)]
        for name in given:
            if name not in names:
                raise TypeError(f"there is no option {name!r}; the options are {', '.join(names)}")
        return cls(**given)


class Settings:
    """The numbers among the options, as native/module.cpp reads them. The library checks their ranges."""

    def __init__(self, options: Options, size: int) -> None:
        if not isinstance(options.method, str) or options.method not in ("collocation", "two-step"):
            raise ValueError(f'method must be "collocation" or "two-step", but is {options.method!r}')
        self.two_step = options.method == "two-step"
        self.rtol = _checks.number(options.rtol, "rtol")
        one_atol = np.ndim(options.atol) == 0
        self.atol = _checks.number(options.atol, "atol") if one_atol else 0.0
        self.component_atol = [] if one_atol else _checks.vector(options.atol, "atol", size).tolist()
        self.order = 0 if options.order is None else _checks.count(options.order, "order")
        radius = options.spectral_radius
        self.spectral_radius = None if radius is None else _checks.number(radius, "spectral_radius")
        self._read_steps(options)
        self._read_fit(options)

    def _read_steps(self, options: Options) -> None:
        self.step = 0.0 if options.step is None else _checks.positive(options.step, "step")
        self.first_step = (
            0.0 if options.first_step is None else _checks.positive(options.first_step, "first_step")
        )
        self.min_step = _checks.number(options.min_step, "min_step")
        longest = _checks.positive(options.max_step, "max_step", infinite=True)
        self.max_step = 0.0 if longest == np.inf else longest
        if self.step > longest:
            raise ValueError(f"the fixed step {self.step} exceeds max_step, {longest}")
        if options.max_steps is None:
            self.max_steps = 0 if self.step else _DEFAULT_MAX_STEPS
        elif _checks.positive(options.max_steps, "max_steps", infinite=True) == np.inf:
            self.max_steps = -1
        else:
            self.max_steps = _checks.count(int(np.ceil(options.max_steps)), "max_steps", bits=63)

    def _read_fit(self, options: Options) -> None:
        frequency, squares = options.frequency, options.squared_frequencies
        if frequency is not None and squares is not None:
            raise ValueError("give only one of frequency and squared_frequencies")
        if frequency is None and options.harmonics is not None:
            raise ValueError("harmonics needs a frequency")
        self.auto_frequency = isinstance(frequency, str) and frequency == "auto"
        self.frequency = (
            0.0 if frequency is None or self.auto_frequency else _checks.number(frequency, "frequency")
        )
        default = 0 if frequency is None else 1
        self.harmonics = (
            default if options.harmonics is None else _checks.count(options.harmonics, "harmonics")
        )
        self.squared_frequencies = (
            [] if squares is None else _checks.vector(squares, "squared_frequencies").tolist()
        )


class Problem:
    """Owns a native engine and all that its callbacks borrow, so the engine must not outlive it."""

    def __init__(
        self, f: Any, t0: float, y0: Any, yp0: Any, options: Options, directions: list[int] | None = None
    ) -> None:
        """`directions` overrules the attributes of the events."""
        y = _checks.vector(y0, "y0")
        yp = _checks.vector(yp0, "yp0", y.size)
        self.size = size = y.size
        self.f = f
        self.settings = Settings(options, size)
        if options.args is not None and not np.iterable(options.args):
            raise TypeError(f"args must be a tuple; write args=({options.args},)")
        self.args = () if options.args is None else tuple(options.args)
        self.events = Events(options.events, self.args, directions)
        self.python_force: _forces.PythonForce | None = None
        self.damped = options.damped is not None and _checks.flag(options.damped, "damped")
        force = self._native_force(size, options)
        self.stiffness = None
        linear = _checks.flag(options.linear, "linear")
        matrices = (options.jac, options.jac_sparsity, options.mass)
        if _checks.flag(options.stiff, "stiff") or linear or any(matrix is not None for matrix in matrices):
            self.stiffness = Stiffness(size, self.damped, self.args, *matrices, linear)
        if self.settings.two_step and (self.damped or self.stiffness):
            what = "a force that depends on y'" if self.damped else "jac, jac_sparsity, mass, linear or stiff"
            raise ValueError(f'the two-step method cannot take {what}; use method="collocation"')
        self.engine = _core.engine(force, self, t0, y, yp)

    def _native_force(self, size: int, options: Options) -> _core.Force:
        vectorized = _checks.flag(options.vectorized, "vectorized")
        taylor = _checks.flag(options.taylor, "taylor")
        if isinstance(self.f, _forces.Model):
            if self.damped:
                raise ValueError(f"{type(self.f).__name__} does not depend on y', but damped is True")
            return self.f._native(size)
        self._compiled = _forces.compiled_function(self.f)
        if self._compiled is not None:
            if vectorized:
                raise ValueError("a compiled f gets one point at a time, so vectorized must be False")
            return _forces.compiled_force(self._compiled, size, self.args, self.damped)
        if not callable(self.f) or isinstance(self.f, tuple):
            raise TypeError(
                f"f must be a function, a ctypes function or a Numba cfunc, not {type(self.f).__name__}"
            )
        self.python_force = _forces.PythonForce(
            self.f,
            size,
            self.args,
            None if options.damped is None else self.damped,
            vectorized,
            taylor and self.settings.two_step,
        )
        self.damped = self.python_force.damped
        return _core.python_force(self.python_force)
