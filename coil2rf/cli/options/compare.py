"""The arguments of `coil2rf compare`."""

from argparse import ArgumentParser

from .common import add_plot_option


def add_arguments(command: ArgumentParser) -> None:
    """Add this command's own arguments."""
    add = command.add_argument
    add("sweep", metavar="FILE", help="a one-port Touchstone file, or an analyser's CSV table")
    add("-f", "--frequency", metavar="F", help="read Q, and fit the loss, here")
    add("--z0", metavar="OHMS", help="the reference of a table's S11 (default: 50)")
    add("--fit", action="store_true", help="find the fixture's strays, and write a new coil file")
    add("-o", "--output", metavar="FILE", help="that file (default: COIL_fitted.toml, beside COIL)")
    add("--force", action="store_true", help="write it over an old one, or after a poor fit")
    add_plot_option(command)
