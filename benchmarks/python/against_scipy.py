"""The Python package against SciPy: processor time to a given error, with the same force.

Each solver's tolerance is swept. A setting counts if the two next tighter ones also meet the error, and the
best of those that count is timed, in turn with the other solvers.
"""

from __future__ import annotations

import time
from typing import Any, Callable, Iterator

import numpy as np
import scipy.sparse
from numpy.typing import NDArray
from scipy.integrate import solve_ivp

import obrechkoff

Array = NDArray[np.float64]
Solver = Callable[[float], Any]  # From a tolerance to the last positions.

ROUNDS = 5
TOLERANCES = 10 ** -np.arange(3, 15.1, 0.25)
SCIPYS_LEAST_RTOL = 100 * float(np.finfo(float).eps)


def ours(f: Any, end: float, y0: Array, yp0: Array, **options: Any) -> Solver:
    return lambda tol: obrechkoff.solve(f, (0, end), y0, yp0, rtol=tol, atol=tol, **options).y[:, -1]


def scipys(f: Any, end: float, y0: Array, yp0: Array, **options: Any) -> Solver:
    n = len(y0)

    def first_order(t: float, w: Array) -> Any:
        return np.concatenate((w[n:], f(t, w[:n])))

    return lambda tol: solve_ivp(
        first_order,
        (0, end),
        np.concatenate((y0, yp0)),
        rtol=max(tol, SCIPYS_LEAST_RTOL),
        atol=tol,
        **options,
    ).y[:n, -1]


def loosest_tolerance(solver: Solver, exact: Array, error: float) -> tuple[float, float]:
    """With its error. If none meets the error, it is the most accurate one."""
    tried: list[tuple[float, float]] = []
    for tolerance in TOLERANCES:
        tried.append((tolerance, abs(solver(tolerance) - exact).max()))
        if len(tried) >= 3 and all(found <= error for _, found in tried[-3:]):
            return tried[-3]
    return min(tried, key=lambda pair: pair[1])


def seconds(solver: Solver, tolerance: float) -> float:
    start = time.process_time()
    solver(tolerance)
    return time.process_time() - start


def compare(title: str, exact: Array, error: float, solvers: dict[str, Solver]) -> Iterator[str]:
    """The first solver is the peer."""
    chosen = {name: loosest_tolerance(solver, exact, error) for name, solver in solvers.items()}
    rounds = [[seconds(solvers[name], chosen[name][0]) for name in solvers] for _ in range(ROUNDS)]
    best = np.min(rounds, axis=0)
    yield f"\n| {title}, to {error:g} | Tolerance | Error | ms | Times as fast |\n|---|---|---|---|---|"
    for (name, (tolerance, found)), taken in zip(chosen.items(), best):
        yield f"| {name} | {tolerance:.1e} | {found:.1e} | {1e3 * taken:.1f} | {best[0] / taken:.1f} |"


def kepler() -> Iterator[str]:
    def f(t: Any, y: Array) -> Any:
        return -y / (y[0] ** 2 + y[1] ** 2) ** 1.5

    e = 0.05
    y0 = np.array([1 - e, 0])
    problem = f, 200 * np.pi, y0, np.array([0, np.sqrt((1 + e) / (1 - e))])
    return compare(
        "kepler-0.05",
        y0,
        1e-10,
        {
            "SciPy, DOP853": scipys(*problem, method="DOP853"),
            "Collocation": ours(*problem),
            "Collocation, vectorized": ours(*problem, vectorized=True),
            "Two-step": ours(*problem, method="two-step"),
            "Two-step, three harmonics fitted": ours(*problem, method="two-step", frequency=1, harmonics=3),
        },
    )


def beam(error: float) -> Iterator[str]:
    n, end, k = 200, 2.0, np.arange(1, 6)
    second = (n + 1) ** 2 * scipy.sparse.diags([-1.0, 2.0, -1.0], [-1, 0, 1], shape=(n, n), format="csr")
    jac = -(second @ second)
    modes = np.sin(np.outer(np.arange(1, n + 1), k) * np.pi / (n + 1)) / k**2
    omega = (2 * (n + 1) * np.sin(k * np.pi / (2 * n + 2))) ** 2
    problem = (lambda t, y: -(second @ (second @ y)), end, modes.sum(axis=1), np.zeros(n))
    whole = scipy.sparse.bmat([[None, scipy.sparse.identity(n)], [jac, None]], format="csc")
    return compare(
        "beam",
        modes @ np.cos(omega * end),
        error,
        {
            "SciPy, Radau": scipys(*problem, method="Radau", jac=whole),
            "Collocation": ours(*problem, jac=jac),
            "Collocation, linear and vectorized": ours(*problem, jac=jac, linear=True, vectorized=True),
        },
    )


if __name__ == "__main__":
    for table in (kepler(), beam(1e-6), beam(1e-10)):
        print(*table, sep="\n", flush=True)
