"""Models fitted to samples: rational ones for SPICE, and the strays of a measurement."""
