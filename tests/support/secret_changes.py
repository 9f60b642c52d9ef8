"""Seeded coils with one input secretly changed, and three readings of each.

The change is made as a user would make it, by setting one key, and its size owes nothing to the
tolerances. It is drawn again until it moves a reading by more than that reading's accuracy.
"""

from typing import NamedTuple

import numpy as np

import coil2rf
from coil2rf.description.keys_in_effect import value_in_effect
from coil2rf.errors import quietly
from coil2rf.jobs.tolerance.variations import Variations
from tests.support.random_bodies import small_coil, with_bodies
from tests.support.random_coils import random_frame, random_printed

KINDS = ("air", "printed", "ferrite")
ACCURACY = np.array([0.01, 0.02, 0.1])
"""Of the inductance, the self-resonance and the Q."""
_SHARES = {
    **dict.fromkeys(("winding.diameter", "winding.width", "winding.side"), (0.015, 0.06)),
    "winding.pitch": (0.04, 0.2),
    "wire.diameter": (0.05, 0.25),
    "wire.conductivity": (0.1, 0.5),
    "trace.width": (0.1, 0.3),
    "trace.thickness": (0.2, 1.0),
    "board.thickness": (0.1, 0.5),
    "board.permittivity": (0.08, 0.3),
    "board.loss_tangent": (0.5, 3),
    "former.permittivity": (0.15, 0.6),
    "former.loss_tangent": (1, 5),
    "core.permeability": (0.15, 0.8),
    "core.loss_tangent": (0.5, 3),
    "core.diameter": (0.03, 0.1),
    "core.length": (0.03, 0.12),
    "plate.0.distance": (0.3, 1.0),
    "plate.0.permeability": (0.15, 0.8),
}
"""A key is multiplied or divided by one plus a share between these."""


class Secret(NamedTuple):
    coil: coil2rf.Coil
    built: coil2rf.Coil
    key: str
    frequency: float

    def figures(self, coil):
        with quietly():
            q = coil.solve(self.frequency).q[0]
            return np.array([coil.inductance, coil.self_resonance or np.nan, q])

    def readings(self, figures=None):
        henries, hertz, q = self.figures(self.built) if figures is None else figures
        return [f"inductance={henries}", f"self_resonance={hertz}", f"q={q}@{self.frequency}Hz"]

    def rough_readings(self, seed):
        """Of the same coil with every other input drawn within its tolerance, and with each
        reading's own error."""
        rng = np.random.default_rng([seed, 7])
        with quietly():
            others = Variations(self.built, [])
            moved = [each.key != self.key and bool(each.moves) for each in others.inputs]
            coil, _ = others.built(np.clip(rng.normal(size=len(moved)) / 1.96, -1.5, 1.5) * moved)
        return self.readings(self.figures(coil) * (1 + ACCURACY * rng.normal(size=3) / 1.96))


def _described(seed):
    kind, other = KINDS[seed % 3], seed // 3 % 3
    if kind == "printed":
        return random_printed(seed)
    if kind == "air":
        if other == 2:
            return with_bodies(small_coil(seed), seed, ["former"])
        return random_frame(seed).replace({"shield": None}) if other else small_coil(seed)
    coil = with_bodies(small_coil(seed), seed, ["ferrite" if other == 2 else "rod"], ("61", "67"))
    return coil if other == 2 else coil.replace({"core.offset": None})


def _options(coil, rng, f):
    """One new value for each key that might be changed."""

    def between(low, high):
        return float(np.exp(rng.uniform(np.log(low), np.log(high))))

    found, tables = {}, coil.tables
    for key, shares in _SHARES.items():
        table, *_, word = key.split(".")
        ratio = (1 + between(*shares)) ** rng.choice([-1, 1])
        own = tables.get(table, {})
        own = own[0] if isinstance(own, list) else own
        if table in ("core", "plate") and "material" in own and word[:4] in ("perm", "loss"):
            factor = "permeability_factor" if word == "permeability" else "loss_factor"
            found[key] = {key.replace(word, factor): ratio}
        elif key == "wire.conductivity" and own:
            found[key] = {key: 5.8e7 * min(ratio, 1 / ratio)}
        elif word in own or (table == "board" and own):
            value = value_in_effect(key, own.get(word), coil.analysis.assembly, tables)
            found[key] = {key: ratio * value}
    stated = {
        "terminals.capacitance": between(0.5e-12, 20e-12),
        "terminals.inductance": between(10e-9, 150e-9),
        "terminals.resistance": min(coil.solve(f).z_in[0].real * between(0.3, 4), 3),
        "terminals.earth": "n",
    }
    if coil.winding.turns >= 3:
        stated["winding.turns"] = coil.winding.turns + int(rng.choice([-1, 1]))
    if coil.core:
        low, high = coil.winding.span(coil.wire.height)
        stated["core.offset"] = abs(coil.core.length - high + low) * rng.uniform(0.15, 0.45)
    return found | {key: {key: value} for key, value in stated.items()}


def secret(seed):
    """A coil of air, print or ferrite by turns, and the same with one key changed."""
    rng = np.random.default_rng([seed, 6])
    with quietly():
        coil = _described(seed).replace({"sweep": None})
        f = float(f"{coil.self_resonance * rng.uniform(0.05, 0.25):.2g}")
        options = _options(coil, rng, f)
        for key in rng.permutation(sorted(options)).tolist():
            try:
                found = Secret(coil, coil.replace(options[key]), key, f)
                moved = abs(found.figures(found.built) / found.figures(coil) - 1)
            except coil2rf.InputError:  # its turns would overlap, or its core would not fit
                continue
            if (moved > ACCURACY).any() and f < 0.9 * (found.built.self_resonance or 0):
                return found
    raise AssertionError(f"no change to coil {seed} shows in its readings")
