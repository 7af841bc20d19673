"""NumPy's functions on Taylor series, sorted by the way in which each treats its arguments."""

from __future__ import annotations

import itertools
from typing import Any, Callable

import numpy as np

from . import _core
from ._series import (
    FUNCTIONS,
    RAW,
    REDUCTIONS,
    UFUNCS,
    Series,
    SeriesArray,
    from_terms,
    is_plain,
    operand,
    raw_of,
    terms_of,
    value_of,
    wrap,
)

Rule = Callable[..., Any]


def _rule_of(*functions: Any) -> Callable[[Rule], Rule]:
    def register(rule: Rule) -> Rule:
        FUNCTIONS.update(dict.fromkeys(functions, rule))
        return rule

    return register


def _numpy(names: str) -> list[Any]:
    return [getattr(np, name) for name in names.split() if hasattr(np, name)]


def _deep(convert: Callable[[Any], Any], x: Any) -> Any:
    """Converts the series among the arguments of a function."""
    if type(x) in (list, tuple):
        return type(x)(_deep(convert, item) for item in x)
    if type(x) is dict:
        return {name: _deep(convert, item) for name, item in x.items()}
    holds_series = isinstance(x, (Series, SeriesArray)) or (isinstance(x, np.ndarray) and x.dtype == object)
    return convert(x) if holds_series else x


# Functions of the elements


def _by_kernel(kernel: Rule) -> Rule:
    return lambda *inputs: wrap(kernel(*map(operand, inputs)))


def _by_value(ufunc: Rule) -> Rule:
    return lambda *inputs: ufunc(*map(value_of, inputs))


def _remainder(ufunc: np.ufunc) -> Rule:
    def rule(x: Any, y: Any) -> Any:
        a, b = value_of(x), value_of(y)
        return UFUNCS["subtract"](x, UFUNCS["multiply"](np.rint((a - ufunc(a, b)) / b), y))

    return rule


UFUNCS.update({name: _by_kernel(kernel) for name, kernel in _core.kernels.items()})
UFUNCS.update(
    {
        ufunc.__name__: _by_value(ufunc)
        for ufunc in _numpy(
            "less less_equal greater greater_equal equal not_equal isfinite isnan isinf signbit logical_and "
            "logical_or logical_not logical_xor"
        )
    }
)
# These are constant between their jumps. They stay series, as f may go on to change the result in place.
UFUNCS.update(
    {
        ufunc.__name__: lambda *inputs, ufunc=ufunc: wrap(raw_of(_by_value(ufunc)(*inputs)))
        for ufunc in _numpy("sign floor ceil rint trunc floor_divide heaviside")
    }
)
UFUNCS.update(
    true_divide=UFUNCS["divide"],
    float_power=UFUNCS["power"],
    fabs=UFUNCS["absolute"],
    conjugate=UFUNCS["positive"],
    remainder=_remainder(np.remainder),
    fmod=_remainder(np.fmod),
    reciprocal=lambda x: UFUNCS["divide"](1.0, x),
    deg2rad=lambda x: UFUNCS["multiply"](x, np.pi / 180),
    rad2deg=lambda x: UFUNCS["multiply"](x, 180 / np.pi),
    copysign=lambda x, y: UFUNCS["absolute"](x) * np.copysign(1.0, value_of(y)),
    clip=lambda x, low, high: _clip(None, x, low, high),
)
UFUNCS.update(radians=UFUNCS["deg2rad"], degrees=UFUNCS["rad2deg"])


@_rule_of(np.clip)
def _clip(_: Any, x: Any, a_min: Any = None, a_max: Any = None, *, min: Any = None, max: Any = None) -> Any:
    for name, bound in (("maximum", a_min), ("maximum", min), ("minimum", a_max), ("minimum", max)):
        x = x if bound is None else UFUNCS[name](x, bound)
    return x


