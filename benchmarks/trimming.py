"""Trimming ranges against coils drawn at random, and corners in ngspice:
python -m benchmarks.trimming [ranges | corners]"""

import sys
import tempfile
import warnings

import numpy as np

import coil2rf
from coil2rf.jobs.design.solves import Conditions
from coil2rf.jobs.tolerance.variations import Asked, Variations
from tests.conftest import EXAMPLES, example
from tests.support import builds
from tests.support.random_coils import random_coil

CASES = {
    "hf-loop": ((1.8e6, 3.6e6), {}),
    "mw-frame": ((530e3, 2.7e6), {}),  # up to 0.9 of its self-resonance
    "magnetic-loop": ((7e6, 14.35e6), {}),
    "hf-solenoid": ((3.5e6, 7.1e6), {"kind": "balanced"}),
    "nfc-printed": ((13.56e6, 13.56e6), {"kind": "reader"}),
    "readings/nfc-equivalent": ((13.56e6, 13.56e6), {"q": 20}),
    "ferrite-rod": ((530e3, 1.6e6), {}),
}
"""The band that is tuned, and the options of a match at its top."""
COILS, SEEDS = 200, range(600, 620)


def drawn(coil, band):
    """The impedances at both ends of `band` of coils that are each solved in full, with every
    default tolerance drawn at random."""
    ends = [Conditions(f) for f in band]
    asked = [Asked(f"at.{name}", end) for end in ends for name in ("resistance", "reactance")]
    variations = Variations(coil, asked)
    rows = np.random.default_rng(1).normal(0, 1 / builds.SIGMAS, (COILS, len(variations.inputs)))
    return np.array([variations.figures(row) for row in rows]).reshape(-1, 2, 2) @ [1, 1j]


def ranges():
    print("shares of the coils that are served by the stated range, and by half of it")
    for name, (band, options) in CASES.items():
        coil = example(name)
        z, tuning = drawn(coil, band), coil2rf.tune(coil, band=band, feed=False, trim=True)
        stated, nominal = tuning.trim.capacitor, np.array(tuning.capacitance)
        margins = np.array([stated.low, stated.high]) - nominal
        tuned = [builds.tuned_share(z, np.array(band), *nominal + x * margins) for x in (1, 0.5)]
        match = coil2rf.match(coil, band[1], trim=True, **options)[0]
        matched = [builds.matched_share(match, z[:, 1], share) for share in (1, 0.5)]
        print(
            f"{name}: tuned {tuned[0]:.1%}, {tuned[1]:.1%}; matched {matched[0]:.1%}, "
            f"{matched[1]:.1%}, to {match.trim.return_loss:.1f} dB by {len(match.trim.parts)} part"
        )


def corners():
    coils = [example(path.stem) for path in sorted(EXAMPLES.glob("*.toml"))]
    for coil in (*coils, *(random_coil(x).replace({"name": f"seed{x}"}) for x in SEEDS)):
        with tempfile.TemporaryDirectory() as folder:
            try:
                paths = coil2rf.export(coil.replace({"sweep": None}), folder, corners=True)
            except coil2rf.InputError as error:
                print(f"{coil.name}: refused: {error}")
                continue
            henries, hertz, least, s11 = builds.corners_in_ngspice(coil, paths)
        print(
            f"{coil.name}: passive {least.min() > 0 and s11.max() <= 1}",
            *(
                f"{label} {low / nominal - 1:+.2%} {high / nominal - 1:+.2%}"
                for label, (low, nominal, high) in (("L", henries), ("resonance", hertz))
            ),
            sep="; ",
            flush=True,
        )


if __name__ == "__main__":
    warnings.simplefilter("ignore", coil2rf.ModelWarning)
    for part in sys.argv[1:] or ("ranges", "corners"):
        {"ranges": ranges, "corners": corners}[part]()
