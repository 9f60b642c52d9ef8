"""Coils over ground: laws, convergence, peers and measurements.

python -m benchmarks.ground positive|convergence|dipoles|speed|loops|tesla
"""

import os
import sys
import time
import warnings
from unittest import mock

import numpy as np

import coil2rf
from coil2rf.numerics import C0, MU0, TAU, gauss
from coil2rf.physics.ground import reaction, spectrum
from tests.support import connected
from tests.support.measured_loops import MEASURED_LOOPS
from tests.support.random_grounds import AREA, BALANCED, SIDE, power_balances, small_loop


def positive(coils=50, grounds=10):
    """The conductance's sign, and how far it is from the sum of the losses."""
    least, errors = [], {}
    for seed in range(coils):
        conductance, losses = np.array(list(power_balances(seed, grounds))).swapaxes(0, 1)
        least += list(conductance.min(axis=1))
        own = errors.setdefault(BALANCED[seed // 2 % len(BALANCED)], [])
        own += list(np.abs(losses / conductance - 1).max(axis=1))
    print(f"{np.greater(least, 0).sum()} of {len(least)} positive. Median, 95th centile and worst:")
    for kind, own in (errors | {"all": np.concatenate(list(errors.values()))}).items():
        print(kind, len(own), *(f"{x:.3%}" for x in np.percentile(own, [50, 95, 100])))


def _hard_cases():
    loop = {"winding": {"diameter": 1}, "wire": {"diameter": 2e-3}}
    wound = {"shape": "solenoid", "diameter": 0.1}
    flat, upright = {"orientation": "flat"}, {"orientation": "upright"}
    yield "A 1 m loop, 5 mm over soil", loop, flat | {"height": 0.005}
    yield "The same over the sea", loop, flat | {"height": 0.005, "material": "sea water"}
    yield "The same upright, 5 mm clear", loop, upright | {"height": 0.506}
    tall = loop | {"winding": wound | {"turns": 20, "pitch": 0.05}, "terminals": {"earth": "p"}}
    yield "An earthed helix ten diameters tall", tall, flat | {"height": 0.55}
    many = {"winding": wound | {"turns": 400, "pitch": 5e-4}, "wire": {"diameter": 4e-4}}
    yield (
        "400 turns, lying on tissue",
        many,
        {"up": (0, 1, 0), "height": 0.06, "material": "tissue"},
    )
    shielded = loop | {"shield": {"inner_diameter": 0.01}}
    yield "A shielded loop", shielded, upright | {"height": 0.6}
    yield "A pair", {"coil": [loop, loop | {"at": [0.3, 1.2, 0.1]}]}, flat | {"height": 0.15}


def convergence():
    """What the ground adds, with every constant of the spectrum tightened."""
    count = spectrum.node_count
    finer = {"_DECAY": 12, "_FINEST": 100, "_MOST_RADIANS": 1e4, "_PER_DECADE": 32}
    for name, tables, ground in _hard_cases():
        kind = coil2rf.Assembly if "coil" in tables else coil2rf.Coil
        free = kind(**tables)
        top = (free.port(1) if "coil" in tables else free).self_resonance
        f = top * np.array([1e-4, 0.03, 0.5])
        bare, usual = free.solve(f).z, kind(**tables, ground=ground).solve(f).z
        with (
            mock.patch.multiple(reaction, **finer, node_count=lambda x: count(x) + 4),
            mock.patch.object(spectrum, "gauss", lambda n: gauss(n + 4)),
        ):
            fine = kind(**tables, ground=ground).solve(f).z
        added = np.abs((usual - fine) / (fine - bare)).max()
        resistance = np.abs((usual - fine).real / (fine - bare).real).max()
        print(f"| {name} | {100 * added:.2g} % | {100 * resistance:.2g} % |", flush=True)


def dipoles():
    """A 10 cm loop 1 m up, beside empymod's magnetic dipole without displacement currents: what
    the ground adds to its impedance, and to the axial component of its field at `SIDE`."""
    import empymod

    for conductivity, f in ((5, 10), (0.01, 1e3), (5, 1e4), (0.1, 1e5)):
        for orientation, ab in (("flat", 66), ("upright", 44)):
            s = 1j * TAU * f * MU0
            # Its receiver cannot lie at the source, so it is 5 mm aside.
            own, side = (s * AREA) * empymod.dipole(
                [0, 0, -1],
                [[0.005, SIDE[0]], [0, SIDE[1]], -1],
                depth=[0],
                res=[2e14, 1 / conductivity],
                freqtime=f,
                ab=ab,
                epermH=[0, 0],
                epermV=[0, 0],
                xdirect=None,
                htarg={"dlf": "key_401_2009"},
                verb=0,
            )
            z, (ours, field) = s * AREA * own, small_loop(orientation, conductivity, f)
            errors = ours.real / z.real - 1, abs(ours / z - 1), abs(field / side - 1)
            print(f"{orientation} {conductivity} {f:g} {z:.5e} {side:.5e}", end=" ")
            print("R {:+.2%}, Z {:.2%}, H {:.2%}".format(*errors))


def speed(run=30):
    """In processor time, with a fresh coil each time. momwire reuses its Sommerfeld tables between
    close frequencies, so it is timed on three runs of neighbours, each after an untimed one.
    It would also keep them on disk from an earlier run, which is turned off."""
    os.environ["MOMWIRE_SOMM_CACHE"] = "0"
    from .peers import momwire_solver

    f, times = np.geomspace(1e6, 30e6, 1001), []
    for _ in range(9):
        start = time.process_time()
        coil = coil2rf.load(connected.FOLDER / "loop-upright.toml")
        ours = coil.solve(f).z_in
        times.append(time.process_time() - start)
    solver = momwire_solver(coil, 48, f[0])
    seconds, errors = 0.0, []
    for first in (0, (len(f) - run) // 2, len(f) - run - 1):
        solver.compute_impedance_swept(TAU / C0 * f[first : first + 1])
        some, start = slice(first + 1, first + 1 + run), time.process_time()
        theirs = solver.compute_impedance_swept(TAU / C0 * f[some])
        seconds += time.process_time() - start
        errors.append([np.abs(x(ours[some]) / x(theirs) - 1).max() for x in (np.real, np.imag)])
    peer, own = seconds * len(f) / (3 * run), np.median(times)
    print(f"{1e3 * own:.0f} ms; momwire {peer:.0f} s, scaled from {3 * run} frequencies")
    print(f"Ratio {peer / own:.0f}. Largest differences of R and X in each run:")
    print(*(f"{r:.2%}, {x:.2%}" for r, x in errors), sep="; ")


def loops():
    """Each loop's Q with a lossless capacitor, and the series resistance that would explain the
    rest."""
    for name, (winding, tube, height, widths) in MEASURED_LOOPS.items():
        f = 1e6 * np.array(list(widths))
        measured = f / 1e3 / list(widths.values())
        tables = {"winding": winding, "wire": {"diameter": tube}}
        free = coil2rf.Coil(**tables).solve(f)
        over = coil2rf.Coil(**tables, ground={"height": height, "orientation": "upright"}).solve(f)
        resistance = 1e3 * over.z_in.real
        rest = resistance * (over.circuit_q / measured - 1)
        for hertz, *row in zip(
            f, measured, free.circuit_q, over.circuit_q, resistance, rest, strict=True
        ):
            print(f"| {name} | {hertz / 1e6:g} |", *(f"{x:.0f} |" for x in row))


def tesla():
    """The self-resonances of the measured coils."""
    rows = connected.rows("measured")
    errors = [connected.figure(row) / row.value - 1 for row in rows]
    for row, error in zip(rows, errors, strict=True):
        print(f"| {row.coil} | {row.value:g} | {error:+.1%} |")
    print(f"Median {np.median(np.abs(errors)):.1%}")


if __name__ == "__main__":
    warnings.simplefilter("ignore", coil2rf.ModelWarning)
    parts = (positive, convergence, dipoles, speed, loops, tesla)
    {each.__name__: each for each in parts}[sys.argv[1]]()