@_rule_of(
    *_numpy(
        "shape ndim size argmax argmin argsort nonzero flatnonzero count_nonzero any all isclose "
        "allclose array_equal searchsorted digitize isreal iscomplex isrealobj iscomplexobj"
    )
)
def _of_values(function: Rule, *args: Any, **options: Any) -> Any:
    return function(*_deep(value_of, args), **_deep(value_of, options))


@_rule_of(*_numpy("round around round_"))
def _round(function: Rule, x: Any, *args: Any, **options: Any) -> Any:
    return wrap(raw_of(function(value_of(x), *args, **options)))


@_rule_of(np.interp)
def _interp(_: Any, x: Any, xp: Any, fp: Any, left: Any = None, right: Any = None) -> Any:
    xp, fp, at = np.asarray(xp, float), np.asarray(fp, float), value_of(x)
    # Tables are long and x is mostly one time, so only its own pieces are looked at.
    end = np.clip(np.searchsorted(xp, at, "right"), 1, len(xp) - 1)
    inside = (xp[0] <= at) & (at < xp[-1])
    slope = np.where(inside, (fp[end] - fp[end - 1]) / np.where(inside, xp[end] - xp[end - 1], 1), 0)
    return (x - at) * slope + np.interp(at, xp, fp, left, right)


# Functions that only move elements


def _wrap_all(result: Any) -> Any:
    return type(result)(map(wrap, result)) if type(result) in (list, tuple) else wrap(result)


@_rule_of(
    *_numpy(
        "reshape ravel transpose swapaxes moveaxis rollaxis squeeze expand_dims broadcast_to roll flip "
        "fliplr flipud rot90 tile repeat take take_along_axis delete diagonal diag split array_split "
        "hsplit vsplit copy"
    )
)
def _moving(function: Rule, x: Any, *args: Any, **options: Any) -> Any:
    return _wrap_all(function(raw_of(x), *args, **options))


@_rule_of(*_numpy("atleast_1d atleast_2d atleast_3d broadcast_arrays meshgrid"))
def _moving_each(function: Rule, *arrays: Any, **options: Any) -> Any:
    return _wrap_all(function(*map(raw_of, arrays), **options))


@_rule_of(*_numpy("concatenate stack vstack hstack dstack column_stack"))
def _joining(function: Rule, arrays: Any, *args: Any, **options: Any) -> Any:
    return wrap(function([raw_of(x) for x in arrays], *args, **options))


@_rule_of(np.where)
def _where(_: Any, condition: Any, *choices: Any) -> Any:
    result = np.where(value_of(condition), *map(raw_of, choices))
    return wrap(result) if choices else result


@_rule_of(np.zeros_like, np.empty_like, np.ones_like, np.full_like)
def _like(function: Rule, x: Any, *args: Any, **options: Any) -> Any:
    if function is np.full_like:
        return _filled(x, *args, **options)
    return _filled(x, float(function is np.ones_like), *args, **options)


def _filled(
    x: Any, fill_value: Any, dtype: Any = None, order: str = "K", subok: bool = True, shape: Any = None
) -> Any:
    shape = x.shape if shape is None else shape
    if dtype is not None and np.dtype(dtype).kind in "iub":
        return np.full(shape, value_of(fill_value), dtype)
    raw = np.empty(shape, RAW)
    raw[...] = raw_of(fill_value)
    return wrap(raw)


@_rule_of(np.fill_diagonal, np.copyto)
def _writing(function: Rule, target: Any, source: Any, **options: Any) -> None:
    if not isinstance(target, SeriesArray):
        raise TypeError(f"{function.__name__} cannot put Taylor series into a NumPy array")
    function(target.raw, raw_of(source), **options)


@_rule_of(np.real)
def _real(_: Any, x: Any) -> Any:
    return x


# Functions that are linear in each array


