"""Rebuild the ready-made exports in touchstone_out/, and the manual's picture of a solenoid."""

from pathlib import Path

import coil2rf

here = Path(__file__).parent
for name in ("hf-loop", "shielded-loop", "nfc-spiral"):
    for path in coil2rf.export(coil2rf.load(here / f"{name}.toml"), here.parent / "touchstone_out"):
        print("wrote", path)

solenoid = coil2rf.load(here / "hf-solenoid.toml")
picture = here.parent / "docs" / "solenoid.png"
print("wrote", coil2rf.plot(solenoid, picture, kinds=["section", "impedance", "losses"]))
