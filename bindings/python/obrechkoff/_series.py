"""The numbers that a NumPy force gets when the two-step method wants its derivatives.

A `Series` is one truncated Taylor series and a `SeriesArray` an array of them. Neither can become a float, so
code that would drop the derivatives raises TypeError instead. The arithmetic is that of the C++ library.
"""

from __future__ import annotations

import math
import operator
import struct
import sys
from typing import Any, Callable, Iterator, NoReturn

import numpy as np
from numpy.typing import NDArray

from . import _core

Raw = NDArray[np.void]

# NumPy moves these as opaque items, so it does all the indexing, reshaping and joining.
RAW = np.dtype(f"V{8 * _core.terms}")
_TERMS = np.dtype((np.float64, _core.terms))
_HIGHER_TERMS = bytes(RAW.itemsize - 8)

# _series_rules fills these: universal functions by name, and NumPy's other functions.
UFUNCS: dict[str, Callable[..., Any]] = {}
REDUCTIONS: dict[tuple[str, str], Callable[..., Any]] = {}
FUNCTIONS: dict[Any, Callable[..., Any]] = {}


def terms_of(raw: Raw) -> NDArray[np.float64]:
    """A view with the coefficients along a new last axis."""
    return raw.view(_TERMS)


def from_terms(terms: NDArray[np.float64]) -> Any:
    _require_real(terms)
    return wrap(np.ascontiguousarray(terms, dtype=np.float64).view(RAW)[..., 0])


def wrap(raw: Any) -> Any:
    if type(raw) is bytes:
        return Series(raw)
    return SeriesArray(raw) if raw.ndim else Series(raw.tobytes())


def _require_real(array: NDArray[Any]) -> None:
    if array.dtype.kind not in "fiub":
        raise TypeError(f"a Taylor series cannot be combined with numbers of type {array.dtype}")


def operand(x: Any) -> Any:
    """What a kernel takes: a float, the bytes of a series, or an array of either."""
    if isinstance(x, _Number):
        return x.raw
    if isinstance(x, (float, int)):
        return float(x)
    if isinstance(x, (np.matrix, np.ma.MaskedArray)):
        raise TypeError(f"a Taylor series cannot be combined with a {type(x).__name__}")
    array = np.asarray(x)
    if array.dtype.kind != "O":
        _require_real(array)
        return array.astype(np.float64, copy=False)
    items = [item.raw if type(item) is Series else _lone(item) for item in array.flat]
    return np.frombuffer(bytearray().join(items), RAW).reshape(array.shape)


def _lone(item: Any) -> bytes:
    if isinstance(item, np.ndarray) and item.ndim == 0:
        item = item[()]
    if isinstance(item, Series):
        return item.raw
    if not isinstance(item, (float, int, np.floating, np.integer, np.bool_)):
        raise TypeError(f"a Taylor series cannot be combined with a {type(item).__name__}")
    return struct.pack("d", item) + _HIGHER_TERMS


def is_plain(converted: Any) -> bool:
    return type(converted) is float or (type(converted) is not bytes and converted.dtype.kind != "V")


def raw_of(x: Any) -> Raw:
    """As an array of series, with constants for plain numbers."""
    converted = operand(x)
    if is_plain(converted):
        converted = _core.kernels["positive"](converted)
    raw: Raw = np.frombuffer(converted, RAW).reshape(()) if type(converted) is bytes else converted
    return raw


def value_of(x: Any) -> Any:
    converted = operand(x)
    if type(converted) is bytes:
        return np.frombuffer(converted)[0]
    return converted if is_plain(converted) else terms_of(converted)[..., 0]


def assign(target: Any, result: Any) -> Any:
    """The `out` of a function. NumPy refuses to put series into an array of floats."""
    target[...] = result
    return target


def _arithmetic(name: str) -> tuple[Callable[[Any, Any], Any], Callable[[Any, Any], Any]]:
    kernel = _core.kernels[name]

    def forward(self: Any, other: Any) -> Any:
        kind = type(other)
        if kind is not float:
            other = other.raw if kind is Series or kind is SeriesArray else operand(other)
        raw = kernel(self.raw, other)
        return Series(raw) if type(raw) is bytes else SeriesArray(raw)

    def reflected(self: Any, other: Any) -> Any:
        if hasattr(other, "tocsr"):
            return _sparse_product(name, other, self)
        return wrap(kernel(operand(other), self.raw))

    return forward, reflected


def _sparse_product(name: str, matrix: Any, x: Any) -> Any:
    # SciPy's older sparse classes write the matrix product with a star.
    if name != "multiply" or type(x) is not SeriesArray:
        raise TypeError("a sparse matrix can only multiply a vector of Taylor series")
    return UFUNCS["matmul"](matrix, x)


def _by_rule(name: str, reflected: bool = False) -> Callable[[Any, Any], Any]:
    return lambda self, other: UFUNCS[name](other, self) if reflected else UFUNCS[name](self, other)


def _comparison(relation: Callable[[Any, Any], Any]) -> Callable[[Any, Any], Any]:
    """Values are compared, so f takes the branch that it would take on floats."""
    return lambda self, other: relation(value_of(self), value_of(other))


def _in_place(operation: Callable[[Any, Any], Any]) -> Callable[[Any, Any], Any]:
    return lambda self, other: assign(self, operation(self, other))