def _multilinear(function: Rule, *args: Any, **options: Any) -> Any:
    """Term k of the result gathers the function of all terms of the arguments whose orders add up to k."""
    terms: dict[int, Any] = {}
    plain = list(args)
    for place, x in enumerate(args):
        if isinstance(x, (Series, SeriesArray, np.ndarray, list)) and not is_plain(operand(x)):
            terms[place] = terms_of(raw_of(x))
    sums: list[Any] = [0.0] * _core.terms
    for orders in itertools.product(range(_core.terms), repeat=len(terms)):
        if sum(orders) < _core.terms:
            for (place, of_x), order in zip(terms.items(), orders):
                plain[place] = of_x[..., order]
            sums[sum(orders)] = sums[sum(orders)] + function(*plain, **options)
    return from_terms(np.stack(np.broadcast_arrays(*sums), axis=-1))


FUNCTIONS.update(
    dict.fromkeys(_numpy("einsum tensordot outer inner vdot cross kron convolve correlate"), _multilinear)
)


@_rule_of(*_numpy("cumsum mean trace triu tril"))
def _linear(function: Rule, x: Any, *args: Any, **options: Any) -> Any:
    return _multilinear(lambda term: function(term, *args, **options), x)


@_rule_of(np.sum)
def _sum(_: Any, x: Any, axis: Any = None, *, keepdims: bool = False) -> Any:
    terms = terms_of(raw_of(x))
    axes = np.arange(terms.ndim - 1)
    chosen = axes if axis is None else axes[np.atleast_1d(axis)]
    return from_terms(np.add.reduce(terms, tuple(chosen.tolist()), keepdims=keepdims))


@_rule_of(np.diff)
def _diff(_: Any, x: Any, n: int = 1, axis: int = -1, prepend: Any = None, append: Any = None) -> Any:
    raw = raw_of(x)
    edge = list(raw.shape)
    edge[axis] = 1
    parts = [raw_of(part) for part in (prepend, x, append) if part is not None]
    whole = np.concatenate([part if part.ndim else np.broadcast_to(part, edge) for part in parts], axis)
    return from_terms(np.diff(terms_of(whole), n, axis % raw.ndim))


def _matmul(a: Any, b: Any) -> Any:
    if hasattr(b, "tocsr"):
        return _matmul(b.T, a.T).T
    sparse = hasattr(a, "tocsr")
    left, right = a if sparse else operand(a), operand(b)
    if np.ndim(right) == 1 and not is_plain(right):
        if sparse or (is_plain(left) and np.ndim(left) in (1, 2)):
            return from_terms(left @ terms_of(right))
        if np.shape(left) == right.shape:
            return from_terms(np.add.reduce(terms_of(_core.kernels["multiply"](left, right))))
    return _multilinear(lambda u, v: u @ v, a, b)


UFUNCS["matmul"] = _matmul


@_rule_of(np.dot)
def _dot(function: Rule, a: Any, b: Any) -> Any:
    matrices = all(np.ndim(x) in (1, 2) for x in (a, b))
    return _matmul(a, b) if matrices else _multilinear(function, a, b)


@_rule_of(np.linalg.solve)
def _solve(function: Rule, a: Any, b: Any) -> Any:
    """a_0 x_k = b_k - a_1 x_(k-1) - ... - a_k x_0"""
    left, right = terms_of(raw_of(a)), terms_of(raw_of(b))
    if left.ndim != 3 or right.ndim > 3:
        raise TypeError("np.linalg.solve takes only one matrix of Taylor series")
    x: list[Any] = []
    for k in range(_core.terms):
        x.append(function(left[..., 0], right[..., k] - sum(left[..., k - j] @ x[j] for j in range(k))))
    return from_terms(np.stack(x, axis=-1))


# Reductions


