"""An integration that is advanced call by call."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _checks, _pickles, _problem
from ._checks import Array


class Integrator:
    """Integrates a problem piece by piece. It has the options of `solve`, but for those of the output.

    A failure raises IntegrationError, and an exception from a callback passes through. After either, and
    after Ctrl-C, the integrator holds its last good state and may go on. It can be pickled and copied if its
    callbacks can, and then goes on to the bit; a stiff one goes on to its tolerance. It serves one call at a
    time, and raises RuntimeError if a callback or a second thread uses it meanwhile.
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
        # A copy of atol, which a pickle must store as it is now.
        self._options = dict(
            options, method=method, rtol=rtol, atol=_checks.real_array(atol, "atol").tolist()
        )
        self._engine = _problem.make_engine(
            f, _checks.number(t0, "t0"), *_problem.initial_state(y0, yp0), _problem.Options.of(self._options)
        )
        self._events_found: list[int] = []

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
        status = self._engine.advance(_checks.number(t, "t"), one_step)
        self._events_found = np.flatnonzero(self._engine.events_found()).tolist() if status == "event" else []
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
        size = self.y.size
        self._engine.reset(
            _checks.number(t, "t"), _checks.vector(y, "y", size), _checks.vector(yp, "yp", size)
        )
        self._events_found = []

    def set_stop_time(self, t: float | None) -> None:
        """No callback runs beyond t, and f may jump there. Reaching it clears it, and so does None."""
        self._engine.set_stop_time(None if t is None else _checks.number(t, "the stop time"))

    def __getstate__(self) -> dict[str, Any]:
        saved, t = self._engine.save()
        problem = self._engine.problem
        options = dict(self._options)
        if problem.python_force is not None:
            options["taylor"] = problem.python_force.takes_series
        # They may have come as iterators.
        options.update(args=problem.args, events=problem.events.functions)
        own = {
            name: value
            for name, value in vars(self).items()
            if name not in ("_options", "_engine", "_events_found")
        }
        return _pickles.stamp(
            f=problem.f,
            size=self.y.size,
            t=t,
            options=options,
            saved=saved,
            events_found=self._events_found,
            attributes=own,
        )

    def __setstate__(self, state: dict[str, Any]) -> None:
        _pickles.check(state, "integrator")
        rest = np.zeros(state["size"])
        Integrator.__init__(self, state["f"], state["t"], rest, rest, **state["options"])
        self._engine.load(state["saved"], state["t"])
        self._events_found = state["events_found"]
        vars(self).update(state["attributes"])


def _read_only(array: Array) -> Array:
    array.flags.writeable = False
    return array
