"""The feed loops that `tune` gives, solved by momwire: python -m benchmarks.feed_loop

The capacitor is turned for the best match, as a builder turns it.
"""

import momwire
import numpy as np

import coil2rf
from coil2rf.numerics import C0

CAPACITOR_Q = 5000
CASES = [(1.0, 12e-3, 7.1e6), (1.0, 12e-3, 14.2e6), (0.8, 22e-3, 21.2e6), (2.0, 22e-3, 3.6e6)]
"""The loop's diameter, its tube's, and the frequency."""


def ring(centre, diameter, sides):
    """A polygon of the circle's area, whose first side faces +x."""
    half = np.pi / sides
    radius = diameter / 2 * np.sqrt(2 * half / np.sin(2 * half))
    corners = centre + radius * np.exp(1j * half * (2 * np.arange(sides + 1) - 1))
    corners[-1] = corners[0]
    return np.column_stack([corners.real, corners.imag, np.zeros(sides + 1)])


def impedances(coil, feed, f):
    wires = [ring(0, coil.winding.diameter, 96), ring(feed.at[0], feed.diameter, 48)]
    solver = momwire.BSplineSolver(
        wires=wires,
        n_per_edge_per_wire=[1, 1],
        junctions=[[(i, "start"), (i, "end")] for i in range(2)],
        feeds=[(i, np.linalg.norm(wire[1] - wire[0]) / 2, 1) for i, wire in enumerate(wires)],
        feed_model="segment",
        wire_radius=[coil.wire.radius, feed.wire_diameter / 2],
        wire_conductivity=coil.wire.conductivity,
        wavelength=C0 / f,
    )
    return np.linalg.inv(solver.compute_y_matrix())


def main():
    print(
        "| Loop | Frequency | Feed loop | SWR | SWR by momwire | Capacitor, ours over momwire's |"
    )
    print("|---|---|---|---|---|---|")
    for diameter, tube, f in CASES:
        coil = coil2rf.Coil(winding={"turns": 1, "diameter": diameter}, wire={"diameter": tube})
        feed = coil2rf.tune(coil, band=f, capacitor_q=CAPACITOR_Q).feed
        z, scales = impedances(coil, feed, f), np.linspace(0.9, 1.1, 400_001)
        capacitor = (1 / CAPACITOR_Q - 1j) / (2 * np.pi * f * feed.capacitances[0] * scales)
        seen = z[1, 1] - z[0, 1] * z[1, 0] / (z[0, 0] + capacitor)
        reflection = np.abs((seen - feed.load) / (seen + feed.load))
        swr = (1 + reflection.min()) / (1 - reflection.min())
        print(
            f"| {diameter:g} m of {1e3 * tube:g} mm | {f / 1e6:g} MHz "
            f"| {1e3 * feed.diameter:.0f} mm | {feed.swr[0]:.2f} | {swr:.2f} "
            f"| {1 / scales[reflection.argmin()] - 1:+.1%} |"
        )


if __name__ == "__main__":
    main()
