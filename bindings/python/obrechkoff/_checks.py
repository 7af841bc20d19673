"""Arguments as the native code wants them, or an error that names the argument."""

from __future__ import annotations

import inspect
import numbers
import operator
from typing import Any, Callable

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]

# The limit of the program. So many would take weeks.
_MOST_FIXED_STEPS = 1e12


def real_array(value: Any, name: str) -> Array:
    """A new array of doubles. Complex numbers and text are refused, which NumPy would convert."""
    try:
        array = np.asarray(value)
    except ValueError as error:
        raise ValueError(f"{name} is not a regular array: {error}") from None
    if isinstance(value, np.ma.MaskedArray) and np.any(value.mask):
        raise ValueError(f"{name} has masked entries")
    if array.dtype.kind == "O":
        for item in array.flat:
            if not isinstance(item, numbers.Real):
                raise TypeError(f"{name} must hold real numbers, not {type(item).__name__}")
    elif array.dtype.kind not in "fiub":
        raise TypeError(f"{name} must hold real numbers, not {array.dtype.name}")
    return np.array(array, dtype=np.float64, order="C")


def finite_array(value: Any, name: str) -> Array:
    array = real_array(value, name)
    if not np.isfinite(array).all():
        raise ValueError(f"{name} must be finite, but holds {array[~np.isfinite(array)].flat[0]}")
    return array


def vector(value: Any, name: str, size: int | None = None) -> Array:
    """A lone number counts as a vector of one."""
    array = np.atleast_1d(finite_array(value, name))
    if array.ndim != 1 or array.size == 0 or size not in (None, array.size):
        wanted = "a one-dimensional array that is not empty" if size is None else f"of shape ({size},)"
        raise ValueError(f"{name} must be {wanted}, but has shape {array.shape}")
    return array


def table(value: Any, name: str, shape: tuple[int, int]) -> Array:
    array = finite_array(value, name)
    if array.shape != shape:
        raise ValueError(f"{name} must have shape {shape}, but has {array.shape}")
    return array


def number(value: Any, name: str, *, infinite: bool = False) -> float:
    array = real_array(value, name)
    if array.ndim != 0:
        raise TypeError(f"{name} must be a number, but has shape {array.shape}")
    if np.isnan(array) or (np.isinf(array) and not infinite):
        raise ValueError(f"{name} must be {'a number' if infinite else 'finite'}, but is {array}")
    return float(array)


def positive(value: Any, name: str, *, infinite: bool = False) -> float:
    result = number(value, name, infinite=infinite)
    if result <= 0:
        raise ValueError(f"{name} must be positive, but is {result}")
    return result


def count(value: Any, name: str, *, bits: int = 31) -> int:
    """`bits` is what the native integer holds."""
    try:
        result = operator.index(value)
    except TypeError:
        raise TypeError(f"{name} must be an integer, not {type(value).__name__}") from None
    if not 0 <= result < 2**bits:
        raise ValueError(f"{name} must be from 0 to {2**bits - 1}, but is {result}")
    return result


def flag(value: Any, name: str) -> bool:
    if np.ndim(value) != 0 or value not in (True, False):
        raise TypeError(f"{name} must be True or False, but is {value!r}")
    return bool(value)


def output_times(t_eval: Any, start: float, end: float, span: str = "t_span") -> Array:
    times = finite_array(t_eval, "t_eval")
    if times.ndim != 1:
        raise ValueError(f"t_eval must be one-dimensional, but has shape {times.shape}")
    if np.any(times < min(start, end)) or np.any(times > max(start, end)):
        raise ValueError(f"t_eval has values that are not within {span}, from {start} to {end}")
    if np.any(np.diff(times) * (1 if end >= start else -1) <= 0):
        raise ValueError("t_eval is not sorted in the direction of integration, or repeats a value")
    return times


def require_progress(step: float, start: float, end: float) -> None:
    """Fixed steps have no limit on their number, so one that is far too short would never return."""
    if 0 < step * _MOST_FIXED_STEPS < abs(end - start) < np.inf:
        raise ValueError(f"the step {step} is too short to get from {start} to {end}")


class Parameters:
    """The positional parameters of a function, as far as it tells."""

    def __init__(self, function: Callable[..., Any]) -> None:
        try:
            parameters = list(inspect.signature(function).parameters.values())
        except (TypeError, ValueError):
            parameters = []
        positional = [p for p in parameters if p.kind in (p.POSITIONAL_ONLY, p.POSITIONAL_OR_KEYWORD)]
        self.names = [p.name for p in positional]
        self.required = sum(p.default is p.empty for p in positional)
        self.names_velocity = self.names[2:3] == ["yp"]
