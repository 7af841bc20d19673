import numpy as np
import pytest
import scipy.linalg
import scipy.sparse
from numpy.testing import assert_allclose
from scipy.integrate import solve_ivp

from obrechkoff import solve
from problems import Beam, second_difference

BEAM = Beam(60)


@pytest.mark.parametrize(
    "options",
    [
        dict(jac=BEAM.jac),
        dict(jac=BEAM.jac.tocoo(), linear=True),
        dict(jac=BEAM.jac.toarray()),
        dict(jac=lambda t, y: BEAM.jac),
        dict(jac_sparsity=BEAM.jac != 0),
        dict(stiff=True),
        dict(jac=BEAM.jac, spectral_radius=0.5),
        dict(jac=BEAM.jac, vectorized=True),
    ],
)
def test_the_beam_in_steps_far_beyond_its_fastest_mode(options):
    times = np.linspace(0, 0.5, 11)
    result = solve(BEAM, (0, 0.5), BEAM.exact(0), np.zeros(60), times, atol=1e-9, **options)
    assert_allclose(result.y, BEAM.exact(times), atol=1e-7)
    assert result.statistics["steps"] < 200
    assert result.njev >= 1 and result.nlu >= 1


def test_dense_output_of_the_beam():
    sol = solve(BEAM, (0, 0.5), BEAM.exact(0), np.zeros(60), jac=BEAM.jac, atol=1e-9, dense_output=True).sol
    times = np.linspace(0, 0.5, 333)
    assert_allclose(sol(times), BEAM.exact(times), atol=1e-7)


@pytest.mark.parametrize("given", ["constant", "function", "pattern"])
def test_mass_and_damping_against_the_matrix_exponential(given):
    n = 8
    K = 1e4 * second_difference(n)
    M = scipy.sparse.identity(n) - second_difference(n) / 6
    C = 0.5 * M + scipy.sparse.diags([3.0], [1], shape=(n, n))  # Not symmetric, which would hide a transpose.
    options = dict(
        constant=dict(jac=(-K, -C)),
        function=dict(jac=lambda t, y, yp: (-K, -C.toarray())),
        pattern=dict(jac_sparsity=K),
    )[given]
    start = np.linspace(0, 1, n)
    result = solve(lambda t, y, yp: -K @ y - C @ yp, (0, 1), start, np.zeros(n), mass=M, **options)
    lower = -np.linalg.solve(M.toarray(), scipy.sparse.hstack([K, C]).toarray())
    flow = scipy.linalg.expm(np.vstack([np.eye(n, 2 * n, n), lower]))
    assert_allclose(result.y[:, -1], flow[:n, :n] @ start, atol=1e-7)


def test_a_mass_matrix_is_not_transposed():
    M = np.array([[1.0, 0.5], [0, 2]])
    result = solve(lambda t, y: -M @ y, (0, 3), [1, 2], [0, 0], mass=M)
    assert_allclose(result.y[:, -1], np.cos(3) * np.array([1, 2]), atol=1e-8)


def test_van_der_pol_agrees_with_radau():
    def f(t, y, yp, mu):
        return mu * (1 - y**2) * yp - y

    def jac(t, y, yp, mu):
        return -2 * mu * y * yp - 1, mu * (1 - y**2)

    expected = solve_ivp(lambda t, w: [w[1], f(t, *w, 100)], (0, 100), [2, 0], "Radau", rtol=1e-9, atol=1e-9)
    result = solve(f, (0, 100), [2], [0], args=(100,), jac=jac)
    assert_allclose(result.y[0, -1], expected.y[0, -1], atol=1e-6)
