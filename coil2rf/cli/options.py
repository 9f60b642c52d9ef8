"""Each command's arguments. Nothing here imports NumPy, so that --help need not wait."""

from argparse import ArgumentParser, BooleanOptionalAction, _ArgumentGroup

SWEEP_OPTIONS = ("z0", "columns", "connection", "trace")
"""The options for reading a sweep, as `load_measurement` names them."""
_DESIGN_FIGURES = (
    "Figures: inductance (at low frequency), self_resonance, dc_resistance, wire_length, "
    "outer_size, axial_size and any key; "
    "with -f, q (Q on a meter, X/R), circuit_q (Q), at.inductance, the rest of "
    "`info --json`, tuning_capacitance, tuned_q, bandwidth, swr2_bandwidth, tuned_efficiency, "
    "tuned_gain and noise_b_field; "
    "with --capacitor, resonance; "
    "with --with, k and mutual_inductance (at -f, if that is given) and efficiency. "
    "With no target, the result is a table."
)


def _add_plot_option(command: ArgumentParser) -> None:
    command.add_argument(
        "--plot", nargs="?", const="", metavar="FILE", help="also draw it, as .png, .svg or .pdf"
    )


def _add_network_options(command: ArgumentParser) -> None:
    """Add the options that choose a network."""
    add = command.add_argument_group("the network").add_argument
    add("--load", metavar="OHMS", help="such as 50, 25-40j or open (default for a match: 50)")
    add("--kind", help="any (the default), capacitors, balanced, reader, or tuning for one part")
    add("--q", help="damp the circuit to this Q (default for a reader: 25)")
    add("--bandwidth", metavar="F", help="damp it to this matched, half-power bandwidth")
    add("--series", metavar="E24", help="E3 to E192, or none for exact values (default: E24)")
    add("--capacitor-q", metavar="Q", help="default: the coil file's, or 1000")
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


def add_sweep_options(command: ArgumentParser) -> None:
    """Add the options by which the user says what a sweep's file holds."""
    add = command.add_argument_group("a sweep that does not say what it holds").add_argument
    add("--columns", metavar="LIST", help='its headings, such as "MHz,R,X" or "kHz,Ls (uH),Q"')
    add("--connection", help="series or shunt, between two ports; or reflection")
    add("--trace", metavar="N", help="which of several, by number or by a part of its heading")
    add("--z0", metavar="OHMS", help="the reference of a table's S (default: 50)")


def _export(command: ArgumentParser) -> None:
    add = command.add_argument
    add("-o", "--output", metavar="DIR", default="touchstone_out", help="default: %(default)s")
    _add_format_options(command)
    add("--rlc", metavar="F", help="also write the R, L, C equivalent at this frequency")
    add("--ltspice", action="store_true", help="also write LTspice symbols")
    add("--kicad", action="store_true", help="also write a printed coil's KiCad footprint")
    add(
        "--corners",
        nargs="?",
        const=True,
        metavar="FIGURE",
        help="also write the coils at the ends of its range (default: inductance; with -f, q)",
    )
    add("-f", "--frequency", metavar="F", help="of that figure")


def _add_format_options(command: ArgumentParser) -> None:
    """Add the options that choose the Touchstone format."""
    add = command.add_argument
    add("--touchstone", dest="version", metavar="1|2", help="Touchstone version (default: 1)")
    add("--parameter", metavar="S|Y|Z", help="default: S")
    add("--form", metavar="RI|MA|DB", help="default: RI")
    add("--z0", metavar="OHMS", help="reference impedance (default: 50)")


def _info(command: ArgumentParser) -> None:
    command.add_argument("-f", "--frequency", metavar="F", help="add the figures at F")
    command.add_argument(
        "--load", metavar="OHMS", help="for the antenna factor, or open (default: 50)"
    )


