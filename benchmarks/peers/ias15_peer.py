"""REBOUND's IAS15, on its own gravity code."""

import warnings
from itertools import zip_longest

import rebound

from problem import SPACE_DIMENSIONS, Problem, Result, timed

VERSION: str = rebound.__version__

AT_REST_AT_ORIGIN = (0.0,) * (2 * SPACE_DIMENSIONS)

# The loose end of a sweep does not converge, which its error shows anyway.
warnings.filterwarnings("ignore", message=".*predictor corrector loops.*")


def run(problem: Problem, tolerance: float) -> Result:
    centre = [AT_REST_AT_ORIGIN] if problem.force == "kepler" else []
    simulation = rebound.Simulation()
    simulation.integrator = "ias15"
    simulation.ri_ias15.epsilon = tolerance
    # Not timed: adding a particle from Python takes far longer than it would from C.
    for (x, y, z, vx, vy, vz), gm in zip_longest(centre + problem.in_space(), problem.gm):
        simulation.add(m=gm or 0.0, x=x, y=y, z=z, vx=vx, vy=vy, vz=vz)
    simulation.N_active = len(problem.gm)

    timing = timed(lambda: simulation.integrate(problem.end))
    bodies = [particle.xyz + particle.vxyz for particle in simulation.particles]
    return Result(timing, simulation.steps_done, problem.packed(bodies[len(centre):]))
