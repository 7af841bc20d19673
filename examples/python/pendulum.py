"""A pendulum by the two-step method at a long fixed step, with and without a fit to its frequency."""

from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from scipy.special import ellipj, ellipk

import obrechkoff


def pendulum(t: Any, angle: Any) -> Any:
    return -np.sin(angle)


amplitude = 0.5
k = np.sin(amplitude / 2)
period = 4 * ellipk(k**2)
times = np.linspace(0, 100 * period, 4001)
exact = 2 * np.arcsin(k * ellipj(period / 4 - times % period, k**2)[0])

figure, (motion, errors) = plt.subplots(2, figsize=(7, 6), layout="constrained")
fits: dict[str, Any] = {
    "classical weights": {},
    "fitted to ω, 3ω, … 11ω": {"squared_frequencies": (2 * np.pi / period * np.arange(1, 12, 2)) ** 2},
}
worst = []
for label, fit in fits.items():
    result = obrechkoff.solve(
        pendulum, (0, times[-1]), [amplitude], [0], times, "two-step", step=period / 8, **fit
    )
    error = np.maximum.accumulate(abs(result.y[0] - exact))
    errors.semilogy(times[20:] / period, error[20:], label=label)
    worst.append(error[-1])
    print(f"{label}: error {error[-1]:.1e} after 100 periods, in {result.statistics['steps']} steps")

motion.plot(times[-121:] / period, result.y[0, -121:])
motion.set(xlabel="periods", ylabel="angle, rad", title="The last three swings, at 8 steps a period")
errors.set(xlabel="periods", ylabel="largest error so far, rad")
errors.legend()
figure.savefig("pendulum.png")
assert worst[1] < worst[0] / 1000
