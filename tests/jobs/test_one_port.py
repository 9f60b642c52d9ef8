"""The circuit jobs take every kind of one-port, and their results are of public classes."""

import numpy as np
import pytest
import skrf

import coil2rf

LOOP = {"winding": {"diameter": "20 cm", "turns": 1}, "wire": {"diameter": "2 mm"}}
F = 10e6


@pytest.fixture(scope="module")
def loop():
    return coil2rf.Coil(name="loop", **LOOP)


@pytest.fixture(scope="module")
def pair(loop):
    return coil2rf.couple(loop, loop, at=(0, 0, "10 cm"))


@pytest.mark.parametrize("kind", ["coil", "loaded pair", "port", "readings", "sweep"])
def test_tune_and_match_agree_with_the_impedance_of_any_one_port(kind, loop, pair):
    readings = {"inductance": "1 uH", "q": 100, "frequency": F}
    coil = {
        "loaded pair": pair.loaded(50),
        "port": pair.port(2),
        "readings": coil2rf.Coil(equivalent=readings),
    }.get(kind, loop)
    subject = coil.solve(np.linspace(F / 2, 2 * F, 201)).network() if kind == "sweep" else coil
    z = coil.solve(F).z_in[0]
    farads = -(1 / z).imag / (2 * np.pi * F)
    tuning = coil2rf.tune(subject, capacitor=farads, capacitor_q=1e9, feed=False)
    assert tuning.band[0] == pytest.approx(F, rel=1e-5)
    best = coil2rf.match(subject, F, ideal=True, power="1 mW")[0]
    network = best.network(F) ** skrf.Network(f=[F], s=[0], f_unit="Hz", z0=50)
    assert network.z[0, 0, 0] == pytest.approx(z.conjugate(), rel=1e-4)


def test_a_loop_with_a_series_capacitor_is_tuned_above_its_series_resonance():
    henries, series, across = 1e-6, 200e-12, 100e-12
    f = np.linspace(1e6, 40e6, 801)
    z = 0.1 + 2j * np.pi * f * henries + 1 / (2j * np.pi * f * series)
    sweep = skrf.Network(f=f, s=(z - 50) / (z + 50), f_unit="Hz", z0=50)
    resonance = np.sqrt((1 / series + 1 / across) / henries) / (2 * np.pi)
    tuning = coil2rf.tune(sweep, capacitor=across, capacitor_q=1e9)
    assert tuning.band[0] == pytest.approx(resonance, rel=1e-4)
    assert tuning.q[0] == pytest.approx(2 * np.pi * resonance * henries / 0.1, rel=1e-2)


@pytest.mark.filterwarnings("ignore::coil2rf.ModelWarning")
def test_every_result_is_of_a_public_class_with_a_short_repr(loop, pair, tmp_path):
    solution = loop.solve(np.linspace(1e6, 20e6, 41))
    solution.network().write_touchstone(tmp_path / "loop.s1p")
    sweep = coil2rf.load_measurement(tmp_path / "loop.s1p")
    results = {
        "Assembly": coil2rf.Assembly(coil=[{"at": [0, 0, z], **LOOP} for z in (0, 0.1)]),
        "Breakdown": solution.breakdown(),
        "Uncertainty": (spread := coil2rf.tolerance(loop)),
        "FigureRange": spread.ranges["inductance"],
        "Cause": spread.ranges["inductance"].causes[0],
        "Diagnosis": coil2rf.compare(loop, readings={"inductance": 1.01 * loop.inductance}),
        "Coil": loop,
        "Comparison": (comparison := coil2rf.compare(loop, sweep, fit=True)),
        "Distribution": solution.distribution(),
        "Drive": coil2rf.drive(loop, F),
        "Emission": coil2rf.field(loop, F),
        "Link": (link := pair.link(F)),
        "MagneticField": coil2rf.MagneticField(b_field="1 uT"),
        "Match": (match := coil2rf.match(loop, "13.56 MHz", kind="reader")[0]),
        "Measurement": sweep,
        "Pair": pair,
        "PairSolution": pair.solve(F),
        "PlaneWave": coil2rf.PlaneWave(),
        "PositionSweep": pair.sweep(F, z=[0.1, 0.2]),
        "RLC": loop.rlc(F),
        "Resonance": loop.resonances()[0],
        "Sensitivity": coil2rf.sensitivity(loop, solution.f),
        "Solution": solution,
        "Study": coil2rf.design(loop, "winding.diameter", target="inductance=1uH", workers=1),
        "Tuning": (tuning := coil2rf.tune(loop, frequency=F)),
        "TuningCapacitor": coil2rf.tune(coil2rf.Coil(equivalent={"inductance": "1 uH"}), band=F),
    }
    classes = {name for name in coil2rf.__all__ if name[0].isupper()}
    assert classes - set(results) == {"InputError", "ModelWarning", "Notice"}
    for name, result in results.items():
        assert type(result) is getattr(coil2rf, name)
    inner = [comparison.fit, *link.tunings, match.driver, *match.parts, tuning.feed]
    assert all(inner)
    assert not [repr(each) for each in (*results.values(), *inner) if len(repr(each)) > 150]
