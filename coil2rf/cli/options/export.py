"""The arguments of `coil2rf export`."""

from argparse import ArgumentParser


def add_arguments(command: ArgumentParser) -> None:
    """Add this command's own arguments."""
    add = command.add_argument
    add("-o", "--output", metavar="DIR", default="touchstone_out", help="default: %(default)s")
    add_format_options(command)
    add("--rlc", metavar="F", help="also write the R, L, C equivalent at this frequency")
    add("--ltspice", action="store_true", help="also write LTspice symbols")
    add("--kicad", action="store_true", help="also write a printed coil's KiCad footprint")


def add_format_options(command: ArgumentParser) -> None:
    """Add the options that choose the Touchstone format."""
    add = command.add_argument
    add("--touchstone", dest="version", metavar="1|2", help="Touchstone version (default: 1)")
    add("--parameter", metavar="S|Y|Z", help="default: S")
    add("--form", metavar="RI|MA|DB", help="default: RI")
    add("--z0", metavar="OHMS", help="reference impedance (default: 50)")
