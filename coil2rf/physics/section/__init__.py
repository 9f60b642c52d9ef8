"""What the conductor is made of: all that happens across it and between close neighbours."""

from ...description.design import Design
from .interface import Section
from .round_wire import RoundWire
from .trace import PrintedTrace


def cross_section(design: Design) -> Section:
    """The section of a coil's conductor."""
    return PrintedTrace(design) if design.winding.printed else RoundWire(design)
