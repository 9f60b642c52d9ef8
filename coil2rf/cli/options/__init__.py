"""Each command's arguments. Nothing here imports NumPy, so that --help need not wait."""
