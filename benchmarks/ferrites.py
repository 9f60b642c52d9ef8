"""How well the named ferrites follow their makers' curves, and the fit that gave their constants.

    python -m benchmarks.ferrites CURVES.csv [--fit]

The file has the columns material, f_Hz, mu_real and mu_imag. The makers' tables are theirs, and
are not kept here; docs/materials.md says where they are.
"""

import csv
import itertools
import sys
from collections import defaultdict
from pathlib import Path

import numpy as np
from scipy.optimize import least_squares

from coil2rf.description.ferrite import named, permeability

RELAXATIONS, BANDS = 3, 3
LOSSY = 0.02
"""Where mu'' is over this part of mu', makers' instruments read it well."""


def curves(path):
    """For each material: frequencies, and mu' - j mu'' with NaN where the table has no value."""
    rows = defaultdict(list)
    with Path(path).open(encoding="utf-8") as file:
        for row in csv.DictReader(file):
            values = [float(row[key] or "nan") for key in ("f_Hz", "mu_real", "mu_imag")]
            rows[row["material"].lower()].append(values)
    return {name: np.array(values).T for name, values in rows.items()}


def errors(model, real, loss):
    """Relative errors of |mu| up to the loss peak, of well-read mu'', and of the other mu''."""
    below = np.arange(len(real)) <= np.nanargmax(loss)
    size = np.abs(model) / np.hypot(real, np.nan_to_num(loss)) - 1
    read, lossy = loss > 0, loss > LOSSY * np.nan_to_num(real)
    ratio = -model.imag / np.where(read, loss, 1) - 1
    return size[below], ratio[lossy & below], ratio[lossy & ~below], ratio[read & ~lossy]


def terms_of(x):
    relaxations, bands = np.split(np.exp(x), [2 * RELAXATIONS])
    return [*relaxations.reshape(-1, 2), *bands.reshape(-1, 5)]


def fit(f, real, loss):
    """The best of a few least-squares fits, in logarithms so that every term is passive."""
    peak, start = f[np.nanargmax(loss)], real[0]
    size = np.hypot(np.nan_to_num(real), np.nan_to_num(loss))
    weight = np.where(loss > LOSSY * np.nan_to_num(real), 1, 0.25) * (loss > 0)
    # A loss that falls as the frequency rises, far below the peak, is the instrument's floor.
    rising = np.minimum.accumulate(np.where(loss > 0, loss, np.inf)[f <= peak][::-1])[::-1]
    loss = np.concatenate([rising, loss[f > peak]])

    def residuals(x):
        mu = permeability(terms_of(x), f)
        off = np.concatenate(
            [
                np.where(f <= peak, 3, 0.3) * np.log(np.abs(mu) / size),
                weight * np.log(-mu.imag / np.where(loss > 0, loss, 1)),
            ]
        )
        return off * (1 + (off / 0.15) ** 2)  # the worst error matters most

    low, high, fits = np.log(f[0]), np.log(f[-1] * 10), []
    bounds = [(np.log(1e-5 * start), np.log(start)), (low, high)]
    ringing = [*bounds, *[(np.log(peak / 4), high)] * 2, (-3, 3)]
    bounds = np.array(bounds * RELAXATIONS + ringing * BANDS).T
    for spread, damping in itertools.product((1.5, 2.5), (2, 10)):
        corners = np.geomspace(2 * f[0], 100 * peak, RELAXATIONS)
        guess = [(0.01 * start, corner) for corner in corners]
        rings = 0.7 * peak * spread ** np.arange(BANDS)
        guess += [(start / BANDS, damping * ring, ring, 4 * ring, 0.7) for ring in rings]
        x = np.log(np.concatenate(guess))
        x = np.clip(x, bounds[0] + 0.01, bounds[1] - 0.01)
        fits.append(least_squares(residuals, x, bounds=bounds, max_nfev=150))
    terms = terms_of(min(fits, key=lambda each: each.cost).x)
    kept = [term for term in terms if term[0] > 1e-4 * start]
    return tuple(tuple(float(f"{value:.4g}") for value in term) for term in kept)


def main(path, *options):
    print("| Grade | Magnitude, to the loss peak | Loss, to the peak | Beyond it | Slight loss |")
    for name, (f, real, loss) in curves(path).items():
        if "--fit" in options:
            terms = fit(f, real, loss)
            print(f'"{name}": {terms},')
            model = permeability(terms, f)
        else:
            model = named(name).at(f)
        worst = (f"{np.abs(each).max():.1%}" for each in errors(model, real, loss))
        print("|", " | ".join([name, *worst]), "|")


if __name__ == "__main__":
    main(*sys.argv[1:])
