import math
import pickle
import warnings

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.integrate import solve_ivp

import obrechkoff
from obrechkoff import solve
from problems import crossing, kepler, kepler_flow, pericentre, spring


@pytest.mark.parametrize("end", [20, -20])
def test_the_steps_follow_keplers_orbit(method, end):
    result = solve(kepler, (0, end), *pericentre(0.6), method=method, rtol=1e-12, atol=1e-12)
    assert (result.status, result.success, result.t[0], result.t[-1]) == (0, True, 0, end)
    assert result.sol is result.t_events is None
    assert result["y"] is result.y
    assert_allclose((result.y, result.yp), kepler_flow(*pericentre(0.6), result.t), atol=2e-9)


@pytest.mark.parametrize("count", [7, 3001])
@pytest.mark.parametrize("end", [20, -20])
def test_output_times_few_or_many(method, count, end):
    times = np.linspace(0, end, count)
    result = solve(kepler, (0, end), *pericentre(0.6), times, method, 1e-12, 1e-12)
    assert_array_equal(result.t, times)
    assert_allclose((result.y, result.yp), kepler_flow(*pericentre(0.6), times), atol=2e-9)
    assert result.nfev < 40_000


def test_output_times_may_leave_out_the_ends_or_be_none_at_all():
    assert_allclose(solve(spring, (0, 9), [0], [1], [2, 3]).y, [np.sin([2, 3])], atol=1e-9)
    assert solve(spring, (0, 9), [0, 1], [1, 0], []).y.shape == (2, 0)


def test_an_empty_span_returns_the_start():
    result = solve(spring, (3, 3), [1], [2])
    assert (result.success, result.t, result.y, result.yp) == (True, 3, 1, 2)


@pytest.mark.parametrize("end", [10, -10])
def test_dense_output_outlives_the_run(method, end):
    scale = [1.0]
    result = solve(
        lambda t, y: scale[0] * kepler(t, y),
        (0, end),
        *pericentre(0.6),
        method=method,
        rtol=1e-12,
        atol=1e-12,
        dense_output=True,
    )
    scale[0] = np.nan
    sol = pickle.loads(pickle.dumps(result)).sol
    times = np.random.default_rng(1).uniform(sol.t_min, sol.t_max, 500)
    assert_allclose((sol(times), sol(times, 1)), kepler_flow(*pericentre(0.6), times), atol=1e-9)
    assert_allclose(sol(end), result.y[:, -1], rtol=0, atol=1e-14)
    with pytest.raises(ValueError, match="outside the solution"):
        sol(1.01 * end)


def test_dense_output_follows_a_fitted_step_of_more_than_a_period():
    result = solve(spring, (0, 80), [0], [1], step=8, frequency=1, jac=[[-1]], dense_output=True)
    times = np.linspace(0, 80, 999)
    assert len(result.t) == 11
    assert_allclose(result.sol(times)[0], np.sin(times), atol=1e-13)


def test_dense_output_across_a_jump(method):
    result = solve(lambda t, y: [1.0 if t < 1 else -1.0], (0, 3), [0], [0], method=method, dense_output=True)
    times = np.linspace(0, 3, 1000)
    assert_allclose(result.sol(times, 1)[0], 1 - abs(times - 1), atol=1e-7)


def test_a_fit_is_exact_at_a_fixed_step(method):
    options = dict(method=method, step=0.5, args=(4.0,))
    for fit in (dict(frequency=4), dict(frequency=2, harmonics=2), dict(squared_frequencies=[16])):
        result = solve(spring, (0, 100), [1], [0], **options, **fit)
        assert_allclose(np.diff(result.t), 0.5)
        assert_allclose(result.y[0], np.cos(4 * result.t), atol=1e-11)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        assert abs(solve(spring, (0, 100), [1], [0], **options).y[0, -1] - np.cos(400)) > 1e-10


def test_an_estimated_frequency_saves_steps():
    plain, fitted = (
        solve(spring, (0, 300), [1], [0], method="two-step", rtol=1e-12, frequency=frequency)
        for frequency in (None, "auto")
    )
    assert len(fitted.t) < 0.7 * len(plain.t)
    assert_allclose(fitted.y[0, -1], np.cos(300), atol=1e-9)


@pytest.mark.filterwarnings("ignore:the fixed step")
@pytest.mark.parametrize("order", [4, 8])
def test_the_order_is_the_one_asked_for(order):
    errors = [solve(spring, (0, 8), [0], [1], step=h, order=order).y[0, -1] - np.sin(8) for h in (0.5, 0.25)]
    assert np.log2(abs(errors[0] / errors[1])) == pytest.approx(order, abs=0.2)


