"""The jobs from end to end, in Chromium. Each command that the page shows is run as it stands."""

import io
import re
import shlex
import zipfile

import numpy as np
import pytest

import coil2rf
from coil2rf.page import limits
from coil2rf.page.gallery import COILS
from tests.support.page import GALLERY, settle, start
from tests.support.page_jobs import check_command

expect = pytest.importorskip("playwright.sync_api").expect
pytestmark = pytest.mark.slow
MARKUP = "<img src=x onerror=alert(1)> it's $5"


class Job:
    """One tab of the jobs, as a user works it."""

    def __init__(self, page, name, stem=None):
        self.page, self.name, self.panel = page, name, page.locator(f"#job-{name}")
        if stem:
            start(page, stem)  # until its figures have come, the jobs move down the page
        page.click(f"#tab-{name}")
        self.sheet, self.status = self.panel.locator(".sheet"), self.panel.locator(".job-status")
        self.error = self.panel.get_by_role("alert")

    def field(self, name):
        return self.panel.locator(f'[name="job.{self.name}.{name}"]').filter(visible=True)

    def press(self, name):
        self.panel.get_by_role("button", name=name, exact=True).click()

    def run(self, **typed):
        for name, text in typed.items():
            self.field(name).fill(text)
        self.panel.locator("form .primary").click()

    def download(self, name):
        return downloaded(self.page, self.panel.get_by_label(f"Download {name}", exact=True))[1]

    def check(self, folder, ending="", files=None):
        """Once the command has this `ending`, run it beside the downloaded coil file."""
        code = self.sheet.locator(".command code")
        expect(code).to_have_text(re.compile(f"^coil2rf .*{re.escape(ending)}$"))
        figures = self.sheet.locator("[data-figure]").evaluate_all(
            "all => all.map(({dataset}) => [dataset.figure, dataset.value])"
        )
        assert figures or self.name == "export"
        given = dict([downloaded(self.page, self.page.locator("#save"))]) | (files or {})
        values = [(key, float(value) if value else None) for key, value in figures]
        return check_command(shlex.split(code.text_content())[1:], values, folder, given)


def downloaded(page, button):
    with page.expect_download() as caught:
        button.click()
    return caught.value.suggested_filename, caught.value.path().read_bytes()


def edit(page, old, new):
    page.fill("#toml", page.input_value("#toml").replace(old, new))
    settle(page)


def drop(page, selector, name, data):
    carried = page.evaluate_handle(
        """([name, bytes]) => {
          const carried = new DataTransfer();
          carried.items.add(new File([new Uint8Array(bytes)], name));
          return carried;
        }""",
        [name, list(data)],
    )
    page.dispatch_event(selector, "drop", {"dataTransfer": carried})


@pytest.mark.parametrize("stem", COILS)
def test_each_gallery_coil_is_edited_and_exported_as_the_command_does(page, stem, tmp_path):
    job = Job(page, "export", stem)
    edit(page, f'name = "{stem}"', 'name = "mine"')
    job.field("ltspice").check()
    if printed := stem == "nfc-board":
        job.field("kicad").check()
        job.panel.get_by_text("More options").click()
        job.field("version").select_option("2")
    job.run(z0="75")
    written = job.check(tmp_path, "--touchstone 2 --kicad" if printed else "--z0 75 --ltspice")
    with zipfile.ZipFile(io.BytesIO(job.download("mine.zip"))) as packed:
        assert {name: packed.read(name) for name in packed.namelist()} == written
    for name in written if printed else ["mine.cir"]:
        assert job.download(name) == written[name]


def test_a_target_is_found_by_keyboard_applied_and_undone(page, tmp_path):
    job = Job(page, "tune", "solenoid")
    before = page.input_value("#toml")
    page.keyboard.press("ArrowLeft")
    for key in ("Tab", "Tab", *"10uH", "Enter"):
        page.keyboard.press(key)
    job = Job(page, "target")
    job.check(tmp_path, "--target inductance=10uH")
    found = job.sheet.locator('[data-figure="figures.inductance"]').get_attribute("data-value")
    job.press("Apply to the coil")
    expect(page.locator("#toml")).to_have_value(before.replace("turns = 12", "turns = 28"))
    expect(page.locator('[data-figure="inductance"]')).to_have_attribute("data-value", found)
    expect(job.status).to_have_text("Applied to the coil.")
    job.press("Undo")
    expect(page.locator("#toml")).to_have_value(before)
    edit(page, '"30 mm"', '"31 mm"')
    expect(job.status).to_have_text("Stale: the coil has changed")
    expect(job.sheet.get_by_role("button", name="Apply to the coil")).to_be_disabled()


