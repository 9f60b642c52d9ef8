"""What lies near the conductor: formers, cores and plates."""
