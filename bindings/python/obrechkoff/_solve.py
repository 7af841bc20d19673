"""A whole run in one call, after scipy.integrate.solve_ivp."""

from __future__ import annotations

from dataclasses import dataclass, fields
from typing import Any, Iterable, Iterator, Mapping

import numpy as np
from numpy.typing import ArrayLike

from . import _checks, _messages, _problem
from ._checks import Array
from ._dense import DenseOutput

# One set of derivatives takes three calls of f on Taylor series.
_PASSES = 3


@dataclass(eq=False)
class Result(Mapping[str, Any]):
    """What `solve` returns. As in SciPy, the fields can also be read as the items of a dictionary.

    Attributes:
        t: The times, of shape (m,).
        y, yp: The positions and velocities, of shape (n, m).
        sol: With `dense_output`, the solution as a function of time. It is None if no step was taken.
        t_events, y_events, yp_events: With `events`, a list that has for each of them its k times, of shape
            (k,), and its states, of shape (k, n).
        status: 0 at the end of `t_span`, 1 at a terminal event, and -1 after a failure.
        success: Whether `status` is not -1.
        message: Why the run ended.
        nfev, njev, nlu: The points at which the method evaluated f, the Jacobians and the factorisations.
        statistics: All the counters of `Integrator.statistics`.
    """

    __module__ = "obrechkoff"

    t: Array
    y: Array
    yp: Array
    sol: DenseOutput | None
    t_events: list[Array] | None
    y_events: list[Array] | None
    yp_events: list[Array] | None
    status: int
    success: bool
    message: str
    nfev: int
    njev: int
    nlu: int
    statistics: dict[str, int]

    def __getitem__(self, name: str) -> Any:
        return vars(self)[name]

    def __iter__(self) -> Iterator[str]:
        return (field.name for field in fields(self))

    def __len__(self) -> int:
        return len(fields(self))


def solve(
    f: Any,
    t_span: Iterable[float],
    y0: ArrayLike,
    yp0: ArrayLike,
    t_eval: ArrayLike | None = None,
    method: str = "collocation",
    rtol: float = 1e-9,
    atol: ArrayLike = 1e-12,
    *,
    dense_output: bool = False,
    **options: Any,
) -> Result:
    """Integrates y'' = f(t, y), or with collocation M y'' = f(t, y, y').

    A failed integration returns what it has reached, with `success` false. Bad arguments raise ValueError or
    TypeError, and an exception from a callback passes through.

    Args:
        f: `f(t, y, *args)` or `f(t, y, yp, *args)` returns the n accelerations. It may also be a `Gravity`,
            or a ctypes function or Numba cfunc `f(t, y, [yp,] ypp[, args])` on pointers to doubles, which
            runs without the GIL. It is never called beyond the end of `t_span`.
        t_span: The first and the last time, in either order. The last may be infinite.
        y0, yp0: The n initial positions and velocities.
        t_eval: The times of the result, in the direction of integration. By default they are those of the
            steps.
        method: "collocation" or "two-step".
        rtol, atol: The tolerances of a step. `atol` may have an entry for each component.
        dense_output: Whether the result gets `sol`.

    Keyword Args:
        events: A function `g(t, y, *args)` or `g(t, y, yp, *args)`, or a list of them, whose zeros are found.
            Its attribute `direction` picks rising or falling ones, and `terminal` ends the run at the first,
            or at the n-th if it is an integer. A zero at the start does not count.
        args: A tuple that is passed on to f, `jac` and the events.
        damped: Whether f gets y'. By default it does if its third parameter is named `yp`.
        vectorized: If true, f gets k points at once: t of shape (k,), and y and yp of shape (n, k).
        taylor: If false, the two-step method takes differences of a Python f, and never calls it on series.
        step: A fixed step, in place of the tolerances.
        first_step, min_step, max_step: Limits on adaptive steps.
        max_steps: The most steps of a call. By default there may be 1e7 adaptive ones.
        order: Of collocation: 4, 8, 12 or 16. By default the library chooses.
        frequency: The angular frequency to which the method is fitted, or "auto" to estimate it.
        harmonics: How many multiples of `frequency` are fitted; by default 1.
        squared_frequencies: Any set of them, in place of `frequency`.
        jac: df/dy as a dense or sparse matrix, or a function with the arguments of f that returns one. If f
            gets y', it is the tuple (df/dy, df/dy'). This and each of the next four options choose Newton's
            method, which stiff problems need.
        jac_sparsity: In place of `jac`, a matrix with an entry wherever df/dy or df/dy' may have one.
        mass: The constant dense or sparse matrix M, which may be singular.
        linear: Promises that f is linear in y and y', with constant matrices.
        stiff: In place of `jac` and `jac_sparsity`, takes differences for a full matrix.
        spectral_radius: What a step of collocation leaves of a mode far too fast for it, from 0 to 1.
    """
    start, end = _span(t_span)
    times = None if t_eval is None else _checks.output_times(t_eval, start, end)
    dense = _checks.flag(dense_output, "dense_output")
    chosen = _problem.Options.of(dict(options, method=method, rtol=rtol, atol=atol))
    problem = _problem.Problem(f, start, y0, yp0, chosen)
    _checks.require_progress(problem.settings.step, start, end)
    engine, last_occurrences = problem.engine, problem.events.last_occurrences
    if np.isinf(end) and not any(last_occurrences):
        raise ValueError("t_span has no end, so the run needs a terminal event")
    rows, events, interpolant, ended_by_event, failure = engine.record(end, times, dense, last_occurrences)

    if failure is not None:
        status, message = -1, _messages.in_own_words(failure)
    elif ended_by_event:
        status, message = 1, "A terminal event occurred."
    else:
        status, message = 0, "The solver reached the end of the interval."
    positions, velocities = slice(1, 1 + problem.size), slice(1 + problem.size, None)
    counts, has_events = engine.statistics(), chosen.events is not None
    return Result(
        t=rows[:, 0].copy(),
        y=rows[:, positions].T,
        yp=rows[:, velocities].T,
        sol=DenseOutput(interpolant) if len(interpolant.breaks()) > 1 else None,
        t_events=[found[:, 0] for found in events] if has_events else None,
        y_events=[found[:, positions] for found in events] if has_events else None,
        yp_events=[found[:, velocities] for found in events] if has_events else None,
        status=status,
        success=status >= 0,
        message=message,
        nfev=counts["rhs_evaluations"] + _PASSES * counts["derivative_evaluations"],
        njev=counts["jacobian_evaluations"],
        nlu=counts["factorizations"],
        statistics=counts,
    )


def _span(t_span: Any) -> tuple[float, float]:
    ends = list(t_span) if np.iterable(t_span) else []
    if len(ends) != 2:
        raise ValueError("t_span must be two times, (t0, t1)")
    return _checks.number(ends[0], "t_span[0]"), _checks.number(ends[1], "t_span[1]", infinite=True)
