"""Reports say which meaning an option has, and advice names the true cause."""

import json
import shlex

import numpy as np
import pytest
import skrf

import coil2rf
from coil2rf import Coil, InputError, ModelWarning, PlaneWave
from coil2rf.cli import main
from coil2rf.errors import quietly
from tests.conftest import example
from tests.support.reports import unwrapped

NFC, MU0 = 13.56e6, 4e-7 * np.pi
CARD = Coil(winding={"diameter": "55 mm", "turns": 4}, trace={"width": "0.6 mm", "gap": "0.4 mm"})
OCTAGON = Coil(
    winding={"outline": "octagon", "circumference": "4 m"}, wire={"diameter": 0.022, "wall": 1e-3}
)
PROBE = Coil(winding={"diameter": "60 mm"}, shield={"cable": "RG-316", "gap": "1 mm"})


@pytest.fixture
def run(capsys, tmp_path):
    """What a command prints on both streams, with COIL standing for `coil`'s file."""

    def printed(command, coil=None):
        if coil:
            coil.save(tmp_path / "coil.toml", overwrite=True)
        words = shlex.split(command)
        main([str(tmp_path / "coil.toml") if word == "COIL" else word for word in words])
        return "".join(capsys.readouterr())

    return printed


@pytest.mark.parametrize("rms", [False, True])
def test_a_source_gives_the_coil_what_its_s11_does_not_reflect(rms):
    rng = np.random.default_rng(3)
    for f, ohms in zip(10 ** rng.uniform(5, 8, 4), 10 ** rng.uniform(0, 3, 4), strict=True):
        sent = coil2rf.field(PROBE, f, power="40 dBm", source=ohms, rms=rms)
        s11 = PROBE.solve(f).network(ohms).s[0, 0, 0]
        assert (sent.available_power, sent.source) == pytest.approx((10, ohms))
        assert sent.power == pytest.approx(10 * (1 - abs(s11) ** 2), rel=1e-6)
        absorbed = coil2rf.field(PROBE, f, power=sent.power, rms=rms)
        assert sent.h_field == pytest.approx(absorbed.h_field)


def test_a_source_needs_a_power():
    with pytest.raises(InputError, match="source: needs the power"):
        coil2rf.field(PROBE, 1e6, current=1, source=50)


@pytest.mark.parametrize(
    ("command", "words"),
    [
        ("field COIL -f 1MHz --power 1W", "--power is what the coil absorbs"),
        ("field COIL -f 1MHz --power 1W --source 50", "50 ohm source with 1 W available"),
        ("match COIL -f 7MHz --power 1mW", "1 mW available from the source"),
        ("match COIL -f 7MHz --power 1mW --kind tuning --load open", "1 mW taken by the circuit"),
        ("match COIL -f 7MHz --drive 1V", "1 V peak across the network"),
        ("tune COIL -f 7MHz --power 1mW", "1 mW into the tuned circuit"),
        ("sensitivity COIL -f 7MHz --capacitance 1pF --capacitor-q 50", "load has a Q of 50"),
        ("sensitivity COIL -f 7MHz --capacitance 1pF --capacitor-q 500 --match 7MHz", "lossless"),
        ("design COIL --vary winding.turns=2:3 --show noise_b_field -f 1MHz", "an open circuit"),
    ],
)
def test_the_report_says_which_meaning_it_took(run, command, words):
    assert words in unwrapped(run(command, CARD))


@pytest.mark.parametrize("kind", ["reader", "capacitors", "balanced"])
def test_an_overcoupled_tag_is_named_as_the_cause(kind):
    def with_tag(z):
        return coil2rf.couple(CARD, CARD, (0, 0, z), (0, 0, -1)).loaded(2000, tuned=NFC)

    with pytest.raises(InputError, match=r"over-coupled.*further away") as refusal:
        coil2rf.match(with_tag(1e-3), NFC, kind=kind, power=1e-3)
    assert "turns" not in str(refusal.value).replace("turns the first", "")
    assert coil2rf.match(with_tag(0.15), NFC, kind=kind, power=1e-3)


def test_a_coil_that_fails_alone_does_not_blame_the_tag():
    loaded = coil2rf.couple(CARD, CARD, (0, 0, 0.2)).loaded(2000)
    with pytest.raises(InputError, match="past its self-resonance"):
        coil2rf.match(loaded, 1.1 * CARD.self_resonance, kind="capacitors")


