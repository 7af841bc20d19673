import os
import pathlib
import pickle
import signal
import threading

import numpy as np
import pytest
import scipy.io
import scipy.signal
from numpy.testing import assert_allclose, assert_array_equal

import obrechkoff
from obrechkoff import Bodies, GroundMotion, InputWarning, Load, Record, Structure, orbit, vibrate
from problems import kepler_flow, second_difference

DATA = pathlib.Path(__file__).parents[2] / "examples" / "data"


def shared(name):
    path = pathlib.Path(os.environ.get("OBRECHKOFF_SHARED_DIR", "")) / "data" / name
    if not path.exists():
        pytest.skip(f"{path} is absent")
    return path


def test_the_readers_agree_with_numpy_and_scipy(tmp_path):
    path = DATA / "building_stiffness.mtx"
    assert_array_equal(obrechkoff.read_matrix(path).toarray(), scipy.io.mmread(path).toarray())
    record = obrechkoff.read_record(DATA / "tremor.csv")
    assert_array_equal(
        (record.t, record.values), np.loadtxt(DATA / "tremor.csv", delimiter=",", skiprows=3).T
    )
    assert record.unit == "g"
    (tmp_path / "values").write_text("1\n2\n4\n")
    assert_array_equal(obrechkoff.read_vector(tmp_path / "values", 3), [1, 2, 4])
    assert_allclose(obrechkoff.read_record(tmp_path / "values", 0.5).t, [0, 0.5, 1])


def test_faults_in_files_are_named(tmp_path):
    path = tmp_path / "values"
    with pytest.raises(FileNotFoundError):
        obrechkoff.read_matrix(path)
    path.write_text("1\n2\n4\n")
    with pytest.raises(ValueError, match="values:1: .* with interval"):
        obrechkoff.read_record(path)
    path.write_text("dt = 0.5\n1\n2\n4\n")
    with pytest.raises(ValueError, match="states the interval 0.5, but interval is 1"):
        obrechkoff.read_record(path, 1)
    with pytest.raises(ValueError, match="units must be"):
        obrechkoff.read_bodies(path, units="furlong")
    path.write_bytes(b"name,mass,x,y,z,vx,vy,vz\nM\xe9tis,1,0,0,0,0,0,0\n")
    with pytest.warns(InputWarning, match="Windows-1252"):
        assert obrechkoff.read_bodies(path).names == ["Métis"]


@pytest.mark.parametrize("text", ["NPTS= 3, DT= .5 SEC\n1 2 4\n", "0 1\n0.5 2\n1 4\n"])
def test_times_in_the_file_overrule_an_interval(tmp_path, text):
    (tmp_path / "record").write_text(text)
    with pytest.warns(InputWarning, match="^interval is not used.* theirs differ"):
        assert_array_equal(obrechkoff.read_record(tmp_path / "record", 2).t, [0, 0.5, 1])


def test_files_of_other_programs():
    stiffness = obrechkoff.read_matrix(f"{shared('exports/nastran_dmig.pch')}:KAAX")
    assert stiffness.diagonal().sum() == pytest.approx(42831.2)
    beam = Structure(
        shared("exports/abaqus_nodedof_beam_STIF1.mtx"), shared("exports/abaqus_nodedof_beam_MASS1.mtx")
    )
    assert (len(beam.labels), beam.mass.diagonal().sum()) == (14, pytest.approx(203.685))
    with pytest.warns(InputWarning, match="Sun"):
        bodies = obrechkoff.read_bodies(shared("exports/horizons_csv_ceres.txt"), units="au-day")
    assert bodies.G == pytest.approx(0.01720209895**2)
    assert -8.354726583796999e-01 in bodies.positions


