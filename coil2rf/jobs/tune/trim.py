"""The capacitor that covers a band over the coil's tolerances, or the band that one is sure of."""

import numpy as np

from ...circuit.matching.trimming import Adjustable
from ...description.units import engineering
from ...errors import warn
from ..design.solves import Conditions
from ..tolerance.distribution import TAIL
from ..tolerance.subject import main_cause, variations_of
from ..tolerance.uncertainty import propagated
from ..tolerance.variations import Asked
from .tuning import TuningCapacitor, TuningTrim

_FIXED_PART = "e24", 0.01
"""The series and the tolerance of a fixed capacitor, as `match` has them by default."""


def capacitor_to_cover(coil: object, tuning: TuningCapacitor) -> TuningTrim:
    """The range that tunes 19 coils of 20 to all the frequencies of `tuning`."""
    farads = tuning.capacitances
    ends = dict.fromkeys(float(tuning.f[i]) for i in (farads.argmin(), farads.argmax()))
    found = propagated(
        variations_of(coil, [Asked("tuning_capacitance", Conditions(f)) for f in ends], "trim")
    )
    needed = np.nan_to_num(found.samples)  # a coil past its self-resonance needs less than none
    low = min(float(np.quantile(needed[:, 0], TAIL)), tuning.capacitance[0])
    high = max(float(np.quantile(needed[:, -1], 1 - TAIL)), tuning.capacitance[1])
    if low <= 0:
        warn(
            "trim",
            f"trim: no capacitor tunes every coil within these tolerances to "
            f"{engineering(next(iter(ends)), 'Hz')}, which is too close to the self-resonance; "
            "use fewer turns or a smaller coil",
        )
    part = Adjustable.spanning("C", "F", low, high, *_FIXED_PART)
    return TuningTrim(part, tuning.band, None, main_cause(found, 0))


def band_reached(coil: object, tuning: TuningCapacitor) -> TuningTrim:
    """The band over which the capacitor of `tuning` tunes 19 coils of 20."""
    ends = dict.fromkeys(reversed(tuning.capacitance))
    asked = [Asked("resonance", Conditions(capacitor=farads)) for farads in ends]
    found = propagated(variations_of(coil, asked, "trim"))
    (lowest, top), (bottom, highest) = found.ends[:, [0, -1]].tolist()
    band = (bottom, top) if bottom <= top else None
    return TuningTrim(None, band, (lowest, highest), main_cause(found, 0))
