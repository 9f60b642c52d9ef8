"""The coils to start from, whose files lie beside this one."""

from pathlib import Path
from typing import Any

from ...drawing import svg
from ...files import coil_file
from ..request import PageRequest

COILS = {
    "magnetic-loop": ("Magnetic loop", "One turn of copper tube, to transmit on HF", "14.1 MHz"),
    "nfc-board": ("NFC board", "A reader's antenna, etched on a circuit board", "13.56 MHz"),
    "ferrite-rod": ("Ferrite rod", "Litz on a rod, for a medium-wave radio", "1 MHz"),
    "frame": ("Frame", "A square receiving loop for the medium wave", "1 MHz"),
    "qi-pair": ("Qi pair", "A wireless charger's coil and its receiver", "140 kHz"),
    "shielded-probe": ("Shielded probe", "A loop of coax, to measure magnetic fields", "30 MHz"),
    "solenoid": ("Solenoid", "An air-wound coil for a filter, trap or tuner", "7.1 MHz"),
}
"""By the file's stem: a title, a line about it, and its working frequency."""


def cards(_: PageRequest) -> dict[str, Any]:
    """Each coil's words, its file's text and its picture."""
    found = []
    for stem, (title, about, frequency) in COILS.items():
        path = Path(__file__).with_name(f"{stem}.toml")
        picture = svg(coil_file.read_checked(path, {}).design, compact=True)
        coil = {"stem": stem, "text": coil_file.read_with_text(path)[1], "frequency": frequency}
        found.append({"title": title, "about": about, "picture": picture, "coil": coil})
    return {"cards": found}
