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
    add("--load", metavar="OHMS", help="such as 50, 25-40j or open (default for a match: 50)")
    add("--kind", help="any (the default), capacitors, balanced, reader, or tuning for one part")
    add("--q", help="damp the circuit to this Q (default for a reader: 25)")
    add("--bandwidth", metavar="F", help="damp it to this matched, half-power bandwidth")
    add("--series", metavar="E24", help="E3 to E192, or none for exact values (default: E24)")
    add("--capacitor-q", metavar="Q", help="default: 1000")
    add("--inductor-q", metavar="Q", help="default: 100")
    add("--ideal", action="store_true", help="exact, lossless parts")
    add("--choose", metavar="N", help="use the Nth network (default: the best)")
    add = command.add_argument_group("with --kind reader").add_argument
    add("--emc-inductor", metavar="HENRIES", help="in each leg (default at 13.56 MHz: 560nH)")
    add("--emc-cutoff", metavar="F", help="the filter's resonance (default at 13.56 MHz: 15.5MHz)")
    add(
        "--divider", metavar="KIND", help="for the RX pins: capacitors (default), resistors or none"
    )
    add("--rx-voltage", metavar="VOLTS", help="peak, at each RX pin (default: 1.25V)")
