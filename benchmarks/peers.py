"""Full-wave peers, momwire and nec2c, on a coil's true wire path."""

import itertools
import re
import subprocess
import tempfile
from pathlib import Path

import momwire
import numpy as np

from coil2rf.numerics import C0
from coil2rf.physics.layout.route import route


def polyline(coil, per_turn):
    """The corners of the closed wire. The first segment is the feed gap."""
    winding = coil.winding
    if winding.symmetric:
        chi = 2 * np.pi * (np.arange(winding.turns * per_turn + 1) - 0.5) / per_turn
        offset = abs(winding.offsets[0]) * np.exp(1j * chi / winding.turns)
        ring = (winding.radius + offset.real) * np.exp(1j * chi)
        points = np.column_stack([ring.real, ring.imag, offset.imag])
        points[-1] = points[0]
        return points

    path, longest = route(coil, 2 * np.pi / per_turn), winding.outline.perimeter() / per_turn
    corners = path.corners
    pieces = [
        np.linspace(a, b, max(round(np.linalg.norm(b - a) / longest), 1), endpoint=False)
        for a, b in itertools.pairwise(corners)
    ]
    return np.vstack([corners[-1], *pieces, corners[-1]])


def momwire_solver(coil, per_turn, f):
    """The coil in free space, or over its ground, which must be soil or water."""
    points, over = polyline(coil, per_turn), {}
    if ground := coil.analysis.assembly.ground:
        points, medium = ground.frame(points), ground.medium
        soil = medium.permittivity, medium.conductivity
        over = {"ground_z": 0.0, "ground_eps": soil, "ground_model": "sommerfeld"}
    return momwire.BSplineSolver(
        wires=[points],
        n_per_edge_per_wire=[1],
        junctions=[[(0, "start"), (0, "end")]],
        feed_arclength=np.linalg.norm(points[1] - points[0]) / 2,
        feed_model="segment",
        wire_radius=coil.wire.radius,
        wire_conductivity=coil.wire.conductivity if coil.wire.resistance else None,
        wavelength=C0 / f,
        **over,
    )


def momwire_sweep(coil, per_turn, f):
    """Impedances, by momwire's own swept solver."""
    return momwire_solver(coil, per_turn, f[0]).compute_impedance_swept(2 * np.pi * f / C0)


def momwire_point(coil, per_turn, f, wave):
    """The impedance, and by reciprocity the Norton current."""
    solver = momwire_solver(coil, per_turn, f)
    z, coefficients = solver.compute_impedance()
    middles, moments, *_ = solver.element_currents(coefficients, subdiv=4)
    field = np.outer(np.exp(-2j * np.pi * f / C0 * middles @ wave.travel), wave.e_field)
    return complex(z), complex(-(moments * field).sum())


def nec2c_sweep(coil, per_turn, f):
    """Impedances on a logarithmic sweep."""
    cards = ["CM coil", "CE"]
    for tag, (a, b) in enumerate(itertools.pairwise(polyline(coil, per_turn)), 1):
        cards.append(f"GW {tag} 1 " + " ".join(f"{x:.7e}" for x in (*a, *b, coil.wire.radius)))
    cards += ["GE 0", f"LD 5 0 0 0 {coil.wire.conductivity}", "EX 0 1 1 0 1 0", "PT -1"]
    cards += [f"FR 1 {len(f)} 0 0 {f[0] / 1e6} {f[1] / f[0]}", "XQ", "EN"]
    with tempfile.TemporaryDirectory() as folder:
        (Path(folder) / "in").write_text("\n".join(cards) + "\n")
        subprocess.run(["nec2c", "-i", "in", "-o", "out"], cwd=folder, check=True)
        report = (Path(folder) / "out").read_text()
    rows = re.findall(r"ANTENNA INPUT PARAMETERS.*\n.*\n.*\n(.*)", report)
    return np.array([complex(*map(float, row.split()[6:8])) for row in rows])
