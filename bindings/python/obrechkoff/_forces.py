"""The three kinds of force: Python functions, compiled functions and models."""

from __future__ import annotations

import abc
import ctypes
from typing import Any, Callable

import numpy as np

from . import _checks, _core, _series, _series_rules  # noqa: F401  (the rules register themselves)
from ._checks import Array


class Model(abc.ABC):
    """A force that runs natively."""

    @abc.abstractmethod
    def _native(self, size: int) -> _core.Force:
        ...


def _calls_until_check(checks: int) -> int:
    """Spot checks of f are dense at first, and later so rare that they add a few percent."""
    longest_interval = 100
    return min(checks**2, longest_interval)


def _keep_heap_for(size: int) -> None:
    """Keeps glibc from returning a large force's temporaries after every call, which doubles its time.

    It holds on to as much as the largest block that it has freed, up to 32 MiB. This one is never touched.
    """
    temporaries, most = 16, 31 << 20
    np.empty(min(temporaries * size * _series.RAW.itemsize, most), np.uint8)


def _plain_point(t: bytes, y: _series.Raw) -> tuple[float, Array]:
    return float(np.frombuffer(t)[0]), _series.terms_of(y)[:, 0]


def _returned(result: Any) -> Any:
    if result is None:
        raise TypeError("f returned None; it must return the accelerations")
    return result


class PythonForce:
    """What native/python_force.hpp needs to call f, and all that it does not do at every call."""

    def __init__(
        self,
        function: Callable[..., Any],
        size: int,
        args: tuple[Any, ...],
        damped: bool | None,
        vectorized: bool,
        takes_series: bool,
    ) -> None:
        parameters = _checks.Parameters(function)
        self.damped = parameters.names_velocity if damped is None else damped
        if parameters.required > 2 + self.damped + len(args):
            raise TypeError(
                f"f takes ({', '.join(parameters.names)}), but would get "
                f"{'t, y, yp' if self.damped else 't, y'} and {len(args)} of args"
                + ("" if self.damped else "; if it depends on y', pass damped=True")
            )
        self.function = function
        self.size = size
        self.args = args
        self.vectorized = vectorized
        self.takes_series = takes_series and not self.damped
        self._checks_of_series = self._unchecked_passes = 0
        self._checks_of_columns = 0
        if self.takes_series:
            _keep_heap_for(size)

    def _fit(self, result: Any, columns: int) -> Any:
        shape = (self.size, columns) if self.vectorized else (self.size,)
        if result.shape != shape and not (self.size == 1 and result.shape == shape[1:]):
            raise ValueError(
                f"f returned shape {result.shape}, but y has shape {shape}"
                + ("; with vectorized=True, each column is a point of its own" if self.vectorized else "")
            )
        return result.reshape(shape)

    def conform(self, result: Any, columns: int) -> Array:
        array: Array = self._fit(_checks.real_array(_returned(result), "the result of f"), columns)
        return array

    def _at(self, t: float, *state: Array) -> Array:
        if self.vectorized:
            result = self.function(np.array([t]), *(x[:, None].copy() for x in state), *self.args)
        else:
            result = self.function(t, *(x.copy() for x in state), *self.args)
        return self.conform(result, 1).reshape(-1)

    def _same(self, found: Array, scale: Array, t: float, *state: Array) -> bool:
        """Whether f gives this at one plain point, apart from rounding errors."""
        rounding, nudge, trials = 1e-10, 1e-12, 4
        expected = self._at(t, *state)
        with np.errstate(all="ignore"):
            gap = abs(found - expected) - rounding * scale
            if not np.any(gap > 0):
                return True
            # Where f cancels, it also responds that much more to a nudge of its arguments.
            gap -= 100 * np.finfo(float).eps * np.max(scale)
            random = np.random.default_rng(0)
            for _ in range(trials):
                moved = (x * (1 + nudge * random.uniform(-1, 1, x.shape)) for x in state)
                gap -= abs(self._at(t * (1 - nudge), *moved) - expected)
            return not np.any(gap > 0)

    def check_columns(self, t: Array, y: Array, yp: Array | None, result: Array) -> int:
        """Compares a column with a call of its own, and returns the number of calls until the next check."""
        self._checks_of_columns += 1
        column = -self._checks_of_columns % len(t)
        state = [x[:, column] for x in (y, yp) if x is not None]
        if not self._same(result[:, column].copy(), abs(result).max(axis=1), t[column], *state):
            raise ValueError(
                f"f is not vectorized: at t = {t[column]} a column of its result differs from what it "
                "gives for that column alone. Each column of y has its own time in t, and sums and norms "
                "need axis=0"
            )
        return _calls_until_check(self._checks_of_columns)

    def _call_on_series(self, t: bytes, y: _series.Raw) -> _series.Raw:
        time: Any = _series.Series(t)
        if self.vectorized:
            time, y = time.reshape(1), y[:, None]
        result = self.function(time, _series.SeriesArray(y.copy()), *self.args)
        return np.ascontiguousarray(self._fit(_series.raw_of(_returned(result)), 1))

    def on_series(self, t: bytes, y: _series.Raw) -> _series.Raw | str:
        """f on Taylor series, or the text of a warning if it cannot take them."""
        try:
            result = self._call_on_series(t, y)
        except Exception as error:
            failure = error
        else:
            self._unchecked_passes -= 1
            if self._unchecked_passes > 0 or self._has_plain_values(result, t, y):
                return result
            return self._give_up_series("it gives other values on them than on floats")
        # The series are to blame only if f works on floats, and fails on them once more.
        self._at(*_plain_point(t, y))
        if self._succeeds(t, y):
            raise failure
        return self._give_up_series(f"{type(failure).__name__}: {failure}")

    def _has_plain_values(self, result: _series.Raw, t: bytes, y: _series.Raw) -> bool:
        self._checks_of_series += 1
        self._unchecked_passes = _calls_until_check(self._checks_of_series)
        found = _series.terms_of(result)[..., 0].flatten()
        return self._same(found, abs(found), *_plain_point(t, y))

    def _give_up_series(self, cause: str) -> str:
        self.takes_series = False
        return (
            "the two-step method goes on with differences, which are less accurate and take more "
            "calls; taylor=False chooses them without this warning. The cause is that f cannot "
            f"take Taylor series: {cause}"
        )

    def _succeeds(self, t: bytes, y: _series.Raw) -> bool:
        try:
            self._call_on_series(t, y)
        except Exception:
            return False
        return True


