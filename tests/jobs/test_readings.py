"""`compare` with readings: the causes that it finds, and the calibrated coil."""

import math

import numpy as np
import pytest

import coil2rf
from coil2rf.description.table import Table
from coil2rf.jobs.design.evaluation import Evaluation
from coil2rf.jobs.design.solves import Conditions
from coil2rf.jobs.readings.reading import read_readings
from tests.conftest import example, quietly
from tests.support import real_coils
from tests.support.measured_loops import MEASURED_LOOPS, measured_loop
from tests.support.secret_changes import secret

pytestmark = quietly

SOLENOID = coil2rf.Coil(
    winding={"shape": "solenoid", "turns": 6, "diameter": "40 mm", "pitch": "3 mm"},
    wire={"diameter": "1.5 mm"},
)
LOOP = example("magnetic-loop")
F = 7e6


def three_readings(coil):
    q = coil.solve(F).q[0]
    return {"inductance": coil.inductance, "self_resonance": coil.self_resonance, "q": q}


def diagnosed(changes, fit=True, coil=SOLENOID):
    readings = three_readings(coil.replace(changes))
    return coil2rf.compare(coil, readings=readings, frequency=F, fit=fit)


def ties(found, group=0):
    return [each.key for each in found.causes if each.tied and each.group == group]


def test_a_coil_agrees_with_its_own_figures():
    found = diagnosed({})
    assert (found.verdict, found.causes, found.fit.changes) == ("agrees", [], {})


@pytest.mark.parametrize(
    ("key", "value"),
    [
        ("terminals.capacitance", 6e-12),
        ("terminals.inductance", 180e-9),
        ("winding.turns", 7),
        ("winding.diameter", 0.0422),
    ],
)
def test_one_change_is_found_with_its_value_and_fitted_alone(key, value):
    found = diagnosed({key: value})
    first = found.causes[0]
    assert (found.verdict, first.key) == ("cause", key)
    assert first.needed - first.described == pytest.approx(value - first.described, rel=0.03)
    assert list(found.fit.changes) == [key]
    read = [each.value for each in found.readings]
    assert [*three_readings(found.fit.coil).values()] == pytest.approx(read, rel=1e-3)


def test_an_earth_is_found_and_so_is_its_absence():
    assert diagnosed({"terminals.earth": "n"}).fit.changes == {"terminals.earth": "n"}
    earthed = SOLENOID.replace({"terminals.earth": "n"})
    found = diagnosed({"terminals.earth": None}, coil=earthed)
    assert (found.causes[0].change, found.fit.changes) == ("floating", {"terminals.earth": None})


def test_a_size_that_was_read_over_the_wire():
    found = diagnosed({"winding.outer_diameter": "40 mm"})
    assert "diameter measured outside the winding" in [
        each.label for each in found.causes if each.tied
    ]
    assert found.fit.coil.winding.outline.extent()[0] == pytest.approx(0.0385, rel=1e-3)


def test_two_causes_together():
    found = diagnosed({"terminals.capacitance": 8e-12, "terminals.resistance": 0.5})
    assert found.verdict == "causes"
    groups = sorted((ties(found, 0), ties(found, 1)), key=len)
    assert groups[0] == ["terminals.capacitance"]
    assert "terminals.resistance" in groups[1]
    assert found.fit.exact


def test_the_further_reading_does_part_the_causes_that_tie():
    built = LOOP.replace({"terminals.resistance": 0.3})

    def reading(f):
        return f"bandwidth={coil2rf.tune(built, frequency=f, feed=False).bandwidth[0]}@{f}Hz"

    found = coil2rf.compare(LOOP, readings=reading(14e6))
    assert len(ties(found)) == 3
    assert found.further.figure == "bandwidth"
    again = coil2rf.compare(LOOP, readings=[reading(14e6), reading(found.further.frequency)])
    assert ties(again) == ["terminals.resistance"]


