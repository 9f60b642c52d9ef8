"""The arguments of `coil2rf info`."""

from argparse import ArgumentParser


def add_arguments(command: ArgumentParser) -> None:
    """Add this command's own arguments."""
    command.add_argument("-f", "--frequency", metavar="F", help="add the figures at F")
    command.add_argument(
        "--load", metavar="OHMS", help="for the antenna factor, or open (default: 50)"
    )