def test_the_power_delivered_in_a_sweep_is_s21_of_the_whole_link(run):
    swept = coil2rf.couple(CARD, CARD, (0, 0, 0.02), (0, 0, -1)).sweep(
        NFC, 2000, distance=[1e-3, 0.02, 0.04]
    )
    built = swept.built
    assert (built.first, built.second) == ("series", "parallel")
    media = skrf.media.DefinedGammaZ0(skrf.Frequency.from_f([NFC], unit="hz"))
    for z, enters, delivered in zip(
        swept.z, swept.built_accepted, swept.built_delivered, strict=True
    ):
        coils = skrf.Network(frequency=media.frequency, s=skrf.network.z2s(z[None]))
        whole = media.capacitor(built.first_capacitance) ** coils
        whole = whole ** media.shunt_capacitor(built.second_capacitance)
        whole.renormalize([built.input_resistance, built.load])
        s11, s21 = np.abs(whole.s[0, :, 0])
        assert (enters, delivered) == pytest.approx((1 - s11**2, s21**2), rel=1e-5)
    assert swept.built_efficiency[0] > 0.9 and swept.built_delivered[0] < 0.2
    command = (
        "couple COIL COIL --at 0,0,20mm --axis 0,0,-1 -f 13.56MHz --load 2k --sweep z=1mm:2cm:2"
    )
    assert f"{100 * swept.built_delivered[0]:.3g} %" in run(command, CARD)
    assert f"{100 * swept.built_delivered[0]:.4g} %" in run(f"{command} --all")
    columns = json.loads(run(f"{command} --json"))["sweep"]
    assert columns["built_accepted"] == pytest.approx(swept.built_accepted[:2], rel=1e-6)


def test_saturation_names_the_plate_by_its_key_and_the_tunings():
    wound = {"winding": {"shape": "spiral", "turns": 4, "diameter": 0.028, "pitch": 1e-3}}
    bare = Coil(**wound, wire={"diameter": "0.8 mm"})
    sheet = {"diameter": 0.04, "thickness": 1e-4, "permeability": 2000, "saturation": 0.4}
    backed = Coil(**wound, wire={"diameter": "0.8 mm"}, plate=[sheet])
    pair = coil2rf.couple(bare, backed, (0, 0, 5e-3), (0, 0, -1))
    said = r'drives plate\.0 .* second coil.* when tuned "\w+, parallel".* bears "\w+, series"'
    with pytest.warns(ModelWarning, match=said):
        pair.link(127e3, 100, 30)


def test_the_budget_says_how_much_resonance_multiplies_it(run):
    """With the current nearly even, the winding carries 1/(1 − (f/f₀)²) times the terminals'."""
    coil = CARD.replace({"terminals.capacitance": "1 nF"})
    f = 0.8 * coil.self_resonance
    at = coil2rf.info(coil, f)["at"]
    assert at["loss_multiplier"] == pytest.approx(1 / (1 - 0.8**2) ** 2, rel=0.01)
    said = f"multiplies the winding's resistances by {at['loss_multiplier']:.3g}"
    assert said in unwrapped(run(f"info COIL -f {f} --all", coil))
    assert "multiplies" not in run(f"info COIL -f {f / 20} --all")


@pytest.mark.slow
def test_a_feed_loop_matches_the_part_of_a_band_that_can_be(run):
    said = r"SWR reaches .* to 30 MHz the tuned coil's resistance is more than any feed loop"
    with pytest.warns(ModelWarning, match=said):
        tuned = coil2rf.tune(OCTAGON, band="7MHz:30MHz")
    assert tuned.feed.swr[tuned.f < 18.2e6].max() < 1.5
    assert "at worst over 7 MHz to " in unwrapped(run("tune COIL --band 7MHz:30MHz", OCTAGON))
    assert coil2rf.tune(OCTAGON, band="7MHz:18MHz").feed.swr.max() < 1.5


def test_the_antenna_factor_names_its_wave_and_its_change_with_direction(run):
    def factor(x, y):  # E is such that H lies along +z
        wave = PlaneWave((x, y, 0), (-y, x, 0))
        return coil2rf.sensitivity(PROBE, 1e9, load=50, field=wave).antenna_factor_db["dB/m"][0]

    bearings = np.linspace(0, 2 * np.pi, 24, endpoint=False)
    changes = np.array([factor(np.cos(x), np.sin(x)) for x in bearings]) - factor(0, -1)
    found = coil2rf.sensitivity(PROBE, [1e9, 1e6], load=50).direction_db
    assert found[0] == pytest.approx([changes.min(), changes.max()], abs=0.1)
    assert found[1] == pytest.approx([0, 0], abs=0.01)
    for command in ("sensitivity", "info"):
        lines = (f"{command} COIL -f {f} --all" for f in ("1GHz", "1MHz"))
        high, low = (unwrapped(run(line, PROBE)) for line in lines)
        assert "-5.6 to +0.0 dB" in high and "same H" not in low
        assert "plane wave travelling along (0, -1, 0)" in low


