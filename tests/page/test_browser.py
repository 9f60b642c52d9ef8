"""The page in Chromium. The fixture `page` also fails on a console error or an outside request."""

import json
import re
import shlex

import psutil
import pytest
import tomli
from playwright.sync_api import expect

import coil2rf
from coil2rf.cli import main
from coil2rf.page.gallery import COILS
from tests.conftest import quietly
from tests.support.page import (
    GALLERY,
    SLOW_COIL,
    field,
    plotted,
    running,
    settle,
    start,
    until,
    value_at,
)

pytestmark = [pytest.mark.slow, quietly]

EDITS = {
    "magnetic-loop": ("winding.diameter", "0.8", "0.8 m"),
    "nfc-board": ("trace.width", "20 mil", "20 mil"),
    "ferrite-rod": ("winding.turns", "50", 50),
    "frame": ("winding.side", "50", "50 cm"),
    "qi-pair": ("coil.rx.at.z", "7", "7 mm"),
    "shielded-probe": ("shield.gap", "2", "2 mm"),
    "solenoid": ("wire.diameter", "0.8", "0.8 mm"),
}
"""For each coil of the gallery: a key, what is typed in its field, and what the file then has."""
MARKUP = "<img src=x onerror=alert(1)><b>%{x}&amp;"


def figures(page):
    """The page's own figures, by their JSON keys."""
    found = page.locator(":is(#headline, #sketch) [data-figure]")
    return dict(found.evaluate_all("x => x.map(y => [y.dataset.figure, Number(y.dataset.value)])"))


def text(page):
    return page.input_value("#toml")


def downloaded(page, button, folder):
    with page.expect_download() as download:
        button.click()
    download.value.save_as(path := folder / download.value.suggested_filename)
    return path


def upload(page, name, data):
    page.set_input_files("#file", {"name": name, "mimeType": "text/plain", "buffer": data})


def hover(page, plot, mark, words):
    """Point at a mark until its label has `words`. Redrawing or moving a plot drops the label."""

    def labelled():
        page.locator(f"#{plot} {mark}").first.hover(force=True)
        return words in page.text_content(f"#{plot} .hoverlayer")

    until(labelled)


def solenoid(**winding):
    changes = {f"winding.{key}": value for key, value in winding.items()}
    return coil2rf.load(GALLERY / "solenoid.toml", changes)