def _design(command: ArgumentParser) -> None:
    command.epilog = _DESIGN_FIGURES
    add = command.add_argument
    add(
        "--vary",
        action="append",
        required=True,
        metavar="KEY[=LOW:HIGH[:STEP]]",
        help="such as winding.turns or winding.diameter=20mm:80mm; may repeat",
    )
    add("--target", action="append", metavar="FIGURE=VALUE", help="as inductance=1mH; may repeat")
    add("--maximise", "--maximize", action="append", metavar="FIGURE", help="make it the highest")
    add("--minimise", "--minimize", action="append", metavar="FIGURE", help="or the lowest")
    add(
        "--limit",
        action="append",
        metavar='"FIGURE<=VALUE"',
        help='or >=, in quotes, as "outer_size<=50mm"; may repeat',
    )
    add("--show", action="append", metavar="FIGURE", help="print this figure too; may repeat")
    add("--fractional", action="store_true", help="turns and taps need not be whole")
    add("-o", "--output", metavar="FILE", help="write the chosen coil's file there")
    _add_plot_option(command)
    add("--workers", metavar="N", help="the cores for a long search (default: all)")
    add("--force", action="store_true", help="replace a file that is there already")
    _add_conditions(command)


def _tolerance(command: ArgumentParser) -> None:
    command.epilog = (
        "The range holds 19 of 20 coils built to the file. --all lists each input's default "
        'tolerance; change one under [tolerance], or with --set "tolerance.core.permeability=20%".'
    )
    command.add_argument(
        "--show", action="append", metavar="FIGURE", help="any figure of `design` too; may repeat"
    )
    _add_conditions(command)


def _add_conditions(command: ArgumentParser) -> None:
    group = command.add_argument_group("what the figures are for")
    add = group.add_argument
    add("-f", "--frequency", metavar="F", help="for q and the other figures at one frequency")
    add("--capacitor", metavar="C", help="across the coil, for resonance and the noise fields")
    add("--capacitor-q", metavar="Q", help="to count its loss, in efficiency, tuned_q and noise")
    add("--load", metavar="OHMS", help="the receiver's, for the noise fields (default: open)")
    add("--voltage-noise", metavar="V", help="its amplifier's, per root hertz, such as 1nV")
    add("--current-noise", metavar="A", help="its amplifier's, per root hertz, such as 2pA")
    add("--voltage-corner", metavar="F", help="the 1/f corner of that voltage noise")
    add("--current-corner", metavar="F", help="the 1/f corner of that current noise")
    add("--temperature", metavar="T", help="of the noise (default: 300.15K)")
    add("--with", dest="second", metavar="COIL", help="a second coil's file, for all figures")
    _add_placement(group, False)


def _match(command: ArgumentParser) -> None:
    add = command.add_argument
    add("-f", "--frequency", metavar="F", required=True, help="the frequency to match at")
    add("--power", metavar="WATTS", help="available from the source (default: 1)")
    add("--drive", metavar="VOLTS", help="in place of --power: the peak across the network")
    add("--supply", metavar="VOLTS", help="in place of --power: that of a reader's bridge")
    add("--tolerance", metavar="1%", help="of the parts, for the spread (default: 1%%)")
    add("--trim", action="store_true", help="find the adjustment that covers the coil's tolerances")
    add("-o", "--output", metavar="DIR", help="write the coil and the network there")
    _add_plot_option(command)
    _add_network_options(command)


def _tune(command: ArgumentParser) -> None:
    add = command.add_argument
    add(
        "--band",
        metavar="F1:F2",
        action="append",
        help="find the capacitor for this band, as in 7MHz:7.2MHz; may repeat",
    )
    add("--capacitor", metavar="C1:C2", help="or find the band for this, as in 15pF:365pF")
    add("-f", "--frequency", metavar="F", action="append", help="or tune to these; may repeat")
    add("--capacitor-q", metavar="Q", help="default: the coil file's, or 1000")
    add("--power", metavar="WATTS", help="entering the tuned circuit: gives the capacitor's stress")
    add("--trim", action="store_true", help="allow for the coil's tolerances, in the range")
    _add_plot_option(command)
    add = command.add_argument_group("the feed").add_argument
    add("--feed", action=BooleanOptionalAction, help="size a loop (default: for one bare turn)")
    add("--gamma", action="store_true", help="place a gamma match's tap instead")
    add("--load", metavar="OHMS", help="of the line (default: 50)")
    add("--feed-wire", metavar="SIZE", help="its wire's diameter (default: as the coil's)")
    add("--feed-gap", metavar="SIZE", help="clear of the coil (default: as the SWR needs)")


