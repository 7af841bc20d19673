import copy
import gc
import pathlib
import pickle
import threading
import weakref

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from obrechkoff import Gravity, IntegrationError, IntegrationWarning, Integrator, solve, vibrate
from problems import Beam, crossing, kepler, pericentre, spring


def test_evolve_step_and_output_within_a_step(method):
    run = Integrator(spring, 0, [0], [1], method=method, rtol=1e-12)
    assert (run.evolve(2), run.t) == ("success", 2)
    assert run.step(np.pi) == run.step(np.pi) == "success"
    t = run.t - run.last_step / 3
    assert_allclose([run.at(t, k)[0] for k in range(3)], [np.sin(t), np.cos(t), -np.sin(t)], atol=1e-10)
    assert_allclose([run.y[0], run.yp[0]], [np.sin(run.t), np.cos(run.t)], atol=1e-10)
    with pytest.raises(ValueError, match="outside the last step"):
        run.at(run.t + 1)
    with pytest.raises(ValueError, match="read-only"):
        run.y[0] = 1


def test_a_ball_bounces_by_events_and_resets(method):
    def floor(t, y):
        return y[0]

    floor.direction = -1
    ball = Integrator(lambda t, y: [-2.0], 0, [1], [0], method=method, events=floor)
    ball.set_stop_time(0.5)
    assert (ball.evolve(10), ball.t, ball.events_found) == ("stop_time", 0.5, [])
    for time in (1, 2, 2.5):
        assert (ball.evolve(10), ball.events_found) == ("event", [0])
        assert ball.t == pytest.approx(time)
        ball.reset(ball.t, [0], -ball.yp / 2)


@pytest.mark.parametrize(
    "trouble, error", [(lambda: 1 / 0, ZeroDivisionError), (lambda: np.nan, IntegrationError)]
)
def test_a_failure_leaves_the_last_good_state(method, trouble, error):
    broken = [True]
    run = Integrator(lambda t, y: -y * (trouble() if broken and t > 5 else 1), 0, [0], [1], method=method)
    with pytest.raises(error):
        run.evolve(10)
    assert 0 < run.t <= 5
    assert_allclose(run.y, np.sin(run.t), atol=1e-8)
    broken.clear()
    run.evolve(10)
    assert_allclose(run.y, np.sin(10), atol=1e-8)


@pytest.mark.parametrize("duplicate", [lambda run: pickle.loads(pickle.dumps(run)), copy.deepcopy, copy.copy])
@pytest.mark.parametrize(
    "f, start, options",
    [
        (kepler, pericentre(0.6), dict(events=crossing, atol=np.array([1e-12, 1e-11]))),
        (spring, ([1], [0]), dict(args=(2.0,), step=0.25, frequency=2.1, vectorized=True)),
        (Gravity([1, 0]), ([0, 0, 0, 1, 0, 0], [0, 0, 0, 0, 0.5, 0.1]), {}),
    ],
)
def test_a_copy_goes_on_to_the_bit(method, duplicate, f, start, options):
    run = Integrator(f, 0, *start, method=method, **options)
    for end in (0, 3.3, 7, 12, 20):
        twin = duplicate(run)
        assert (twin.t, twin.events_found) == (run.t, run.events_found)
        assert_array_equal(twin.y, run.y)
        assert twin.evolve(end) == run.evolve(end)
        assert (twin.t, twin.statistics) == (run.t, run.statistics)
        assert_array_equal((twin.y, twin.yp), (run.y, run.yp))


def needs_floats(t, y):
    return [-float(y[0])]


def test_a_pickle_remembers_that_f_takes_no_series():
    run = Integrator(needs_floats, 0, [0], [1], method="two-step")
    with pytest.warns(IntegrationWarning):
        run.evolve(10)
    twin = pickle.loads(pickle.dumps(run))
    twin.evolve(20)
    assert_allclose(twin.y, np.sin(20), atol=1e-7)


def test_a_stiff_pickle_goes_on_to_its_tolerance():
    beam = Beam(30)
    run = Integrator(beam, 0, beam.exact(0), np.zeros(30), jac=beam.jac, atol=1e-9)
    run.evolve(0.2)
    twin = pickle.loads(pickle.dumps(run))
    twin.evolve(0.4)
    assert_allclose(twin.y, beam.exact(0.4), atol=1e-7)


def test_the_stored_pickles_of_version_1_open():
    """They hold y = cos 2t up to t = 3, a particle on the unit circle, and an oscillator of period pi."""
    stored = (pathlib.Path(__file__).parent / "version1.pickle").read_bytes()
    run, sol, orbit, oscillator = pickle.loads(stored)
    assert_allclose(vibrate(oscillator, t_eval=[1], u0=1).displacement, np.cos(2), atol=1e-8)
    assert_allclose(sol([1, 2.5])[0], np.cos([2, 5]), atol=1e-8)
    assert (run.t, run.evolve(10)) == (3, "event")
    assert run.t == pytest.approx(1.25 * np.pi)
    orbit.evolve(10)
    assert_allclose(orbit.y[3:5], [np.cos(10), np.sin(10)], atol=1e-7)


def test_a_newer_or_damaged_pickle_is_refused():
    state = Integrator(spring, 0, [0], [1]).__getstate__()
    for change, words in ((dict(version=2), "version 2"), (dict(saved=state["saved"][:-9]), "saved state")):
        with pytest.raises(ValueError, match=words):
            Integrator.__new__(Integrator).__setstate__(dict(state, **change))


def test_a_callback_cannot_use_its_own_integrator_but_may_run_another():
    run = Integrator(lambda t, y: run.evolve(1), 0, [0], [1])
    with pytest.raises(RuntimeError, match="in use"):
        run.evolve(1)
    outer = solve(lambda t, y: solve(spring, (0, np.pi), y, [0]).y[:, -1], (0, 1), [0], [1], rtol=1e-7)
    assert_allclose(outer.y[0, -1], np.sin(1), atol=1e-7)


def test_a_second_thread_is_refused_while_the_first_is_at_work():
    inside, done = threading.Event(), threading.Event()
    run = Integrator(lambda t, y: (inside.set(), done.wait(), -y)[2], 0, [0], [1])
    thread = threading.Thread(target=run.evolve, args=(1,))
    thread.start()
    try:
        inside.wait()
        with pytest.raises(RuntimeError, match="in use"):
            run.reset(0, [1], [1])
    finally:
        done.set()
        thread.join()
    assert_allclose(run.y, np.sin(1), atol=1e-9)


def test_an_object_that_owns_its_integrator_is_collected():
    class Model:
        def __init__(self):
            self.run = Integrator(self.force, 0, [0], [1], events=self.force, jac=self.force)

        def force(self, t, y):
            return -y

    model = weakref.ref(Model())
    gc.collect()
    assert model() is None
