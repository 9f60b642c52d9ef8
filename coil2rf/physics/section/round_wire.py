"""Round wire, bare or coated, in the open or in a shield."""

from collections.abc import Mapping, Sequence

from ...description.design import Design
from ...numerics import Complex, Real
from .charges import coat_logarithm, thin_elastance, true_elastances
from .eddies import Eddies
from .interface import Electric, Incident
from .skin import internal_impedance


class RoundWire:
    """The `Section` of round wire. Its filaments have the radius over the coat."""

    def __init__(self, design: Design) -> None:
        self.design, wire = design, design.wire
        self.radius, self.own = wire.outer_radius, coat_logarithm(wire)
        coated = wire.coat_thickness and design.model != "padhi"
        self.media = {"coat": wire.coat} if coated else {}

    def series(self, f: Real) -> Complex:
        """Ohms per metre."""
        return internal_impedance(self.design.wire, f)

    def electric(self, permittivities: Sequence[Mapping[str, float]]) -> list[Electric]:
        """The electrostatics for each permittivity of the coat."""
        contrasts = [1 / each.get("coat", 1.0) for each in permittivities]
        return [
            Electric(true, thin_elastance(self.design, contrast), contrast * self.own)
            for contrast, true in zip(
                contrasts, true_elastances(self.design, contrasts), strict=True
            )
        ]

    def magnetic(self, top: float, patterns: Real, incident: Incident | None = None) -> Eddies:
        """The eddy currents."""
        return Eddies(self.design, top, patterns, incident)
