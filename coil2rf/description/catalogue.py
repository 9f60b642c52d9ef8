"""Every key of a coil file: its name in words, what it holds, its limits and a line of help.

The readers, `design`, the page's fields and the manual's tables all come from this one list.
"""

from collections.abc import Mapping
from functools import partial
from typing import Literal, NamedTuple

from . import units
from .units import FREQUENCY_RANGE, SIZES

MAX_CORNERS, MAX_STRANDS, MAX_POINTS, MAX_TURNS_IN_LAYERS = 256, 100_000, 1_000_001, 50_000
_MAX_SECTIONS = 32
"""The capacitance between the sections' faces is a dense matrix, whose cost grows as their cube."""
AWG, SWG = (-3, 56), (-6, 50)
"""The thickest and the thinnest gauge."""
EDGES = ("", "inner_", "outer_")
"""The prefixes of a size, which is measured to the mean turn's centre line, or to an edge."""

Holds = Literal["number", "whole", "choice", "text", "list", "table"]


class FileKey(NamedTuple):
    """One key. Its label needs no table's name beside it."""

    label: str
    help: str
    default: str = ""
    """In words, for the manual."""
    holds: Holds = "number"
    kind: units.Kind = units.NUMBER
    """Of its number, or of those in its list."""
    limits: tuple[float, float] = (1e-30, 1e30)
    """In SI units. Other keys may narrow them."""
    choices: tuple[str, ...] = ()
    """Empty for a choice among materials or cables, whose own tables name them."""
    example: str = ""
    """For messages, where that of its kind would not fit."""


_length = partial(FileKey, kind=units.LENGTH, limits=SIZES)
_distance = partial(FileKey, kind=units.LENGTH, limits=(0, SIZES[1]))
_place = partial(FileKey, kind=units.LENGTH, limits=(-SIZES[1], SIZES[1]))
_frequency = partial(FileKey, kind=units.FREQUENCY, limits=FREQUENCY_RANGE)
_ohms = partial(FileKey, kind=units.RESISTANCE)
_henries = partial(FileKey, kind=units.INDUCTANCE)
_farads = partial(FileKey, kind=units.CAPACITANCE)
_angle = partial(FileKey, kind=units.ANGLE, limits=(-360, 360))
_whole = partial(FileKey, holds="whole")
_choice = partial(FileKey, holds="choice")
_flag = partial(FileKey, holds="choice", choices=("true", "false"))
_text = partial(FileKey, holds="text")
_list = partial(FileKey, holds="list")
_table = partial(FileKey, holds="table")
_awg, _swg = partial(_whole, limits=AWG), partial(_whole, limits=SWG)


def _to_each_edge(sizes: Mapping[str, FileKey]) -> dict[str, FileKey]:
    """The winding's `sizes`, each also with inner_ and outer_ before it."""
    found = {}
    for name, key in sizes.items():
        found[name] = key
        for edge, turn in (("inner", "innermost"), ("outer", "outermost")):
            found[f"{edge}_{name}"] = key._replace(
                label=f"{edge} {key.label.removeprefix('mean ')}",
                help=f"{key.help} Here it is taken on the {edge} edge of the {turn} turn.",
            )
    return found


WINDING_SIZES = _to_each_edge(
    {
        "diameter": _length(
            "mean diameter", "The size across a round turn, or across the flats of a polygon."
        ),
        "radius": _length("mean radius", "Half the diameter of a turn."),
        "side": _length("mean side", "The length of one side of a square or regular polygon."),
        "width": _length("mean width", "The size of a turn along x."),
        "height": _length("mean height", "The size of a turn along y."),
        "circumference": _length("mean circumference", "The length of one turn."),
        "diagonal": _length("mean diagonal", "The diagonal of a rectangle, square or pentagon."),
        "corners": _list(
            "corners", "The [x, y] of each corner, in order round the outline.", kind=units.LENGTH
        ),
    }
)
CORNER_RADII = _to_each_edge(
    {"corner_radius": _distance("corner radius", "The radius of the turns' corners.", "0, sharp")}
)

