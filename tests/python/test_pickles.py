import copy
import pathlib
import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from obrechkoff import Gravity, IntegrationWarning, Integrator, solve, vibrate
from problems import Beam, crossing, kepler, pericentre, spring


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


def test_a_copy_turns_back_after_a_reset_as_the_original_does():
    run = Integrator(Gravity([1e-9, 0]), 0, [0, 0, 0, 1000, 1e-4, 0], [0, 0, 0, 1, 0, 0])
    run.evolve(1)
    run.reset(run.t, run.y, run.yp)
    twin = copy.copy(run)
    assert twin.evolve(-2000) == run.evolve(-2000)
    assert_array_equal(twin.yp, run.yp)
    assert twin.yp[4] == pytest.approx(2e-5, rel=1e-3)


def test_a_pickle_holds_the_problem_as_it_was_read(monkeypatch):
    mass = np.array([[4.0]])
    monkeypatch.setattr(crossing, "direction", 1, raising=False)
    run = Integrator(spring, 0, [1], [0], mass=mass, events=crossing)
    monkeypatch.undo()
    mass[0, 0] = 1
    twin = pickle.loads(pickle.dumps(run))
    assert (twin.evolve(20), twin.t) == ("event", pytest.approx(3 * np.pi))


def under_way(method="collocation"):
    run = Integrator(spring, 0, [1], [0], method=method, events=crossing)
    run.evolve(3)
    return run


def dense_output():
    return solve(spring, (0, 3), [1], [0], dense_output=True).sol


def test_a_damaged_saved_state_is_refused_and_changes_nothing(method):
    state = under_way(method).__getstate__()
    saved, run = state["saved"], Integrator(spring, 0, [0], [1])
    for k in range(0, len(saved), 3):
        for damaged in (saved[:k], saved[:k] + bytes([saved[k] ^ 1 << k % 8]) + saved[k + 1:]):
            with pytest.raises(ValueError, match="saved state"):
                run.__setstate__(dict(state, saved=damaged))
    assert (run.evolve(1), run.y[0]) == ("success", pytest.approx(np.sin(1)))


@pytest.mark.parametrize("make", [under_way, dense_output, lambda: Gravity([1, 0])])
def test_a_truncated_pickle_is_refused(make):
    stored = pickle.dumps(make())
    for k in range(len(stored)):
        with pytest.raises((pickle.UnpicklingError, EOFError)):
            pickle.loads(stored[:k])


@pytest.mark.parametrize("make", [under_way, dense_output, lambda: Gravity([1, 0])])
def test_each_entry_that_is_missing_or_of_another_kind_is_refused(make):
    original = make()
    state = original.__getstate__()
    optional = "direction", "withheld", "event_directions"
    lacking = [{k: v for k, v in state.items() if k != name} for name in state if name not in optional]
    for damaged in [None, (), *lacking, *(dict(state, **{name: 1j}) for name in state)]:
        with pytest.raises((ValueError, TypeError)):
            type(original).__new__(type(original)).__setstate__(damaged)


@pytest.mark.parametrize(
    "make, change, words",
    [
        (under_way, lambda state: dict(size=2), "saved state"),
        (under_way, lambda state: dict(size=2**40), "cannot hold"),
        (under_way, lambda state: dict(t=99.0), "outside the last step"),
        (under_way, lambda state: dict(t=np.nan), "outside the last step|finite"),
        (under_way, lambda state: dict(direction=5), "direction"),
        (under_way, lambda state: dict(withheld="?"), "status"),
        (under_way, lambda state: dict(event_directions=[]), "directions"),
        (under_way, lambda state: dict(options=dict(state["options"], method="two-step")), "saved state"),
        (dense_output, lambda state: dict(size=0, coefficients=b""), "do not fit"),
        (dense_output, lambda state: dict(size=2**62 + 1), "size"),
        (dense_output, lambda state: dict(coefficients=state["coefficients"][:-8]), "do not fit"),
        (dense_output, lambda state: dict(breaks=state["breaks"][:-1]), "do not fit"),
        (dense_output, lambda state: dict(breaks=np.roll(state["breaks"], 1).tolist()), "breaks"),
        (dense_output, lambda state: dict(breaks=state["breaks"][:-1] + [np.nan]), "breaks"),
    ],
)
def test_entries_that_do_not_fit_together_are_refused(make, change, words):
    original = make()
    state = original.__getstate__()
    with pytest.raises(ValueError, match=words):
        original.__setstate__(dict(state, **change(state)))