@pytest.mark.parametrize("end", [30, -30])
def test_two_bodies_keep_their_elements(method, end):
    y, yp, times = [0.6, 0.1, 0.2], [-0.1, 1.3, 0.3], np.linspace(0, end, 7)
    result = orbit(Bodies([0.5, 1.5], [y, [0, 0, 0]], [yp, [0, 0, 0]], G=0.5), times, method, elements=True)
    expected = kepler_flow(y, yp, times)
    assert_allclose(result.positions[0] - result.positions[1], expected[0], atol=1e-9)
    assert_allclose(result.velocities[0] - result.velocities[1], expected[1], atol=1e-9)
    assert_allclose(result.elements[0, 0], 1 / (2 / np.linalg.norm(y) - np.dot(yp, yp)), rtol=1e-11)
    assert_allclose(result.elements[0, 2], np.arccos(np.cross(y, yp)[2] / np.linalg.norm(np.cross(y, yp))))
    assert result.energy_error < 1e-11


def test_the_pleiades_reach_their_published_places():
    result = orbit(obrechkoff.read_bodies(shared("orbits/pleiades.csv")), [3])
    # Hairer, Norsett and Wanner's problem, in the IVP test set of Mazzia and Magherini.
    assert_allclose(result.positions[0, :2, 0], [0.3706139143970502, -3.943437585517392], atol=1e-9)


def test_a_merger_keeps_mass_and_momentum():
    bodies = Bodies(
        [3, 1, 0], [[0, 0, 0], [1, 0, 0], [0, 9, 0]], [[0, 0, 0], [0, 0.1, 0], [0, 9, 0]], radii=[0.1, 0.1, 0]
    )
    result = orbit(bodies, [0, 2], collisions=True, escape=15)
    assert [(event.kind, event.body, event.other) for event in result.events] == [
        ("collision", 1, 0),
        ("escape", 2, None),
    ]
    assert_allclose(result.masses, [[3, 4], [1, np.nan], [0, 0]])
    assert_allclose(result.velocities[0, :, -1], [0, 0.025, 0], atol=1e-12)


def test_bodies_in_one_place_fail_by_name():
    with pytest.raises(obrechkoff.IntegrationError, match="Castor"):
        orbit(Bodies([1, 1], np.zeros((2, 3)), np.zeros((2, 3)), names=["Castor", "Pollux"]), [1])


@pytest.mark.parametrize(
    "run",
    [
        lambda: orbit(Bodies([1, 0], np.eye(2, 3), [[0, 0, 0], [0, 0, 0.8]]), [1e13]),
        lambda: vibrate(Structure(1, 1), t_eval=[1e10], u0=1),
    ],
)
def test_ctrl_c_interrupts_a_model(run):
    with pytest.raises(KeyboardInterrupt):
        threading.Timer(0.05, signal.raise_signal, [signal.SIGINT]).start()
        run()


def test_a_shaken_frame_agrees_with_scipys_exact_discretisation(needs_spectra):
    n, times = 4, np.linspace(0, 3, 61)
    K, M = 900 * second_difference(n).toarray(), np.diag([1.0, 2, 1, 3])
    frame = pickle.loads(pickle.dumps(Structure(K, M, damping_ratio=0.05)))
    omega = np.sqrt(np.sort(np.linalg.eigvals(np.linalg.solve(M, K)))[:2])
    assert_allclose(frame.periods, 2 * np.pi / omega)
    C = 0.1 / omega.sum() * (omega.prod() * M + K)
    ground, push = np.sin(7 * times) * times, np.cos(3 * times)
    direction, vector, u0 = np.array([1, 1, 0, 0.5]), np.array([0, 0, 5.0, 0]), np.full(n, 0.01)

    names = "displacement", "velocity", "acceleration", "absolute_acceleration"
    result = vibrate(
        frame,
        [GroundMotion(Record(times, ground), 2, direction), Load(Record(times, push), vector)],
        u0=u0,
        responses=names,
        dofs=[3, 0],
        peaks=True,
    )

    lower, forcing = -np.linalg.solve(M, np.hstack([K, C])), np.column_stack(
        [-2 * direction, vector / M.diagonal()]
    )
    system = (
        np.vstack([np.eye(n, 2 * n, n), lower]),
        np.vstack([0 * forcing, forcing]),
        np.vstack([np.eye(2 * n), lower, lower]),
        np.vstack([0 * forcing, 0 * forcing, forcing, forcing * [0, 1]]),
    )
    fine = np.linspace(0, 3, 12001)
    inputs = np.column_stack([np.interp(fine, times, h) for h in (ground, push)])
    expected = scipy.signal.lsim(system, inputs, fine, np.r_[u0, 0 * u0])[1].T.reshape(4, n, -1)[:, [3, 0]]
    for name, exact in zip(names, expected):
        assert_allclose(getattr(result, name), exact[:, ::200], atol=1e-7 * abs(exact).max())
        assert_allclose(abs(result.peaks[name].values), abs(exact).max(axis=1), rtol=1e-4)
        assert_allclose(result.peaks[name].t, fine[abs(exact).argmax(axis=1)], atol=1e-3)


