"""Each kind of callback goes wrong at each of its calls in turn, in a run of y = cos t."""

import copy
import gc
import itertools
import pickle
import warnings
import weakref

import numpy as np
import pytest
from numpy.testing import assert_allclose

from obrechkoff import IntegrationError, IntegrationWarning, Integrator, solve
from problems import compiled, crossing, spring

TIMES = [0.7, 1.6, 2.0]
ACCURACY = 1e-7
TWO_STEP = dict(method="two-step", step=0.25)


def without_drag(t, y, yp):
    return -y


def slope(t, y):
    return [[-1.0]]


def slopes(t, y, yp):
    return [[-1.0]], [[0.0]]


# The option that goes wrong, and all options.
CALLBACKS = {
    "f": ("f", dict(f=spring)),
    "f at a fixed step": ("f", dict(f=spring, step=1.0)),
    "damped f": ("f", dict(f=without_drag)),
    "stiff f": ("f", dict(f=spring, stiff=True)),
    "vectorized f": ("f", dict(f=spring, vectorized=True)),
    "f on series": ("f", dict(f=spring, **TWO_STEP)),
    "f on series at adaptive steps": ("f", dict(f=spring, method="two-step", max_step=0.25)),
    "vectorized f on series": ("f", dict(f=spring, vectorized=True, **TWO_STEP)),
    "f for differences": ("f", dict(f=spring, vectorized=True, taylor=False, **TWO_STEP)),
    "jac": ("jac", dict(f=spring, jac=slope)),
    "damped jac": ("jac", dict(f=without_drag, jac=slopes)),
    "jac without the lock": ("jac", dict(f=compiled("spring"), jac=slope)),
    "event": ("events", dict(f=spring)),
    "event of two steps": ("events", dict(f=spring, **TWO_STEP)),
    "event without the lock": ("events", dict(f=compiled("spring"), stiff=True)),
}


class Faulty:
    """At its k-th call it returns what `fault` makes of the right result."""

    def __init__(self, function, k=None, fault=None):
        self.__wrapped__, self.k, self.fault = function, k, fault
        self.calls = 0
        self.seen = [weakref.ref(self)]

    def __call__(self, *arguments):
        self.calls += 1
        result = self.__wrapped__(*arguments)
        if self.calls != self.k:
            return result
        self.seen += [weakref.ref(x) for x in (*arguments, result) if isinstance(x, np.ndarray)]
        return self.fault(result)


def with_fault(callback, k=None, fault=None):
    name, options = CALLBACKS[callback]
    options = dict(options, events=crossing, rtol=1e-8, atol=1e-8)
    options[name] = Faulty(options[name], k, fault)
    return options[name], options


def finish(run, errors):
    """Makes each call again that fails, checks all results, and returns the exceptions."""
    caught, events = [], []

    def insist(call, *arguments):
        while True:
            try:
                return call(*arguments)
            except errors as error:
                caught.append(error)
                assert len(caught) < 5
                assert abs(run.y[0] - np.cos(run.t)) + abs(run.yp[0] + np.sin(run.t)) < ACCURACY

    for t in TIMES:
        while insist(run.evolve, t) == "event":
            events.append((run.t, run.events_found))
        assert run.t == t
        assert abs(run.y[0] - np.cos(t)) + abs(run.yp[0] + np.sin(t)) < ACCURACY
    assert abs(insist(run.at, run.t, 2)[0] + np.cos(run.t)) < ACCURACY
    assert events == [(pytest.approx(np.pi / 2, abs=ACCURACY), [0])]
    return caught


def by_calls(options, errors):
    return finish(Integrator(t0=0, y0=1, yp0=0, **options), errors)


def at_once(options, errors):
    try:
        result = solve(t_span=(0, TIMES[-1]), y0=1, yp0=0, t_eval=TIMES, dense_output=True, **options)
    except errors as error:
        return [error]
    assert_allclose(np.ravel(result.y), np.cos(result.t), rtol=0, atol=ACCURACY)
    if not result.success:
        return [IntegrationError(result.message)]
    assert list(result.t) == TIMES and result.t_events[0] == pytest.approx([np.pi / 2], abs=ACCURACY)
    assert abs(result.sol(1.1)[0] - np.cos(1.1)) < ACCURACY
    return []


def raising(kind):
    def fault(result):
        raise kind("injected")

    return fault


def with_nan(result):
    return tuple(map(with_nan, result)) if isinstance(result, tuple) else np.multiply(result, np.nan)


def too_long(result):
    return tuple(map(too_long, result)) if isinstance(result, tuple) else np.ones(3 * np.size(result))


# Each with its exception, and words of that.
FAULTS = [
    (raising(ValueError), ValueError, "injected"),
    (raising(KeyboardInterrupt), KeyboardInterrupt, "injected"),
    (raising(MemoryError), MemoryError, "injected"),
    (raising(StopIteration), StopIteration, "injected"),
    (lambda result: warnings.warn("injected", RuntimeWarning), RuntimeWarning, "injected"),
    (lambda result: None, TypeError, ("None", "must give the tuple")),
    (too_long, ValueError, "shape"),
]


def every_call(callback, drive):
    counter, options = with_fault(callback)
    assert drive(options, ()) == [] and counter.calls > 0
    return range(1, counter.calls + 1)


