"""The branches of a thin-wire model beside its terminals: taps, cuts and net charge.

`connections.branches` defines each branch's voltage. Here each gets its current, as a linear
function of the unknowns. By reciprocity the same vector is the excitation of a source in the
branch.

A tap adds one loop current, from pin p through the turns and back by its lead. That current is
constant, so it holds no charge, and an open tap changes nothing. Within a turn it is a step. The
turn's own basis functions carry the step's projection, which alone drives the proximity effect and
the bodies. One more basis function carries the remainder exactly.
"""

import math
from collections.abc import Iterator, Sequence
from itertools import groupby, pairwise

import numpy as np
from scipy import sparse
from scipy.linalg import block_diag

from ...description.design import Design
from ...numerics import Array, Real, gauss
from ..filaments import Currents
from ..layout.curves import Route, between, distances
from ..layout.taps import on_turn, tap_leads
from .basis import LocalBasis


def mean_over(basis: LocalBasis, start: float, stop: float) -> Real:
    """The mean of each current basis function over a part of an element."""
    # The peaks' integrals are steep at both ends of the element, so the rule is graded there.
    t, w = basis.rule if basis.peaks else gauss(basis.degree + 1)
    return np.asarray(w @ basis.current(start + (stop - start) * t))


def step_projections(basis: LocalBasis, ends: list[float]) -> tuple[Real, Real]:
    """For currents that are 1 from a turn's start to each of `ends`, and then 0: their projections,
    (step, function), and the Cholesky factor C of their remainders' Gram matrix. The remainders are
    C times some orthonormal functions."""
    projections = np.array([t * mean_over(basis, 0, t) for t in ends])
    gram = np.minimum.outer(ends, ends) - projections @ projections.T
    return projections, np.linalg.cholesky(gram)


def firsts(bases: Sequence[LocalBasis]) -> Real:
    """The index of each element's first coefficient of current, and then their number."""
    return np.cumsum([0, *(each.size + 1 for each in bases)])


def padded(matrix: sparse.csr_array, rows: int, columns: int = 0) -> sparse.csr_array:
    """`matrix` with zeros added, up to so many rows and columns."""
    pointers = np.pad(matrix.indptr, (0, rows - matrix.shape[0]), "edge")
    return sparse.csr_array(
        (matrix.data, matrix.indices, pointers), (rows, columns or matrix.shape[1])
    )


class TapLoops:
    """The taps' loop currents, as coefficients on the elements and on some more that are added: the
    straight elements of each tap's lead, and then the remainder of each step within a turn."""

    def __init__(
        self,
        design: Design,
        bases: Sequence[LocalBasis],
        turn_lengths: Real,
        path: Route,
        long_steps: Sequence[int],
    ) -> None:
        self._firsts = firsts(bases)
        self._places, self.leads = tap_leads(design, path)
        turns, leads = len(turn_lengths), self.leads
        elements = len(path.leads) - 1
        counts = [len(each) - 1 for each in leads]
        stepped = [k for k, (_, t) in enumerate(self._places) if t]
        self.columns = np.zeros((self._firsts[-1] + sum(counts) + len(stepped), len(leads)))
        """Each tap's loop as coefficients, (coefficient, tap)."""
        row = self._firsts[-1]
        for k, ((turn, _), count) in enumerate(zip(self._places, counts, strict=True)):
            to_the_winding = range(turns + path.feed + 1, turns + elements)
            stepped_over = (turns + elements + i for i, at in enumerate(long_steps) if at < turn)
            passed = [*range(turn), *to_the_winding, *stepped_over]
            self.columns[self._firsts[passed], k] = 1
            self.columns[row : (row := row + count), k] = 1
        self._steps: list[tuple[int, list[float], Real, Real]] = []
        for turn, same in groupby(stepped, lambda k: self._places[k][0]):
            taps = list(same)
            ends = [self._places[k][1] for k in taps]
            projections, factor = step_projections(bases[turn], ends)
            self.columns[self._firsts[turn] : self._firsts[turn + 1], taps] = projections.T
            self.columns[row : (row := row + len(taps)), taps] = factor.T
            self._steps.append((turn, ends, projections, factor))
        self.lead_elements = sum(counts)
        wire = np.concatenate([np.diff(distances(each)) for each in leads]) * design.terminals.leads
        if design.winding.printed and design.winding.layers == 1:
            wire[np.cumsum(counts) - 1] = 0  # no copper joins a tap's pad to terminal p
        self.lengths: Real = np.append(wire, turn_lengths[[self._places[k][0] for k in stepped]])
        """The length of conductor that each added coefficient belongs to."""

    def added_to(self, currents: Currents, path: Route) -> Currents:
        """`currents` on the segments of `path`, with those of the added coefficients."""
        lines = list(self.leads)
        halves = [np.kron(np.eye(self.lead_elements), [[0.5], [0.5]])]
        remainders = [np.zeros((self._firsts[-1], self.lead_elements))]
        for turn, ends, projections, factor in self._steps:
            line, mixing = path.turns[turn], np.linalg.inv(factor).T
            parts = [
                between(line, *np.array(x) * distances(line)[-1]) for x in pairwise([0, *ends])
            ]
            carried = np.triu(np.ones((len(ends), len(ends)))) @ mixing / 2
            halves.append(carried.repeat([2 * len(part) - 2 for part in parts], axis=0))
            remainders.append(np.zeros((self._firsts[-1], len(ends))))
            remainders[-1][self._firsts[turn] : self._firsts[turn + 1]] = -projections.T @ mixing
            lines += parts
        own = currents.current[:, : self._firsts[-1]]
        added = np.vstack([own @ np.hstack(remainders), block_diag(*halves)])
        current = sparse.csr_array(
            sparse.hstack([padded(own, len(added)), sparse.csr_array(added)])
        )
        slope = padded(currents.slope, len(added))
        return Currents(
            np.vstack([currents.starts, *(line[:-1] for line in lines)]),
            np.vstack([currents.spans, *(np.diff(line, axis=0) for line in lines)]),
            current,
            slope,
        )


