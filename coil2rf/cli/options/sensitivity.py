"""The arguments of `coil2rf sensitivity`."""

from argparse import ArgumentParser

from .common import add_network_options, add_plot_option


def add_arguments(command: ArgumentParser) -> None:
    """Add this command's own arguments."""
    add = command.add_argument
    add("-f", "--frequency", metavar="F", action="append", help="may repeat (default: the band)")
    add("--match", metavar="F", help="through the network that `match` gives at F")
    add(
        "--capacitance",
        metavar="FARADS",
        help="across the load; lossless, unless --capacitor-q is given with no --match",
    )
    add("--noiseless-load", action="store_true", help="the load is no resistor, and adds no noise")
    add("--voltage-noise", metavar="V", help="the amplifier's, per root hertz, such as 1nV")
    add("--current-noise", metavar="A", help="the amplifier's, per root hertz, such as 2pA")
    add("--temperature", metavar="T", help="such as 290K or 25C (default: 300.15K)")
    add("-o", "--output", metavar="FILE", help="write the antenna factor there, as a CSV table")
    add_plot_option(command)
    add_network_options(command)
