"""The circuit of a coil that is known only by its readings, as SVG."""

import numpy as np

from ..description.equivalent import Equivalent
from ..description.units import engineering
from ..numerics import Complex
from .colours import ACCENT, COPPER, INK
from .markup import path, stroke, text
from .shapes import Box

_SIZE = 300 + 170j
"""Pixels, before it is fitted to its box."""
_LARGEST = 1.3
"""It is enlarged no more than this, so that its text matches that of other views."""
_CAPACITOR = ("self_resonance", "capacitance", "parallel_resistance")


def inductor(start: complex, end: complex, loops: int = 4) -> Complex:
    """The symbol's half circles, between two places on the page."""
    arc = (1 - np.exp(1j * np.linspace(0, np.pi, 13))) / 2
    return np.asarray(start + (end - start) / loops * (np.arange(loops)[:, None] + arc).ravel())


def circuit(readings: Equivalent, box: Box, key: str = "") -> str:
    """The inductance, the resistance if it is known, and the capacitance across both if there is a
    self-resonance. The value that `key` sets is picked out."""

    def value(
        at: complex, number: float, unit: str, keys: tuple[str, ...], before: str = ""
    ) -> str:
        words = before + engineering(number, unit).replace(" u", " µ")
        return text(at, words, fill=ACCENT if key in keys else INK)

    y = 60j if readings.self_resonance else 90j
    wires = [[20 + y, 70 + y], [150 + y, 180 + y], [235 + y, 280 + y]]
    found = [
        path([inductor(70 + y, 150 + y)], stroke(COPPER), 2.5),
        value(110 + y - 28j, readings.inductance, "H", ("inductance",)),
    ]
    if readings.resistance:
        wires.append([x + y for x in (180 - 8j, 235 - 8j, 235 + 8j, 180 + 8j, 180 - 8j)])
        found.append(value(207 + y - 28j, readings.resistance, "Ω", ("resistance", "q")))
        found.append(value(160 + y + 24j, readings.frequency, "Hz", ("frequency",), "at "))
    else:
        wires.append([180 + y, 235 + y])
    if readings.self_resonance:
        wires += [[45 + y, 45 + 120j, 146 + 120j], [255 + y, 255 + 120j, 154 + 120j]]
        wires += [[x + 107j, x + 133j] for x in (146, 154)]
        found.append(value(150 + 150j, readings.self_resonance, "Hz", _CAPACITOR, "resonates at "))
    found.append(path(map(np.array, wires), stroke(INK), 1.4))
    found.append(path([np.array([x + y]) for x in (20, 280)], stroke(INK), 6))
    found += [text(20 + y - 15j, "p"), text(280 + y - 15j, "n")]
    scale = min(box.size.real / _SIZE.real, box.size.imag / _SIZE.imag, _LARGEST)
    low = box.middle - scale * _SIZE / 2
    place = f"translate({low.real:.1f} {low.imag:.1f}) scale({scale:.3f})"
    return f'<g data-view="circuit" transform="{place}">{"".join(found)}</g>'