def test_each_gallery_coil_has_the_commands_figures(page, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    assert [*EDITS] == [*COILS]
    for stem, (key, typed, kept) in EDITS.items():
        start(page, stem)
        before, original = figures(page), text(page)
        field(page, key).fill(typed)
        settle(page)
        path, shown = downloaded(page, page.locator("#save"), tmp_path), figures(page)
        changed = set(path.read_text().splitlines()) - set(original.splitlines())
        assert [json.dumps(kept) in each for each in changed] == [True]
        assert shown != before
        assert len(shown) >= 10

        words = shlex.split(page.inner_text("#commands code >> nth=0"))
        assert main([*words[1:], "--json"]) == 0
        printed = json.loads(capsys.readouterr().out)
        assert shown == pytest.approx({x: value_at(printed, x) for x in shown}, rel=1e-9, abs=0)
        assert page.locator("#warnings li").all_inner_texts() == printed["warnings"] == []
        caveats = " ".join(each["text"] for each in printed.get("assumptions", []))
        assert page.text_content("#caveats") == caveats
        expect(page.locator(".old")).to_have_count(0)


def test_fields_and_text_follow_each_other_and_bad_input_is_explained(page):
    start(page, "solenoid")
    page.fill("#toml", text(page).replace("turns = 12", "Turns = 9  # my own"))
    expect(field(page, "winding.turns")).to_have_value("9")
    page.locator("[data-key='winding.turns']").press("ArrowRight")
    settle(page)
    assert "Turns = 10  # my own" in text(page)
    for typed, state in (("0,5 in", "done"), ("2 im", "stale"), ("1.5", "done")):
        field(page, "winding.diameter").fill(typed)
        page.keyboard.press("Enter")
        settle(page, state)
    expect(page.locator("#drawing svg")).to_contain_text("38.1 mm")
    settle(page)
    good = figures(page)
    assert good["inductance"] == pytest.approx(solenoid(turns=10, diameter=0.0381).inductance)

    field(page, "wire.diameter").fill("3")
    settle(page, "stale")
    expect(page.locator(".field:has([name='wire.diameter']) .error")).to_contain_text("overlap")
    expect(field(page, "winding.pitch")).to_have_attribute("aria-invalid", "true")
    expect(page.locator("#status")).to_contain_text("Stale")
    page.reload()
    settle(page, "stale")
    assert figures(page) == good
    page.click("#undo")
    settle(page)
    assert (field(page, "wire.diameter").input_value(), figures(page)) == ("1", good)
    expect(page.locator("#inputs [aria-invalid=true]")).to_have_count(0)

    whole = text(page)
    page.fill("#toml", whole + "oops")
    expect(page.locator("#toml-error")).to_contain_text("is not valid TOML")
    page.reload()
    expect(field(page, "winding.turns")).to_be_disabled()
    expect(page.locator("#drawing.stale svg")).to_be_visible()
    page.fill("#toml", whole)
    field(page, "frequency").fill("fast")
    expect(page.locator("#conditions .error")).to_contain_text("is not a finite number")
    field(page, "frequency").fill("3.5")
    settle(page)

    page.click("#additions summary")
    page.get_by_role("button", name="Ferrite core").click()
    expect(field(page, "core.material")).to_be_focused()
    settle(page)
    assert figures(page)["inductance"] > 2 * good["inductance"]
    page.get_by_label("More of Core").click()
    page.get_by_label("Add a key to Core").select_option("core.wall")
    expect(field(page, "core.wall")).to_be_focused()
    page.keyboard.type("5")
    settle(page)
    assert tomli.loads(text(page))["core"]["wall"] == "5 mm"
    field(page, "core.length").fill("")
    page.keyboard.press("Enter")
    expect(page.locator(".field:has([name='core.length']) .error")).to_have_text(
        "Enter the length."
    )
    page.get_by_role("button", name="Remove Core").click()
    settle(page)
    assert tomli.loads(text(page)) == tomli.loads(whole)


def test_a_second_turn_and_back_leaves_the_loop_as_it_was(page):
    start(page, "magnetic-loop")
    before = figures(page)
    for turns in ("2", "1"):
        field(page, "winding.turns").fill(turns)
        expect(page.locator("#toml")).to_have_value(re.compile(f"turns = {turns}"))
        settle(page)
        assert ("past the self-resonance" in page.text_content("#warnings")) == (turns == "2")
    assert figures(page) == pytest.approx(before, rel=1e-9)


def test_rapid_edits_end_on_the_last_and_a_late_answer_is_dropped(page):
    start(page, "solenoid")
    page.evaluate("""() => {
        const slider = document.querySelector("[data-key='winding.diameter']");
        const turns = document.querySelector("[name='winding.turns']");
        const type = (input, value) =>
            Object.assign(input, { value }).dispatchEvent(new Event("input"));
        return (async () => { for (let i = 0; i <= 30; i++) {
            type(slider, 20 + i);
            type(turns, 35 - i);
            await new Promise((resolve) => setTimeout(resolve, 3 * (i % 12)));
        } })();
    }""")
    settle(page)
    assert figures(page)["inductance"] == pytest.approx(solenoid(turns=5, diameter=0.05).inductance)

    # This answer is held back, and cannot be aborted, until a newer one has been shown.
    page.evaluate("""() => {
        const fetch = window.fetch;
        window.fetch = async (url, options) => {
            if (!url.endsWith("solve")) return fetch(url, options);
            window.fetch = fetch;
            const body = await (await fetch(url, { ...options, signal: null })).text();
            document.body.dataset.held = "";
            await new Promise((resolve) => (window.release = resolve));
            return new Response(body);
        };
    }""")
    field(page, "winding.turns").fill("6")
    page.wait_for_selector("body[data-held]")
    field(page, "winding.turns").fill("7")
    settle(page)
    page.evaluate("() => { release(); return new Promise((done) => setTimeout(done, 300)); }")
    assert figures(page)["inductance"] == pytest.approx(solenoid(turns=7, diameter=0.05).inductance)

    # While only the headline has come, the other figures and the curves are dimmed.
    page.evaluate("""() => {
        const fetch = window.fetch;
        window.fetch = async (url, options) => {
            if (!url.endsWith("solve")) return fetch(url, options);
            window.fetch = fetch;
            const lines = (await (await fetch(url, options)).text()).split("\\n");
            const first = lines.find((line) => line.includes("figures")) + "\\n";
            const start = (stream) => stream.enqueue(new TextEncoder().encode(first));
            return new Response(new ReadableStream({ start }));
        };
    }""")
    field(page, "frequency").fill("2")
    settle(page, "figures")
    for part, opacity in (("#more-figures", "0.5"), (".plots", "0.5"), ("#figures", "1")):
        expect(page.locator(part)).to_have_css("opacity", opacity)

    # A dragged slider is followed to where it is let go.
    box = page.locator("[data-key='winding.turns']").bounding_box()
    page.mouse.move(box["x"] + 20, box["y"] + box["height"] / 2)
    page.mouse.down()
    page.mouse.move(box["x"] + 0.85 * box["width"], box["y"] + box["height"] / 2, steps=20)
    page.mouse.up()
    settle(page)
    turns = int(field(page, "winding.turns").input_value())
    assert turns != 7
    expected = solenoid(turns=turns, diameter=0.05).inductance
    assert figures(page)["inductance"] == pytest.approx(expected)


def test_a_slow_solve_shows_progress_and_is_cancelled_while_another_tab_works(page, served):
    server = psutil.Process(served.process.pid)
    start(page, "magnetic-loop")
    loop, good = text(page), figures(page)
    page.fill("#toml", SLOW_COIL)
    expect(page.locator("#status progress[value]")).to_be_visible()
    other = page.context.new_page()
    other.goto(served.address)
    start(other, "solenoid")
    other.close()
    expect(page.locator("#status")).to_contain_text("Calculating")
    page.get_by_role("button", name="Stop", exact=True).click()
    until(lambda: not running(server))
    page.get_by_role("button", name="Solve", exact=True).click()
    expect(page.locator("#status progress[value]")).to_be_visible()
    page.fill("#toml", loop)
    settle(page)
    assert figures(page) == good
    until(lambda: not running(server))


def test_ranges_pins_and_hover_values_come_after_a_reload_too(page, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    start(page, "magnetic-loop")
    field(page, "frequency").fill("14.1")
    settle(page)
    page.click("#pin")
    field(page, "winding.diameter").fill("1.2")
    field(page, "frequency").fill("7.1")
    settle(page)
    before = figures(page), text(page)
    page.reload()
    settle(page)
    plotted(page)
    assert (figures(page), text(page)) == before
    expect(field(page, "frequency")).to_have_value("7.1")
    pinned = coil2rf.load(GALLERY / "magnetic-loop.toml").solve(7.1e6).z_in[0].real
    expect(page.locator("#pins")).to_contain_text(f"R at 7.1 MHz: {1e3 * pinned:.3g} mΩ")
    plotted(page)
    assert sum(page.evaluate("budget.data[1].x")) == pytest.approx(pinned, rel=1e-3)
    downloaded(page, page.locator("#save"), tmp_path)
    assert main([*shlex.split(page.inner_text("#commands code >> nth=1"))[1:], "--json"]) == 0
    printed = json.loads(capsys.readouterr().out)
    expect(page.locator("#figures [data-low]")).to_have_count(4)
    for key in ("inductance", "self_resonance", "at.circuit_q", "at.resistance"):
        for end in ("low", "high"):
            shown = page.get_attribute(f"[data-range='{key}']", f"data-{end}")
            assert float(shown) == pytest.approx(value_at(printed, key)[end], rel=1e-6)
    expect(page.locator("#impedance .scatterlayer .trace")).to_have_count(4)
    for plot, words in (("impedance", "Ω"), ("q", "Tuned, pin 1")):
        hover(page, plot, ".nsewdrag", words)
    for plot, mark, words in (("budget", ".bars .point", "mΩ at"), ("smith", ".point", " + j")):
        hover(page, plot, mark, words)
    page.get_by_role("button", name="Remove pin 1").click()
    expect(page.locator("#impedance .scatterlayer .trace")).to_have_count(2)
    page.click("#pin")
    start(page, "solenoid")
    expect(page.locator("#pins li")).to_have_count(0)


def test_uploads_are_checked_and_markup_in_a_name_stays_text(page, tmp_path):
    page.on("dialog", lambda dialog: pytest.fail(dialog.message))
    for name, data, message in (
        ("photo.png", b"\x89PNG\0\0\0\rIHDR" + b"x" * 99, "photo.png: is no text file"),
        ("pair.toml", b'[[coil]]\nfile = "a.toml"\n', "coil.0.file: no other file can be read"),
    ):
        upload(page, name, data)
        expect(page.locator("#notice")).to_contain_text(message)
    (huge := tmp_path / "huge.toml").write_bytes(b"#" * (9 * 2**20))
    page.set_input_files("#file", huge)
    expect(page.locator("#notice")).to_contain_text("limit of 8 MB")

    coils = (
        f"[[coil]]\nname = '{name}'\nat = [0, 0, {z}]\nwinding.diameter = 0.2\nwire.awg = 12\n"
        for name, z in ((MARKUP, 0), ("plain", 0.1))
    )
    upload(page, "<i>two.toml", f"name = '{MARKUP}'\n{''.join(coils)}".encode("utf-16"))
    settle(page)
    page.click("#pin")
    plotted(page)
    hover(page, "impedance", ".nsewdrag", MARKUP)
    for place in ("#figures", "#summary", "#groups", ".legend >> nth=0"):
        expect(page.locator(place)).to_contain_text(MARKUP)
    field(page, "port").select_option(MARKUP)
    settle(page)
    assert shlex.split(page.inner_text("#commands code >> nth=0"))[-1] == MARKUP
    expect(page.locator("main :is(img, b, i)")).to_have_count(0)
    assert downloaded(page, page.locator("#save"), tmp_path).name == "_i_two.toml"


def test_a_foreign_host_is_refused(browser, served):
    """Chromium takes any name under localhost to this machine, as a rebinding attack would."""
    tab = browser.new_page()
    assert tab.goto(f"http://other.localhost:{served.port}/").status == 403
    assert "answers only its own page" in tab.content()
    tab.close()


def test_it_works_by_keyboard_with_labels_and_fits_a_phone(page):
    page.set_viewport_size({"width": 360, "height": 740})
    page.wait_for_selector("[data-coil]")

    def tab_to(selector):
        for _ in range(40):
            page.keyboard.press("Tab")
            if page.locator(f"{selector}:focus").count():
                return
        pytest.fail(f"Tab does not reach {selector}")

    tab_to("[data-coil=solenoid]")
    page.keyboard.press("Enter")
    settle(page)
    tab_to("[name='winding.turns']")
    page.keyboard.type("8")
    tab_to("[data-key='winding.turns']")
    page.keyboard.press("ArrowLeft")
    settle(page)
    assert figures(page)["inductance"] == pytest.approx(solenoid(turns=7).inductance)
    page.wait_for_selector("#drawing svg[width='360']")

    plotted(page)
    page.wait_for_selector("#jobs form")
    page.evaluate("document.querySelectorAll('#inputs details').forEach(x => x.open = true)")
    nodes = page.context.new_cdp_session(page).send("Accessibility.getFullAXTree")["nodes"]
    roles = ("textbox", "slider", "combobox", "button", "link")
    controls = [x for x in nodes if x.get("role", {}).get("value") in roles]
    assert len(controls) > 40
    assert all(x["name"]["value"].strip() for x in controls)
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
