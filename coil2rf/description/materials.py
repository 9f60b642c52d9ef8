"""Metals and dielectrics. docs/materials.md gives the source of each figure."""

import math
import re
from dataclasses import dataclass

import numpy as np

from ..errors import InputError, shown, warn
from ..numerics import Array, Complex
from . import units
from .catalogue import TABLES
from .table import Table, spelled

METALS = {  # conductivities in S/m
    "copper": 5.8e7,
    "aluminium": 3.5e7,
    "silver": 6.3e7,
    "gold": 4.1e7,
    "brass": 1.6e7,
    "zinc": 1.69e7,
    "tin": 9.17e6,
    "stainless_steel": 1.45e6,
    "nichrome": 9.09e5,
    "pec": math.inf,
}
_SYNONYMS = {
    "aluminum": "aluminium",
    "al": "aluminium",
    "cu": "copper",
    "ag": "silver",
    "au": "gold",
    "perfect": "pec",
    "teflon": "ptfe",
    **dict.fromkeys(("polyethylene", "hdpe", "ldpe"), "pe"),
    **dict.fromkeys(("enamelled", "enameled", "polyurethane", "magnet_wire"), "enamel"),
    **dict.fromkeys(("fr_4", "g10", "fibreglass", "fiberglass"), "fr4"),
    **dict.fromkeys(("kapton", "flex"), "polyimide"),
    **dict.fromkeys(("mylar", "polyester"), "pet"),
    **dict.fromkeys(("pmma", "perspex", "plexiglass"), "acrylic"),
    **dict.fromkeys(("bakelite", "paxolin", "fr2", "fr_2"), "phenolic"),
    **dict.fromkeys(("upvc", "pvc_u"), "rigid_pvc"),
    "polypropylene": "pp",
    "served": "silk",
    "cardboard": "paper",
    "steatite": "ceramic",
    "rogers_4003c": "ro4003c",
    "rogers_4350b": "ro4350b",
}
_MAGNETIC = re.compile(
    r"^(?!.*stainless).*steel|(?<![a-z])(?:iron|nickel|cobalt|(?:mu|μ)_?metal|tin_?plate$)"
    r"|(?:perm|superm)alloy|permendur|metglas|vitroperm|finemet|nanocrystalline|amorphous"
    r"|kovar|invar|ferritic|martensitic|stainless.*(?<!\d)4\d\d|(?<!\d)4\d\d.*stainless"
)
"""Magnetic metals. They are told apart, as the nearest spelling in `METALS` would mislead."""
_POWDER = re.compile(r"powder|dust|carbonyl")
"""Insulated grains, which carry no eddy currents to speak of."""
_PER_KELVIN = {
    "copper": 0.00393,
    "aluminium": 0.0039,
    "silver": 0.0038,
    "gold": 0.0034,
    "brass": 0.0015,
    "zinc": 0.0037,
    "tin": 0.0045,
    "stainless_steel": 0.00094,
    "nichrome": 0.0004,
    "pec": 0.0,
}
"""The temperature coefficient of each metal's resistivity, at `_ROOM`."""
_ROOM = 293.15
PERFECT = 1e11
"""The conductivity, in S/m, above which a metal counts as perfect."""
USUAL_FREQUENCY = 1e6
"""The default frequency of a permittivity or a permeability. Most data sheets use it."""


@dataclass(frozen=True)
class Dielectric:
    """A relative permittivity at `frequency`, and a loss tangent that holds at every frequency."""

    permittivity: float = 1.0
    loss_tangent: float = 0.0
    frequency: float = USUAL_FREQUENCY

    def at(self, f: Array) -> Complex:
        """The complex relative permittivity at frequencies `f`, in hertz.

        ε = ε′ (1 − j tan δ) (f/f₀)^(−2δ/π). By the Kramers–Kronig relations, a constant loss
        tangent requires this slow fall, and without it no circuit could match both reactance and
        resistance. It is the constant-Q model of Kjartansson (1979), known at second hand.
        """
        exponent = -2 / np.pi * math.atan(self.loss_tangent)
        drift = (f / self.frequency) ** exponent
        return np.asarray(self.permittivity * (1 - 1j * self.loss_tangent) * drift)


DIELECTRICS = {
    "enamel": Dielectric(3.7, 0.02),
    "pvc": Dielectric(4.0, 0.04),
    "pe": Dielectric(2.21, 0.0003),
    "ptfe": Dielectric(2.1, 0.0002),
    "air": Dielectric(),
    "rigid_pvc": Dielectric(3.0, 0.016),
    "fr4": Dielectric(4.5, 0.02),
    "polyimide": Dielectric(3.4, 0.005),
    "pet": Dielectric(3.0, 0.016),
    "ro4003c": Dielectric(3.55, 0.0027),
    "ro4350b": Dielectric(3.66, 0.0037),
    "solder_mask": Dielectric(3.3, 0.02),
    "pp": Dielectric(2.25, 0.0003),
    "polystyrene": Dielectric(2.55, 0.0002),
    "abs": Dielectric(2.8, 0.008),
    "pla": Dielectric(3.0, 0.015),
    "petg": Dielectric(3.0, 0.02),
    "acrylic": Dielectric(2.8, 0.02),
    "polycarbonate": Dielectric(2.95, 0.01),
    "nylon": Dielectric(4.0, 0.03),
    "phenolic": Dielectric(4.5, 0.04),
    "silk": Dielectric(3.0, 0.02),
    "paper": Dielectric(3.0, 0.04),
    "wood": Dielectric(2.0, 0.03),
    "glass": Dielectric(4.8, 0.004),
    "ceramic": Dielectric(5.8, 0.002),
    "alumina": Dielectric(9.5, 0.0003),
}


