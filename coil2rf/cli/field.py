"""`coil2rf field`."""

from argparse import Namespace

import coil2rf

from ..description.fields import split_point
from ..errors import blame
from ..jobs.assumptions import lossless_caveat
from ..jobs.field import Emission, driven_coil
from ..numerics import MU0
from .common import Output, drawn, finish, given, load_any, picture_place, plain, read_back
from .formatting import aligned, closing, paragraphs, rounded, sentences, valued


def run(arguments: Namespace) -> Output:
    """Run the command."""
    coil = driven_coil(load_any(arguments))
    with blame("--at"):
        points = arguments.at and [split_point(text) for text in arguments.at]
    picture = picture_place(arguments, coil.name)
    options = given(arguments, "current", "power", "source", "strength", "rms")
    result = coil2rf.field(coil, arguments.frequency, points, **options)
    parts = {"real": result.h_field.real, "imag": result.h_field.imag}
    values = plain(result) | {"h_field": parts, "magnitude": result.magnitude}
    lines = (_full_report if arguments.all else _report)(result, arguments.power is not None)
    return finish(values, lines, drawn(picture, result))


def _power(result: Emission, by_power: bool) -> list[str]:
    """Which power was given: that available from a source, or that which the coil absorbs."""
    if result.source:
        return [
            f"It is fed by a {valued(result.source, 'ohm')} source with "
            f"{valued(result.available_power, 'W')} available, and no matching network."
        ]
    return [
        "--power is what the coil absorbs, as behind a lossless match. For a generator's "
        "available power, add --source 50."
    ] * by_power


def _reach(result: Emission, digits: int) -> list[str]:
    """How far up the axis the stated strength reaches."""
    if result.strength is None:
        return []
    wanted = valued(result.strength, "A/m", digits)
    if result.distance is None:
        return [f"The field is under {wanted} all along the axis; drive it harder."]
    distance = valued(result.distance, "m", digits)
    alone = len(result.coil.analysis.assembly.port_coils[0]) == 1
    centre = "the coil's centre" if alone else "midway between the windings"
    return [f"On the axis the field falls to {wanted} at {distance} from {centre}."]


def _report(result: Emission, by_power: bool) -> list[str]:
    rows = [
        [*(rounded(x, "m") for x in point), rounded(h, "A/m"), rounded(MU0 * h, "T")]
        for point, h in zip(result.points, result.magnitude, strict=True)
    ]
    answer = _reach(result, 3)
    if rows and not answer:
        *place, h, b = rows[int(result.magnitude.argmax())]
        start = "The field" if len(rows) == 1 else "The strongest field at these points"
        answer = [f"{start} is {h}, or {b}, at ({', '.join(place)})."]
    coil = result.coil
    driven = coil.analysis.design.name if coil.coupled else coil.name
    drive = (
        f"That is with {rounded(result.current, 'A')} at {valued(result.frequency, 'Hz')} into "
        f"{driven}, which takes {rounded(result.power, 'W')}. Amperes and fields are "
        f"{'rms' if result.rms else 'peak'}."
    )
    return paragraphs(
        sentences(*answer, drive, *lossless_caveat(coil), *_power(result, by_power)),
        aligned([["x", "y", "z", "field, H", "B in air"], *rows]),
        read_back(coil) + closing("the field's parts along x, y and z"),
    )


def _full_report(result: Emission, by_power: bool) -> list[str]:
    coils = result.coil.analysis.assembly
    rows = [["x", "y", "z", "|H|", "mu0 |H|", "|Hx|", "|Hy|", "|Hz|"]]
    for point, h, whole in zip(result.points, result.h_field, result.magnitude, strict=True):
        parts = [valued(round(abs(x) / (whole or 1), 4) * whole, "A/m", 3) for x in h]
        place = [valued(x, "m") for x in point]
        rows.append([*place, valued(whole, "A/m"), valued(MU0 * whole, "T"), *parts])
    lines = sentences(
        f"{result.coil.name} at {valued(result.frequency, 'Hz')}, with "
        f"{valued(result.current, 'A')} at its terminals and {valued(result.power, 'W')} taken.",
        *[f"The driven coil: {result.coil.summary()}."] * (len(coils.coils) > 1),
        *_power(result, by_power),
        f"Amperes and fields are {'rms' if result.rms else 'peak'}.",
    )
    return [*lines, *aligned(rows), *sentences(*_reach(result, 4))]
