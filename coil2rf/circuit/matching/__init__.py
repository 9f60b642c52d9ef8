"""Ladders of real parts between a coil and its load."""