def is_metal(word: object) -> bool:
    """Whether `word` names a metal."""
    return _SYNONYMS.get(spelled(word), spelled(word)) in METALS


def is_magnetic_metal(word: object) -> bool:
    """Whether `word` names a solid magnetic metal."""
    return bool(_MAGNETIC.search(name := spelled(word)[:60])) and not _POWDER.search(name)


def refuse_magnetic(table: Table) -> None:
    """Refuse a `material` that names a magnetic metal."""
    if is_magnetic_metal(word := table.entries.get("material")):
        raise table.error(
            "material",
            f"{shown(word)} is magnetic, and magnetic metals are not modelled as conductors, only "
            f"as a [core] or a [[plate]]; the metals are {', '.join(METALS)}, and stainless_steel "
            "is only the kind that no magnet holds",
        )


def read_conductivity(table: Table, default: float | None) -> float:
    """The conductivity that a table's `material` or `conductivity` gives at its `temperature`, in
    S/m. With no `default`, the metal is copper."""
    refuse_magnetic(table)
    table.exclusive("material", "conductivity")
    if "conductivity" in table:
        table.refuse(["temperature"], "needs a named material; or give conductivity when warm")
        check_milli(table)
        conductivity = table.number("conductivity")
        if PERFECT < conductivity < math.inf:
            warn(
                "perfect-conductor",
                f"{table.name('conductivity')} is above {PERFECT:g} S/m, and is taken as perfect",
            )
            return math.inf
        return conductivity
    if "material" in table:
        name = table.word("material", METALS, _SYNONYMS)
    elif default is not None:
        table.refuse(["temperature"], "needs a named material; add material")
        return table.assume("conductivity", default)
    else:
        name = table.choice("material", METALS, "copper")
    warming = table.read("temperature", _temperature, _ROOM, "") - _ROOM
    return METALS[name] / (1 + _PER_KELVIN[name] * warming)


def check_milli(table: Table) -> None:
    """A metal's conductivity is never in mS/m. In a conductor or a plain plate that can only mean
    MS/m, but in a magnetic body it may be a ferrite's, and is refused."""
    typed = str(table.entries.get("conductivity"))
    if not (milli := re.search(r"(?<![A-Za-z])m([sS])\s*/", typed)):
        return
    if table.path == "core" or table.given("permeability", "material"):
        raise table.error(
            "conductivity",
            f"{shown(typed)} is far too low for a metal; write MS/m for megasiemens, or for MnZn "
            "ferrite give conducts = true, and no conductivity",
        )
    if milli[1] == "S":
        warn(
            "milli-or-mega",
            f"{table.name('conductivity')}: no metal has {shown(typed)}, so it is taken as "
            "megasiemens; write MS/m",
        )


def _temperature(value: object) -> float:
    kelvin, (low, high) = (
        units.quantity(value, units.TEMPERATURE),
        TABLES["wire"]["temperature"].limits,
    )
    if not low <= kelvin <= high:
        raise InputError(
            f'{shown(value)} is out of range; give "-100 C" to "300 C" (a bare number is in '
            "kelvin), or beyond those the metal's conductivity"
        )
    return kelvin


def read_dielectric(
    table: Table, name_key: str, default: Dielectric | None, *, rigid: bool = False
) -> Dielectric:
    """A named dielectric, with the table's own `permittivity` and `loss_tangent` laid over it.
    In a `rigid` part, "pvc" is the hard kind that pipes and cards are made of."""
    if name_key in table:
        word = table.entries[name_key]
        if is_metal(word) or is_magnetic_metal(word):
            raise table.error(
                name_key,
                f"{shown(word)} is a metal, and this part must insulate; name a dielectric, or "
                "give permittivity. Metal may be a [core], or lie behind the coil as a [[plate]]",
            )
        synonyms = _SYNONYMS | ({"pvc": "rigid_pvc"} if rigid else {})
        default = DIELECTRICS[table.word(name_key, DIELECTRICS, synonyms)]
    if default is None and "permittivity" not in table:
        example = "pvc" if rigid else "enamel"
        raise table.error("permittivity", f'is missing; give it, or {name_key} = "{example}"')
    default = default or Dielectric()
    permittivity = table.number("permittivity", default.permittivity)
    loss = table.number("loss_tangent", default.loss_tangent)
    if "permittivity" not in table:
        table.refuse(["frequency"], "says where your own permittivity holds; give that too")
        return Dielectric(permittivity, loss)
    return Dielectric(permittivity, loss, read_frequency(table, loss))


def read_frequency(table: Table, loss_tangent: float) -> float:
    """The hertz at which the table's own permittivity or permeability holds. With no loss it holds
    everywhere, so nothing is assumed."""
    if not loss_tangent and "frequency" not in table:
        return USUAL_FREQUENCY
    return table.number("frequency", USUAL_FREQUENCY)