def compiled_function(f: Any) -> Any:
    """The ctypes pointer of a ctypes function or of a Numba cfunc, or else None."""
    for candidate in (f, getattr(f, "ctypes", None)):
        if isinstance(candidate, ctypes._CFuncPtr):  # type: ignore[attr-defined]
            return candidate
    return None


def compiled_force(function: Any, size: int, args: tuple[Any, ...], damped: bool) -> _core.Force:
    doubles = ctypes.POINTER(ctypes.c_double)
    wanted = [ctypes.c_double] + [doubles] * (3 if damped else 2)
    types = list(function.argtypes or ())
    data = types[len(wanted):]
    # Without args, one more array can only be y', and f would write to the wrong one.
    allowed: list[list[Any]] = [[ctypes.c_void_p], [doubles] if args else []]
    if types[: len(wanted)] != wanted or data not in allowed or function.restype not in (None, ctypes.c_int):
        found = ", ".join(getattr(kind, "__name__", str(kind)) for kind in types) or "no argtypes"
        raise TypeError(
            f"a compiled f must be void or int f(double t, double* y, {'double* yp, ' if damped else ''}"
            f"double* ypp{', double* args' if args else ''}), but it has {found} "
            f"and returns {function.restype}"
            + ("" if damped else "; if it depends on y', pass damped=True")
        )
    address = ctypes.cast(function, ctypes.c_void_p).value
    if not address:
        raise ValueError("the compiled f is a null pointer")
    if function._flags_ & ctypes._FUNCFLAG_PYTHONAPI:  # type: ignore[attr-defined]
        raise TypeError("a compiled f runs without the GIL, so it cannot come from PyDLL or PYFUNCTYPE")
    values = [x for arg in args for x in _checks.real_array(arg, "each of args").ravel().tolist()]
    return _core.compiled_force(size, damped, address, function.restype is not None, values if data else None)