@pytest.mark.parametrize(
    "seed", [0, 18, *(pytest.param(x, marks=pytest.mark.slow) for x in (19, 38))]
)
def test_a_secret_change_comes_first(seed):
    case = secret(seed)
    found = coil2rf.compare(case.coil, readings=case.readings())
    assert found.causes[0].key == case.key
    assert len(ties(found)) <= 3


@pytest.mark.parametrize(
    ("readings", "verdict"),
    [
        ("inductance=4uH", "unexplained"),
        ("q=3000@7MHz", "unexplained"),
        ("self_resonance=300MHz", "unexplained"),
        ("at.reactance=-70ohm@7MHz", "unexplained"),
        (["inductance=1.6uH", "inductance=1.8uH"], "impossible"),
        (["resonance=9MHz@100pF", "resonance=10MHz@200pF"], "impossible"),
        (["resonance=60MHz@1pF", "self_resonance=50MHz"], "impossible"),
        (["dc_resistance=1ohm", "at.resistance=0.2ohm@7MHz"], "impossible"),
        (["q=100@7MHz", "self_resonance=5MHz"], "impossible"),
    ],
)
def test_what_no_plausible_coil_gives_has_no_fit(readings, verdict):
    found = coil2rf.compare(SOLENOID, readings=readings, fit=True)
    assert (found.verdict, found.fit, found.explained) == (verdict, None, False)
    assert found.reasons


def test_what_is_stated_as_exact_is_never_blamed():
    readings = three_readings(SOLENOID.replace({"terminals.capacitance": 6e-12}))
    exact = SOLENOID.replace({"tolerance.terminals.capacitance": "exact"})
    found = coil2rf.compare(exact, readings=readings, frequency=F)
    assert found.verdict == "unexplained"


@pytest.mark.parametrize("swr", [1.5, 2, 3])
def test_a_bandwidth_is_where_a_matched_circuit_has_that_swr(swr):
    """The tuned loop, through an ideal transformer, is swept for its SWR."""
    f = 14e6 + np.linspace(-40e3, 40e3, 801)
    farads = coil2rf.tune(LOOP, frequency=14e6, feed=False).capacitances[0]
    y = 1 / LOOP.solve(f).z_in + 2 * math.pi * f * farads / (1e-3 - 1j)
    reflection = abs((y - y[400]) / (y + y[400]))
    width = np.ptp(f[(1 + reflection) / (1 - reflection) < swr])
    figure = Evaluation(LOOP, Conditions(14e6, swr=swr), None).figure("bandwidth")
    assert figure == pytest.approx(width, rel=0.02)


@pytest.mark.parametrize("capacitor_q", [None, 4000])
def test_a_fitted_loop_has_its_bandwidth_and_counts_no_loss_twice(capacitor_q):
    """Efficiency is the radiation resistance over the whole, which the bandwidth has measured. So
    it must not depend on how much of the loss is the capacitor's."""
    given = {"capacitor_q": capacitor_q} if capacitor_q else {}
    found = coil2rf.compare(LOOP, readings="bandwidth=35kHz@14MHz@swr2", fit=True, **given)
    before = coil2rf.tune(LOOP, frequency=14e6, feed=False, **given)
    after = coil2rf.tune(found.fit.coil, frequency=14e6, feed=False)  # the file has the Q
    assert after.swr2_bandwidth[0] == pytest.approx(35e3, rel=1e-3)
    product = before.efficiency[0] * before.swr2_bandwidth[0]
    assert after.efficiency[0] == pytest.approx(product / 35e3, rel=0.01)
    extra = found.fit.coil.solve([1e6, 4e6]).losses["fixture"]
    assert extra[1] / extra[0] == pytest.approx(2, rel=0.02)  # as the root of frequency


