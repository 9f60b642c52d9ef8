"""Options that several commands share."""

from argparse import ArgumentParser


def add_plot_option(command: ArgumentParser) -> None:
    """Add --plot."""
    command.add_argument(
        "--plot", nargs="?", const="", metavar="FILE", help="also draw it, as .png, .svg or .pdf"
    )


def add_network_options(command: ArgumentParser) -> None:
    """Add the options that choose a network."""
    add = command.add_argument_group("the network").add_argument
    add("--load", metavar="OHMS", help="such as 50 or 25-40j (default for a match: 50)")
    add("--kind", help="any (the default), capacitors, balanced, or tuning for one part alone")
    add("--q", help="damp the coil to this Q")
    add("--bandwidth", metavar="F", help="damp it to this matched, half-power bandwidth")
    add("--series", metavar="E24", help="E3 to E192, or none for exact values (default: E24)")
    add("--capacitor-q", metavar="Q", help="default: 1000")
    add("--inductor-q", metavar="Q", help="default: 100")
    add("--ideal", action="store_true", help="exact, lossless parts")
    add("--choose", metavar="N", help="use the Nth network (default: the best)")
