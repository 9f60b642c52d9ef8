"""A lossy half-space under the coils: Sommerfeld's (1909) problem, in the spectral domain.

The ground is uniform, flat and not magnetic. A coil's ferrite and metal reach it only through their
dipole moment, and a net charge only through its static image.
"""

from .field import within_range
from .reaction import GroundReaction, clearance
from .reflection import waves
from .validity import check_ground

__all__ = [
    "GroundReaction",
    "check_ground",
    "clearance",
    "waves",
    "within_range",
]
