"""`compare` with readings in place of a sweep: why a real coil differs from its description.

reading.py reads what was measured. suspects.py lists the possible causes, and effects.py finds what
each does to the readings. ranking.py weighs them, further.py finds the reading that would part
those that tie, and calibration.py fits the coil. diagnosis.py has the result.
"""
