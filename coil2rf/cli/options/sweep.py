"""The options by which the user says what a sweep's file holds."""

from argparse import ArgumentParser

SWEEP_OPTIONS = ("z0", "columns", "connection", "trace")
"""As `load_measurement` names them."""


def add_sweep_options(command: ArgumentParser) -> None:
    """Add them to a command that takes a sweep."""
    add = command.add_argument_group("a sweep that does not say what it holds").add_argument
    add("--columns", metavar="LIST", help='its headings, such as "MHz,R,X" or "kHz,Ls (uH),Q"')
    add("--connection", help="series or shunt, between two ports; or reflection")
    add("--trace", metavar="N", help="which of several, by number or by a part of its heading")
    add("--z0", metavar="OHMS", help="the reference of a table's S (default: 50)")