def test_a_band_is_tuned_and_nothing_is_lost_by_a_reload(page, tmp_path):
    job = Job(page, "tune", "solenoid")
    job.run(start="7 MHz", stop="14 mm")
    expect(job.error).to_contain_text("To (optional): 'mm' is no unit")
    expect(job.field("stop")).to_have_attribute("aria-invalid", "true")
    expect(job.field("stop")).to_be_focused()
    job.run(stop="14 MHz", power="5 W")
    job.check(tmp_path, "--band 7MHz:14MHz --power 5W")
    page.reload()
    expect(job.field("stop")).to_have_value("14 MHz")
    expect(job.sheet.locator('[data-figure="f.40"]')).to_have_text("14 MHz")
    expect(job.status).to_be_empty()
    job.field("power").fill("6 W")
    expect(job.status).to_have_text("Stale: the fields have changed")


def test_undo_brings_back_the_jobs_of_the_coil_before_and_they_fit_a_phone(page):
    page.set_viewport_size({"width": 390, "height": 844})
    job = Job(page, "tune", "solenoid")
    job.run(start="7", stop="14")
    expect(job.sheet.locator('[data-figure="f.40"]')).to_have_text("14 MHz")
    expect(job.field("stop")).to_have_accessible_name("To (optional) MHz")
    expect(Job(page, "tune", "frame").field("stop")).to_be_empty()
    page.click("#undo")
    expect(job.field("stop")).to_have_value("14")
    expect(job.sheet.locator('[data-figure="f.40"]')).to_be_visible()
    expect(job.status).to_be_empty()
    assert job.sheet.locator(".scrolling").evaluate("x => x.scrollWidth <= x.clientWidth")


def test_a_network_is_chosen_drawn_and_exported(page, tmp_path):
    job = Job(page, "match", "solenoid")
    job.run()
    job.sheet.get_by_role("button", name=re.compile(r"^2\. ")).click()
    job.check(tmp_path, "-f 7.1MHz --choose 2")
    values = job.sheet.locator('[data-figure^="networks.1.parts"][data-figure$=".value"]')
    drawn = job.sheet.locator(".job-picture text").all_text_contents()
    assert values.count() > 1
    assert set(values.all_text_contents()) <= set(drawn)
    expect(job.sheet.locator(".plot .scatterlayer .trace")).to_have_count(1)
    job.press("Make its Touchstone and SPICE files")
    written = job.check(tmp_path, "--choose 2 -o touchstone_out")
    assert job.download("solenoid_matched.cir") == written["solenoid_matched.cir"]


def test_the_pictures_can_be_read_on_a_phone(page):
    def smallest_text(job):
        texts = job.sheet.locator(".job-picture text")
        expect(texts.first).to_be_attached()
        size = """x => {
          const { a, b } = x.getScreenCTM();
          return parseFloat(getComputedStyle(x).fontSize) * Math.hypot(a, b);
        }"""
        return min(texts.evaluate_all(f"all => all.map({size})"))

    page.set_viewport_size({"width": 390, "height": 844})
    job = Job(page, "match", "nfc-board")
    job.field("kind").select_option("reader")
    job.run()
    assert smallest_text(job) > 11
    job = Job(page, "second")
    job.run(z="40 mm")
    assert smallest_text(job) > 10
    assert job.sheet.get_by_label("Picture").evaluate("x => x.scrollWidth <= x.clientWidth")
    assert page.evaluate("document.documentElement.scrollWidth") <= 390


def test_a_second_coil_is_uploaded_and_its_name_stays_text(page, tmp_path):
    job, name = Job(page, "second", "solenoid"), "-it's a $coil.toml"
    data = f'name = "{MARKUP}"\nwinding.diameter = "40 mm"\nwire.diameter = "1 mm"\n'.encode()
    job.field("z").fill("1 mm")
    job.field("x").fill("-10 mm")
    drop(page, "#job-second", name, data)
    expect(job.field("z")).to_have_attribute("aria-invalid", "true")  # the two collide
    job.run(z="40 mm")
    expect(job.sheet.locator(".job-picture svg")).to_contain_text("<img src=x")
    assert not page.locator("#jobs img").count()
    job.check(
        tmp_path,
        "--at=-10mm,0,40mm -f 7.1MHz",
        {"_it's a $coil.toml": job.download("_it's a $coil.toml")},
    )


