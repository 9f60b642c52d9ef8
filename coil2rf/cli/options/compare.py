"""The arguments of `coil2rf compare`."""

from argparse import ArgumentParser

from .common import add_plot_option
from .sweep import add_sweep_options


def add_arguments(command: ArgumentParser) -> None:
    """Add this command's own arguments."""
    add = command.add_argument
    add("sweep", metavar="FILE", help="a Touchstone file, or an analyser's or a meter's table")
    add("-f", "--frequency", metavar="F", help="read Q here, and fit the loss best here")
    add("--fit", action="store_true", help="find the fixture's strays, and write a new coil file")
    add("-o", "--output", metavar="FILE", help="that file (default: COIL_fitted.toml, beside COIL)")
    add("--force", action="store_true", help="write it over an old one, or after a poor fit")
    add_plot_option(command)
    add_sweep_options(command)
