"""Two coils: their figures, sweeps of their position, and their files."""
