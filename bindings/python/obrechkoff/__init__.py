"""High-order integrators for y'' = f(t, y), by a fitted two-step Obrechkoff method and by collocation.

`solve` and `Integrator` take any force. `orbit` and `vibrate` are the models of the obrechkoff program, and
the `read_` functions are its file readers.
"""

from . import _core
from ._dense import DenseOutput
from ._gravity import Gravity
from ._integrator import Integrator
from ._messages import InputWarning, IntegrationError, IntegrationWarning
from ._orbit import Bodies, OrbitEvent, Orbits, orbit
from ._readers import read_bodies, read_matrix, read_record, read_vector
from ._record import Record
from ._solve import Result, solve
from ._structure import Structure
from ._vibrate import GroundMotion, Load, Peaks, Vibration, vibrate

__version__: str = _core.version

__all__ = [
    "Bodies",
    "DenseOutput",
    "Gravity",
    "GroundMotion",
    "InputWarning",
    "IntegrationError",
    "IntegrationWarning",
    "Integrator",
    "Load",
    "OrbitEvent",
    "Orbits",
    "Peaks",
    "Record",
    "Result",
    "Structure",
    "Vibration",
    "orbit",
    "read_bodies",
    "read_matrix",
    "read_record",
    "read_vector",
    "solve",
    "vibrate",
]
