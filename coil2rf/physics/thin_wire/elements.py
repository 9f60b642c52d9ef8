"""The conductor as elements (one for each turn, lead or long step) that carry a continuous current.

"Coefficients" are the amplitudes of the local basis functions on each element, turns first.
"Unknowns" are the amplitudes of currents that are continuous round the whole path. Unknown 0 is the
uniform current, which has exactly no charge. As in a loop-star basis, that keeps the digits at DC.
"""

import itertools
import math
from collections.abc import Callable, Hashable, Sequence
from functools import cached_property

import numpy as np
from scipy import sparse

from ...description.design import Design
from ...numerics import Real, gauss, legendre
from ..filaments import Currents, Exterior, Samples, couplings, node_weights
from ..layout.curves import Route, distances
from ..layout.route import RingPath, in_space
from .basis import BasisOrders, LocalBasis, graded, polynomials
from .branches import TapLoops, firsts, padded, terminal_charge
from .ring_integrals import ring_couplings

_CHORD = math.radians(10)
"""Chords of this angle that keep an arc's area have its inductance and capacitance to 0.1 %."""
_COARSE_CHORD = math.radians(30)
"""For radiation, which depends on little but the area."""
_AT_AN_END = (1 + math.sqrt(3) * np.array([1, -1])) / 2
"""A unit point charge at a segment's end, as weights at its nearer and further Gauss nodes."""


def continuous(
    joints: Sequence[tuple[int, int]], bases: Sequence[LocalBasis]
) -> tuple[sparse.csr_array, sparse.csr_array]:
    """From unknowns to the coefficients of current, and to those of its derivative along each
    element, which is −jω times the charge. The elements run between numbered joints."""
    column, row, level = max(map(max, joints)) + 1, 0, 0
    starts, slope = [], []
    for (start, end), each in zip(joints, bases, strict=True):
        # The uniform current stands in for joint 0.
        starts += [(level, joint, 1.0) for joint in {0, start}]
        ends = [(row, joint, sign) for joint, sign in ((start, -1.0), (end, 1.0)) if joint]
        slope += ends * bool(each.size) + [
            (row + n, column + n - 1, 1.0) for n in range(1, each.size)
        ]
        column, row, level = column + max(each.size - 1, 0), row + each.size, level + each.size + 1

    def matrix(entries: list[tuple[int, int, float]], rows: int) -> sparse.csr_array:
        i, j, values = (np.array(x) for x in zip(*entries, strict=True))
        return sparse.csr_array((values, (i, j)), shape=(rows, column))

    derivative = matrix(slope, row)
    return matrix(starts, level) + _blocks([p.integrals for p in bases]) @ derivative, derivative


def _blocks(blocks: Sequence[Real], columns: int = 0) -> sparse.csr_array:
    """Blocks along a diagonal, padded to `columns`. SciPy's block_diag is ten times slower."""
    heights, widths = np.array([block.shape for block in blocks]).T
    lefts = np.cumsum(widths) - widths
    counts = widths.repeat(heights)
    pointers = np.append(0, np.cumsum(counts))
    indices = np.arange(pointers[-1]) + (lefts.repeat(heights) - pointers[:-1]).repeat(counts)
    values = np.concatenate([block.ravel() for block in blocks])
    return sparse.csr_array((values, indices, pointers), (len(counts), columns or widths.sum()))