class _Number:
    __slots__ = ("raw",)
    raw: Any

    # An array of objects can hold series, so np.zeros(n, dtype=y.dtype) works.
    dtype = np.dtype(object)

    __add__, __radd__ = _arithmetic("add")
    __sub__, __rsub__ = _arithmetic("subtract")
    __mul__, __rmul__ = _arithmetic("multiply")
    __truediv__, __rtruediv__ = _arithmetic("divide")
    __pow__, __rpow__ = _arithmetic("power")
    __matmul__, __rmatmul__ = _by_rule("matmul"), _by_rule("matmul", True)
    __mod__, __rmod__ = _by_rule("remainder"), _by_rule("remainder", True)
    __floordiv__, __rfloordiv__ = _by_rule("floor_divide"), _by_rule("floor_divide", True)
    __lt__, __le__ = _comparison(operator.lt), _comparison(operator.le)
    __gt__, __ge__ = _comparison(operator.gt), _comparison(operator.ge)

    def __eq__(self, other: object) -> Any:
        return other is not None and value_of(self) == value_of(other)

    def __ne__(self, other: object) -> Any:
        return other is None or value_of(self) != value_of(other)

    def __neg__(self) -> Any:
        return wrap(_core.kernels["negative"](self.raw))

    def __pos__(self) -> Any:
        return self.copy()

    def __abs__(self) -> Any:
        return wrap(_core.kernels["absolute"](self.raw))

    def __bool__(self) -> bool:
        return bool(value_of(self))

    def __float__(self) -> NoReturn:
        raise TypeError(
            "a Taylor series cannot become a float, as in math.sin(x) or an array of floats; "
            "use NumPy's functions, and np.zeros_like(y) for the result"
        )

    def __repr__(self) -> str:
        return f"{type(self).__name__}({value_of(self)})"

    def __format__(self, style: str) -> str:
        return format(value_of(self), style)

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any, **options: Any) -> Any:
        (out,) = options.pop("out", (None,))
        if method != "__call__":
            rule = REDUCTIONS.get((ufunc.__name__, method)) or REDUCTIONS.get(("any ufunc", method))
            inputs = (ufunc, *inputs)
        else:
            rule = UFUNCS.get(ufunc.__name__)
        if rule is None:
            suffix = "" if method == "__call__" else f".{method}"
            raise TypeError(f"{ufunc.__name__}{suffix} has no rule for Taylor series")
        if method == "__call__" and out is not None and "where" in options:
            return assign(out, np.where(options.pop("where"), rule(*inputs, **options), out))
        result = rule(*inputs, **options)
        return result if out is None else assign(out, result)

    def __array_function__(self, function: Any, types: Any, args: Any, options: Any) -> Any:
        out = options.pop("out", None)
        result = FUNCTIONS.get(function, FUNCTIONS["any function"])(function, *args, **options)
        return result if out is None else assign(out, result)

    @property
    def real(self) -> Any:
        return self

    def copy(self, order: str = "C") -> Any:
        return wrap(_core.kernels["positive"](self.raw))

    def conjugate(self) -> Any:
        return self.copy()

    conj = conjugate

    def astype(self, dtype: Any, copy: bool = True) -> Any:
        if np.dtype(dtype).kind in "iub":
            return value_of(self).astype(dtype)
        if np.dtype(dtype) not in (np.float64, object):
            raise TypeError(f"a Taylor series cannot become {np.dtype(dtype)}")
        return self.copy() if copy else self

    def item(self) -> Any:
        return wrap(raw_of(self).reshape(()))


class Series(_Number):
    """One number. It is no sequence, so np.array([a, b]) gives an array of objects, which serves as well."""

    __slots__ = ()
    raw: bytes
    shape, ndim, size = (), 0, 1

    def __init__(self, raw: bytes) -> None:
        self.raw = raw

    # Whole numbers have no derivatives to lose.
    def __int__(self) -> int:
        return int(value_of(self))

    def __floor__(self) -> int:
        return math.floor(float(value_of(self)))

    def __ceil__(self) -> int:
        return math.ceil(float(value_of(self)))

    def __round__(self, digits: int | None = None) -> Any:
        return round(float(value_of(self)), digits)


class SeriesArray(_Number):
    __slots__ = ()

    def __init__(self, raw: Raw) -> None:
        self.raw = raw

    __iadd__, __isub__ = _in_place(operator.add), _in_place(operator.sub)
    __imul__, __itruediv__ = _in_place(operator.mul), _in_place(operator.truediv)
    __ipow__, __imod__ = _in_place(operator.pow), _in_place(operator.mod)
    __ifloordiv__, __imatmul__ = _in_place(operator.floordiv), _in_place(operator.matmul)

    shape = property(lambda self: self.raw.shape)
    ndim = property(lambda self: self.raw.ndim)
    size = property(lambda self: self.raw.size)
    T = property(lambda self: SeriesArray(self.raw.T))

    def __len__(self) -> int:
        return len(self.raw)

    def __getitem__(self, index: Any) -> Any:
        return wrap(self.raw[index])

    def __setitem__(self, index: Any, value: Any) -> None:
        self.raw[index] = raw_of(value)

    def __iter__(self) -> Iterator[Any]:
        return (self[i] for i in range(len(self)))

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> NDArray[np.object_]:
        if dtype is not None and np.dtype(dtype) != object:
            self.__float__()
        # SciPy's sparse product leaves an operand to __rmatmul__ only if it seems to be no array at all.
        if sys._getframe(1).f_code.co_name in ("_mul_dispatch", "_matmul_dispatch"):
            return np.empty((), object)
        objects = np.empty(self.shape, object)
        objects.reshape(-1)[:] = [Series(item) for item in self.raw.reshape(-1).tolist()]
        # Whoever asked for no copy expects a change to reach this array, which it would not.
        objects.flags.writeable = bool(copy)
        return objects

    def fill(self, value: Any) -> None:
        self[...] = value

    def tolist(self) -> Any:
        return np.asarray(self).tolist()
