import numpy as np
import pytest
from numpy.testing import assert_allclose

from obrechkoff import Gravity, Integrator, solve
from problems import kepler_flow

START = np.array([0.6, 0.1, 0.2, -0.1, 1.3, 0.3])


def test_the_figure_eight_closes(method):
    # Chenciner and Montgomery (2000), with Simo's initial values.
    x, v = np.array([0.97000436, -0.24308753, 0]), np.array([-0.93240737, -0.86473146, 0])
    y0, yp0 = np.concatenate([x, -x, 0 * x]), np.concatenate([-v / 2, -v / 2, v])
    result = solve(Gravity([0.5] * 3, G=2), (0, 6.32591398), y0, yp0, method=method)
    assert_allclose(result.y[:, -1], y0, atol=2e-7)


def test_keplers_transition_matrix_is_the_closed_form_and_symplectic(method):
    y0, yp0 = np.zeros((2, 8, 2, 3))
    y0[0, 1], yp0[0, 1] = START[:3], START[3:]
    y0[1:4, 1] = yp0[4:7, 1] = np.eye(3)
    gravity = Gravity([1, 0], variations=7, mass_variations=[[0, 0]] * 6 + [[1, 0]])
    result = solve(gravity, (0, 10), y0.ravel(), yp0.ravel(), method=method, rtol=1e-14, atol=1e-14)
    found = np.vstack([x[:, -1].reshape(8, 2, 3)[1:, 1].T for x in (result.y, result.yp)])

    steps = np.append(START, 1) + 1e-30j * np.eye(7)
    expected = np.array([np.concatenate(kepler_flow(w[:3], w[3:6], 10, w[6])).imag / 1e-30 for w in steps]).T
    assert_allclose(found, expected, rtol=0, atol=1e-10)
    form = np.eye(6, k=3) - np.eye(6, k=-3)
    assert_allclose(found[:, :6].T @ form @ found[:, :6], form, rtol=0, atol=1e-10)


@pytest.mark.parametrize("masses", [np.linspace(1, 0, 11) / 10, [0, 1, 0, 0.5, 0]])
def test_a_variation_of_everything_matches_differences_of_numpys_gravity(method, masses):
    random = np.random.default_rng(3)
    bodies = len(masses)
    y0, yp0, dy, dyp = random.normal(size=(4, 3 * bodies)) * [[3], [0.1], [1], [1]]
    dm = random.normal(size=bodies)

    def f(t, y, m):
        d = y.reshape(1, -1, 3) - y.reshape(-1, 1, 3)
        return (d * (m / ((d * d).sum(2) + np.eye(bodies)) ** 1.5)[..., None]).sum(1).ravel()

    ahead, behind = (
        solve(f, (0, 1), y0 + e * dy, yp0 + e * dyp, args=(masses + e * dm,), step=0.1).y[:, -1]
        for e in (1e-5, -1e-5)
    )
    gravity = Gravity(masses, variations=1, mass_variations=[dm])
    result = solve(gravity, (0, 1), np.r_[y0, dy], np.r_[yp0, dyp], method=method)
    assert_allclose(result.y[:, -1], np.r_[(ahead + behind) / 2, (ahead - behind) / 2e-5], atol=1e-7)


def test_a_fast_flyby_is_not_stepped_over(method):
    gm, miss, speed = 1e-9, 1e-4, 1.0
    start = [0, 0, 0, -1000, miss, 0], [0, 0, 0, speed, 0, 0]
    run = Integrator(Gravity([gm, 0]), 0, *start, method=method)
    run.evolve(2000)
    result = solve(Gravity([gm, 0]), (0, 2000), *start, method=method)
    assert_allclose([run.yp[4], result.yp[4, -1]], -2 * gm / (miss * speed), rtol=1e-3)


@pytest.mark.parametrize(
    "make, words",
    [
        (lambda: Gravity([1, -1]), "negative"),
        (lambda: Gravity([1], G=0), "G must be positive"),
        (lambda: Gravity([1], variations=1, mass_variations=[1, 2]), "mass_variations must have shape"),
        (lambda: solve(Gravity([1, 1]), (0, 1), [1, 2], [0, 0]), "need 6"),
    ],
)
def test_bad_input_is_named(make, words):
    with pytest.raises(ValueError, match=words):
        make()
