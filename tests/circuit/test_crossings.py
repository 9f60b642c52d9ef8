"""The search for a resonance, against that of a parallel circuit."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from coil2rf.circuit.sampling import crossings


@given(st.floats(0, 7), st.floats(0.001, 0.999), st.sampled_from([1, 3]))
def test_a_resonance_of_any_q_is_found_anywhere_in_its_interval(decades, place, bits):
    exact = 1e6 * (1 + 0.05 * place)

    def reactance(f):
        return (1 / (1 + 1j * 10**decades * (f / exact - exact / f))).imag

    found = crossings(reactance, np.array([1e6]), np.array([1.05e6]), bits)
    assert found == pytest.approx(exact, rel=1e-10)


def test_a_jump_is_bisected_to_the_end_beside_a_straight_line():
    def function(x):
        return np.where(x < 2, x - 1.3, np.sign(x - np.pi))

    found = crossings(function, np.array([1.0, 3.0]), np.array([1.5, 3.5]), 3)
    assert found == pytest.approx([1.3, np.pi], rel=1e-12)
