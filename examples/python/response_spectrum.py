"""The response spectrum of a ground motion in g: the peak acceleration of an oscillator, by its period."""

import pathlib
import sys

import matplotlib.pyplot as plt
import numpy as np

import obrechkoff

tremor = pathlib.Path(__file__).parents[1] / "data" / "tremor.csv"
record = obrechkoff.read_record(sys.argv[1] if len(sys.argv) > 1 else str(tremor))
ground = obrechkoff.GroundMotion(record, scale=1)
peak_of_ground = abs(record.values).max()


def peak(period: float, ratio: float) -> float:
    omega = 2 * np.pi / period
    oscillator = obrechkoff.Structure(stiffness=omega**2, mass=1, damping=2 * ratio * omega)
    result = obrechkoff.vibrate(oscillator, ground, responses="absolute_acceleration", peaks=True)
    return float(abs(result.peaks["absolute_acceleration"].values[0]))


periods = np.geomspace(0.02, 5, 80)
for ratio in (0.02, 0.05, 0.2):
    spectrum = [peak(period, ratio) for period in periods]
    plt.semilogx(periods, spectrum, label=f"{ratio:.0%} damping")
    print(f"{ratio:.0%} damping: at most {max(spectrum):.3f} g, at {periods[np.argmax(spectrum)]:.2f} s")
    assert abs(spectrum[0] / peak_of_ground - 1) < 0.1  # A stiff oscillator moves with the ground.

plt.axhline(peak_of_ground, color="grey", linestyle=":", label="the ground")
plt.xlabel("period, s")
plt.ylabel("peak acceleration, g")
plt.legend()
plt.savefig("response_spectrum.png")