@pytest.mark.parametrize("step", [None, 0.01, 0.5])
def test_free_vibration_at_the_times_asked_for(step):
    times = np.linspace(0.1, 10, 100)
    result = vibrate(Structure(4, 1), t_eval=times, v0=2, step=step)
    assert_allclose(result.displacement[0], np.sin(2 * times), atol=1e-7)
    assert result.velocity is None and result.peaks == {}


def test_slips_earn_warnings():
    with pytest.warns(InputWarning, match="stiffness: the matrix is not symmetric"):
        Structure([[2, -1], [0, 2]], np.eye(2))
    with pytest.warns(InputWarning, match="in g"):
        vibrate(Structure(1, 1), GroundMotion(Record([0, 1], [0, 1], "g")))
    with pytest.warns(obrechkoff.IntegrationWarning) as caught:
        orbit(Bodies([1, 0], np.eye(2, 3), [[0, 0, 0], [0, 0, 0.8]]), [50], step=1, order=4)
    assert "do not trust these orbits" in str(caught[-1].message)


@pytest.mark.parametrize(
    "call, words",
    [
        (lambda: Structure(np.eye(2), np.eye(3)), "sizes disagree"),
        (lambda: Structure(1, -1), "mass is negative"),
        (lambda: Structure(1, 1, damping_ratio=5), "0.05 for 5%"),
        (lambda: Structure(1, 1, 1, rayleigh=(1, 1)), "only one of"),
        (lambda: Record([0, 0], [1, 2]), "increasing times"),
        (lambda: vibrate(Structure(1, 1)), "t_eval is needed"),
        (lambda: vibrate(Structure(1, 1), t_eval=[1], dofs=1), "dofs is no index"),
        (lambda: vibrate(Structure(1, 1), t_eval=[-1, 1]), "not within"),
        (lambda: vibrate(Structure(1, 1), t_eval=[1], responses="jerk"), "responses must be"),
        (lambda: vibrate(Structure(1, 1), Load(Record([0, 1], [0, 1]), [1, 2])), "a load's vector"),
        (lambda: vibrate(Structure(1, 1), GroundMotion(Record([0, 1], [0, 1]), direction="x")), "no labels"),
        (
            lambda: vibrate(Structure(1, 1), GroundMotion(Record([0, 1], [0, 1], kind="velocity"))),
            "acceleration",
        ),
        (lambda: Bodies([1, 1], np.eye(2), np.eye(2)), r"positions must have shape \(2, 3\)"),
        (lambda: orbit(Bodies([1], [[0, 0, 0]], [[0, 0, 0]]), [-1, 1]), "not within"),
        (lambda: orbit(Bodies([1], [[0, 0, 0]], [[0, 0, 0]]), [1], collisions=True), "need radii"),
    ],
)
def test_bad_input_is_named(call, words):
    with pytest.raises(ValueError, match=words):
        call()