def test_a_dropped_sweep_is_asked_about_overlaid_and_fitted(page, tmp_path):
    built = coil2rf.load(GALLERY / "solenoid.toml", {"terminals.capacitance": "3 pF"})
    z = built.solve(f := np.linspace(1e6, 80e6, 41)).z_in
    data = "".join(f"{x / 1e6},{y.real},{y.imag}\n" for x, y in zip(f, z, strict=True)).encode()
    Job(page, "tune", "solenoid")
    drop(page, "#drawing", "my bench.csv", data)
    expect(page.locator("#job-sweep")).to_be_visible()
    job, points = Job(page, "sweep"), page.locator("#smith .point")
    expect(job.field("columns")).to_have_attribute("aria-invalid", "true")
    expect(job.error).to_contain_text("“Columns”")
    job.field("fit").check()
    job.run(columns="MHz,R,X")
    job.check(tmp_path, "--columns MHz,R,X --fit", {"my bench.csv": data})
    page.reload()
    settle(page)
    job.press("Apply the fit")
    expect(page.locator("#toml")).to_have_value(re.compile("capacitance = 3e-12"))
    settle(page)
    page.locator("#smith").scroll_into_view_if_needed()
    expect(points.nth(10)).to_be_attached()
    job.press("Remove")
    page.locator("#smith").scroll_into_view_if_needed()
    expect(points.nth(2)).not_to_be_attached()


def test_a_reading_is_explained_and_calibrates_the_coil(page, tmp_path):
    job = Job(page, "readings", "solenoid")
    job.run(inductance="3.5 uH", q="high")
    expect(job.panel.locator("[aria-invalid]")).to_have_attribute("name", "job.readings.q")
    job.run(q="")
    job.check(tmp_path, "--reading inductance=3.5uH --fit")
    job.press("Calibrate the coil")
    headline = page.locator('[data-figure="inductance"]')
    expect(headline).to_have_attribute("data-value", re.compile(r"^0\.00000(349[6-9]|350[0-4])"))


def test_bad_uploads_are_explained_at_their_field(page, tmp_path):
    job = Job(page, "sweep", "solenoid")
    for name, data, words in [
        ("photo.s1p", b"\x89PNG and so on\x00\x01", "photo.s1p: is no text file"),
        ("page.s1p", f"# MHz S RI R 50\n1 0 0\n{MARKUP}\n2 0 0\n".encode(), "<img src=x"),
        ("long.csv", bytes(limits.UPLOAD + 1), "long.csv: is larger than the page's limit of 8 MB"),
    ]:
        (tmp_path / name).write_bytes(data)
        job.field("sweep").set_input_files(tmp_path / name)
        expect(job.error).to_contain_text(words)
        expect(job.panel.locator("[aria-invalid]")).to_have_count(1)
    assert not page.locator("#jobs img").count()
    expect(job.sheet).to_be_empty()


def test_a_job_is_cancelled_by_its_button_and_by_an_edit(page):
    job, held = Job(page, "export", "solenoid"), []
    page.route("**/api/job", lambda route: held.append(route))  # the answer never comes
    with page.expect_event("requestfailed", lambda x: x.url.endswith("/job")):
        with page.expect_request("**/api/job"):
            job.run()
        job.press("Cancel")
    expect(job.status).to_have_text("Cancelled.")
    job.run()
    expect(job.status).to_contain_text("Working")
    with page.expect_event("requestfinished", lambda x: x.url.endswith("/job_forms")):
        edit(page, "turns = 12", "turns = 11")  # the new forms must not wipe the note
    expect(job.status).to_have_text("Cancelled by your change.")
    expect(job.sheet).to_be_empty()


def test_several_ports_refuse_a_target_and_every_field_has_a_label(page):
    job = Job(page, "target", "qi-pair")
    expect(job.panel).to_contain_text("A target needs one port, and this file has 2: tx, rx.")
    expect(job.panel.locator("form")).to_be_hidden()
    expect(Job(page, "tune").field("port").locator("option")).to_have_text(["tx", "rx"])
    labels = page.locator("#jobs :is(input, select)").evaluate_all(
        "all => all.map((each) => each.labels[0]?.textContent)"
    )
    assert len(labels) > 30
    assert all(labels)
