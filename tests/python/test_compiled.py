import concurrent.futures
import ctypes
import os
import signal
import subprocess
import sys
import threading

import numpy as np
import pytest
from numpy.testing import assert_allclose

from obrechkoff import Gravity, Integrator, solve
from problems import DOUBLES, compiled


def test_a_c_function_with_python_events(method):
    result = solve(compiled("spring"), (0, 5), [1], [0], method=method, events=lambda t, y: y[0])
    assert_allclose(result.y[0], np.cos(result.t), atol=1e-8)
    assert_allclose(result.t_events[0], [np.pi / 2, 3 * np.pi / 2], atol=1e-8)


def test_velocity_arguments_and_status():
    drag = compiled("drag", 4, ctypes.c_int)
    result = solve(drag, (0, 2), [0], [1], damped=True, args=(0.5, 10), jac=lambda t, y, yp, c, _: (0, -c))
    assert_allclose(result.yp[0], np.exp(-0.5 * result.t), atol=1e-9)
    result = solve(drag, (0, 2), [0], [1], damped=True, args=([0.5, 1],))
    assert result.status == -1 and "returned -1" in result.message


def test_it_runs_without_the_lock():
    assert solve(compiled("lock_sensor"), (0, 1), [0], [0]).y[0, -1] == 0


def test_threads_run_side_by_side():
    def run(end):
        return solve(compiled("spring"), (0, end), [1], [0], rtol=1e-12).y[0, -1]

    ends = np.arange(1000, 1008)
    with concurrent.futures.ThreadPoolExecutor(4) as pool:
        assert_allclose(list(pool.map(run, ends)), np.cos(ends), atol=1e-8)


@pytest.mark.parametrize(
    "f, y, yp", [(None, [1], [0]), (Gravity([1, 0]), [0, 0, 0, 1, 0, 0], [0, 0, 0, 0, 1, 0])]
)
def test_ctrl_c_interrupts_native_code(f, y, yp):
    run = Integrator(f or compiled("spring"), 0, y, yp, max_steps=np.inf)
    with pytest.raises(KeyboardInterrupt):
        threading.Timer(0.05, signal.raise_signal, [signal.SIGINT]).start()
        run.evolve(1e12)
    assert run.t > 0
    assert run.y @ run.y + run.yp @ run.yp == pytest.approx(np.dot(y, y) + np.dot(yp, yp), rel=1e-4)


DAEMONS = """
import threading, time, obrechkoff

def spring(method):
    obrechkoff.solve(lambda t, y: -y, (0, 1e9), 1, 0, [], method)

def orbit(end, events):
    start = [0, 0, 0, 1, 0, 0], [0, 0, 0, 0, 1, 0]
    while True:
        obrechkoff.solve(obrechkoff.Gravity([1, 0]), (0, end), *start, [], events=events)

class Slow:
    def __del__(self, sleep=time.sleep):
        sleep(0.2)

time.slow = Slow()
jobs = (spring, "collocation"), (spring, "two-step"), (orbit, 10, None), (orbit, 1e9, lambda t, y: y[3])
for work, *args in jobs:
    threading.Thread(target=work, args=args, daemon=True).start()
time.sleep(0.1)
"""


def test_daemon_threads_do_not_crash_the_exit():
    assert subprocess.run([sys.executable, "-c", DAEMONS]).returncode == 0


def test_a_force_that_leaves_its_result_unset_fails():
    lazy = ctypes.CFUNCTYPE(None, ctypes.c_double, DOUBLES, DOUBLES)(lambda t, y, ypp: None)
    assert not solve(lazy, (0, 1), [1], [0]).success


def test_a_wrong_signature_is_refused():
    untyped = ctypes.CDLL(os.environ["OBRECHKOFF_COMPILED_FORCES"]).spring
    for f, options in (
        (untyped, {}),
        (compiled("spring", 3), {}),
        (compiled("spring"), dict(damped=True)),
        (compiled("spring"), dict(args=(1,))),
        (compiled("spring", 2, ctypes.c_double), {}),
    ):
        with pytest.raises(TypeError, match="a compiled f must be"):
            solve(f, (0, 1), [1], [0], **options)


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_a_numba_cfunc(method):
    numba = pytest.importorskip("numba")

    @numba.cfunc("void(float64, CPointer(float64), CPointer(float64), CPointer(float64))")
    def spring(t, y, ypp, args):
        ypp[0] = -args[0] * y[0]

    result = solve(spring, (0, 5), [1], [0], method=method, args=(4,))
    assert_allclose(result.y[0], np.cos(2 * result.t), atol=1e-8)