def test_step_limits():
    steps = np.diff(solve(spring, (0, 5), [0], [1], first_step=0.01, max_step=0.25).t)
    assert steps[0] == pytest.approx(0.01)
    assert steps.max() <= 0.25 * (1 + 1e-12)
    result = solve(spring, (0, 500), [0], [1], max_steps=5)
    assert (result.status, len(result.t)) == (-1, 6)
    assert "max_steps" in result.message


def test_an_absolute_tolerance_for_each_component():
    def f(t, y):
        return -np.array([1, 900]) * y

    result = solve(f, (0, 10), [1, 1e-15], [0, 0], atol=[1e-12, 1e-27])
    assert_allclose(result.y[1, -1], 1e-15 * np.cos(300), rtol=1e-6)


def test_a_force_of_the_velocity_agrees_with_scipy():
    def named(t, y, yp, mu):
        return mu * (1 - y**2) * yp - y

    expected = solve_ivp(
        lambda t, w: [w[1], named(t, *w, 2.0)], (0, 10), [2, 0], "DOP853", rtol=1e-13, atol=1e-13
    )
    for f, options in (
        (named, {}),
        (lambda t, x, v, mu: named(t, x, v, mu), dict(damped=True)),
        (named, dict(vectorized=True)),
    ):
        result = solve(f, (0, 10), [2], [0], args=(2.0,), rtol=1e-12, **options)
        assert_allclose([result.y[0, -1], result.yp[0, -1]], expected.y[:, -1], atol=1e-10)


def test_nfev_counts_the_calls_and_none_lies_beyond_the_end():
    times = []
    result = solve(lambda t, y: times.append(t) or -y, (0, 7), [1], [0])
    assert result.nfev == len(times)
    assert max(times) <= 7


def test_events_have_directions_and_see_the_velocity(method):
    def rising(t, y, omega):
        return y[0]

    def turning(t, x, v, omega):
        return v

    rising.direction = 0.5
    result = solve(
        spring,
        (0, 5),
        [1],
        [0],
        method=method,
        args=(2.0,),
        events=[crossing, rising, turning, lambda t, y, omega: 1],
    )
    quarter = np.pi / 4
    for found, quarters in zip(result.t_events, ([1, 3, 5], [3], [2, 4, 6], [])):
        assert_allclose(found, quarter * np.array(quarters), atol=1e-8)
    assert_allclose(result.y_events[2], [[-1], [1], [-1]], atol=1e-8)
    assert_allclose(result.yp_events[1], [[2]], atol=1e-8)
    assert (result.status, result.y_events[3].shape) == (0, (0, 1))


@pytest.mark.parametrize("terminal, end", [(True, 10), (2, 10), (2, -np.inf)])
def test_a_terminal_event_ends_the_run(method, terminal, end):
    def stop(t, y):
        return y[0]

    stop.terminal = terminal
    last = np.sign(end) * (terminal - 0.5) * np.pi
    result = solve(spring, (0, end), [1], [0], method=method, events=stop, dense_output=True)
    assert (result.status, result.success, len(result.t_events[0])) == (1, True, terminal)
    assert result.t[-1] == result.t_events[0][-1] == result.sol.ts[-1] == pytest.approx(last)
    times = np.sign(end) * np.arange(0, 10, 0.01)
    result = solve(spring, (0, end), [1], [0], times, method, events=stop)
    assert_array_equal(result.t, times[abs(times) < abs(last)])
    assert_allclose(result.y[0], np.cos(result.t), atol=1e-8)


def test_a_collision_is_a_failure_that_keeps_what_came_before(method):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        result = solve(kepler, (0, 5), [1.0], [0.0], method=method)
    assert (result.status, result.success) == (-1, False)
    assert "t = 1.11" in result.message
    assert result.t[-1] == pytest.approx(np.pi / 8**0.5, abs=1e-6)


def test_warnings_are_pythons_and_point_at_the_call():
    with pytest.warns(obrechkoff.IntegrationWarning, match="fixed step") as caught:
        solve(spring, (0, 20), [1], [0], step=1.5, order=4)
    assert [warning.filename for warning in caught] == [__file__]
    with pytest.raises(obrechkoff.IntegrationWarning):
        solve(spring, (0, 20), [1], [0], step=1.5, order=4)


@pytest.mark.parametrize(
    "f",
    [
        lambda t, y: [-y[0]],
        lambda t, y: (-y[0],),
        lambda t, y: -y[0],
        lambda t, y: -math.fsum(y),
        lambda t, y: np.repeat(-y, 2)[::2],
        lambda t, y: -y.astype(">f8"),
        lambda t, y: np.negative(y, out=y),
    ],
)
def test_f_may_return_any_sequence_and_change_its_argument(f):
    assert_allclose(solve(f, (0, 3), 0, 1).y[0, -1], np.sin(3), atol=1e-9)


