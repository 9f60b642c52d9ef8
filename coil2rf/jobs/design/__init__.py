"""`design`: varying keys of a coil until its figures are those that are wanted."""
