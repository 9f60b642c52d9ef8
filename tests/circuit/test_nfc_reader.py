"""The reader network, checked in ngspice."""

import re

import numpy as np
import pytest

import coil2rf
from coil2rf.cli import main
from tests.conftest import example, quietly
from tests.support import simulators
from tests.support.reports import unwrapped

F = 13.56e6


def spiral(turns, diameter):
    winding = {"shape": "spiral", "turns": turns, "diameter": diameter, "pitch": "1 mm"}
    return coil2rf.Coil(name="coil", winding=winding, wire={"diameter": "0.3 mm"})


@pytest.mark.parametrize(
    ("turns", "diameter", "henries", "options"),
    [
        (2, "30 mm", 0.3e-6, {"load": 20, "supply": "5 V", "q": 20}),
        (3, "50 mm", 1.1e-6, {"load": 80, "drive": 6, "divider": "resistors", "inductor_q": 35}),
        (
            4,
            "50 mm",
            1.7e-6,
            {"load": "15+2j", "drive": 4, "emc_inductor": "270 nH", "emc_cutoff": "11.75 MHz"},
        ),
        (
            5,
            "56 mm",
            3e-6,
            {
                "load": 40,
                "drive": 6,
                "emc_inductor": "470 nH",
                "emc_cutoff": "21 MHz",
                "series": "E12",
            },
        ),
    ],
)
@pytest.mark.filterwarnings("ignore:a card 5 mm above")  # three of these drives are over 7.5 A/m
def test_ngspice_agrees_with_the_report(turns, diameter, henries, options, tmp_path):
    coil = spiral(turns, diameter)
    assert coil.inductance == pytest.approx(henries, rel=0.1)
    (best,) = coil2rf.match(coil, F, kind="reader", **options)
    driver, netlist = best.driver, best.export(tmp_path)[-1]
    simulators.check_subset(netlist)
    volts = options.get("drive", 5 * 4 / np.pi)
    circuit = f"X1 p n coil_matched\nV1 p 0 DC 0 AC {volts / 2}\nV2 0 n DC 0 AC {volts / 2}"
    analysis = f"ac lin 1 {F} {F}", "i(V1) mag(v(x1.rx_p)) mag(v(x1.p1)-v(x1.n1))"
    ((_, real, imag, pin, across),) = simulators.ngspice(netlist, circuit, analysis)
    z, target = -volts / (real + 1j * imag)[0], complex(options["load"])
    assert z == pytest.approx(driver.impedance, rel=1e-3)
    assert abs((z - target) / (z + target.conjugate())) < 0.1
    assert volts / abs(z) == pytest.approx(driver.current, rel=1e-3)
    assert pin[0] == pytest.approx(driver.divider_voltage, rel=1e-3)
    assert 1.0 < pin[0] < 1.32
    assert across[0] == pytest.approx(best.coil_voltage, rel=1e-3)
    assert rung_q(best, coil, tmp_path) == pytest.approx(best.q, rel=0.01)
    assert best.q == pytest.approx(options.get("q", 25), rel=0.05)
    radii = np.array([r for r, _ in coil.winding.positions])
    assert driver.h_field == pytest.approx(best.coil_current * (0.5 / radii).sum(), rel=0.08)


def rung_q(match, coil, folder):
    """f over the half-power width of the coil and its resistors, tuned by a series capacitor."""
    netlist = coil2rf.export(coil.replace({"sweep.start": 5e6, "sweep.stop": 2e7}), folder)[2]
    farads = 1 / (2 * np.pi * F * coil.solve(F).z_in.imag[0])
    circuit = f"X1 p 0 coil\nR1 p a {match.ladder.damping}\nC1 a b {farads}\nV1 b 0 DC 0 AC 1"
    analysis = f"ac lin 8001 {0.95 * F} {1.05 * F}", "mag(i(V1))"
    ((f, current),) = simulators.ngspice(netlist, circuit, analysis)
    return F / np.ptp(f[current > current.max() / np.sqrt(2)])


@pytest.mark.quick
def test_ideal_parts_follow_the_worksheet():
    """NXP's worksheet for the PN544 has 560 nH and 180 pF turn 80 ohm into 178.5 - j52.36."""
    cutoff = 1 / (2 * np.pi * np.sqrt(560e-9 * 180e-12))
    coil = example("nfc-spiral")
    (best,) = coil2rf.match(coil, F, kind="reader", load=80, ideal=True, emc_cutoff=cutoff)
    before_filter = best.ladder.nodes(F, coil.solve(F).z_in)[-3].z[0]
    assert before_filter.real == pytest.approx(178.5, rel=0.005)
    assert abs(before_filter.imag) == pytest.approx(52.36, rel=0.01)
    assert best.driver.divider_voltage == pytest.approx(1.25, rel=1e-3)
    assert best.driver.supply_voltage * best.driver.supply_current == pytest.approx(1)


@quietly
@pytest.mark.parametrize(
    ("turns", "diameter", "q", "cure"),
    [(1, "20 mm", 20, "Add turns"), (8, "80 mm", 4, "Use fewer")],
)
def test_a_refusal_names_changes_that_work(turns, diameter, q, cure):
    coil, options = spiral(turns, diameter), {"kind": "reader", "load": 20, "q": q, "power": 0.1}
    with pytest.raises(coil2rf.InputError, match=cure) as refusal:
        coil2rf.match(coil, F, **options)
    changes = re.findall(
        r"(?:give|or) (q|load|emc_\w+) ([\d.]+(?: \w?(?:H|Hz|ohm)\b)?)", str(refusal.value)
    )
    assert changes
    for name, value in changes:
        assert coil2rf.match(coil, F, **options | {name: value, "series": None})[0].return_loss > 60


def test_a_network_chosen_with_a_tag_is_checked_without_it(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    spiral(3, "50 mm").save("reader.toml")
    spiral(5, "50 mm").save("tag.toml")
    tag = "--with tag.toml --at 0,0,15mm --second-tuned 14.5MHz --second-load 1.5k"
    assert (
        main(f"match reader.toml -f 13.56MHz --kind reader --supply 3.3V --all {tag}".split()) == 0
    )
    out, error = capsys.readouterr()
    assert re.search(r"taken away.*Q rises from .* no damping resistors", unwrapped(error))
    assert re.search(r"driver's current then goes from .* each RX pin from", unwrapped(out))
