"""A coil tuned by a variable capacitor: its range, its figures across it, and a feed loop."""
