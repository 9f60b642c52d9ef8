"""A form offers the keys that apply, and each holds the value that is in effect."""

import contextlib
import dataclasses
import functools
import json
import re
from unittest import mock

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import coil2rf
from coil2rf.description.assembly_file import overridden_file
from coil2rf.description.form import form, read_quietly
from coil2rf.description.starting_values import additions, changes_for
from coil2rf.files import coil_file
from tests.conftest import EXAMPLES, ROOT, quietly
from tests.support import random_bodies, random_coils, random_sheets
from tests.test_fuzz import values

pytestmark = quietly
PATHS = [*sorted(EXAMPLES.rglob("*.toml")), *sorted(ROOT.glob("tests/released/*/coils/*.toml"))]


def tables_of(path):
    return coil_file.with_included(coil_file.read(path), path.parent)


def differences(a, b, where=""):
    """Where two descriptions differ by more than rounding."""
    if dataclasses.is_dataclass(a) and type(a) is type(b):
        names = [each.name for each in dataclasses.fields(a) if each.compare]
        return [x for n in names for x in differences(getattr(a, n), getattr(b, n), f"{where}.{n}")]
    if a == b:
        return []
    if where.endswith(".positions") and len(a) == len(b):
        return [where] * (not np.allclose(a, b, rtol=0, atol=1e-8 * np.abs(a).max()))
    if isinstance(a, tuple) and isinstance(b, tuple) and len(a) == len(b):
        return [x for pair in zip(a, b, strict=True) for x in differences(*pair, where)]
    numbers = isinstance(a, float | complex | int) and isinstance(b, float | complex | int)
    return [where] * (
        not (numbers and np.isclose(a, b, rtol=1e-8, atol=1e-12 * ("ance" not in where)))
    )


def changed_by_its_own_values(tables):
    before, found = read_quietly(tables), []
    for field in form(tables):
        # Giving litz anew drops the bundle's diameter, as the manual says.
        if field.value is None or re.search(r"wire\.(litz|strand)", field.key):
            continue
        value = field.text if field.source == "given" and field.holds != "list" else field.value
        try:
            after = read_quietly(overridden_file(tables, {field.key: value}))
        except coil2rf.InputError as error:
            found.append((field.key, value, str(error)))
        else:
            found += [(field.key, value, x) for x in differences(before, after)[:1]]
    return found


@pytest.mark.parametrize("path", PATHS, ids=lambda path: path.stem)
def test_a_field_set_to_its_own_value_changes_nothing(path):
    assert not changed_by_its_own_values(tables_of(path))


MAKERS = (
    *(random_coils.random_coil, random_coils.random_frame, random_coils.random_printed),
    *(random_bodies.random_coil_with_bodies, random_bodies.random_coil_with_metal),
    random_sheets.random_coil_with_sheets_aside,
)


@functools.cache
def seeded(count=5):
    """The tables of random coils of every kind. Their bands do not matter, so none is solved."""
    with mock.patch.object(coil2rf.Coil, "self_resonance", 1e6):
        return [make(seed).tables for make in MAKERS for seed in range(count)]


def reads(tables, changes):
    try:
        return read_quietly(overridden_file(tables, changes))
    except coil2rf.InputError:
        return None


@pytest.mark.slow
def test_the_same_holds_for_random_coils():
    assert not [each for tables in seeded() for each in changed_by_its_own_values(tables)]


def keys(name, common=False):
    fields = form(tables_of(EXAMPLES / f"{name}.toml"))
    return {field.key for field in fields if field.common or not common}


def test_only_keys_that_apply_are_offered():
    assert keys("magnetic-loop", common=True) == {
        *("winding.shape", "winding.turns", "winding.outline", "winding.diameter"),
        *("wire.diameter", "wire.wall"),
    }
    assert not keys("magnetic-loop") & {"winding.layers", "winding.pitch", "winding.radius"}
    assert not [key for key in keys("nfc-printed") if key.startswith(("wire.", "core."))]
    assert not [key for key in keys("ferrite-rod") if re.match(r"trace|winding.*diameter", key)]
    assert {"coil.rx.at.z", "coil.tx.plate.0.distance"} <= keys("several/qi-link")


def test_a_field_says_where_its_value_comes_from():
    tables = {"winding": {"turns": 10, "OD": "2 cm", "length": 0.02}, "wire": {"awg": 24}}
    fields = {field.key: field for field in form(tables)}
    found = [fields[key] for key in ("winding.outer_diameter", "winding.pitch", "wire.material")]
    assert [(x.typed, x.value, x.text, x.source) for x in found] == [
        ("2 cm", 0.02, "2 cm", "given"),
        (None, 0.002, "2 mm", "derived"),
        (None, "copper", "copper", "default"),
    ]


def test_sliders_and_choices_mostly_read():
    outcomes = []
    for tables in map(tables_of, sorted(EXAMPLES.glob("*.toml"))):
        for field in form(tables):
            ends = [] if field.low is None else [field.low, field.high]
            assert not ends or field.low <= field.value <= field.high
            for value in (*ends, *field.choices[:3]):
                outcomes.append(bool(reads(tables, changes_for(tables, field.key, value))))
    assert len(outcomes) > 500
    assert np.mean(outcomes) > 0.95


@pytest.mark.parametrize(
    ("tables", "expected"),
    [
        ({}, {"winding.diameter"}),
        ({"winding": {"diameter": 1}}, {"winding.diameter", "wire.diameter"}),
        ({"winding": {"turns": "x", "odd": 1}, "wire": 3, "plate": [4]}, {"winding.turns"}),
        ({"coil": [{"name": "a.b", "wire": {"awg": []}}]}, {"coil.0.name", "coil.0.wire.awg"}),
        ({"coil": 7}, set()),
    ],
)
def test_tables_that_do_not_read_still_have_fields(tables, expected):
    assert {field.key for field in form(tables)} >= expected
    assert not additions(tables)


@settings(max_examples=60)
@given(st.sampled_from(PATHS), st.data())
def test_no_value_breaks_the_form(path, data):
    tables = tables_of(path)
    key = data.draw(st.sampled_from([field.key for field in form(tables)]))
    with contextlib.suppress(coil2rf.InputError):
        tables = overridden_file(tables, {key: data.draw(values)})
    for field in form(tables):
        json.dumps([field.text, field.low, field.high], allow_nan=False)


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("hf-solenoid", {"former", "core", "plate.0", "shield", "ground", "field"}),
        ("nfc-tag", {"plate.0", "ground", "field"}),
        ("shielded-loop", {"ground", "field"}),
    ],
)
def test_tables_that_can_be_added_and_removed(name, expected):
    tables = tables_of(EXAMPLES / f"{name}.toml")
    offers = additions(tables)
    assert {offer.group for offer in offers} == expected | {"part.0"}
    for offer in offers:
        added = overridden_file(tables, offer.changes)
        assert offer.group in {field.group for field in form(added)}
        assert reads(added, {offer.group: None}) == read_quietly(tables)


def test_a_winding_keeps_its_size_when_its_former_goes():
    wound = {"winding": {"turns": 5, "shape": "solenoid", "pitch": 0.002}, "wire": {"awg": 20}}
    wound["former"] = {"diameter": 0.02, "material": "pvc"}
    bare = reads(wound, changes_for(wound, "former", None)).coils[0].design
    assert bare.winding.diameter == pytest.approx(0.02 + bare.wire.diameter)