_WINDING = {
    "shape": _choice(
        "shape",
        "How the turns lie beside each other.",
        "follows from the other keys",
        choices=("polygon", "solenoid", "spiral", "multilayer", "bundle", "custom"),
    ),
    "turns": FileKey(
        "turns",
        "The number of turns in all layers, which may be fractional.",
        "1 for a loop",
        example="12",
    ),
    "outline": _choice(
        "outline",
        "The form of one turn.",
        "circle",
        choices=(
            *("circle", "rectangle", "ellipse", "d"),
            *("triangle", "square", "pentagon", "hexagon", "octagon", "polygon", "corners"),
        ),
    ),
    "sides": _whole("sides", "The number of sides of a regular polygon.", limits=(3, MAX_CORNERS)),
    **WINDING_SIZES,
    **CORNER_RADII,
    "wire_length": _length(
        "wire length", "The length of conductor in the turns, without leads.", limits=(1e-6, 1e6)
    ),
    "pitch": _length(
        "pitch", "The distance from one turn's centre to the next.", "insulated turns touch"
    ),
    "taps": _list("taps", "Where the wire is tapped, in turns from terminal p.", "none"),
    "layers": _whole(
        "layers",
        "The number of layers of a multilayer or a spiral.",
        "1 in a spiral",
        limits=(1, MAX_TURNS_IN_LAYERS),
    ),
    "turns_per_layer": _whole(
        "turns per layer", "The turns in a full layer.", limits=(1, MAX_TURNS_IN_LAYERS)
    ),
    "layer_pitch": _length(
        "layer pitch", "The distance from one layer of wire to the next.", "the pitch"
    ),
    "length": _length("length", "The length along the axis: the pitch times the turns in a layer."),
    "sections": _whole(
        "sections", "The number of spaced sections along the axis.", "1", limits=(1, _MAX_SECTIONS)
    ),
    "section_gap": _length("section gap", "The space between two sections."),
    "positions": _list(
        "positions", "The [r, z] of each ring of a custom winding, in order.", kind=units.LENGTH
    ),
}


def _metal(default: str) -> dict[str, FileKey]:
    return {
        "material": _choice("metal", "The metal, by name.", default),
        "conductivity": FileKey(
            "conductivity",
            "The metal's conductivity, in place of its name.",
            kind=units.CONDUCTIVITY,
            limits=(1e3, 1e30),
        ),
        # Resistivity is linear over these kelvins. They also keep "25" from being read as 25 K.
        "temperature": FileKey(
            "temperature",
            "The temperature of a named metal. It sets the conductivity, and not the noise.",
            "20 °C",
            kind=units.TEMPERATURE,
            limits=(173.0, 574.0),
        ),
    }


