import gc
import threading
import weakref

import numpy as np
import pytest
from numpy.testing import assert_allclose

from obrechkoff import IntegrationError, Integrator, _core, solve
from problems import crossing, spring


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


def test_the_collector_may_run_while_an_integrator_is_destroyed():
    class Force:
        def __call__(self, t, y):
            return -y

    run = Integrator(f := Force(), 0, [0], [1])
    finalizer = weakref.finalize(f, gc.collect)
    del f, run
    assert not finalizer.alive


def test_a_callback_may_start_its_integrator_afresh():
    def f(t, y):
        run.__init__(spring, 0, [0], [1])
        return -y

    run = Integrator(f, 0, [5], [5], events=crossing)
    run.evolve(1)
    assert (run.evolve(1), run.y[0]) == ("success", pytest.approx(np.sin(1)))


@pytest.mark.parametrize("kind", [_core.Engine, _core.Force, _core.Interpolant, _core.Matrix])
def test_no_native_object_goes_unconstructed(kind):
    with pytest.raises(TypeError, match="cannot create"):
        kind.__new__(kind)
