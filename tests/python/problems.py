"""Problems with closed forms. Stored pickles name these functions, so they keep their names."""

import ctypes
import os

import numpy as np
import scipy.sparse

DOUBLES = ctypes.POINTER(ctypes.c_double)


def compiled(name, pointers=2, restype=None):
    """A function of compiled_forces.c."""
    library = ctypes.CDLL(os.environ["OBRECHKOFF_COMPILED_FORCES"])
    return ctypes.CFUNCTYPE(restype, ctypes.c_double, *[DOUBLES] * pointers)((name, library))


def spring(t, y, omega=1.0):
    return -(omega**2) * y


def kepler(t, y):
    return -y * (y * y).sum(axis=0) ** -1.5


def crossing(t, y, *args):
    return y[0]


def pericentre(e):
    return [1 - e, 0], [0, np.sqrt((1 + e) / (1 - e))]


def kepler_flow(y0, yp0, t, gm=1.0):
    """Lagrange's f and g. They are analytic, so a complex step gives their derivatives."""
    y0, yp0 = np.asarray(y0), np.asarray(yp0)
    r0 = np.sqrt(y0 @ y0)
    a = 1 / (2 / r0 - yp0 @ yp0 / gm)
    n = np.sqrt(gm / a**3)
    c, s = 1 - r0 / a, y0 @ yp0 / (n * a * a)
    x = n * t
    for _ in range(50):
        x = x - (x - c * np.sin(x) + s * (1 - np.cos(x)) - n * t) / (1 - c * np.cos(x) + s * np.sin(x))
    r = a * (1 - c * np.cos(x) + s * np.sin(x))
    f, g = 1 - a / r0 * (1 - np.cos(x)), t - (x - np.sin(x)) / n
    df, dg = -a * a * n * np.sin(x) / (r * r0), 1 - a / r * (1 - np.cos(x))
    return (
        np.multiply.outer(y0, f) + np.multiply.outer(yp0, g),
        np.multiply.outer(y0, df) + np.multiply.outer(yp0, dg),
    )


def second_difference(n):
    return scipy.sparse.diags([-1.0, 2.0, -1.0], [-1, 0, 1], shape=(n, n), format="csr")


class Beam:
    """y'' = -(n + 1)^4 T T y, in its first five modes."""

    def __init__(self, n):
        self.T = (n + 1) ** 2 * second_difference(n)
        self.jac = -(self.T @ self.T)
        k = np.arange(1, 6)
        self.modes = np.sin(np.outer(np.arange(1, n + 1), k) * np.pi / (n + 1)) / k**2
        self.omega = (2 * (n + 1) * np.sin(k * np.pi / (2 * n + 2))) ** 2

    def __call__(self, t, y):
        return -(self.T @ (self.T @ y))

    def exact(self, t):
        return self.modes @ np.cos(np.multiply.outer(self.omega, t))