@pytest.mark.parametrize("vectorized", [False, True])
def test_arrays_that_f_keeps_stay_as_they_were(vectorized):
    kept = []

    def f(t, y):
        kept.append((y if len(kept) % 2 else y[:], y.copy()))
        return -y

    solve(f, (0, 3), [1, 2], [0, 0], vectorized=vectorized)
    assert len(kept) > 10
    for array, copy in kept:
        assert_array_equal(array, copy)


class Trouble(Exception):
    pass


@pytest.mark.parametrize("where", ["f", "events", "jac"])
@pytest.mark.parametrize("error", [Trouble("mine"), TypeError("mine"), KeyboardInterrupt()])
def test_an_exception_arrives_as_itself(method, where, error):
    def failing(t, y):
        if t > 1 or where == "jac":
            raise error
        return -y

    arguments = dict(dict(f=spring, method="collocation" if where == "jac" else method), **{where: failing})
    with pytest.raises(type(error)) as caught:
        solve(t_span=(0, 3), y0=[1], yp0=[0], **arguments)
    assert caught.value is error


@pytest.mark.parametrize(
    "change, error, words",
    [
        (dict(f=3), TypeError, "f must be a function"),
        (dict(f=lambda t, y: None), TypeError, "returned None"),
        (dict(f=lambda t, y: 1.0), ValueError, r"returned shape \(\), but y has shape \(2,\)"),
        (dict(f=lambda t, y: y[:, None]), ValueError, r"returned shape \(2, 1\)"),
        (dict(f=lambda t, y: 1j * y), TypeError, "real numbers, not complex"),
        (dict(f=lambda t, y: ["1", "2"]), TypeError, "real numbers"),
        (dict(f=lambda t, y: [1, None]), TypeError, "not NoneType"),
        (dict(f=lambda t, x, v: x), TypeError, "damped=True"),
        (dict(f=lambda t, y, yp: y, method="two-step"), ValueError, "two-step method cannot take a force"),
        (dict(t_span=5), ValueError, "t_span"),
        (dict(t_span=(0, np.nan)), ValueError, r"t_span\[1\]"),
        (dict(t_span=(0, np.inf)), ValueError, "terminal event"),
        (dict(y0=[1j, 0]), TypeError, "y0 must hold real"),
        (dict(y0=[[1, 0]]), ValueError, "y0 must be a one-dimensional"),
        (dict(y0=[]), ValueError, "not empty"),
        (dict(yp0=[0]), ValueError, r"yp0 must be of shape \(2,\)"),
        (dict(yp0=[0, np.inf]), ValueError, "yp0 must be finite"),
        (dict(t_eval=[0, 2]), ValueError, "not within t_span"),
        (dict(t_eval=[1, 0]), ValueError, "not sorted"),
        (dict(t_eval=[[0]]), ValueError, "one-dimensional"),
        (dict(method="RK45"), ValueError, "method must be"),
        (dict(rtol=-1), ValueError, "rtol"),
        (dict(atol=[1]), ValueError, "atol"),
        (dict(step=0), ValueError, "step must be positive"),
        (dict(step=1e-300), ValueError, "too short"),
        (dict(order=5), ValueError, "order must be 4, 8, 12 or 16"),
        (dict(order=8.0), TypeError, "order must be an integer"),
        (dict(harmonics=2), ValueError, "needs a frequency"),
        (dict(frequency=-1), ValueError, "frequency"),
        (dict(args=1.0), TypeError, "args must be a tuple"),
        (dict(events=[1]), TypeError, "events must be"),
        (dict(events=lambda t, y: y), ValueError, "event 0 must return one number"),
        (dict(events=lambda t, y: t > 0.5), TypeError, "truth value"),
        (dict(jac=np.eye(3)), ValueError, r"jac must have shape \(2, 2\)"),
        (dict(jac=lambda t, y: y), ValueError, "the result of jac"),
        (dict(mass=[[np.nan, 0], [0, 1]]), ValueError, "mass must be finite"),
        (dict(stiff=True, method="two-step"), ValueError, "two-step method cannot take"),
        (dict(max_stp=1), TypeError, "no option 'max_stp'"),
    ],
)
def test_bad_input_is_named(change, error, words):
    with pytest.raises(error, match=words):
        solve(**dict(dict(f=spring, t_span=(0, 1), y0=[1, 0], yp0=[0, 1]), **change))