def test_a_capacitor_that_is_better_than_assumed_is_found_and_kept():
    width = coil2rf.tune(LOOP, frequency=F, capacitor_q=2500, feed=False).swr2_bandwidth[0]
    reading = f"bandwidth={width}@7MHz@2:1"
    found = coil2rf.compare(LOOP, readings=reading, fit=True)
    assert ties(found) == ["terminals.capacitor_q"]
    assert found.fit.changes == {"terminals.capacitor_q": pytest.approx(2500, rel=0.01)}
    stated = coil2rf.compare(LOOP, readings=reading, capacitor_q=1000, fit=True)
    assert (stated.verdict, stated.fit) == ("unexplained", None)
    assert "needs a better capacitor" in stated.reasons[-1]


def test_one_port_of_several_is_read_and_fitted_in_its_own_coil(tmp_path):
    one = {"winding": {"diameter": "200 mm"}, "wire": {"diameter": "2 mm"}}
    coils = [one | {"name": "a"}, one | {"name": "b", "at": [0, 0, 1]}]
    both = coil2rf.Assembly(coil=coils, tolerance={"defaults": False})
    built = both.replace({"coil.b.terminals.inductance": "60 nH"})
    reading = {"inductance": built.port("b").inductance}
    coil2rf.compare(both.port("b"), readings=reading, fit=True).fit.save(tmp_path / "both.toml")
    fitted = coil2rf.load(tmp_path / "both.toml").inductance_matrix
    assert fitted == pytest.approx(built.inductance_matrix, rel=1e-3)
    ports = [{"pins": ["a.p", "b.p"]}, {"pins": ["b.p", "b.n"]}]
    joined = both.replace({"part": [{"between": ["a.n", "b.n"]}], "port": ports}).port(1)
    with pytest.warns(coil2rf.ModelWarning, match="leads and joints are not among the causes"):
        coil2rf.compare(joined, readings={"inductance": 1.1 * joined.inductance})


@pytest.mark.parametrize("several", [False, True])
def test_the_files_capacitor_q_is_a_default_that_an_argument_overrules(several):
    tables = {"coil": [{**SOLENOID.tables, "name": "a"}]} if several else SOLENOID.tables
    coil = coil2rf.Coil(**tables, terminals={"capacitor_q": 300})
    assert coil2rf.tune(coil, frequency=F).capacitor_q == 300
    assert coil2rf.tune(coil, frequency=F, capacitor_q=1000).capacitor_q == 1000
    tuned_q = Evaluation(coil, Conditions(F), None).figure("tuned_q")
    assert 1 / tuned_q == pytest.approx(1 / SOLENOID.solve(F).circuit_q[0] + 1 / 300, rel=0.02)


def test_a_cause_at_its_limit_is_neither_named_first_nor_written():
    """Just past the 100 pF that is tried, so that the limit is within the reading's accuracy."""
    hertz = SOLENOID.replace({"terminals.capacitance": "103 pF"}).self_resonance
    found = coil2rf.compare(SOLENOID, readings={"self_resonance": hertz}, fit=True)
    assert (found.verdict, found.fit) == ("unexplained", None)


def test_what_a_tolerance_takes_up_is_named_too_and_as_the_fit_has_it():
    coil = SOLENOID.replace({"tolerance.winding.diameter": "6 %"})
    found = diagnosed({"terminals.capacitance": 9e-12, "winding.diameter": 0.0385}, coil=coil)
    firsts = {x.key: x.needed for x in found.causes if x.key == ties(found, x.group)[0]}
    assert firsts == pytest.approx(
        {"terminals.capacitance": 9e-12, "winding.diameter": 0.0385}, rel=0.01, abs=0
    )
    fitted = found.fit.coil
    assert firsts["terminals.capacitance"] == pytest.approx(
        fitted.terminals.capacitance, rel=1e-4, abs=0
    )
    narrowed = fitted.replace({f"tolerance.{key}": x for key, x in found.fit.narrower.items()})
    wide, narrow = (coil2rf.tolerance(x).ranges["inductance"] for x in (fitted, narrowed))
    assert narrow.high - narrow.low < (wide.high - wide.low) / 2


