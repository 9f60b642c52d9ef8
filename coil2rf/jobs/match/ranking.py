"""The order in which networks are offered, and why one is not worth building."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from ...circuit.matching import stock
from .result import Match

MATCHED = 20.0
"""The return loss, in dB, that counts as a match."""
_SAME_LOSS = 0.1
"""Decibels: less than the doubt in the parts' own Q makes of a network's loss."""
_SAME_SPREAD = 3.0
"""Decibels of return loss, with the parts off by their tolerance: twice the reflected power."""
_WASTEFUL = 1.0
"""The decibels of extra loss that nobody would take by choice: a fifth of the power."""


def ranked(found: Sequence[Match]) -> list[Match]:
    """The networks best first, each with its `drawback`. None is left out.

    Those that match come first, then those whose parts can be bought and used. The rest of the
    order is by loss, by sensitivity to the parts' tolerance, by their number, and by bandwidth.
    Loss and sensitivity are counted in steps from the best, so that a trifle decides nothing.
    """
    soundest = min(map(_faults, found))
    sound = [each for each in found if _faults(each) == soundest]
    least = min(map(_loss, sound))
    steadiest = max(_steadiness(each) for each in sound if _loss(each) < least + _SAME_LOSS)

    def rank(each: Match) -> tuple[float, ...]:
        return (
            *_faults(each),
            (_loss(each) - least) // _SAME_LOSS,
            max(steadiest - _steadiness(each), 0) // _SAME_SPREAD,
            sum(part.count * (1 + (part.unit == "H")) for part in each.parts),
            any(part.unit == "H" for part in each.parts),
            -(each.bandwidth or float("inf")),
        )

    order = sorted(found, key=rank)
    return [replace(each, drawback=next(_drawbacks(each, order[0]), "")) for each in order]


def _loss(found: Match) -> float:
    return found.loss + found.mismatch_loss


def _steadiness(found: Match) -> float:
    return min(found.spread.return_loss, MATCHED)


def _faults(found: Match) -> tuple[bool, bool]:
    return _misses(found), any(_awkward_parts(found))


def _misses(found: Match) -> bool:
    return found.spec.kind != "tuning" and found.return_loss < MATCHED


def unavailable_parts(found: Match) -> list[str]:
    """The parts whose values are not sold."""
    ranges = [(part, *stock.USUAL[part.name[0]]) for part in found.parts]
    return [part.name for part, low, high in ranges if not low <= part.value <= high]


def _awkward_parts(found: Match) -> Iterator[str]:
    for name in unavailable_parts(found):
        yield f"{name} is not a value that is sold"
    for step, names in found.ladder.labelled():
        if not step.role and (stray := stock.swamped_by(step, found.frequency)):
            yield f"{names[0].rstrip('a')} is swamped by its own {stray}"


def _drawbacks(found: Match, best: Match) -> Iterator[str]:
    if _misses(found) and not _misses(best):
        yield f"its return loss is under {MATCHED:g} dB"
    yield from _awkward_parts(found)
    # Series and parallel tuning serve different circuits, so neither is a worse form of the other.
    if found.spec.kind != "tuning" and (more := _loss(found) - _loss(best)) > _WASTEFUL:
        yield f"it loses {more:.1f} dB more than the best"
