"""Judges of trimming ranges and of corners, which share no code with what they judge."""

import numpy as np
import skrf

from coil2rf.files.spice import identifiers
from tests.support import simulators

SIGMAS = 1.96
"""A tolerance holds 95 % of a normal distribution."""


def narrowed(low, high, share):
    middle, half = (low + high) / 2, share * (high - low) / 2
    return middle - half, middle + half


def tuned_share(z, f, low, high):
    """Of coils with the impedances `z`, (coil, frequency), those that `low` to `high` farads tune
    to every one of `f`."""
    needed = -(1 / z).imag / (2 * np.pi * f)
    return np.mean((needed.min(axis=1) >= low) & (needed.max(axis=1) <= high))


def _return_loss(match, z, values):
    omega = 2 * np.pi * match.frequency
    for step, value in zip(match.ladder.steps, values, strict=True):
        x = {"R": 0, "L": omega * value, "C": -1 / (omega * value)}[step.kind]
        own = step.legs * (value if step.kind == "R" else abs(x) / step.q + 1j * x)
        z = z + own if step.position == "series" else z * own / (z + own)
    return -20 * np.log10(abs((z - match.load.conjugate()) / (z + match.load)) + 1e-15)


def matched_share(match, impedances, share=1.0, seed=0):
    """Of coils with these `impedances`, behind parts drawn within their tolerance, those that reach
    the stated return loss (or 30 dB) when the adjustable parts are searched over `share` of their
    stated ranges."""
    rng, good = np.random.default_rng(seed), []
    names = [labels[0].rstrip("a") for _, labels in match.ladder.labelled()]
    nominal = np.array([step.value for step in match.ladder.steps])
    ranges = {names.index(x.name): narrowed(x.low, x.high, share) for x in match.trim.parts}
    for z in impedances:
        values = list(nominal * rng.normal(1, match.spread.tolerance / SIGMAS, len(nominal)))
        count = 2001 if len(ranges) == 1 else 201
        grids = np.meshgrid(*(np.linspace(*ends, count) for ends in ranges.values()))
        for index, grid in zip(ranges, grids, strict=True):
            values[index] = grid
        good.append(_return_loss(match, z, values).max() >= min(match.trim.return_loss, 30))
    return np.mean(good)


def corners_in_ngspice(coil, paths):
    """For the low corner, the nominal coil and the high corner of an export: the inductance at the
    bottom of the band and the first parallel resonance, in ngspice; its least resistance up to
    1 THz; and the greatest |S11| of the Touchstone file."""
    found, files = [], {path.name: path for path in paths}
    stem = paths[0].stem
    for suffix in ("_low", "", "_high"):
        netlist, name = files[f"{stem}{suffix}.cir"], identifiers(coil.name, suffix)[0]
        simulators.check_subset(netlist)
        sweep = skrf.Network(str(files[f"{stem}{suffix}.s1p"]))
        f, z = simulators.impedance(netlist, name, simulators.sweep(sweep.f[[0, -1]], 3000))
        susceptance = (1 / z).imag
        rising = np.flatnonzero((susceptance[:-1] < 0) & (susceptance[1:] > 0))[:1]
        resonance = [np.interp(0, susceptance[i : i + 2], f[i : i + 2]) for i in rising]
        least = simulators.impedance(netlist, name, "dec 50 0.1 1e12")[1].real.min()
        henries = z[0].imag / (2 * np.pi * f[0])
        found.append((henries, [*resonance, np.nan][0], least, abs(sweep.s).max()))
    return np.array(found).T