def test_the_verdict_agrees_with_a_lopsided_range():
    coil = example("hf-solenoid")
    ends = coil2rf.tolerance(coil).ranges["self_resonance"]
    for hertz, within in (0.97 * ends.low, False), (0.99 * ends.high, True):
        found = coil2rf.compare(coil, readings={"self_resonance": hertz})
        assert (found.verdict == "tolerance") == within


def test_a_further_reading_of_a_loop_is_on_a_higher_band():
    found = coil2rf.compare(LOOP, readings="bandwidth=9kHz@7.1MHz@swr2", capacitor_q=3000)
    assert found.further.frequency in (14e6, 21e6)


@pytest.mark.slow
def test_a_loop_with_its_own_capacitor_and_tap_is_fitted_inside_its_circuit():
    parts = [{"at": 0.5, "capacitance": "42 pF"}, {"between": ["p", "n"]}]
    fed = LOOP.replace({"winding.taps": [0.1], "part": parts, "port": [{"pins": ["t1", "p"]}]})
    found = coil2rf.compare(fed, readings="swr2_bandwidth=40kHz@14MHz", fit=True)
    tuned = coil2rf.tune(found.fit.coil, frequency=14e6, feed=False)
    assert tuned.swr2_bandwidth[0] == pytest.approx(40e3, rel=1e-3)


def test_an_equivalent_is_fitted_and_one_with_no_loss_has_no_q():
    coil = coil2rf.Coil(equivalent={"inductance": "10 uH"})
    found = coil2rf.compare(coil, readings="inductance=10.6uH", fit=True)
    assert found.fit.coil.inductance == pytest.approx(10.6e-6, rel=1e-3)
    with pytest.raises(coil2rf.InputError, match=r"equivalent\.q: is missing"):
        coil2rf.compare(coil, readings="q=50@1MHz")


@pytest.mark.slow
def test_ferrite_with_no_loss_is_given_one():
    core = {"diameter": "36 mm", "length": "150 mm", "permeability": 125}
    rod = SOLENOID.replace({"core": core})
    q = rod.replace({"core.loss_tangent": 0.03, "core.frequency": 2e6}).solve(2e6).q[0]
    found = coil2rf.compare(rod, readings=f"q={q}@2MHz", fit=True)
    assert found.causes[0].key == "core.loss_tangent"
    assert found.fit.changes["core.loss_tangent"] == pytest.approx(0.03, rel=0.01)


def bandwidths(name, count=None):
    widths = [*MEASURED_LOOPS[name][-1].items()][:count]
    return [f"bandwidth={kilohertz}kHz@{megahertz}MHz@swr2.62" for megahertz, kilohertz in widths]


@pytest.mark.slow
def test_a_measured_loop_with_an_air_capacitor_has_extra_loss_on_three_bands():
    loop = measured_loop("HB9BPO")
    found = coil2rf.compare(loop, readings=bandwidths("HB9BPO"), fit=True)
    assert (found.verdict, [*found.fit.changes]) == ("cause", ["terminals.skin_resistance"])
    tuned = coil2rf.tune(found.fit.coil, frequency=[14.072e6, 21.253e6, 28.604e6], feed=False)
    assert tuned.bandwidth == pytest.approx([99e3, 124e3, 202e3], rel=0.1)


@pytest.mark.slow
def test_a_measured_loop_with_vacuum_capacitors_needs_their_q():
    loop, readings = measured_loop("Maerki"), bandwidths("Maerki", 1)
    assert ties(coil2rf.compare(loop, readings=readings)) == ["terminals.capacitor_q"]
    found = coil2rf.compare(loop, readings=readings, capacitor_q=1000)
    assert found.verdict == "unexplained"
    assert "needs a better capacitor" in found.reasons[-1]
    assert coil2rf.compare(loop, readings=readings, capacitor_q=5000, fit=True).fit.exact


