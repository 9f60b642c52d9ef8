"""The capacitance of masked traces on several layers, beside NGSolve's in the same plane section.

python -m benchmarks.sections
"""

import ngsolve
import numpy as np
from netgen import occ

import coil2rf
from coil2rf.physics.section import cross_section

MEDIA = {"board": 4.5, "mask": 3.3}
MM = 1e3
"""The mesher's tolerances suit millimetres."""


def _box(centre, width, height):
    corner = (centre - complex(width, height) / 2) * MM
    return (
        occ.WorkPlane().MoveTo(corner.real, corner.imag).Rectangle(width * MM, height * MM).Face()
    )


def finite_elements(design, voltages):
    """The energy of these voltages, over ε₀/2, inside an insulating box."""
    trace, board, places = design.trace, design.board, design.winding.offsets
    size, middle = 100 * (np.ptp(places.real) + trace.width), 0.5j * (board.top + board.bottom)
    slab, coat = (_box(middle, size, board.thickness + 2 * x) for x in (0, board.mask))
    for place in places[(places.imag > board.top) | (places.imag < board.bottom)]:
        coat += _box(place, trace.width + 2 * board.mask, trace.thickness + 2 * board.mask)
    parts = {"board": slab, "mask": coat - slab, "air": _box(middle, size, size) - coat}
    for turn, place in enumerate(places):
        metal = _box(place, trace.width, trace.thickness)
        metal.edges.name, metal.vertices.hpref = f"turn{turn}", 1
        parts = {name: part - metal for name, part in parts.items()}
    for name, part in parts.items():
        part.faces.name = name
    mesh = ngsolve.Mesh(occ.OCCGeometry(occ.Glue(list(parts.values())), dim=2).GenerateMesh())
    mesh.RefineHP(4, 0.2)
    space = ngsolve.H1(mesh, order=5, dirichlet="turn.*")
    (u, v), potential = space.TnT(), ngsolve.GridFunction(space)
    weight = mesh.MaterialCF(MEDIA, default=1)
    form = ngsolve.BilinearForm(weight * ngsolve.grad(u) * ngsolve.grad(v) * ngsolve.dx).Assemble()
    given = mesh.BoundaryCF({f"turn{turn}": x for turn, x in enumerate(voltages)}, default=0)
    potential.Set(given, definedon=mesh.Boundaries("turn.*"))
    potential.vec.data -= form.mat.Inverse(space.FreeDofs()) * (form.mat * potential.vec)
    return ngsolve.InnerProduct(form.mat * potential.vec, potential.vec)


def ours(design, voltages):
    """The same, with no net charge."""
    capacitance = 2 * np.pi * np.linalg.inv(cross_section(design).electric([MEDIA])[0].true)
    return (
        voltages @ capacitance @ voltages - (capacitance @ voltages).sum() ** 2 / capacitance.sum()
    )


if __name__ == "__main__":
    print("| Turns, layers | Width, gap, board, mask (mm) | coil2rf over NGSolve |")
    for turns, layers, *sizes in (
        (3, 1, 0.5, 0.5, 1.6, 0.02),
        (4, 1, 0.15, 0.1, 0.1, 0.03),
        (6, 2, 1.0, 0.15, 0.2, 0.02),
        (7, 3, 0.3, 0.07, 0.8, 0.04),
        (12, 4, 0.3, 0.2, 1.6, 0.02),
    ):
        width, gap, thickness, mask = np.array(sizes) / MM
        design = coil2rf.Coil(
            winding={"shape": "spiral", "turns": turns, "layers": layers, "diameter": 0.04},
            trace={"width": width, "gap": gap},
            board={"thickness": thickness, "mask": mask},
        ).analysis.design
        ramp = np.linspace(-1, 1, turns)
        error = ours(design, ramp) / finite_elements(design, ramp) - 1
        print(f"| {turns}, {layers} | {sizes} | {error:+.3%} |")
