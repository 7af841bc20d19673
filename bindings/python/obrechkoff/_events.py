"""Event functions, with the attributes that they have in SciPy."""

from __future__ import annotations

from typing import Any

import numpy as np

from . import _checks
from ._checks import Array


class Events:
    def __init__(self, events: Any, args: tuple[Any, ...], directions: list[int] | None) -> None:
        if events is None or callable(events):
            events = [] if events is None else [events]
        if not np.iterable(events) or not all(map(callable, functions := list(events))):
            raise TypeError("events must be a function or a sequence of functions")
        self.functions = functions
        self.args = args
        given = [getattr(g, "direction", 0) for g in functions] if directions is None else directions
        if len(given) != len(functions):
            raise ValueError(f"there are {len(functions)} events, but {len(given)} directions")
        self.directions = [int(np.sign(_checks.number(way, "an event's direction"))) for way in given]
        self.last_occurrences = [self._last_occurrence(getattr(g, "terminal", False)) for g in functions]
        self._take_velocity = [
            p.names_velocity or p.required == 3 + len(args) for p in map(_checks.Parameters, functions)
        ]

    @staticmethod
    def _last_occurrence(terminal: Any) -> int:
        if terminal is None or isinstance(terminal, np.bool_):
            terminal = bool(terminal)
        return _checks.count(terminal, "an event's terminal")

    def __call__(self, t: float, y: Array, yp: Array) -> list[float]:
        values: list[float] = []
        for g, takes_velocity in zip(self.functions, self._take_velocity):
            value = g(t, y.copy(), yp.copy(), *self.args) if takes_velocity else g(t, y.copy(), *self.args)
            values.append(value if isinstance(value, float) else self._number(value, len(values)))
        return values

    @staticmethod
    def _number(value: Any, index: int) -> float:
        # A truth value never changes sign, so its event would never come.
        if np.asarray(value).dtype.kind == "b":
            raise TypeError(f"event {index} returned a truth value; it must return a number that passes zero")
        array = _checks.real_array(value, f"the result of event {index}")
        if array.size != 1:
            raise ValueError(f"event {index} must return one number, but returned shape {array.shape}")
        return float(array.flat[0])
