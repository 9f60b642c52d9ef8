"""A warning for joined coils whose turns face each other closely.

Between coils, charge lies on the wires' axes, and does not crowd towards their facing sides. A row
of wires of radius a and pitch p acts as a plane that lies (p/2π) ln(2πa/p) in front of those axes.
Crowding is a line dipole on each wire, which brings that plane nearer by (πa²/2p) / (1 + π²a²/3p²).
The capacitance ΔC that this adds, weighted by the squared voltage across it, lowers a resonance by
the part ΔC / (dB/dω), for the port's susceptance B.
"""

import math
from collections.abc import Iterator
from itertools import combinations

import numpy as np
from scipy.spatial import KDTree

from ..description.assembly import AssemblyDesign
from ..description.units import engineering
from ..description.wire import Wire
from ..errors import Notice
from ..numerics import EPS0, TAU, Array, Real, squared
from .assembly_response import AssemblyModel, AssemblyResponse
from .coupling.error_estimates import coaxial
from .coupling.validity import onset
from .homogenised import scope

_FURTHEST = 10
"""In pitches. Further apart, crowding adds under 4 % to the capacitance between the rows."""
_SEEN = (2, 7)
"""The capacitance that is missed, over this estimate, beside one coil in `sections`: with every
turn solved, and with a homogenised winding, which is coupled through a few equivalent turns."""
_SEARCH = np.geomspace(1 / 30, 1, 20)
"""Where the joined coils' resonance is looked for, over that of one coil alone."""


def _facing(design: AssemblyDesign, i: int, j: int) -> tuple[Array, Array, Real] | None:
    """The turns of coil `i` that face coil `j`, the turns that they face, and the farads that are
    left out between them. None unless the coils are of wire, alike, coaxial and near."""
    first, second = coils = [design.coils[k].design for k in (i, j)]
    if not all(x.geometry and isinstance(x.conductor, Wire) and not x.shield for x in coils):
        return None
    frame = design.coils[j].placement.frame.seen_from(design.coils[i].placement.frame)
    radius = (first.wire.outer_radius + second.wire.outer_radius) / 2
    pitch = max(2 * radius, *(x.winding.pitch * (x.winding.count > 1) for x in coils))
    outlines = [x.winding.outline for x in coils]
    alike = outlines[0] == outlines[1] or all(x.round for x in outlines)
    if not (alike and coaxial(frame, pitch / 2)):
        return None
    ours, theirs = first.winding.rings, second.winding.rings
    heights = frame.rotation[2, 2] * theirs.imag + frame.shift[2]
    tree = KDTree(np.column_stack([theirs.real, heights]))
    apart, nearest = map(np.asarray, tree.query(np.column_stack([ours.real, ours.imag])))
    if apart.min() > _FURTHEST * pitch:
        return None
    front = np.flatnonzero(apart < apart.min() + radius)
    share = math.pi * radius / pitch
    between_planes = apart[front] - pitch / math.pi * math.log(2 * share)
    crowding = radius * share / (1 + share**2 / 3)
    per_metre = EPS0 * pitch * (1 / (between_planes - crowding) - 1 / between_planes)
    per_metre *= _SEEN[any(scope.takes(x) for x in coils)]
    return front, nearest[front], per_metre * outlines[0].growth * ours.real[front]


def check_joined_turns(model: AssemblyModel, alone: float, highest: float) -> Iterator[Notice]:
    """A notice if the first port's resonance is notably high, and that matters up to `highest`.
    `alone` is about the resonance of one of its coils by itself."""
    design = model.design
    joined = [i for i in design.port_coils[0] if design.exchanges_charge(i)]
    pairs = {(i, j): x for i, j in combinations(joined, 2) if (x := _facing(design, i, j))}
    if not pairs:
        return
    f = alone * _SEARCH
    b = AssemblyResponse(model, f).y[:, 0, 0].imag
    if not (rising := np.flatnonzero((b[:-1] < 0) & (b[1:] >= 0))).size:
        return
    ends = slice(rising[0], rising[0] + 2)
    resonance, slope = np.interp(0, b[ends], f[ends]), np.ptp(b[ends]) / (TAU * np.ptp(f[ends]))
    response, missed = AssemblyResponse(model, np.array([resonance])), {}
    for both, (ours, theirs, farads) in pairs.items():
        first, second = (response.along(k, np.array([0.5]))[1][0, :, 0] for k in both)
        missed[both] = float(farads @ squared(first[ours] - second[theirs]))
    share = 2 * sum(missed.values()) / slope
    if highest > (start := onset(resonance, share)):
        names = " and ".join(design.coils[k].label for k in max(missed, key=missed.__getitem__))
        error = math.sqrt(1 + share) - 1
        yield Notice(
            "joined-turns",
            f"the turns of {names} face each other so closely that charge crowds towards the gap, "
            f"which is left out: their self-resonance may be {error:.0%} too high, and the "
            f"reactance is too low above {engineering(start, 'Hz', 2)}. Give them as one coil, "
            "with winding.sections or winding.layers",
            error,
        )