def test_a_readers_field_at_a_card_is_the_flux_that_a_card_links():
    reader = example("nfc-printed")
    (found,) = coil2rf.match(reader, NFC, kind="reader", load=60, supply=3.3)
    turn = {"outline": "rectangle", "width": 0.072, "height": 0.042, "turns": 1}
    card = Coil(winding=turn, wire={"diameter": "0.1 mm"})
    mutual = coil2rf.couple(reader, card, (0, 0, 5e-3)).link(NFC).mutual_inductance
    mean = found.coil_current * mutual / (MU0 * 0.072 * 0.042)
    assert found.driver.card_field == pytest.approx(mean, rel=0.03)
    volts = 3.3 * 7.5 * 2**0.5 / found.driver.card_field
    with pytest.warns(ModelWarning, match=r"ISO/IEC 14443-2 allows 10.6 A/m \(7.5 A/m rms"):
        coil2rf.match(reader, NFC, kind="reader", load=60, supply=1.05 * volts)
    assert coil2rf.match(reader, NFC, kind="reader", load=60, supply=0.95 * volts)


def test_an_emc_filter_at_the_carrier_is_warned_of():
    options = {"kind": "reader", "load": 60, "series": None}
    for cutoff in (13.1e6, NFC, 13.9e6):
        with pytest.warns(ModelWarning, match="emc_cutoff: .* next to the carrier"):
            coil2rf.match(CARD, NFC, emc_cutoff=cutoff, **options)
    assert all(coil2rf.match(CARD, NFC, emc_cutoff=f, **options) for f in (12.9e6, 14.1e6))


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("tune a.toml --band 7MHz:8MHz --feed gamma", "--feed takes no value"),
        ("field a.toml -f 1MHz --rms yes", "--rms takes no value"),
        ("couple a.toml b.toml c.toml --at 0,0,1mm", "give two coil files"),
        ("match a.toml b.toml -f 1MHz", "a second after --with"),
        ("tune a.toml --band 7MHz 14MHz", "--band takes one value, written as F1:F2"),
        ("field a.toml -f 1MHz --at 0 0 5mm", "written as X,Y,Z"),
        ("info a.toml winding.turns=4", "put --set before it"),
        ("info a.toml junk", "junk; see `coil2rf info --help`"),
        ("info -f 7 MHz a.toml", "join a value"),
        ("tune a.toml --band 7 MHz:14 MHz", "join a value"),
        ("field a.toml -f 1MHz --power 40 dBm", "join a value"),
        ("info a.toml --set winding.diameter=4 mm", "join a value"),
    ],
)
def test_a_stray_word_gets_the_hint_that_fits(run, command, cause):
    message = run(command)
    assert cause in message
    assert ("join a value" in message) == (cause == "join a value")


_SMALL_ROD = Coil(
    winding={"turns": 5},
    wire={"diameter": "1 mm", "insulation": "enamel"},
    core={"diameter": "10 mm", "length": "30 mm", "permeability": 400},
    sweep={"start": "1 MHz", "stop": "3 MHz"},
)


@pytest.mark.parametrize(
    ("command", "said"),
    [
        ("tune COIL --band 2MHz", True),
        ("match COIL -f 2MHz --kind tuning", True),
        ("sensitivity COIL -f 2MHz", True),
        ("field COIL -f 2MHz --power 1mW", True),
        ("drive COIL -f 2MHz --voltage 1V", True),
        ("tolerance COIL -f 2MHz", True),
        ("design COIL --vary winding.turns=4:5 --maximize at.q -f 2MHz", True),
        ("design COIL --vary winding.turns=4:5 --maximize inductance", False),
        ("tune COIL --band 2MHz --set core.loss_tangent=0", False),
    ],
)
def test_an_answer_that_rests_on_the_loss_says_when_a_ferrite_was_given_none(run, command, said):
    answer = unwrapped(run(command, _SMALL_ROD).partition("\n\n")[0])
    assert "2 MHz" in answer or "turns" in answer
    assert ("A ferrite has no loss_tangent given" in answer) == said


def test_a_readers_divider_says_when_its_drive_was_assumed(run):
    command = "match COIL -f 13.56MHz --kind reader --load 60"
    assert "The RX divider is sized for 1 W; give --supply." in unwrapped(run(command, CARD))
    assert "is sized for" not in unwrapped(run(f"{command} --supply 3.3V"))


def test_a_second_coils_share_of_the_flux_is_warned_of_only_near_saturation():
    loaded = coil2rf.couple(_SMALL_ROD, _SMALL_ROD, (0, 0, 0.1)).loaded(load=50)
    codes = {}
    for watts in (1e-6, 1e3):
        with quietly(found := []):
            coil2rf.tune(loaded, band=1e5, power=watts)
        codes[watts] = {each.code for each in found}
    assert "flux-density" in codes[1e3] - codes[1e-6]
