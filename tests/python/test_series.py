"""The two-step method's derivatives of NumPy forces."""

import math

import numpy as np
import pytest
import scipy.sparse
import scipy.special
from numpy.testing import assert_allclose

import obrechkoff
from obrechkoff import _series, solve
from problems import kepler_flow, pericentre

A = np.array([[2.0, -1, 0], [-1, 2, -1], [0.5, -1, 2]])
TABLE = np.array([0.0, 1, 2]), np.array([1.0, 3, 2])


def assigned(t, y):
    a = np.zeros_like(y)
    a[0] = y[1] * t
    a[1:] = y[:-1] ** 2
    a[1:] -= 1
    a[[0, 2]] *= y[2]
    a += np.sin(y)
    return a


def through_views(t, y):
    a = np.empty_like(y, dtype=float)
    a.fill(2)
    tail = a.reshape(1, 3).T[1:]
    tail *= y[0]
    np.add(a, y * t, out=a)
    np.add.at(a, [0, 0, 1], y)
    return np.divide(1, y, out=a, where=y > 0.4)


def in_objects(t, y):
    a = np.zeros(3, dtype=y.dtype)
    a[0] = y[0] * y[1]
    a += y * t
    return a


def pairs(t, y):
    d = y[:, None] - y[None, :]
    r = np.sqrt(d * d)
    np.fill_diagonal(r, np.inf)
    return np.sum(d / r**3, axis=1) * 1e-3


def unpacked(t, y):
    a, b, c = y
    return [-a / np.hypot(a, b), 2**b * np.float64(3), np.cos(t) if c > 0 and b != 0 else 0.0]


FORCES = [
    assigned,
    through_views,
    in_objects,
    pairs,
    unpacked,
    *(
        lambda t, y, ufunc=ufunc: ufunc(y)
        for ufunc in (
            np.sqrt,
            np.cbrt,
            np.exp,
            np.exp2,
            np.expm1,
            np.log,
            np.log2,
            np.log10,
            np.log1p,
            np.sin,
            np.cos,
            np.tan,
            np.arcsin,
            np.arccos,
            np.arctan,
            np.sinh,
            np.cosh,
            np.tanh,
            np.arcsinh,
            np.arctanh,
            np.square,
            np.reciprocal,
            np.negative,
            np.deg2rad,
            np.degrees,
            scipy.special.erf,
            scipy.special.erfc,
        )
    ),
    lambda t, y: np.arccosh(1 + y) + np.arctan2(y, t) + y**y + np.power(y, [1, -2, 0.3]),
    lambda t, y: abs(y - 0.4) * np.sign(y - 0.6) + np.maximum(y, 0.4) * np.minimum(t, y) + np.fmax(y, 0.6),
    lambda t, y: np.clip(y, 0.4, 0.6) + (3 * y) % 0.8 + np.floor(4 * y) * y + np.copysign(y, -1) + y // 0.4,
    lambda t, y: np.where(y > 0.4, y * y, 0) + np.heaviside(y - 0.4, 0) * y + (y < 0.6) * y,
    lambda t, y: A @ y + y @ A + A.dot(y * y) + np.dot(A, y) + (y @ y) * y.dot(y),
    lambda t, y: scipy.sparse.csr_matrix(A) @ y + scipy.sparse.csc_array(A).dot(y * y),
    lambda t, y: scipy.sparse.csr_matrix(A) * y + y @ scipy.sparse.csr_matrix(A),
    lambda t, y: (np.outer(y, y) @ A @ np.diag(y)).sum(0) + np.einsum("i,j,j", y, y, y) + np.cross(y, y * y),
    lambda t, y: np.linalg.solve(A + np.outer(y, y), y) + np.linalg.solve(A, y),
    lambda t, y: y / np.linalg.norm(y) + np.linalg.norm([y, y * y], axis=0) + np.linalg.norm(y, 1),
    lambda t, y: np.linalg.norm(np.stack([y, y * t]), axis=0, keepdims=True)[0] + np.linalg.norm(y, np.inf),
    lambda t, y: -np.array([y[0] * y[1], t, 1.0]) * y[2] / np.linalg.norm(np.array([y[0], y[1]])),
    lambda t, y: np.sin(np.asarray(y)) + np.array(y) ** 2 + np.array([y, y * y]).sum(axis=0),
    lambda t, y: np.concatenate(([0], y[1:] ** 2)) + np.hstack([t, y[:2]]) + np.append(y[:2], t * t),
    lambda t, y: np.roll(y, 1) * np.diff(y, prepend=0) + np.cumsum(y) * y[::-1] + np.pad(y, 1)[2:],
    lambda t, y: y.mean() * y + np.prod(y) + y.max() + sum(y) ** 2 + max(y[0], y[1]) + np.sort(-y),
    lambda t, y: np.polyval([1, 2, 3], y) + np.subtract.outer(y, y * y).sum(axis=-1) + np.r_[y[1:], t],
    lambda t, y: np.interp(t, *TABLE) * np.interp(4 * y, *TABLE) + TABLE[1][int(t)] + np.full_like(y, t),
    lambda t, y: np.cos(t) * np.ones(3) + np.convolve(y, [1, -2, 1], "same") ** 2,
]


