"""Seeded random coils over ground."""

from dataclasses import replace

import numpy as np

import coil2rf
from coil2rf.description.ground import MEDIA, Ground, Medium
from coil2rf.numerics import C0
from coil2rf.physics.assembly import AssemblySolver
from coil2rf.physics.batches import respond
from coil2rf.physics.ground import clearance
from coil2rf.physics.loss_budget import loss_budget

from .random_pairs import between, random_tables

WINDINGS = ("solenoid", "spiral", "frame", "printed", "rod", "loop")
BALANCED = (*WINDINGS, "shielded", "polygon")


def random_over_ground(seed, windings=WINDINGS):
    """A copper coil 2 cm to 2 m across, flat, upright or tilted, whose lowest point is 0.02 to 5 of
    its sizes above a named or a random ground. One in four is earthed. The band ends at 1.2 to 2
    times the self-resonance in free space."""
    rng = np.random.default_rng(seed)
    size = between(rng, 0.02, 2)
    tables = random_tables(rng, rng.choice(windings), size)
    stop = coil2rf.Coil(**tables).self_resonance * rng.uniform(1.2, 2)
    ground = {"up": [(0, 0, 1), (1, 0, 0), rng.normal(size=3)][rng.integers(3)]}
    if rng.random() < 0.6:
        ground["material"] = rng.choice(list(MEDIA))
    else:
        ground |= {"conductivity": between(rng, 1e-6, 1e3), "permittivity": between(rng, 1, 80)}
    travel, other = rng.normal(size=(2, 3))
    tables |= {
        "name": f"ground{seed}",
        "terminals": {"earth": "n"} if rng.random() < 0.25 else {},
        "field": {"travel": travel, "e_field": np.cross(travel, other)},
        "sweep": {"start": stop / between(rng, 100, 1e4), "stop": stop},
    }
    gap, height = size * between(rng, 0.02, 5), size * 1e-3
    while True:
        try:
            coil2rf.Coil(**tables, ground=ground | {"height": height})
            return coil2rf.Coil(**tables, ground=ground | {"height": height + gap})
        except coil2rf.InputError as error:
            if "touches the ground" not in str(error):
                raise
            height = (
                coil2rf.description.units.quantity(
                    str(error).rpartition("than ")[2], coil2rf.description.units.LENGTH
                )
                * 1.001
            )


def power_balances(seed, count):
    """One coil over `count` grounds. For each: the conductance, and the sum of the losses as each
    is found by itself, from 1e-7 wavelengths across to past the self-resonance.

    Odd seeds have perfect wire. Two grounds in five are perfect metal or a lossless dielectric.
    """
    rng = np.random.default_rng(seed)
    size = between(rng, 0.02, 2)
    tables = random_tables(rng, BALANCED[seed // 2 % len(BALANCED)], size)
    if seed % 2:
        tables["trace" if "trace" in tables else "wire"]["material"] = "pec"
    earthed = rng.random() < 0.25 and "shield" not in tables
    coil = coil2rf.Coil(**tables, terminals={"earth": "n"} if earthed else {})
    free, ends = coil.analysis.solver, (1e-7 * C0 / size, 1.3 * coil.self_resonance)
    for _ in range(count):
        up = np.array([(0, 0, 1), (1, 0, 0), rng.normal(size=3)][rng.integers(3)], float)
        named = [x for name, x in MEDIA.items() if name != "pec"]
        media = [MEDIA["pec"], Medium(0, between(rng, 1, 80)), *rng.choice(named, 2)]
        media.append(Medium(between(rng, 1e-6, 1e7), between(rng, 1, 80)))
        ground = Ground(0, tuple(up / np.linalg.norm(up)), media[rng.integers(5)])
        height = size * between(rng, 0.02, 5) - clearance(ground, free.members[0], free.frames[0])
        design = replace(free.design, ground=replace(ground, height=height))
        f = np.array([ends[0], between(rng, *ends), ends[1] * rng.uniform(0.1, 1)])
        response = respond(AssemblySolver(design, free.members).model(ends[1]), f)
        yield response.y[:, 0, 0].real, sum(loss_budget(response, rescaled=False).values())


AREA, SIDE = np.pi * 0.05**2, (4, 3)


def small_loop(orientation, conductivity, f):
    """What a ground 1 m below adds to the impedance of a loop of `AREA`, and to Hz for 1 A at its
    own height: `SIDE` metres along x and y if it is flat, or along z and y if it is upright."""
    tables = {"winding": {"diameter": 0.1}, "wire": {"diameter": 2e-4}}
    ground = {"orientation": orientation, "conductivity": conductivity, "permittivity": 1}
    point = (*SIDE, 0) if orientation == "flat" else (0, *SIDE[::-1])
    free, over = (
        coil2rf.Coil(**tables, **x).solve(f) for x in ({}, {"ground": ground | {"height": 1}})
    )
    return (over.z_in - free.z_in)[0], (over.h_field([point]) - free.h_field([point]))[0, 0, 2]
