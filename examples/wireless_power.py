"""A wireless-power link of two ferrite-backed coils: its efficiency against gap and offset."""

import coil2rf

F = "140 kHz"

coil = coil2rf.load("examples/wireless-power.toml")
pair = coil2rf.couple(coil, coil, at=(0, 0, "5 mm"), axis=(0, 0, -1))  # face to face

link = pair.link(F)
print(
    f"alone {coil.solve(F).inductance[0] * 1e6:.2f} uH, in place {link.inductances[0] * 1e6:.2f} uH"
)
print(f"k {abs(link.k):.3f}; at best {link.efficiency:.1%}, into {link.best_load:.2f} ohm")

tuning = pair.link(F, load=5).tunings[0]
print(
    f"into 5 ohm {tuning.efficiency:.1%}, with {tuning.first_capacitance * 1e9:.0f} nF and "
    f"{tuning.second_capacitance * 1e9:.0f} nF in series"
)

gaps = pair.sweep(F, distance=["10 mm", "20 mm"])
offsets = pair.sweep(F, offset=["10 mm", "20 mm"])
for sweep in (gaps, offsets):
    for value, k, efficiency in zip(sweep.values, sweep.k, sweep.efficiency, strict=True):
        print(f"{sweep.moved} {value * 1000:2.0f} mm: k {k:+.3f}, at best {efficiency:.1%}")
