"""`coil2rf sensitivity`."""

from argparse import Namespace
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

import coil2rf

from ..description.units import complex_ohms
from ..errors import InputError
from ..numerics import C0, Real
from .common import (
    Output,
    drawn,
    finish,
    given,
    load_coil,
    picture_place,
)
from .layout import aligned, antenna_factor, valued
from .match import NETWORK_OPTIONS, networks_for

if TYPE_CHECKING:
    from ..jobs.sensitivity import Sensitivity


def run(arguments: Namespace) -> Output:
    """Run the command."""
    coil, network = load_coil(arguments), None
    picture = picture_place(arguments, coil.name)
    if arguments.match is not None:
        found, number = networks_for(arguments, coil, arguments.match)
        network = found[number - 1]
    elif unused := given(arguments, *NETWORK_OPTIONS[1:], "choose"):
        raise InputError(f"--{next(iter(unused)).replace('_', '-')} needs --match F; add that")
    options = given(
        arguments, "load", "capacitance", "voltage_noise", "current_noise", "temperature"
    )
    options |= {"match": network, "noisy_load": not arguments.noiseless_load}
    f = arguments.frequency
    result = shown = coil2rf.sensitivity(coil, f, **options)
    if not f:
        marks = _round_frequencies(result.f, [network.frequency] if network else [])
        shown = coil2rf.sensitivity(coil, marks, **options)
    derived = ("magnetic_antenna_factor", "noise_e_field", "noise_b_field")
    values = vars(result) | {name: getattr(result, name) for name in derived}
    whole = coil2rf.sensitivity(coil, **options) if f and picture else result
    return finish(values, _report(shown), drawn(picture, whole))


def _round_frequencies(f: Real, extra: Sequence[float]) -> Real:
    """The ends of sweep `f`, the steps of 1, 2 and 5 between them, and `extra`."""
    steps = np.outer(10.0 ** np.arange(-6, 13), [1, 2, 5])
    return np.unique([f[0], f[-1], *steps[(steps > 1.01 * f[0]) & (1.01 * steps < f[-1])], *extra])


def _report(result: "Sensitivity") -> list[str]:
    """A row for each frequency."""
    sources = {name: values for name, values in result.sources.items() if values.any()}
    rows = [
        ["frequency", "antenna factor", "", "noise per root hertz", "", "shares of noise power"],
    ]
    for i, (f, factor, noise) in enumerate(
        zip(result.f, result.antenna_factor, result.noise_e_field, strict=True)
    ):
        shares = (
            f"{name.replace('_', ' ')} {(v[i] / noise) ** 2:.0%}" for name, v in sources.items()
        )
        fields = (valued(noise, "V/m", 3), valued(noise / C0, "T", 3))
        rows.append(
            [valued(f, "Hz"), *antenna_factor(factor).split(", "), *fields, ", ".join(shares)]
        )
    load = complex_ohms(result.load) if result.load else "an open circuit"
    return [f"Into {load}, at {result.temperature:g} K.", *aligned(rows, 0)]