@pytest.mark.slow
def test_the_measured_rod_is_calibrated_and_then_says_how_many_turns_to_take_off():
    found = coil2rf.compare(real_coils.coil("rod-amidon"), readings="inductance=1.432mH", fit=True)
    assert {"core.offset", "core.permeability"} <= set(ties(found))
    assert found.fit.coil.inductance == pytest.approx(1.432e-3, rel=1e-3)
    study = coil2rf.design(found.fit.coil, vary="winding.turns=110:122", target="inductance=1.35mH")
    assert study.coil.inductance == pytest.approx(1.35e-3, rel=0.01)
    assert 114 <= study.coil.winding.turns <= 119  # L goes as the turns to a power of 1 to 2


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("L=1.6 uH", ("inductance", 0.01, None, None, None)),
        ("inductance=1.6uH+-20nH@1MHz", ("at.inductance", 0.0125, 1e6, None, None)),
        ("Q = 300 ± 5 %", ("at.q", 0.05, F, None, None)),
        ("resonance=12MHz +/-0.2% @ 100 pF", ("resonance", 0.002, None, 1e-10, None)),
        ("bandwidth=20kHz@SWR 1.5:1@7.1MHz", ("bandwidth", 0.1, 7.1e6, None, 1.5)),
        ("bandwidth=20kHz@2:1", ("bandwidth", 0.1, F, None, 2)),
    ],
)
def test_a_reading_carries_its_accuracy_and_conditions(text, expected):

    (x,) = read_readings(Table.of(readings=text, frequency=F), SOLENOID.tables)
    assert (x.figure, round(x.accuracy, 9), x.frequency, x.capacitor, x.swr) == pytest.approx(
        expected
    )


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({"readings": "1.6uH"}, "must be like"),
        ({"readings": []}, "give 1 to 12"),
        ({"readings": "inductance=-1uH"}, "impossible"),
        ({"readings": "efficiency=1.2@7MHz"}, "impossible"),
        ({"readings": "inductance=1.6pF"}, "1.6pF"),
        ({"readings": "q=100"}, "needs a frequency"),
        ({"readings": "q=100@7"}, "with its unit"),
        ({"readings": "resonance=12MHz@100p"}, "as @100pF"),
        ({"readings": "resonance=2MHz@4n7"}, "write 4n7 as 4.7nF"),
        ({"readings": "inductance=1u6"}, "write 1u6 as 1.6uH"),
        ({"readings": "swr=1.2@7MHz"}, "Give the bandwidth"),
        ({"readings": "q=100@1MHz@2MHz"}, "given twice"),
        ({"readings": "q=100@1MHz@10pF"}, "takes no capacitor"),
        ({"readings": "q=100@1MHz+-5%"}, "straight after the value"),
        ({"readings": "inductance=1.6uH+-2"}, "its accuracy must be"),
        ({"readings": "resonance=12MHz"}, "give the capacitor"),
        ({"readings": "winding.turns=7"}, "with --set"),
        ({"readings": "k=0.3"}, "needs two coils"),
        ({"readings": "bandwidth=9kHz@7MHz@swr1"}, "out of range"),
        ({"readings": "inductance=1.6uH", "capacitor": "10pF"}, "counts only in a resonance"),
        ({"readings": "q=100@7MHz", "capacitor_q": 500}, "that of the coil alone"),
    ],
)
def test_bad_readings_are_refused(given, words):
    with pytest.raises(coil2rf.InputError, match=words):
        coil2rf.compare(SOLENOID, **given)


def test_a_bare_inductance_is_that_at_low_frequency_and_says_so():
    with pytest.warns(coil2rf.ModelWarning, match="give it as at.inductance"):
        found = coil2rf.compare(
            SOLENOID, readings={"inductance": SOLENOID.inductance}, frequency=3e7
        )
    assert found.verdict == "agrees"
