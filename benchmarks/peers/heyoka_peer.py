"""heyoka's Taylor method. It compiles symbolic equations, so the forces of forces.hpp are restated here."""

import functools
from itertools import chain, combinations
from typing import Any

import heyoka as hy

from problem import SPACE_DIMENSIONS, Problem, Result, timed

VERSION: str = hy.__version__

# Unrolled code is faster, but beyond this size it takes too long to compile.
MOST_UNROLLED_UNKNOWNS = 100

Expressions = list[Any]

hy.set_nthreads(1)


def duffing(problem: Problem, y: Expressions) -> Expressions:
    return [hy.sum([-(1.0 + y[0]**2) * y[0], 0.002 * hy.cos(1.01 * hy.time)])]


def inverse_cube(vector: Expressions) -> Any:
    return hy.sum([entry**2 for entry in vector])**-1.5


def kepler(problem: Problem, y: Expressions) -> Expressions:
    pull = -problem.gm[0] * inverse_cube(y)
    return [pull * entry for entry in y]


def bodies(problem: Problem, y: Expressions) -> Expressions:
    count = problem.dimensions
    terms: list[Expressions] = [[] for _ in y]
    for i, j in combinations(range(len(problem.gm)), 2):
        distance = [y[count * j + k] - y[count * i + k] for k in range(count)]
        factor = inverse_cube(distance)
        for k in range(count):
            pull = distance[k] * factor
            terms[count * i + k].append(problem.gm[j] * pull)
            terms[count * j + k].append(-problem.gm[i] * pull)
    return [hy.sum(row) for row in terms]


def lattice(problem: Problem, y: Expressions) -> Expressions:
    return [hy.sum([y[i - 1], y[(i + 1) % len(y)], -(102.0 + u**2) * u]) for i, u in enumerate(y)]


def pendulums(problem: Problem, y: Expressions) -> Expressions:
    return [hy.sum([y[i - 1], y[(i + 1) % len(y)], -2.0 * u, -hy.sin(u)]) for i, u in enumerate(y)]


FORCES = {force.__name__: force for force in (duffing, kepler, bodies, lattice, pendulums)}


def suits_nbody_model(problem: Problem) -> bool:
    # The model always has three dimensions, which in the plane costs a third more.
    return problem.force == "bodies" and problem.dimensions == SPACE_DIMENSIONS


def equations_and_start(problem: Problem) -> tuple[Any, list[float]]:
    if suits_nbody_model(problem):
        start = problem.in_space()
        return hy.model.nbody(len(start), masses=problem.gm), list(chain.from_iterable(start))
    y, yp = ([hy.expression(f"{name}{i}") for i in range(len(problem.y0))] for name in ("y", "yp"))
    return list(zip(y + yp, yp + FORCES[problem.force](problem, y))), list(problem.y0 + problem.yp0)


@functools.cache
def compiled(problem: Problem, tolerance: float, high_accuracy: bool, fast_math: bool) -> tuple[Any, Any]:
    """An integrator, and a copy of its first state."""
    integrator = hy.taylor_adaptive(*equations_and_start(problem), tol=tolerance, high_accuracy=high_accuracy,
                                    fast_math=fast_math,
                                    compact_mode=len(problem.y0) > MOST_UNROLLED_UNKNOWNS)
    return integrator, integrator.state.copy()


def run(problem: Problem, tolerance: float, high_accuracy: bool, fast_math: bool) -> Result:
    integrator, start = compiled(problem, tolerance, high_accuracy, fast_math)
    state, end = integrator.state, problem.end
    report: Any = None

    def integrate() -> None:
        nonlocal report
        integrator.time = 0.0
        state[:] = start
        report = integrator.propagate_until(end)

    timing = timed(integrate)
    outcome, _, _, steps, *_ = report
    if outcome != hy.taylor_outcome.time_limit:
        raise RuntimeError(f"heyoka stopped with {outcome}")
    if suits_nbody_model(problem):
        return Result(timing, steps, problem.packed(state.reshape(-1, 2 * SPACE_DIMENSIONS).tolist()))
    return Result(timing, steps, state.tolist())
