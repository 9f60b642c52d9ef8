"""Warnings for bodies that lie outside what their model assumes."""

from collections.abc import Sequence

from ...description.design import Design
from .body import Body


def check_bodies(design: Design, bodies: Sequence[Body], highest: float) -> None:
    """Warn of each assumption that `bodies` break at frequencies up to `highest`."""
