"""Whatever the keys of real coils are given, the result is sound or one clear error says why."""

import json
import math

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

import coil2rf
from coil2rf.description import report
from coil2rf.description.catalogue import TABLES
from coil2rf.description.design import read_design
from coil2rf.description.overrides import overridden
from coil2rf.files import coil_file
from tests.conftest import EXAMPLES, quietly
from tests.test_fuzz import values

pytestmark = quietly
FILES = [coil_file.read(path) for path in sorted(EXAMPLES.rglob("*.toml"))]
KEYS = [
    f"{table}.{key}".replace("plate.", "plate.0.")
    for table, keys in TABLES.items()
    if table not in ("", "part", "port", "sweep", "field", "ground", "coil", "coupling")
    for key in keys
] + ["plate", "plate.1", "core", "board", "equivalent"]
WORDS = "box flat layers bundle loop square hexagon polygon 61 n87 cu pvc enamel silk 7/44 RG-58"
lengths = st.floats(-4.5, 0).map(lambda x: 10**x)
plausible = (
    lengths
    | st.integers(0, 9)
    | st.none()
    | st.sampled_from([*WORDS.split(), 2.5, 40, "1 oz"])
    | st.lists(st.lists(st.integers(0, 3), min_size=2, max_size=2), min_size=3, max_size=5)
)


def check(tables, changes):
    try:
        design = read_design(overridden(tables, changes))
    except coil2rf.InputError as error:
        assert "\n" not in str(error)
        assert len(str(error)) < 400
        return
    json.dumps(report.understood(design), allow_nan=False)
    assert report.summary(design).isascii()
    if design.equivalent:
        return
    winding, conductor = design.winding, design.conductor
    assert winding.count == math.ceil(winding.turns)
    assert winding.outline.area(winding.offsets.real).min() > 0
    assert 0 <= conductor.resistance < math.inf
    apart = (
        winding.offsets[:300, None] - winding.offsets[:300] + 1e9 * np.eye(min(winding.count, 300))
    )
    assert np.hypot(apart.real / conductor.width, apart.imag / conductor.height).min() > 1 - 1e-5
    assert all(plate.top < winding.span(conductor.height)[0] + 1e-8 for plate in design.plates)


@settings(max_examples=200)
@given(
    st.sampled_from(FILES), st.dictionaries(st.sampled_from(KEYS), plausible | values, max_size=3)
)
def test_changed_keys(tables, changes):
    check(tables, changes)
