"""Round wire: solid, tube or litz; bare or coated; in the open, in a shield or on a board."""

from collections.abc import Mapping, Sequence

from ...description.design import Design
from ...numerics import Complex, Real
from ...runtime import single_thread
from . import board, charges
from .eddies import Eddies
from .interface import Electric, Incident
from .skin import internal_impedance


class RoundWire:
    """The `Section` of round wire. Its filaments have the radius over the coat."""

    def __init__(self, design: Design) -> None:
        self._design, wire = design, design.wire
        self.radius, self.own = wire.outer_radius, charges.coat_logarithm(wire)
        coated = wire.coat_thickness and design.model != "padhi"
        self.media = {"coat": wire.coat} if coated else {}
        if design.board:
            self.media["board"] = design.board.dielectric

    def series(self, f: Real) -> Complex:
        """Ohms per metre."""
        return internal_impedance(self._design.wire, f)

    def electric(self, permittivities: Sequence[Mapping[str, float]]) -> list[Electric]:
        """The electrostatics for each set of permittivities."""
        with single_thread():
            if self._design.board:
                return [self._on_board(each, permittivities[0]) for each in permittivities]
            return self._without_board([1 / each.get("coat", 1.0) for each in permittivities])

    def _without_board(self, contrasts: list[float]) -> list[Electric]:
        design = self._design
        places, wire = design.winding.offsets, design.wire
        orders, wall = (
            charges.charge_orders(design, contrasts[0]),
            charges.wall_of(design, self.radius),
        )
        far = wall.bore if wall else board.far(design.winding)
        gains = charges.crowding(places, wire, contrasts, orders, design.refinement, wall=wall)
        solved = []
        for contrast, gain in zip(contrasts, gains, strict=True):
            thin = charges.thin_elastance(places, wire, contrast, far)
            true = charges.with_gaps(thin + gain, places, wire, contrast, orders)
            solved.append(Electric(true, thin, contrast * self.own))
        return solved

    def _on_board(self, media: Mapping[str, float], usual: Mapping[str, float]) -> Electric:
        design, slab = self._design, self._design.board
        assert slab
        winding, wire, contrast = design.winding, design.wire, 1 / media.get("coat", 1.0)
        images = board.images(slab, media["board"], usual["board"])
        kernel = board.kernel(slab, media["board"], usual["board"], board.felt(slab, winding))
        far = board.far(winding, kernel)
        orders = max(
            charges.charge_orders(design, 1 / usual.get("coat", 1.0)),
            board.contact_orders(usual["board"], design.refinement),
        )

        def elastance(places: Complex) -> Real:
            (gain,) = charges.crowding(
                places, wire, [contrast], orders, design.refinement, images=images
            )
            thin = charges.thin_elastance(places, wire, contrast, far)
            whole: Real = thin + gain + board.image_logarithms(places, images, far)
            return whole

        places = winding.offsets
        true = charges.with_gaps(elastance(places), places, wire, contrast, orders)
        thin = board.filament_logarithms(places, self.radius, kernel, far)
        own = float(elastance(1j * places.imag.mean(keepdims=True))[0, 0] - thin[0, 0])
        return board.with_filaments(true, thin, own, kernel)

    def magnetic(self, top: float, patterns: Real, incident: Incident | None = None) -> Eddies:
        """The eddy currents."""
        with single_thread():
            return Eddies(self._design, top, patterns, incident)