@pytest.mark.parametrize("f", FORCES)
def test_series_match_a_polynomial_through_plain_values(f):
    path = np.array(
        [[0.3, 0.55, 0.7], [0.2, -0.1, 0.1], [0.1, 0.3, -0.2], [-0.3, 0.2, 0.1], [0.1] * 3, [-0.2] * 3]
    )
    start, reach = 0.9, 0.05
    found = _series.terms_of(
        _series.raw_of(f(_series.from_terms(np.array([start, 1, 0, 0, 0, 0])), _series.from_terms(path.T)))
    )
    x = np.cos(np.linspace(0, np.pi, 60))
    values = [f(start + s, np.polynomial.polynomial.polyval(s, path)) for s in reach * x]
    expected = np.polynomial.polynomial.polyfit(x, np.array(values), 14)[:6]
    assert_allclose(found * reach ** np.arange(6), expected.T, rtol=0, atol=1e-11 * abs(expected).max())


def test_a_numpy_force_gets_exact_derivatives_and_no_warning():
    result = solve(
        lambda t, y: -y / np.linalg.norm(y) ** 3, (0, 60), *pericentre(0.05), method="two-step", step=0.125
    )
    assert_allclose(result.y, kepler_flow(*pericentre(0.05), result.t)[0], atol=1e-12)
    assert result.statistics["collocation_steps"] <= 3
    assert result.nfev < 15 * len(result.t)


def into_floats(t, y):
    a = np.zeros(1)
    a[0] = -y[0]
    return a


def added_to_floats(t, y):
    a = np.zeros(1)
    a -= y
    return a


def through_an_alias(t, y):
    a = np.zeros_like(y)
    np.asarray(a)[:] = -y
    return a


def swallowing(t, y):
    try:
        return [-float(y[0])]
    except TypeError:
        return [0.0]


@pytest.mark.parametrize(
    "f",
    [
        into_floats,
        added_to_floats,
        through_an_alias,
        swallowing,
        lambda t, y: [-float(y[0])],
        lambda t, y: [-math.sin(math.asin(y[0] / 2)) * 2],
        lambda t, y: -y + 0 * math.cos(t),
        lambda t, y: -np.asarray(y, dtype=float),
        lambda t, y: np.array([-y[0]], dtype=float),
        lambda t, y: (1j * y * 1j).real,
        lambda t, y: -y + 0 * scipy.special.j0(y),
        lambda t, y: -y if t < 5 else [-float(y[0])],
    ],
)
@pytest.mark.parametrize("step", [None, 0.25])
def test_a_force_that_needs_floats_gets_differences_and_one_warning(f, step):
    with pytest.warns(obrechkoff.IntegrationWarning, match="cannot take Taylor series") as caught:
        result = solve(f, (0, 20), [1], [0], np.linspace(0, 20, 50), "two-step", step=step)
    assert [warning.filename for warning in caught] == [__file__]
    assert_allclose(result.y[0], np.cos(result.t), atol=1e-7)
    assert result.statistics["collocation_steps"] < result.statistics["steps"] / 2


def test_differences_can_be_chosen():
    result = solve(into_floats, (0, 20), [1], [0], method="two-step", taylor=False)
    assert_allclose(result.y[0], np.cos(result.t), atol=1e-7)
    assert result.statistics["derivative_evaluations"] == 0


def test_an_exception_that_comes_once_is_not_blamed_on_the_series():
    errors = [ValueError("once")]

    def f(t, y):
        if errors and t > 3 and not isinstance(t, float):
            raise errors.pop()
        return -y

    with pytest.raises(ValueError, match="once"):
        solve(f, (0, 20), [1], [0], method="two-step")
