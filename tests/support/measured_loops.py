"""Two magnetic loops whose bandwidths have been measured."""

import coil2rf

MEASURED_LOOPS = {
    "Maerki": (
        {"outline": "rectangle", "width": 0.95, "height": 0.85},
        0.1,
        5,
        {3.573: 2.2, 7.074: 6.3, 14.074: 11.1, 21.074: 59, 28.074: 310},
    ),
    "HB9BPO": ({"diameter": 0.76}, 0.012, 1.4, {14.072: 99, 21.253: 124, 28.604: 202}),
}
"""From petermaerki/magloop_field, at second hand: the winding, the tube's diameter, the height, and
by megahertz the kilohertz between the points of SWR 2.62, which is f over the unloaded Q."""


def measured_loop(name):
    """Of copper, and upright over average soil, which are assumptions."""
    winding, tube, height, _ = MEASURED_LOOPS[name]
    ground = {"height": height, "orientation": "upright"}
    return coil2rf.Coil(winding=winding, wire={"diameter": tube}, ground=ground)
