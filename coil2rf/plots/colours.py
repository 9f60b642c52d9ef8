"""One colour for each material, in every view of a coil."""

COPPER = "#d98c4a"
COAT = "#7a3b2e"
SERVING = "#f1dcc0"
METAL = "#7f8791"
FILLING = "#f3eed9"
BOARD = "#d6dfae"
MASK = "#3f8f5a"
FORMER = "#bcd9ea"
FERRITE = "#4d4a55"
LAYERS = (COPPER, "#4f7fc4", "#c4504f", "#8f69b8", "#b8a12e", "#3aa6a6", "#d377b5", "#777777")
"""For printed layers from the first down; a return track on a ninth shares the first's."""
