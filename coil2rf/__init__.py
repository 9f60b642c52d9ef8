"""Coil antennas as scikit-rf Networks, Touchstone files and SPICE subcircuits.

>>> import coil2rf
>>> coil = coil2rf.Coil(
...     winding={"shape": "solenoid", "turns": 10, "diameter": "50 mm", "pitch": "2 mm"},
...     wire={"diameter": "1 mm"},
... )                                           # or coil2rf.load("coil.toml")
>>> solution = coil.solve([1e6, 2e6])
>>> solution.network().nports, solution.receive_network(coil2rf.PlaneWave()).nports
(1, 2)
"""

from importlib import import_module
from typing import TYPE_CHECKING

__version__ = "0.3.0"

if TYPE_CHECKING:
    from .assembly import Assembly, load
    from .circuit.link import Link
    from .circuit.lumped import RLC
    from .circuit.sampling import Resonance
    from .coil import Coil
    from .description.fields import MagneticField, PlaneWave
    from .errors import InputError, ModelWarning, Notice
    from .jobs.compare import Comparison, compare
    from .jobs.couple.pair import Pair, PairSolution, couple
    from .jobs.couple.position_sweep import PositionSweep
    from .jobs.design.search import design
    from .jobs.design.study import Study
    from .jobs.drive import Drive, drive
    from .jobs.export import export
    from .jobs.field import Emission, field
    from .jobs.info import info
    from .jobs.match.result import Match
    from .jobs.match.search import match
    from .jobs.readings.diagnosis import Diagnosis
    from .jobs.sensitivity import Sensitivity, sensitivity
    from .jobs.tolerance.uncertainty import Cause, FigureRange, Uncertainty, tolerance
    from .jobs.tune.request import tune
    from .jobs.tune.tuning import Tuning, TuningCapacitor
    from .measurement import Measurement, load_measurement
    from .plotting import plot
    from .solution import Breakdown, Distribution, Solution

# Names are imported on first use, so that `coil2rf --help` need not wait for SciPy.
_HOMES = {
    "Assembly": "assembly",
    "Breakdown": "solution",
    "Cause": "jobs.tolerance.uncertainty",
    "Coil": "coil",
    "Comparison": "jobs.compare",
    "Diagnosis": "jobs.readings.diagnosis",
    "Distribution": "solution",
    "Drive": "jobs.drive",
    "Emission": "jobs.field",
    "FigureRange": "jobs.tolerance.uncertainty",
    "InputError": "errors",
    "Link": "circuit.link",
    "MagneticField": "description.fields",
    "Match": "jobs.match.result",
    "Measurement": "measurement",
    "ModelWarning": "errors",
    "Notice": "errors",
    "Pair": "jobs.couple.pair",
    "PairSolution": "jobs.couple.pair",
    "PlaneWave": "description.fields",
    "PositionSweep": "jobs.couple.position_sweep",
    "RLC": "circuit.lumped",
    "Resonance": "circuit.sampling",
    "Sensitivity": "jobs.sensitivity",
    "Solution": "solution",
    "Study": "jobs.design.study",
    "Tuning": "jobs.tune.tuning",
    "TuningCapacitor": "jobs.tune.tuning",
    "Uncertainty": "jobs.tolerance.uncertainty",
    "compare": "jobs.compare",
    "couple": "jobs.couple.pair",
    "design": "jobs.design.search",
    "drive": "jobs.drive",
    "export": "jobs.export",
    "field": "jobs.field",
    "info": "jobs.info",
    "load": "assembly",
    "load_measurement": "measurement",
    "match": "jobs.match.search",
    "plot": "plotting",
    "sensitivity": "jobs.sensitivity",
    "tolerance": "jobs.tolerance.uncertainty",
    "tune": "jobs.tune.request",
}
__all__ = [
    "RLC",
    "Assembly",
    "Breakdown",
    "Cause",
    "Coil",
    "Comparison",
    "Diagnosis",
    "Distribution",
    "Drive",
    "Emission",
    "FigureRange",
    "InputError",
    "Link",
    "MagneticField",
    "Match",
    "Measurement",
    "ModelWarning",
    "Notice",
    "Pair",
    "PairSolution",
    "PlaneWave",
    "PositionSweep",
    "Resonance",
    "Sensitivity",
    "Solution",
    "Study",
    "Tuning",
    "TuningCapacitor",
    "Uncertainty",
    "compare",
    "couple",
    "design",
    "drive",
    "export",
    "field",
    "info",
    "load",
    "load_measurement",
    "match",
    "plot",
    "sensitivity",
    "tolerance",
    "tune",
]


def __dir__() -> list[str]:
    return __all__


if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(f".{_HOMES[name]}", __name__), name)
