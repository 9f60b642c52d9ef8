"""`tolerance`: the range of a coil's figures, and the inputs that cause it.

defaults.py says how well each input is known, and inputs.py lays the user's tolerances over that.
variations.py builds and solves a coil whose inputs deviate, and surface.py finds each one's effect.
propagation.py carries their distribution.py to the figures, and corners.py finds the coils at a
range's ends. uncertainty.py has the call and its result; subject.py and ends.py serve other jobs.
"""
