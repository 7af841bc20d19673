"""A map of chaos beside a Jupiter. MEGNO tends to 2 on a regular orbit, and grows on a chaotic one."""

from concurrent.futures import ThreadPoolExecutor

import matplotlib.pyplot as plt
import numpy as np

import obrechkoff

gravity = obrechkoff.Gravity([1, 1e-3, 0], variations=1)
end = 150 * 2 * np.pi  # Jupiter circles at a distance of 1.


def megno(a: float, e: float) -> float:
    y0, yp0 = np.zeros((2, 2, 3, 3))  # The state and a variation, of three bodies.
    y0[0, 1:, 0] = -1, a * (1 - e)
    yp0[0, 1:, 1] = -np.sqrt(1.001), np.sqrt((1 + e) / (a * (1 - e)))
    y0[1, 2, :2] = yp0[1, 2, :2] = 0.5
    result = obrechkoff.solve(gravity, (0, end), y0.ravel(), yp0.ravel(), rtol=1e-8, atol=1e-8)
    if not result.success:
        return np.inf
    # Y(t) is twice the lead of log |variation| over its own mean so far, and MEGNO is the mean of Y.
    growth = np.log(np.linalg.norm(np.vstack([result.y[9:], result.yp[9:]]), axis=0))
    steps, middle = np.diff(result.t), (growth[1:] + growth[:-1]) / 2
    lead = growth[1:] - np.cumsum(steps * middle) / result.t[1:]
    return float(2 * (steps @ lead) / end)


axes, eccentricities = np.meshgrid(np.linspace(0.55, 0.85, 31), np.linspace(0, 0.3, 16))
with ThreadPoolExecutor() as pool:  # Gravity runs without the GIL.
    values = np.reshape(list(pool.map(megno, axes.flat, eccentricities.flat)), axes.shape)

plt.pcolormesh(axes, eccentricities, np.minimum(values, 6), vmin=1.5, vmax=6)
plt.colorbar(label="MEGNO after 150 turns of Jupiter", extend="max")
plt.xlabel("semi-major axis, in Jupiter's")
plt.ylabel("eccentricity")
plt.savefig("megno.png")
print(f"MEGNO is {values[0, 0]:.2f} far from Jupiter, and above 4 on {np.mean(values > 4):.0%} of the map")
assert abs(values[0, 0] - 2) < 0.2 and np.median(values[:, -1]) > 4