@_rule_of(np.linalg.norm)
def _norm(_: Any, x: Any, ord: Any = None, axis: Any = None, keepdims: bool = False) -> Any:
    if ord is None or ord == "fro":
        return UFUNCS["sqrt"](_sum(None, x * x, axis, keepdims=keepdims))
    if np.size(axis) != 1 or (axis is None and x.ndim != 1) or ord == 0:
        raise TypeError(f"the norm {ord!r} of this array has no rule for Taylor series")
    if np.isinf(ord):
        return _fold(np.maximum if ord > 0 else np.minimum, abs(x), axis, keepdims)
    return _sum(None, x * x if ord == 2 else abs(x) ** ord, axis, keepdims=keepdims) ** (1 / ord)


def _fold(ufunc: Any, x: Any, axis: Any = 0, keepdims: bool = False) -> Any:
    raw = raw_of(x)
    axes = list(range(raw.ndim)) if axis is None else np.atleast_1d(axis).tolist()
    rows = np.moveaxis(raw, axes, list(range(len(axes))))
    first, *rest = map(wrap, rows.reshape(-1, *rows.shape[len(axes):]))
    result = first.copy()
    for row in rest:
        result = ufunc(result, row)
    return np.expand_dims(result, tuple(axes)) if keepdims else result


_FOLDS = {
    np.prod: np.multiply,
    np.max: np.maximum,
    np.amax: np.maximum,
    np.min: np.minimum,
    np.amin: np.minimum,
}


@_rule_of(*_FOLDS)
def _folding(function: Any, x: Any, axis: Any = None, *, keepdims: bool = False) -> Any:
    return _fold(_FOLDS[function], x, axis, keepdims)


def _outer(ufunc: np.ufunc, a: Any, b: Any) -> Any:
    return UFUNCS[ufunc.__name__](wrap(raw_of(a)[(...,) + (None,) * np.ndim(b)]), b)


def _add_at(ufunc: np.ufunc, target: Any, index: Any, values: Any) -> None:
    if not isinstance(target, SeriesArray):
        raise TypeError(f"{ufunc.__name__}.at cannot put Taylor series into a NumPy array")
    for k in range(_core.terms):
        ufunc.at(terms_of(target.raw)[..., k], index, terms_of(raw_of(values))[..., k])


REDUCTIONS.update(
    {
        ("add", "reduce"): lambda _, x, axis=0, keepdims=False: _sum(None, x, axis, keepdims=keepdims),
        ("add", "accumulate"): lambda _, x, axis=0: _linear(np.cumsum, x, axis),
        ("add", "at"): _add_at,
        ("subtract", "at"): _add_at,
        ("any ufunc", "reduce"): _fold,
        ("any ufunc", "outer"): _outer,
    }
)


# All the rest


@_rule_of("any function")
def _on_objects(function: Rule, *args: Any, **options: Any) -> Any:
    """NumPy's own code for arrays of objects is slow, but it cannot lose a derivative."""
    return _deep(_from_objects, function(*_deep(np.asarray, args), **_deep(np.asarray, options)))


def _from_objects(objects: Any) -> Any:
    if not isinstance(objects, np.ndarray):
        return objects
    raw = raw_of(objects)
    # It may be a view of an argument, which a change would not reach.
    raw.flags.writeable = objects.flags.writeable
    return wrap(raw)


def _method(function: Rule) -> Rule:
    return lambda self, *args, **options: function(self, *args, **options)


def _moving_method(name: str) -> Rule:
    return lambda self, *args, **options: wrap(getattr(raw_of(self), name)(*args, **options))


# On an array of objects, np.sin(x) calls each element's x.sin().
for _name, _rule in UFUNCS.items():
    if not hasattr(Series, _name):
        setattr(Series, _name, _method(_rule))
_COMPUTING = "sum mean prod max min cumsum dot trace clip round any all argmax argmin argsort nonzero"
for _type in (Series, SeriesArray):
    for _name in _COMPUTING.split():
        setattr(_type, _name, _method(getattr(np, _name)))
    for _name in "reshape ravel flatten transpose swapaxes squeeze repeat take diagonal".split():
        setattr(_type, _name, _moving_method(_name))