def _sensitivity(command: ArgumentParser) -> None:
    add = command.add_argument
    add("-f", "--frequency", metavar="F", action="append", help="may repeat (default: the band)")
    add("--match", metavar="F", help="through the network that `match` gives at F")
    add(
        "--capacitance",
        metavar="FARADS",
        help="across the load; with no --match, it has the Q of --capacitor-q or the file, if any",
    )
    add("--noiseless-load", action="store_true", help="the load is no resistor, and adds no noise")
    add("--voltage-noise", metavar="V", help="the amplifier's, per root hertz, such as 1nV")
    add("--current-noise", metavar="A", help="the amplifier's, per root hertz, such as 2pA")
    add("--voltage-corner", metavar="F", help="the 1/f corner of that voltage noise")
    add("--current-corner", metavar="F", help="the 1/f corner of that current noise")
    add("--temperature", metavar="T", help="such as 290K or 25C (default: 300.15K)")
    add("-o", "--output", metavar="FILE", help="write the antenna factor there, as a CSV table")
    _add_plot_option(command)
    _add_network_options(command)


def _compare(command: ArgumentParser) -> None:
    add = command.add_argument
    command.epilog = (
        "Readings: inductance (at low frequency), self_resonance, dc_resistance; with a frequency, "
        "q, at.inductance, at.resistance, tuned_q, bandwidth (half-power with no load, unless an "
        "SWR is given) and the other figures of `design`; with a capacitor, resonance. Each may "
        "end with its own accuracy and conditions, as in q=180+-5%@1MHz, resonance=520kHz@365pF "
        "or bandwidth=40kHz@14.1MHz@swr2."
    )
    add("sweep", nargs="?", metavar="FILE", help="a sweep: a Touchstone file, or a meter's table")
    add(
        "--reading",
        dest="readings",
        action="append",
        metavar="FIGURE=VALUE",
        help="in place of a sweep: what you measured, as inductance=1.2mH; may repeat",
    )
    add("-f", "--frequency", metavar="F", help="that of the readings; or where a sweep's Q is read")
    add("--capacitor", metavar="C", help="across the coil, for a reading of resonance")
    add("--capacitor-q", metavar="Q", help="for a bandwidth or a tuned_q (default: as in tune)")
    add("--swr", metavar="S", help="at a bandwidth's edges (default: 2.62, which is half power)")
    add("--fit", action="store_true", help="write a coil file that gives what was measured")
    add("-o", "--output", metavar="FILE", help="that file (default: COIL_fitted.toml, beside COIL)")
    add(
        "--force", action="store_true", help="write it over an old one, or after a sweep's poor fit"
    )
    _add_plot_option(command)
    add_sweep_options(command)


def _plot(command: ArgumentParser) -> None:
    add = command.add_argument
    add(
        "-o", "--output", metavar="FILE", help=".png, .svg or .pdf, or a folder (default: NAME.png)"
    )
    add("-f", "--frequency", metavar="F", help="for the current, the potential and the patterns")
    add(
        "--kind",
        action="append",
        help="one panel; may repeat: above, section, detail, impedance, smith, q, losses, "
        "current, potential, pattern, elevation, azimuth, ground, sensitivity or antenna_factor; "
        "for several "
        "coils, above, section, impedance, coupling or reception (default: all)",
    )


def _add_placement(group: _ArgumentGroup, required: bool) -> None:
    add = group.add_argument
    add("--at", metavar="X,Y,Z", required=required, help="its centre, as in 0,0,30mm")
    add("--axis", metavar="X,Y,Z", help="its axis (default: 0,0,1); 0,0,-1 turns it face down")
    add("--roll", metavar="DEGREES", help="about its own axis, before it is tilted (default: 0)")
    add(
        "--set-second",
        action="append",
        default=[],
        metavar="KEY=VALUE",
        help="change a key of its coil file",
    )


def _add_position_sweep(command: ArgumentParser, coil: str, more: str = "") -> None:
    command.add_argument(
        "--sweep",
        metavar="WHAT=FROM:TO[:N]",
        help=f"move {coil} in distance, offset, x, y, z or angle (degrees){more}",
    )


