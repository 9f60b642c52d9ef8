"""Where each shape puts its turns: (r, z) in winding order, in steps of its grid."""

import math

import numpy as np

from ..numerics import Real

HEXAGONAL = math.sqrt(0.75)
"""The distance between a bundle's layers, in pitches."""


def polygon(turns: int) -> Real:
    """The corners of a regular polygon."""
    if turns == 1:
        return np.zeros((1, 2))
    # The polygon twists by one corner a turn. These are the corners half way round.
    angle = 2 * np.pi * (np.arange(turns) + 0.5) / turns
    return np.asarray(
        np.column_stack([np.cos(angle), np.sin(angle)]) / (2 * math.sin(math.pi / turns))
    )


def layered(turns: int, width: int) -> Real:
    """Layers of `width` turns, wound to and fro, from the inside out."""
    layer, place = np.divmod(np.arange(turns), width)
    return np.column_stack([layer, np.where(layer % 2, width - 1 - place, place)]).astype(float)


def bundle(turns: int) -> Real:
    """The tightest patch of a hexagonal lattice, wound in layers from the inside out."""
    reach = math.isqrt(turns) * 2 // 3 + 3  # the patch is 1.21 √turns layers across
    layer, place = np.mgrid[-reach : reach + 1, -reach : reach + 1].reshape(2, -1)
    sites = np.column_stack([layer * HEXAGONAL, place + layer % 2 / 2])
    patches = [
        np.argsort(np.hypot(*(sites - centre).T).round(9), kind="stable")[:turns]
        for centre in ((0, 0), (0, 0.5), (math.sqrt(1 / 12), 0.5))
    ]
    taken = min(patches, key=lambda patch: round(float(sites[patch].var(axis=0).sum()), 9))
    along = np.where(layer[taken] % 2, -1, 1) * place[taken]
    return np.asarray(sites[taken[np.lexsort((along, layer[taken]))]])


def stacked(turns: int, layers: int, flush_outside: bool) -> Real:
    """Flat layers from the top down, the first wound inwards and the next outwards. They share
    the turns as evenly as they can, and the last layers take those left over. All are flush at one
    edge, the outer or the inner, so that a further turn moves no other.

    >>> stacked(5, 2, True)[:, 0].tolist(), stacked(5, 2, False)[:, 0].tolist()
    ([0.0, -1.0, -2.0, -1.0, 0.0], [1.0, 0.0, 0.0, 1.0, 2.0])
    """
    places: list[tuple[int, int]] = []
    for layer in range(layers):
        count = (turns + layer) // layers
        outwards = range(1 - count, 1) if flush_outside else range(count)
        places += [(ring, -layer) for ring in outwards[:: 1 if layer % 2 else -1]]
    return np.array(places, float)
