"""An integration that is advanced call by call."""

from __future__ import annotations

import copy
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _checks, _core, _pickles, _problem
from ._checks import Array


class Integrator:
    """Integrates a problem piece by piece. It has the options of `solve`, but for those of the output.

    A failure raises IntegrationError, and an exception from a callback passes through. After either, and
    after Ctrl-C, the integrator holds its last good state and may go on. If a warning that is an error
    ends a call at an event or the stop time, the next call reports that.

    It can be pickled and copied if its callbacks can, and then goes on to the bit; a stiff one goes on to its
    tolerance. It serves one call at a time, and raises RuntimeError if a callback or a second thread uses it
    meanwhile.
    """

    __module__ = "obrechkoff"

    def __init__(
        self,
        f: Any,
        t0: float,
        y0: ArrayLike,
        yp0: ArrayLike,
        method: str = "collocation",
        rtol: float = 1e-9,
        atol: ArrayLike = 1e-12,
        **options: Any,
    ) -> None:
        options.update(method=method, rtol=rtol, atol=atol)
        self._problem = _problem.Problem(f, _checks.number(t0, "t0"), y0, yp0, _problem.Options.of(options))
        # A pickle must store the arrays and matrices as they were read, whatever becomes of the user's.
        self._options = {
            name: value if callable(value) else copy.deepcopy(value)
            for name, value in options.items()
            if name not in ("args", "events")
        }
        self._events_found: list[int] = []

    @property
    def _engine(self) -> _core.Engine:
        return self._problem.engine

    def evolve(self, t: float) -> str:
        """Integrates to t and returns "success", or returns "event" or "stop_time" at one on the way.

        It stops at every event, whether that is terminal or not. The last step may pass t, and f is then
        called beyond it, unless a stop time is set.
        """
        return self._advance(t, False)

    def step(self, t: float) -> str:
        """Takes one step, and returns as `evolve` does. t only gives the direction of the first step."""
        return self._advance(t, True)

    def _advance(self, t: float, one_step: bool) -> str:
        self._events_found = []
        status = self._engine.advance(_checks.number(t, "t"), one_step)
        if status == "event":
            self._events_found = np.flatnonzero(self._engine.events_found()).tolist()
        return status

    @property
    def t(self) -> float:
        """The time at which the last call ended."""
        return self._engine.state()[0]

    @property
    def y(self) -> Array:
        """The positions at `t`. The array is read-only; `reset` changes the state."""
        return _read_only(self._engine.state()[1])

    @property
    def yp(self) -> Array:
        """The velocities at `t`, in a read-only array."""
        return _read_only(self._engine.state()[2])

    @property
    def last_step(self) -> float:
        """The last step, with its sign."""
        return self._engine.state()[3]

    @property
    def events_found(self) -> list[int]:
        """The indices of the events at which the last call stopped."""
        return list(self._events_found)

    @property
    def statistics(self) -> dict[str, int]:
        """The counts of steps, evaluations, factorisations, iterations and failures."""
        return self._engine.statistics()

    def at(self, t: float, derivative: int = 0) -> Array:
        """y, y' or y'' at a time within the last step."""
        if derivative not in (0, 1, 2):
            raise ValueError(f"derivative must be 0, 1 or 2, but is {derivative!r}")
        return self._engine.derivative_at(_checks.number(t, "t"), int(derivative))

    def reset(self, t: float, y: ArrayLike, yp: ArrayLike) -> None:
        """Goes on from a new state, in either direction. It keeps the counts and clears the stop time."""
        size = self._problem.size
        self._engine.reset(
            _checks.number(t, "t"), _checks.vector(y, "y", size), _checks.vector(yp, "yp", size)
        )
        self._events_found = []

    def set_stop_time(self, t: float | None) -> None:
        """No callback runs beyond t, and f may jump there. Reaching it clears it, and so does None."""
        self._engine.set_stop_time(None if t is None else _checks.number(t, "the stop time"))

    def __getstate__(self) -> dict[str, Any]:
        saved, t, direction, withheld = self._engine.save()
        problem = self._problem
        options = dict(self._options, args=problem.args, events=problem.events.functions)
        if problem.python_force is not None:
            options["taylor"] = problem.python_force.takes_series
        own = {
            name: value
            for name, value in vars(self).items()
            if name not in ("_options", "_problem", "_events_found")
        }
        return _pickles.stamp(
            f=problem.f,
            size=problem.size,
            t=t,
            options=options,
            saved=saved,
            direction=direction,
            withheld=withheld,
            # A pickle only names a function, which may have other attributes where it is opened.
            event_directions=problem.events.directions,
            events_found=self._events_found,
            attributes=own,
        )

    def __setstate__(self, state: dict[str, Any]) -> None:
        what = "integrator"
        _pickles.check(
            state, what, f=object, size=int, t=float, options=dict, saved=bytes, events_found=list,
            attributes=dict,
        )
        if not 0 < state["size"] * np.dtype(float).itemsize <= len(state["saved"]):
            raise ValueError(f"the saved state of the pickled {what} cannot hold {state['size']} components")
        direction, withheld = state.get("direction", 0), state.get("withheld", "success")
        _pickles.require(direction in (-1, 0, 1), what, "direction")
        _pickles.require(isinstance(withheld, str), what, "withheld")
        rest, options = np.zeros(state["size"]), _problem.Options.of(state["options"])
        problem = _problem.Problem(state["f"], state["t"], rest, rest, options, state.get("event_directions"))
        problem.engine.load(state["saved"], state["t"], direction, withheld)
        self._problem, self._options, self._events_found = problem, state["options"], state["events_found"]
        vars(self).update(state["attributes"])


def _read_only(array: Array) -> Array:
    array.flags.writeable = False
    return array
