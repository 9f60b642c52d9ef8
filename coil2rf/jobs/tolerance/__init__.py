"""`tolerance`: the range of a coil's figures, and the inputs that cause it.

defaults.py says how well each input is known, and inputs.py lays the user's tolerances over that.
variations.py builds and solves a coil whose inputs deviate, propagation.py finds the distribution
of the figures, and corners.py the coils at its ends. uncertainty.py has the call and its result.
"""
