"""Drawings of coils, to scale, made from their description alone: nothing is solved.

`plan`, `section`, `projection` and `pins` give a view as plain `shapes`. The matplotlib plots draw
those, and so does `svg`, which adds `dimensions` and needs no matplotlib.
"""

from .sheet import svg

__all__ = ["svg"]