class Elements:
    """The elements of a closed path in the open.

    `path` gives it with chords of a given angle, and `rings` as true circles if it is that.
    `lengths` are those of the conductor in the turns and in the straight elements.
    """

    def __init__(
        self,
        design: Design,
        path: Callable[[float], Route],
        lengths: tuple[Real, Real],
        rings: RingPath | None,
        orders: BasisOrders,
        radius: float,
    ) -> None:
        self._path, self.rings, self.radius = path, rings, radius
        self._chord = _CHORD / (1 + design.refinement / 3)
        self.turn_lengths, self.straight_lengths = lengths
        turns, self.on_turn = len(self.turn_lengths), LocalBasis(orders.degree, orders.peaks)
        steps = self.rings.long_steps.tolist() if self.rings else []
        leads = self.straight_lengths[: len(self.straight_lengths) - len(steps)]
        self.spans: Real = np.append(
            self.turn_lengths, self.straight_lengths if self.rings else self._route.lead_lengths
        )
        """Each element's length, the feed gap's too where no copper fills it."""
        # An element cannot resolve charge on a finer scale than its own thickness.
        degrees = np.clip(self.spans[turns:][: len(leads)] // (2 * radius), 1, orders.lead)
        degrees[leads == 0] = 0  # a gap with no conductor in it holds no charge
        self.bases = [self.on_turn] * turns + [polynomials(int(n)) for n in degrees]
        charged = np.cumsum([0] + [each.size > 0 for each in self.bases])
        joints = list(itertools.pairwise((charged % charged[-1]).tolist()))
        joints += [(i + 1, i + 1) for i in steps]
        self.bases += [polynomials(0)] * len(steps)
        self.current, self.slope = continuous(joints, self.bases)
        self.sizes = np.array([each.size for each in self.bases])
        """Each element's number of charge basis functions."""
        feed = turns + (self.rings.feed if self.rings else self._route.feed)
        self.lengths: Real = np.append(*lengths).repeat(self.sizes + 1)
        """The length of conductor that each coefficient of current belongs to."""
        self.ideal = [] if design.terminals.leads or turns == 1 else [firsts(self.bases)[feed]]
        """The coefficients of connections that close the path, but have no inductance."""
        self._feed = feed
        self.taps: TapLoops | None = None
        if design.terminals.taps and not design.shield:  # whose outer surface has no taps
            self._add_taps(design, steps)
        self.port: Real = self.current[[firsts(self.bases)[feed]]].toarray()[0]
        """From unknowns to the current at the terminals."""

    def _add_taps(self, design: Design, steps: list[int]) -> None:
        """Each tap's loop is one more unknown, after all those that hold charge."""
        self.taps = taps = TapLoops(design, self.bases, self.turn_lengths, self._route, steps)
        if not design.terminals.leads:
            self.ideal += range(len(self.lengths), len(self.lengths) + taps.lead_elements)
        self.lengths = np.append(self.lengths, taps.lengths)
        blocks = [padded(self.current, len(self.lengths)), sparse.csr_array(taps.columns)]
        self.current = sparse.csr_array(sparse.hstack(blocks))
        self.slope = padded(self.slope, self.slope.shape[0], self.current.shape[1])

    @cached_property
    def _tap_currents(self) -> Currents:
        """The coefficients that the taps add, on those segments that carry any."""
        whole, added = (
            self.currents,
            self.currents.current[:, firsts(self.bases)[-1] :].toarray(),
        )
        used = added.reshape(len(whole.starts), -1).any(axis=1)
        current = added[used.repeat(2)]
        return Currents(whole.starts[used], whole.spans[used], current, 0 * current)

    @property
    def _at_terminals(self) -> tuple[int, int]:
        """The nearest elements that hold charge, before the feed gap and after it."""
        holding = np.flatnonzero(self.sizes)
        before, after = holding[holding < self._feed], holding[holding > self._feed]
        return before[-1], after[0] if len(after) else 0

    @cached_property
    def terminal_charge(self) -> Real:
        """The coefficients of a unit charge at the terminals."""
        return terminal_charge(self.bases, *self._at_terminals)

    @cached_property
    def _feeding(self) -> Currents:
        """The current that brings `terminal_charge` from the terminals, as one column.

        With no lead that charge lies on an end turn, where a basis of low degree spreads it far
        round. Without this current the coil would be earthed at the centroid of that charge, which
        may be a radius from its terminals. On a straight lead the two places agree.
        """
        whole, basis, size = self.currents, self.on_turn, self.on_turn.size
        current, slope = np.zeros((2, 2 * len(whole.starts), 1))
        for turn, t in zip(self._at_terminals, (1, 0), strict=True):
            if turn < len(self.turn_lengths):
                charge = basis.charge(np.array([t], float))[0] / 2
                along = (1 - t) / 2 * np.eye(size + 1)[0] - basis.integrals @ charge
                own = whole.slope[:, turn * size : (turn + 1) * size]
                current[:, 0] += whole.current[:, turn * (size + 1) :][:, : size + 1] @ along
                slope[:, 0] -= own @ charge
                nodes = np.flatnonzero(np.diff(own.indptr))
                slope[nodes[[-1, -2] if t else [0, 1]], 0] += _AT_AN_END / 2
        return Currents(whole.starts, whole.spans, current, slope)

    @cached_property
    def _route(self) -> Route:
        return self._path(self._chord)

    def couplings(self, depths: Sequence[float]) -> tuple[Real, Real]:
        """`filaments.couplings` between all the coefficients."""
        if not self.rings:
            return couplings(self.currents, self.currents, self.radius, depths)
        vector, scalar = ring_couplings(self.rings, self.radius, self.bases)
        if self.taps:  # their few rows are integrated on segments
            rows = couplings(self._tap_currents, self.currents, self.radius, ())[0]
            side, corner = np.split(rows, [len(vector)], axis=1)
            vector = np.block([[vector, side.T], [side, (corner + corner.T) / 2]])
        return vector, scalar[None]

    @cached_property
    def currents(self) -> Currents:
        """The local basis functions of current and of charge, on segments."""
        return self._on_segments(self._route, fine=True)

    def _on_segments(self, path: Route, fine: bool) -> Currents:
        lines = [*path.turns, *map(np.array, itertools.pairwise(path.leads))]
        starts, spans, current, slope = [], [], [], []
        known: dict[Hashable, tuple[Real, Real]] = {}  # a solenoid's turns are alike
        for corners, basis in zip(lines, self.bases, strict=False):
            along = distances(corners)
            along /= along[-1]
            if (key := (basis, along.round(12).tobytes())) not in known:
                t = _edges(along, basis, fine)
                # Coarse segments would lose the charge of a peak, and radiate negative power.
                finer = _edges(along, basis, True) if basis.peaks and not fine else None
                known[key] = t, node_weights(t, basis.both, finer)
            t, weights = known[key]
            points = np.column_stack([np.interp(t, along, x) for x in corners.T])
            starts.append(points[:-1])
            spans.append(points[1:] - points[:-1])
            current.append(weights[:, : basis.size + 1])
            slope.append(weights[:, basis.size + 1 :] * (t[1:] - t[:-1]).repeat(2)[:, None])
        currents = Currents(
            np.vstack(starts),
            np.vstack(spans),
            _blocks(current, self.current.shape[0]),
            _blocks(slope, self.slope.shape[0]),
        )
        return self.taps.added_to(currents, path) if self.taps else currents

    def exterior(self, reduced: Real, charged: bool = False) -> Exterior:
        """The `reduced` basis, (unknown, basis), on segments. If `charged`, its last function is
        the charge at the terminals."""
        on_turns = len(self.turn_lengths) * (self.on_turn.size + 1)
        leads = np.diff(self.currents.current[::2, :on_turns].indptr) == 0
        currents, net = self._carrying(reduced, self.currents), None
        if charged:
            net = -(self.currents.slope @ self.terminal_charge)
            currents.current[:, -1:] = self._feeding.current
            currents.slope[:, -1:] = self._feeding.slope
        return Exterior(currents, self.radius, leads, net_charge=net)

    def _carrying(self, reduced: Real, currents: Currents) -> Currents:
        return Currents(
            currents.starts,
            currents.spans,
            currents.current @ (self.current @ reduced),
            currents.slope @ (self.slope @ reduced),
        )

    def samples(self, reduced: Real, charged: bool = False) -> Samples:
        """The same basis, sampled coarsely."""
        own = self._coarse(reduced)
        if not charged:
            return own
        fed, last = self._feeding.samples, np.eye(reduced.shape[1])[-1]
        used = fed.slope[:, 0] != 0
        return Samples(
            np.vstack([own.points, fed.points[used]]),
            np.vstack([own.tangents, fed.tangents[used]]),
            np.vstack([own.current, fed.current[used] * last]),
            np.vstack([own.slope, fed.slope[used] * last]),
        )

    def _coarse(self, reduced: Real) -> Samples:
        if self.rings:
            return self._on_rings(self.rings, self.current @ reduced, self.slope @ reduced)
        if self.taps and len(self.turn_lengths) == 1:  # a gamma match encloses only a thin strip
            return self._carrying(reduced, self.currents).samples
        chord = min(_COARSE_CHORD, math.pi / self.on_turn.degree)
        return self._carrying(reduced, self._on_segments(self._path(chord), fine=False)).samples

    def _on_rings(self, path: RingPath, current: Real, slope: Real) -> Samples:
        turns, width = len(path.centres), current.shape[1]
        # A few turns want more nodes each, as the kernel's kink at zero distance then counts.
        on_turn = max(self.on_turn.degree + 6, 100 // turns)
        on_straight = max(each.degree for each in self.bases[turns:]) + 3
        counts = [on_turn] * turns + [on_straight] * len(path.straights)
        elements = list(zip(self.bases, counts, strict=True))
        kinds = {pair: _at_nodes(*pair) for pair in set(elements)}
        nodal = [kinds[pair] for pair in elements]
        # A short step between turns holds no charge, but without it the path would not close.
        short = np.setdiff1d(np.flatnonzero(path.steps), path.long_steps)
        coefficients = current[: turns * (self.on_turn.size + 1)].reshape(turns, -1, width)
        stepping = self.on_turn.current(np.ones(1))[0] @ coefficients[short]
        on_steps = (in_space(path.centres + np.append(path.steps, 0) / 2), in_space(path.steps))
        points, tangents = (
            np.vstack([on.reshape(-1, 3), straight.reshape(-1, 3), step[short]])
            for on, straight, step in zip(
                path.on_turns(gauss(on_turn)[0]),
                path.on_straights(gauss(on_straight)[0]),
                on_steps,
                strict=True,
            )
        )
        own = firsts(self.bases)[-1]
        weights = np.vstack([_blocks([x for x, _ in nodal]) @ current[:own], stepping])
        if self.taps:
            taps = self._tap_currents.samples
            points, tangents = (
                np.vstack([points, taps.points]),
                np.vstack([tangents, taps.tangents]),
            )
            weights = np.vstack([weights, taps.current @ current[own:]])
        charges = _blocks([x for _, x in nodal]) @ slope
        charges = np.pad(charges, ((0, len(points) - len(charges)), (0, 0)))
        return Samples(points, tangents, weights, charges)


def _at_nodes(basis: LocalBasis, count: int) -> list[Real]:
    """Weights at `count` Gauss nodes that integrate a smooth function against each basis function
    of current, and of charge."""
    nodes, weights = gauss(count)
    t, w = graded(min(basis.peaks)[0], count) if basis.peaks else (nodes, weights)
    cardinal = weights[:, None] * legendre(nodes, count - 1) @ (legendre(t, count - 1).T * w)
    return [cardinal @ basis.current(t), cardinal @ basis.charge(t)]


def _edges(corners: Real, basis: LocalBasis, fine: bool) -> Real:
    """The segments' ends, in t: `corners`, and enough more for the basis to be nearly linear on
    each."""
    count = max(2 * basis.degree + 2 * bool(basis.peaks), 1) if fine else basis.degree + 1
    wanted = np.linspace(0, 1, count + 1)
    if fine:
        wanted = np.sin(np.pi / 2 * wanted) ** 2
        for width, _ in sorted(basis.peaks)[:1]:
            near = width / 2 * 2.5 ** np.arange(12)
            near = near[near < wanted[2] / 1.5]
            wanted = np.unique([0, *near, *wanted[2:-2], *(1 - near), 1]) if len(near) else wanted
    nearest = np.abs(wanted[:, None] - corners).min(axis=1)
    return np.union1d(corners, wanted[nearest > 0.3 * np.gradient(wanted)])