def _drive(command: ArgumentParser) -> None:
    add = command.add_argument
    add("-f", "--frequency", metavar="F", required=True, help="the source's frequency")
    add("--voltage", metavar="VOLTS", help="the source's, with no load (default: 1V)")
    add("--source", metavar="OHMS", help="its impedance, such as 50 or 25-40j (default: 0)")
    add("--rms", action="store_true", help="volts and amperes are rms, and not peak")
    add("--port", metavar="NAME", help="drive this one, with the others open (default: the first)")
    _add_position_sweep(command, "one coil")
    add("--move", metavar="NAME", help="the coil that --sweep moves (default: the last)")
    add("-o", "--output", metavar="FILE", help="write the figures there, as a CSV table")
    _add_plot_option(command)


def _couple(command: ArgumentParser) -> None:
    add = command.add_argument
    add("second", metavar="SECOND", help="the second coil's file")
    _add_placement(command.add_argument_group("the second coil"), True)
    add("-f", "--frequency", metavar="F", help="also report efficiency and tuning there")
    add("--load", metavar="OHMS", help="on the second coil, to tune for (default: the best)")
    add("--power", metavar="WATTS", help="entering the link: also give the volts and amperes")
    _add_position_sweep(command, "the second coil", "; needs -f")
    _add_plot_option(command)
    add(
        "-o",
        "--output",
        metavar="DIR",
        help="write them there (default: touchstone_out; with -f or --plot, only if asked for)",
    )
    _add_format_options(command)
    add("--rlc", metavar="F", help="also write the plain L, L and K netlist for this frequency")
    add("--ltspice", action="store_true", help="also write an LTspice symbol")


def add_second_coil(command: ArgumentParser) -> None:
    """Add the options that put a tuned or loaded second coil beside the command's own."""
    group = command.add_argument_group("a second coil nearby, such as a tag or a tuned loop")
    add = group.add_argument
    add("--with", dest="second", metavar="COIL", help="its coil file")
    _add_placement(group, False)
    add("--second-load", metavar="OHMS", help="a resistance across it; 0 for a short")
    add("--second-capacitance", metavar="C", help="a capacitor across it")
    add("--second-tuned", metavar="F", help="or the capacitor that resonates it there")
    add("--second-series", action="store_true", help="that capacitor is in series with the load")
    add("--second-capacitor-q", metavar="Q", help="its Q (default: that file's, or lossless)")


def _field(command: ArgumentParser) -> None:
    add = command.add_argument
    add("-f", "--frequency", metavar="F", required=True, help="the frequency of the drive")
    add("--current", metavar="AMPERES", help="at the terminals (default: 1A)")
    add("--power", metavar="WATTS", help="that the coil absorbs, in place of a current")
    add("--source", metavar="OHMS", help="--power is then that available from this generator")
    add("--at", metavar="X,Y,Z", action="append", help="may repeat (default: up the axis)")
    add("--strength", metavar="H", help="find how far up the axis it reaches, as in 1.5A/m or 2uT")
    add("--rms", action="store_true", help="amperes and fields are rms, as NFC limits are")
    _add_plot_option(command)


def add_serve(command: ArgumentParser) -> None:
    """Add the arguments of `serve`, which needs no coil and shares no option with the others."""
    add = command.add_argument
    add("coil", nargs="?", metavar="FILE", help="a coil file to start with (default: the gallery)")
    add("--port", metavar="N", help="on 127.0.0.1 (default: 8750, or else any that is free)")
    add("--no-browser", action="store_true", help="only print the page's address")


COMMANDS = {
    "export": ("write Touchstone, SPICE and CSV files", _export),
    "info": ("print inductance, resonances, Q, losses and antenna factor", _info),
    "tolerance": ("give the range of each figure, and the inputs that cause it", _tolerance),
    "design": ("vary turns or sizes to meet a target, or to make a figure best", _design),
    "match": ("design matching networks", _match),
    "tune": ("find the capacitor for a band, and a feed loop or a gamma match", _tune),
    "sensitivity": ("print antenna factor and noise-equivalent field", _sensitivity),
    "compare": ("say why a few readings, or a sweep, differ from the model", _compare),
    "plot": ("draw the coil and its response", _plot),
    "couple": ("couple two coils: k, efficiency, tuning, and their two-port files", _couple),
    "drive": ("print the volts, amperes and watts in each coil and part of a circuit", _drive),
    "field": ("print the magnetic field that a coil makes, and its reach", _field),
}
"""Each command's summary, and the function that adds its own arguments."""
