"""A 13.56 MHz reader and a tag: how far off the tag works, and how it detunes the reader."""

import numpy as np

import coil2rf

F = 13.56e6
CURRENT = 0.2  # amperes, peak, in the reader's coil
CHIP = 2000  # ohms, across the tag's coil
WAKES = 4.0  # volts, peak, that the chip needs

reader = coil2rf.load("examples/nfc-printed.toml")
tag = coil2rf.load("examples/nfc-tag.toml")

# The tag's capacitor tunes it when it is alone.
capacitance = -tag.solve(F).y_in[0].imag / (2 * np.pi * F)
across = 1 / (1 / CHIP + 2j * np.pi * F * capacitance)
alone = reader.solve(F).z_in[0]
print(f"tag tuned by {capacitance * 1e12:.1f} pF; the reader alone is {alone:.1f} ohm")

print("distance  k       chip    the reader sees")
distances, volts, seen = np.array([5, 10, 20, 30, 45, 60, 100]) / 1000, [], []
for distance in distances:
    pair = coil2rf.couple(reader, tag, at=(0, 0, distance))
    solution = pair.solve(F)
    z = solution.z[0]
    volts.append(abs(CURRENT * z[1, 0] * across / (z[1, 1] + across)))
    seen.append(pair.loaded(CHIP, capacitance=capacitance).solve(F).z_in[0])
    print(
        f"{distance * 1000:3.0f} mm    {solution.k[0]:.4f}  {volts[-1]:4.1f} V  {seen[-1]:.1f} ohm"
    )

reach = np.interp(-np.log(WAKES), -np.log(volts), distances)
print(f"the tag wakes within {reach * 1000:.0f} mm")

# A match for the reader alone is spoilt by a tag close by. This one allows for the tag.
with_tag = coil2rf.couple(reader, tag, at=(0, 0, "20 mm")).loaded(CHIP, capacitance=capacitance)
best = coil2rf.match(with_tag, F, kind="capacitors")[0]
print("with the tag at 20 mm:", ", ".join(f"{part.name} {part}" for part in best.parts))