_permittivity = partial(FileKey, default="the material's", limits=(1, 100), example="2.5")
_loss_tangent = partial(FileKey, default="the material's", limits=(0, 0.2))
_DIELECTRIC = {
    "permittivity": _permittivity("permittivity", "The dielectric's relative permittivity."),
    "loss_tangent": _loss_tangent("loss tangent", "The dielectric's loss tangent, tan δ."),
    "frequency": _frequency(
        "data frequency", "The frequency at which your own permittivity holds.", "1 MHz"
    ),
}
_WIRE = {
    "diameter": _length("diameter", "The diameter of the bare metal, or of a bundle of litz."),
    "awg": _awg("gauge (AWG)", "The size of the metal in American Wire Gauge."),
    "swg": _swg("gauge (SWG)", "The size of the metal in Standard Wire Gauge."),
    "gauge": _text("gauge", 'The size of the metal with its system named, as in "22 SWG".'),
    "area": FileKey(
        "cross-section", "The metal's cross-section.", kind=units.AREA, limits=(1e-14, 0.1)
    ),
    "radius": _length("radius", "The radius of the bare metal."),
    **_metal("copper"),
    "insulation": _choice(
        "insulation", "The coat: enamel of a standard grade or build, or silk on litz.", "none"
    ),
    "wall": _length("wall", "The wall thickness of a tube.", "solid", kind=units.FILM),
    "inner_diameter": _length("bore", "The bore of a tube, in place of its wall."),
    "outer_diameter": _length(
        "outer diameter", "The diameter over a named insulation, in place of its thickness."
    ),
    "litz": _text("litz", 'Litz as it is sold, such as "100/44" (AWG) or "20 x 0.05 mm".'),
    "strands": _whole("strands", "The number of strands of litz.", limits=(1, MAX_STRANDS)),
    "strand_diameter": _length("strand diameter", "The diameter of one strand's metal."),
    "strand_awg": _awg("strand gauge (AWG)", "One strand's size in American Wire Gauge."),
    "strand_swg": _swg("strand gauge (SWG)", "One strand's size in Standard Wire Gauge."),
}
_INSULATION = {
    "thickness": _length(
        "thickness", "The thickness of the coat.", "standard for enamel and silk", kind=units.FILM
    ),
    "material": _choice("material", "The coat's dielectric, by name."),
    "grade": _choice(
        "grade",
        "The enamel's IEC grade or NEMA build, in place of its thickness.",
        "1",
        choices=("1", "2", "3", "single", "heavy", "triple"),
    ),
    **_DIELECTRIC,
}
_TRACE = {
    "width": _length("width", "The width of the track.", "required"),
    "gap": _length("gap", "The space between neighbouring turns.", "follows from the pitch"),
    "thickness": _length(
        "thickness",
        "The copper's thickness, or its weight at 35 µm an ounce.",
        "1 oz",
        kind=units.COPPER,
        limits=(SIZES[0], 0.01),
    ),
    **_metal("copper"),
    "via_drill": _length("via drill", "The diameter of a via's hole.", "0.3 mm"),
    "via_diameter": _length("via diameter", "The diameter of a via's pad.", "the drill + 0.3 mm"),
}
_BOARD = {
    "thickness": _length("thickness", "The board's thickness.", "1.6 mm", limits=(1e-6, 0.1)),
    "material": _choice("material", "The board's dielectric, by name.", "fr4"),
    **_DIELECTRIC,
    "mask": _length(
        "mask thickness",
        "The thickness of the solder mask, or 0 for none.",
        "20 µm",
        kind=units.FILM,
        limits=(0, 1e-3),
    ),
    "mask_permittivity": _permittivity("mask permittivity", "The solder mask's permittivity."),
    "mask_loss_tangent": _loss_tangent("mask loss tangent", "The solder mask's loss tangent."),
    "depths": _list(
        "layer depths",
        "The depth of each layer of the coil, from 0 for the first.",
        "evenly spread",
        kind=units.LENGTH,
    ),
}
_SHIELD = {
    "inner_diameter": _length("bore", "The inner diameter of the tube."),
    "outer_diameter": _length("outer diameter", "The outer diameter of the tube."),
    "thickness": _length("wall", "The thickness of the tube's wall.", "bore / 20"),
    "gap": _length("gap", "The width of the cut in the tube.", "bore / 2"),
    "gap_at": FileKey(
        "gap position",
        "The place of the gap's middle, as a fraction of the turn from terminal p.",
        "0.5",
        limits=(0, 1),
    ),
    "connection": _choice(
        "connection",
        "What the inner conductor does at the gap.",
        "through",
        choices=("through", "single_ended", "moebius"),
    ),
    "cable": _choice("cable", "A coaxial cable, which settles the tube, its filling and the wire."),
    **_metal("the wire's"),
    "filling": _choice("filling", "The dielectric inside the tube, by name.", "air"),
    **_DIELECTRIC,
}
_CYLINDER = {
    "diameter": _length("diameter", "The outer diameter.", "fills the winding"),
    "length": _length("length", "The length along the axis.", "required"),
    "bore": _distance("bore", "The inner diameter of a tube.", "solid"),
    "wall": _length("wall", "The wall thickness of a tube, in place of its bore."),
    "offset": _place("offset", "The z of its centre.", "the middle of the winding"),
}
_FORMER = {
    **_CYLINDER,
    "length": _CYLINDER["length"]._replace(default="the winding's"),
    "material": _choice("material", "The former's dielectric, by name."),
    **_DIELECTRIC,
}
_FERRITE_OR_METAL = {
    "material": _choice("material", "A grade of ferrite or a metal, by name."),
    "permeability": FileKey(
        "permeability",
        "The relative permeability, in place of a name.",
        limits=(1, 1e6),
        example="125",
    ),
    "loss_tangent": FileKey(
        "loss tangent",
        "Your own ferrite's magnetic loss, μ″/μ′.",
        "0",
        limits=(0, 0.5),
    ),
    "permeability_factor": FileKey(
        "permeability factor",
        "Your batch's permeability over that of the maker's curve for the grade.",
        "1",
        limits=(0.1, 10),
        example="0.9",
    ),
    "loss_factor": FileKey(
        "loss factor",
        "Your batch's loss over that of the maker's curve, below the grade's loss peak.",
        "1",
        limits=(0.05, 20),
        example="1.5",
    ),
    "frequency": _frequency(
        "data frequency", "The frequency at which your own permeability holds.", "1 MHz"
    ),
    "permittivity": _permittivity("permittivity", "A ferrite's permittivity.", default="12"),
    "saturation": FileKey(
        "saturation",
        "The flux density at which it saturates.",
        "the material's",
        kind=units.FLUX_DENSITY,
        limits=(0.01, 3),
    ),
    "conducts": _flag(
        "conducts",
        "Whether a ferrite acts electrically as floating metal, as MnZn grades do.",
        "the grade's",
    ),
    "conductivity": _metal("")["conductivity"]._replace(
        help="The conductivity of a metal, which then carries eddy currents."
    ),
    "temperature": _metal("")["temperature"],
    "lamination": _length(
        "lamination", "The thickness of one insulated sheet of a magnetic metal.", "solid"
    ),
}
_PLATE = {
    "diameter": _length("diameter", "The diameter of a disc."),
    "width": _length("width", "The size of a rectangle along x."),
    "height": _length("height", "The size of a rectangle along y."),
    "side": _length("side", "The side of a square."),
    "thickness": _length("thickness", "The plate's thickness.", "required", kind=units.COPPER),
    "distance": _distance(
        "distance",
        "The distance from the lowest turn's metal to the near face, including any board.",
        "against what lies before it",
    ),
    "offset": _place("offset", "The [x, y] of its centre.", "on the axis", holds="list"),
    "bore": _distance("bore", "The diameter of a hole in a disc.", "none"),
    **_FERRITE_OR_METAL,
}
_EQUIVALENT = {
    "inductance": _henries(
        "inductance", "The series inductance that the analyser shows.", limits=(1e-12, 1e5)
    ),
    "resistance": _ohms("resistance", "The series resistance that it shows.", limits=(1e-24, 1e12)),
    "q": FileKey(
        "Q", "The Q that it shows, in place of the resistance.", limits=(1e-3, 1e7), example="100"
    ),
    "frequency": _frequency("frequency", "The frequency at which you took the readings."),
    "self_resonance": _frequency("self-resonance", "The first parallel resonance.", "none"),
    "capacitance": _farads(
        "capacitance", "The self-capacitance, in place of the resonance.", limits=(1e-16, 1e-3)
    ),
    "parallel_resistance": _ohms(
        "parallel resistance",
        "The resistance at the self-resonance.",
        "extrapolated",
        limits=(1e-6, 1e15),
    ),
}
# These limits lie far past any fixture's, to catch a value typed without its unit.
STRAY_KEYS = {
    "capacitance": _farads(
        "stray capacitance", "A fixture's capacitance across the coil.", "0", limits=(0, 1e-3)
    ),
    "conductance": FileKey(
        "stray conductance",
        "A constant conductance across the coil.",
        "0",
        kind=units.CONDUCTANCE,
        limits=(0, 1.0),
    ),
    "inductance": _henries(
        "lead inductance", "An inductance in series, such as that of leads.", "0", limits=(0, 1.0)
    ),
    "resistance": _ohms(
        "series resistance", "A constant resistance in series, as of joints.", "0", limits=(0, 1e9)
    ),
    "loss_tangent": FileKey(
        "stray loss tangent",
        "The loss tangent of the stray capacitance, which then holds at 1 MHz and falls slowly.",
        "0",
        limits=(0, 0.5),
    ),
    "skin_resistance": _ohms(
        "extra skin resistance",
        "Extra loss in the winding at 1 MHz, inside its self-capacitance. It grows as √f, and "
        "brings an equal reactance.",
        "0",
        limits=(0, 1e9),
    ),
    "cable_length": _distance(
        "cable length", "The length of a cable between the coil and the terminals.", "0"
    ),
    "cable_loss": FileKey(
        "cable loss",
        "The loss of the cable's conductors, in dB/m at 1 MHz. It grows as √f.",
        "0",
        kind=units.ATTENUATION,
        limits=(0, 1.0),
    ),
}
_TERMINALS = {
    "gap": _length(
        "feed gap",
        "The gap between the terminals, as far as the route of the leads has room for it.",
        "5 conductor widths, at most 1/20 of a turn",
    ),
    "lead_offset": _length(
        "lead offset",
        "How far from the winding the leads of a coil of wire run.",
        "2 wire diameters, over the insulation",
    ),
    "leads": _choice(
        "leads",
        "Whether the leads are modelled, or the winding stands alone.",
        "auto",
        choices=("auto", "none"),
    ),
    "earth": _choice("earthed pin", "The pin that is joined to the earth.", "the coil floats"),
    "earth_capacitance": _farads(
        "capacitance to earth",
        "A capacitance through which the earthed pin reaches the earth.",
        "a direct wire",
        limits=(1e-18, 1.0),
    ),
    "pins": _list("free pins", "The names of further nodes, for parts and ports.", "none"),
    **STRAY_KEYS,
    "cable_impedance": _ohms(
        "cable impedance",
        "The cable's impedance, which is never fitted.",
        "50 Ω",
        limits=(5.0, 1000.0),
    ),
    "velocity_factor": FileKey(
        "velocity factor",
        "The cable's velocity factor, which is never fitted.",
        "0.66",
        limits=(0.1, 1.0),
        example="0.66",
    ),
    "capacitor_q": FileKey(
        "tuning capacitor's Q",
        "The Q of any capacitor that tunes or matches the coil. The coil's own export has none.",
        "1000",
        limits=(1.0, 1e12),
    ),
}
_PART = {
    "name": _text("name", "Its name in reports, and in dotted keys such as part.NAME.q."),
    "between": _list("between", 'The two pins that it joins, as in ["p", "n"].'),
    "at": FileKey("position", "Its place in series with the wire instead, in turns from p."),
    "coil": _text("coil", "In a file of several coils, the one whose wire it lies in."),
    "resistance": _ohms("resistance", "Its series resistance.", "none", limits=(0.0, 1e15)),
    "inductance": _henries("inductance", "Its series inductance.", "none", limits=(0.0, 1e4)),
    "capacitance": _farads("capacitance", "Its series capacitance.", "none", limits=(1e-18, 1.0)),
    "q": FileKey(
        "Q",
        "The Q of its inductance and capacitance together, at all frequencies.",
        "no loss",
        limits=(2, 1e12),
        example="100",
    ),
    "frequency": _frequency(
        "data frequency",
        "The frequency at which its values hold, since a constant Q makes them drift.",
        "about where a capacitor resonates with its coil; otherwise 1 MHz",
        limits=(1e-30, 1e30),
    ),
    "secondary": _list(
        "secondary",
        "The two pins of a transformer's secondary, of which the first is in phase with the "
        "primary's first. The inductance is then the primary's.",
    ),
    "ratio": FileKey(
        "turns ratio", "A transformer's secondary turns over its primary's.", limits=(1e-4, 1e4)
    ),
    "coupling": FileKey("coupling", "A transformer's coefficient k.", "1", limits=(1e-6, 1.0)),
}
_PORT = {
    "name": _text("name", "What reports and exported files call it.", "its pins' names"),
    "pins": _list("pins", "Its two pins. Current enters at the first."),
}
_SWEEP = {
    "start": _frequency("start", "The lowest frequency.", "about 1/1000 of the self-resonance"),
    "stop": _frequency("stop", "The highest frequency.", "about 3 times the self-resonance"),
    "points": _whole(
        "points", "The number of frequencies.", "chosen for the coil", limits=(2, MAX_POINTS)
    ),
    "spacing": _choice(
        "spacing",
        "How the frequencies are spaced.",
        "log, if points is given",
        choices=("log", "linear"),
    ),
}
_FIELD = {
    "travel": _list("direction", "The direction in which a plane wave travels.", "[0, -1, 0]"),
    "e_field": _list(
        "electric field",
        "A plane wave's peak field at the origin, in V/m: a vector, or one value for a sky wave.",
        "1 V/m along x",
        kind=units.ELECTRIC_FIELD,
        limits=(1e-20, 1e20),
    ),
    "h_field": _list(
        "magnetic field",
        "A uniform magnetic field, in A/m peak: a vector, or one value along the axis.",
        kind=units.MAGNETIC_FIELD,
    ),
    "b_field": _list(
        "flux density",
        "A uniform flux density, in tesla peak: a vector, or one value along the axis.",
        kind=units.FLUX_DENSITY,
    ),
    "elevation": _angle(
        "elevation", "The angle above the ground from which a sky wave comes.", limits=(0, 90)
    ),
    "azimuth": _angle(
        "azimuth", "The bearing from which a sky wave comes, anticlockwise from +y.", "0"
    ),
    "polarisation": _choice(
        "polarisation",
        "A vertical electric field lies in the ray's vertical plane, and points upwards. A "
        "horizontal one points towards rising azimuth.",
        "vertical",
        choices=("vertical", "horizontal"),
    ),
    "all_sequences": _flag(
        "all sequences",
        "Whether an open polygon receives in the sequences that the paper leaves out.",
        "false",
    ),
}
_GROUND = {
    "height": _length(
        "height",
        "From the ground to the coil's centre, or to the origin of several coils.",
        "required",
    ),
    "orientation": _choice(
        "orientation",
        "An upright coil stands on edge with +x up, so its terminals are on top. A flat one lies "
        "level, with +z up.",
        "required",
        choices=("upright", "flat"),
    ),
    "up": _list("up", "The upward vector in the coil's coordinates, in place of the orientation."),
    "material": _choice("material", "The soil, water or metal, by name.", "average"),
    "conductivity": FileKey(
        "conductivity",
        "The ground's conductivity, in place of a name.",
        kind=units.SOIL_CONDUCTIVITY,
        limits=(0, 1e9),
    ),
    "permittivity": FileKey(
        "permittivity",
        "The ground's relative permittivity, in place of a name.",
        kind=units.Kind("", "13"),
        limits=(1, 1e9),
    ),
}
_PLACED = {
    "file": _text("file", "A coil file, relative to this one, in place of the coil's own tables."),
    "at": _place("position", "The [x, y, z] of its centre.", "the origin", holds="list"),
    "axis": _list(
        "axis",
        "The direction of its axis. It is tilted from +z by the shortest rotation, or about y if "
        "the axis is −z.",
        "[0, 0, 1]",
    ),
    "roll": _angle(
        "roll",
        "Its rotation about its own axis before it is tilted, in degrees anticlockwise.",
        "0",
    ),
}
_COUPLING = {
    "between": _list("between", "The names of two coils, of which one at least has no geometry."),
    "k": FileKey("coefficient", "Their coupling coefficient k.", limits=(-1, 1)),
}
_TOP = {
    "name": _text("name", "The name of the exported files and subcircuits.", "the file's stem"),
    "model": _choice(
        "model",
        "The most accurate model that applies, or the thin-wire model of Padhi's paper.",
        "auto",
        choices=("auto", "padhi"),
    ),
    "refinement": _whole(
        "refinement",
        "From 1 to 3, this raises every order that the solver chooses, at a cost in time.",
        "0",
        limits=(0, 3),
    ),
    "winding": _table("winding", "Where the turns lie."),
    "wire": _table("wire", "Round wire, tube or litz."),
    "trace": _table("trace", "The track of a printed coil, in place of wire."),
    "shield": _table("shield", "A tube round the winding, with one gap."),
    "board": _table("board", "A circuit board under the turns."),
    "former": _table("former", "A dielectric rod or tube inside a round winding."),
    "core": _table("core", "A rod or tube of ferrite or metal inside a round winding."),
    "plate": _table("plate", "A sheet of ferrite or metal behind the coil."),
    "equivalent": _table("equivalent", "An analyser's readings, in place of all geometry."),
    "terminals": _table("terminals", "The feed gap, the leads, an earth and a fixture's strays."),
    "part": _table("part", "A capacitor, inductor, resistor, wire or transformer."),
    "port": _table("port", "A pair of pins at which the coil is driven or read."),
    "sweep": _table("sweep", "The frequencies of the exports and plots."),
    "field": _table("field", "The field that the coil receives."),
    "ground": _table("ground", "Soil, water or metal under the coil."),
    "tolerance": _table("tolerance", "How well the other keys' values are known."),
}
SEVERAL = {
    "coil": _table("coil", "One of several coils, with its place."),
    "coupling": _table("coupling", "A stated k, for a coil that is known by its readings."),
}
"""The further tables of a file of several coils."""

TABLES: dict[str, dict[str, FileKey]] = {
    "": _TOP,
    "winding": _WINDING,
    "wire": _WIRE,
    "wire.insulation": _INSULATION,
    "trace": _TRACE,
    "shield": _SHIELD,
    "board": _BOARD,
    "former": _FORMER,
    "core": _CYLINDER | _FERRITE_OR_METAL,
    "plate": _PLATE,
    "equivalent": _EQUIVALENT,
    "terminals": _TERMINALS,
    "part": _PART,
    "port": _PORT,
    "sweep": _SWEEP,
    "field": _FIELD,
    "ground": _GROUND,
    "coil": _PLACED,
    "coupling": _COUPLING,
}
"""Each table's keys, in the order in which messages list them."""


def keys_of(path: str) -> dict[str, FileKey]:
    """The keys of the table at a path, such as "wire" or "plate.1"."""
    return TABLES[path.rstrip("0123456789").removesuffix(".")]