# Dense output multiplies the calls, so `solve` takes only some of them.
@pytest.mark.parametrize("drive, stride", [(by_calls, 1), (at_once, 11)])
@pytest.mark.parametrize("callback", CALLBACKS)
def test_a_fault_raises_once_and_leaves_nothing_behind(callback, drive, stride):
    calls, seen = every_call(callback, drive)[::stride], []
    # The faults take turns, and all come at the first call.
    for k, (fault, kind, words) in [*zip(itertools.repeat(1), FAULTS), *zip(calls, itertools.cycle(FAULTS))]:
        faulty, options = with_fault(callback, k, fault)
        (error,) = drive(options, kind)
        assert type(error) is kind and any(word in str(error) for word in np.atleast_1d(words)), k
        seen += faulty.seen
    del faulty, options, error
    gc.collect()
    assert not [reference() for reference in seen if reference() is not None]


@pytest.mark.filterwarnings("ignore::obrechkoff.IntegrationWarning")
@pytest.mark.parametrize("callback", CALLBACKS)
def test_a_nan_is_named_or_overcome(callback):
    for k in every_call(callback, by_calls):
        caught = by_calls(with_fault(callback, k, with_nan)[1], IntegrationError)
        assert len(caught) <= 1 and all("NaN" in str(error) for error in caught), k
        assert caught or not callback.startswith("event")


@pytest.mark.parametrize("callback", CALLBACKS)
def test_a_callback_is_refused_by_its_own_integrator_and_served_by_another(callback):
    uses = itertools.cycle(
        [
            lambda: run.evolve(9),
            lambda: run.reset(0, 5, 5),
            lambda: run.set_stop_time(1),
            lambda: run.at(0),
            lambda: run.statistics,
            lambda: copy.copy(run),
        ]
    )

    def meddle(result):
        with pytest.raises(RuntimeError, match="in use"):
            next(uses)()
        assert solve(spring, (0, 0.1), 1, 0).y[0, -1] == pytest.approx(np.cos(0.1))
        return result

    for k in every_call(callback, by_calls)[::5]:
        run = Integrator(t0=0, y0=1, yp0=0, **with_fault(callback, k, meddle)[1])
        assert finish(run, ()) == []


@pytest.mark.parametrize("callback", CALLBACKS)
def test_a_callback_may_keep_its_arrays_and_spoil_them(callback):
    faulty, options = with_fault(callback)
    function, kept = faulty.__wrapped__, []

    def keeping(t, *state):
        result = copy.deepcopy(function(t, *state))
        for array in state:
            array[...] = mark = len(kept)
            kept.append((array, mark))
        return result

    keeping.__wrapped__, faulty.__wrapped__ = function, keeping
    assert by_calls(options, ()) == [] and kept
    assert all(np.all(array == mark) for array, mark in kept)


class Tiring:
    """It takes only so many series."""

    def __init__(self, series):
        self.series = series

    def __call__(self, t, y):
        self.series -= not isinstance(t, float)
        return -y if self.series >= 0 else [-float(y[0])]


@pytest.mark.parametrize("steps", [dict(step=0.25), dict(max_step=0.25)])
def test_the_series_may_be_given_up_at_any_call(steps):
    options = dict(method="two-step", events=crossing, **steps)
    counter = Tiring(10**6)
    by_calls(dict(options, f=counter), ())
    for k in range(0, 10**6 - counter.series, 2):
        (error,) = by_calls(dict(options, f=Tiring(k)), IntegrationWarning)
        assert "cannot take Taylor series" in str(error)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            assert at_once(dict(options, f=Tiring(k)), ()) == []


def test_a_pickle_goes_on_after_the_warning_of_the_series_was_raised():
    run = Integrator(Tiring(12), 0, 1, 0, **TWO_STEP)
    with pytest.raises(IntegrationWarning):
        run.evolve(5)
    twin = pickle.loads(pickle.dumps(run))
    assert twin.evolve(5) == run.evolve(5) == "success"
    assert twin.y == run.y == pytest.approx(np.cos(5), abs=ACCURACY)


@pytest.mark.parametrize("duplicate", [lambda run: run, copy.copy])
@pytest.mark.parametrize("status, t", [("event", np.pi / 2), ("stop_time", 4.5)])
def test_a_warning_that_is_raised_does_not_hide_how_the_call_ended(duplicate, status, t):
    run = Integrator(spring, 0, 1, 0, step=1.5, order=4, events=crossing if status == "event" else None)
    run.set_stop_time(4.5)
    with pytest.raises(IntegrationWarning, match="fixed step"):
        run.evolve(20)
    run = duplicate(run)
    assert (run.evolve(20), run.t) == (status, pytest.approx(t, abs=0.05))
    assert run.events_found == ([0] if status == "event" else [])
    run.evolve(20)
    assert run.t > t + 1


def test_a_warning_that_an_exception_overtakes_comes_with_the_next_call():
    f = Faulty(spring, 300, raising(KeyboardInterrupt))
    run = Integrator(f, 0, 1, 0, step=1.5, order=4)
    with pytest.raises(KeyboardInterrupt):
        run.evolve(100)
    with pytest.warns(IntegrationWarning, match="fixed step"):
        run.evolve(100)


def test_a_failed_call_has_found_no_event():
    run = Integrator(lambda t, y: -y if t < 4 else None, 0, 1, 0, events=crossing, max_step=1)
    assert (run.evolve(9), run.events_found) == ("event", [0])
    with pytest.raises(TypeError):
        run.evolve(9)
    assert run.events_found == []


def test_ctrl_c_is_heard_while_a_list_is_converted():
    class Interrupted:
        interruptions = [KeyboardInterrupt()]

        def __array__(self, dtype=None, copy=None):
            raise self.interruptions.pop()

    with pytest.raises(KeyboardInterrupt):
        solve(lambda t, y: [Interrupted()], (0, 1), 1, 0)