def _gap(design: Design, at: float) -> Iterator[tuple[int, float, float, float]]:
    """Each element that the cut `at` turns from p lies on, the fractions of that element where the
    cut starts and stops, and that element's share of the cut."""
    half = design.terminals.gap / design.winding.outline.perimeter() / 2
    winding = design.winding
    # The feed gap takes a part of a lone turn, and a part's place is counted from its middle.
    lone = winding.turns == 1 and not (any(winding.drift) or winding.printed)
    lost = half * lone
    places = (on_turn(design, (at + side * half - lost) / (1 - 2 * lost)) for side in (-1, 1))
    low, high = (turn + t for turn, t in places)
    for start, stop in pairwise([low, *range(math.floor(low) + 1, math.ceil(high)), high]):
        element = math.floor(start)
        yield element, start - element, stop - element, (stop - start) / (high - low)


def cut_remainders(design: Design, basis: LocalBasis, element: Array, t: Real) -> Real:
    """What the charge basis functions cannot follow of a rise of 1 V across each cut, (cut, ...),
    at fractions `t` of each `element`. Without it the potential rings round a cut (Gibbs)."""
    found, whole = np.zeros((len(design.terminals.cuts), *t.shape)), basis.current(np.ones(1))[0]
    for row, at in zip(found, design.terminals.cuts, strict=True):
        for index, start, stop, share in _gap(design, at):
            on = element == index
            projection = (whole - mean_over(basis, start, stop)) @ basis.integrals
            rise = np.clip((t[on] - start) / (stop - start), 0, 1)
            row[on] += share * (rise - basis.charge(t[on]) @ projection)
    return found


def cut_ports(design: Design, basis: LocalBasis, current: sparse.csr_array, port: Real) -> Real:
    """The currents of the cuts' branches, (unknown, cut): the mean over a gap as wide as the
    terminals', less the current at the terminals. The uniform current and the taps have none."""
    terminals, size = design.terminals, basis.size + 1
    weights = np.zeros((len(terminals.cuts), current.shape[0]))
    for row, at in zip(weights, terminals.cuts, strict=True):
        for element, start, stop, share in _gap(design, at):
            row[element * size : (element + 1) * size] += share * mean_over(basis, start, stop)
    ports = current.T @ weights.T - port[:, None]
    ports[0] = ports[len(port) - len(terminals.taps) :] = 0
    return np.asarray(ports)


def terminal_charge(bases: Sequence[LocalBasis], before: int, after: int) -> Real:
    """The coefficients of a unit charge that lies half at the end of element `before` and half at
    the start of element `after`. Its product with the potential is the mean of the two terminals'.

    The other basis functions spread it over the conductor.
    """
    starts = np.cumsum([0, *(each.size for each in bases)])
    charge = np.zeros(starts[-1])
    for element, t in ((before, 1.0), (after, 0.0)):
        charge[starts[element] : starts[element + 1]] += bases[element].charge(np.array([t]))[0] / 2
    return charge
