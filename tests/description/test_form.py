"""A form offers the keys that apply, and each holds the value that is in effect."""

import dataclasses

import numpy as np
import pytest

import coil2rf
from coil2rf.description.assembly_file import overridden_file
from coil2rf.description.form import form, read_quietly
from coil2rf.files import coil_file
from tests.conftest import EXAMPLES, ROOT, quietly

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
        if field.value is None or field.key.endswith(".litz"):  # new litz drops the bundle's size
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
