"""Measured and simulated sweeps: a reader for each family of formats."""
