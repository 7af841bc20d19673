import numpy as np
import pytest
from numpy.testing import assert_allclose

from obrechkoff import solve
from problems import Beam, kepler, kepler_flow, pericentre


@pytest.mark.parametrize("options", [{}, dict(method="two-step"), dict(method="two-step", taylor=False)])
def test_each_call_gets_columns_with_their_own_times(options):
    shapes = []

    def f(t, y):
        shapes.append((t.shape, y.shape))
        return kepler(t, y) + 0 * np.cos(t)

    result = solve(f, (0, 20), *pericentre(0.05), vectorized=True, rtol=1e-11, **options)
    assert_allclose(result.y, kepler_flow(*pericentre(0.05), result.t)[0], atol=1e-8)
    assert all(y == (2, *t) for t, y in shapes)
    if options != dict(method="two-step"):
        assert len(shapes) < result.nfev / 3


def test_a_forced_oscillator_of_one_component():
    result = solve(lambda t, y: 3 * np.sin(t) - 4 * y[0], (0, 10), [0], [1], vectorized=True)
    assert_allclose(result.y[0], np.sin(result.t), atol=1e-8)


@pytest.mark.parametrize("size", [2, 6, 8])
@pytest.mark.parametrize(
    "f",
    [
        lambda t, y: -y / np.linalg.norm(y) ** 3,
        lambda t, y: -y * np.arange(1, len(y) + 1),
        lambda t, y: -y + 1e-3 * np.roll(y, 1),
        lambda t, y: -y + np.cos(t[0]),
        lambda t, y: -y - 1e-3 * y.mean(),
        lambda t, y: -y.T,
        lambda t, y: -y if t[0] < 5 else -y * np.sum(y * y),
    ],
)
def test_a_force_that_mixes_the_columns_is_refused(f, size):
    with pytest.raises(ValueError, match="vectorized"):
        solve(f, (0, 50), np.arange(1, size + 1), np.ones(size), vectorized=True)


def test_rounding_in_a_force_that_cancels_is_not_taken_for_mixing():
    beam = Beam(200)
    dense = beam.jac.toarray()
    result = solve(
        lambda t, y: dense @ y,
        (0, 0.2),
        beam.exact(0),
        np.zeros(200),
        jac=beam.jac,
        rtol=1e-6,
        atol=1e-6,
        vectorized=True,
    )
    assert_allclose(result.y[:, -1], beam.exact(0.2), atol=1e-5)
