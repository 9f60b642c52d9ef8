"""A coil and an assembly show their drawing and their figures in a notebook."""

import xml.etree.ElementTree as ET

import coil2rf
from coil2rf.description.units import engineering

LOOP = {"winding": {"diameter": 0.3}, "wire": {"diameter": 4e-3}}


def shown(subject):
    """The heading and the table's rows, after a check that there is a drawing."""
    root = ET.fromstring(subject._repr_html_())
    assert root.find("{*}svg") is not None
    heading, *rows = ([cell.text for cell in row] for row in root.find("table"))
    return heading[0], rows


def test_a_coil_shows_its_figures_under_its_name():
    coil = coil2rf.Coil(name="<b>loop & co", **LOOP)
    name, rows = shown(coil)
    assert name == "<b>loop & co"
    assert dict(rows)["Inductance"] == engineering(coil.inductance, "H")
    assert dict(rows)["Self-resonance"] == engineering(coil.self_resonance, "Hz")


def test_an_assembly_shows_its_coupling():
    pair = coil2rf.Assembly(coil=[LOOP | {"name": "a"}, LOOP | {"name": "<b>", "at": [0, 0, 0.1]}])
    assert (
        dict(shown(pair)[1])["Coupling factor of a and <b>"] == f"{pair.coupling_factors[0, 1]:.3g}"
    )


def test_a_coil_of_readings_shows_what_is_known():
    assert shown(coil2rf.Coil(equivalent={"inductance": "1 mH"}))[1] == [["Inductance", "1 mH"]]


def test_a_failure_is_shown_and_not_raised(monkeypatch):
    def fail(_):
        raise coil2rf.InputError("too <large>")

    monkeypatch.setattr(coil2rf.Coil, "self_resonance", property(fail))
    first, last = shown(coil2rf.Coil(**LOOP))[1]
    assert (first[0], last) == ("Inductance", ["too <large>"])
