"""T. Padhi, "Theory of Coil Antennas", Radio Science 69D(7), 1965.

loop.py        the single loop that the paper builds on, after Wu
sequences.py   the phase sequences, (2) to (6) and (13); reception, (15); impedances, (A4), (A5)
lines.py       the lines that carry the sequences, (12) and (A1), with the loss of section 7
shield.py      the shielded coil of section 5, and with lines.py its (14)
quantities.py  the paper's symbols, as `Solution.sequences` gives them
"""
