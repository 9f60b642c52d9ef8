// The jobs: one tab for each, with the form that page/jobs/ describes, and its result.

import { overlay } from "./curves.js";
import { $, el, fileName } from "./dom.js";
import { NARROW, settled } from "./editor.js";
import { JobForm } from "./jobs-form.js";
import { sheetOf } from "./jobs-sheet.js";
import { call, cancel, coil, on, recall, Refusal, remember, setText } from "./page.js";

// Characters of a result that is kept over a reload. The browser has about 5 MB for the whole page.
const MOST_KEPT = 400_000;

const SWEEP = /\.([syz]\d+p|ts|[ct]sv|asd|txt|dat|prn|tab)$/i;

// The jobs of coils that another has replaced, which Undo brings back.
const MOST_LEFT = 10;
let left = recall("job.left", []);
let leaving = null;
const typedOnly = ({ text, states }) => ({
  text,
  states: Object.fromEntries(Object.entries(states).map(([name, { typed }]) => [name, { typed }])),
});

const jobs = new Map();
const tabs = el("div", { role: "tablist", "aria-label": "Jobs", onkeydown: moveByArrows });

class Job {
  constructor(name) {
    this.name = name;
    this.lane = `job.${name}`;
    this.done = recall(`${this.lane}.done`);
    this.note = ""; // why the last run gave no result
    this.form = new JobForm(this.lane, { onSubmit: () => this.run(), onEdit: () => this.edited() });
    this.status = el("div", { class: "job-status", role: "status" });
    this.sheet = el("div", { class: "sheet result" });
    this.about = el("p", { class: "about" });
    this.form.actions.append(this.status);
    const ids = { tab: `tab-${name}`, panel: `job-${name}` };
    this.tab = el("button", { type: "button", role: "tab", id: ids.tab, "aria-controls": ids.panel, onclick: () => select(name) });
    this.panel = el("div", { role: "tabpanel", id: ids.panel, "aria-labelledby": ids.tab }, this.about, this.form.element, this.sheet);
    this.form.acceptDrops(this.panel, (file) => name === "sweep" || !SWEEP.test(file.name));
  }

  /** Take the server's description of this job, for the present coil. */
  describe(description) {
    const first = !this.tab.textContent;
    this.tab.textContent = description.title;
    this.about.textContent = description.refusal || description.about;
    this.about.classList.toggle("warning", Boolean(description.refusal));
    this.form.element.hidden = Boolean(description.refusal);
    this.form.build(description);
    if (first) this.show();
    else this.mark();
  }

  /** All that a result depends on. An upload stands in it by the time when it was taken. */
  question() {
    return { text: coil().text, stem: coil().stem, inputs: this.form.fingerprint() };
  }

  /** Do the job. `extra` are the inputs that a button of the last result adds. */
  async run(extra = {}) {
    await settled();
    const asked = this.question();
    const request = { ...coil(), job: this.name, inputs: { ...this.form.values(), ...extra }, narrow: this.panel.clientWidth < NARROW };
    const bar = el("progress", { "aria-label": "Progress" });
    const stage = el("span", {}, "Working…");
    const onProgress = ({ label, done, total }) => {
      stage.textContent = `Working: ${label}`;
      Object.assign(bar, { max: total, value: done });
    };
    this.form.explain(null);
    this.running = asked;
    this.note = "";
    this.panel.setAttribute("aria-busy", "true");
    this.status.replaceChildren(bar, stage, el("button", { type: "button", onclick: () => this.stop("Cancelled.") }, "Cancel"));
    try {
      const sheet = await call("job", request, { lane: this.lane, onProgress });
      if (!sheet) return;
      const focused = this.sheet.contains(document.activeElement) && document.activeElement.textContent;
      this.running = null;
      this.keep({ asked, sheet });
      if (focused) this.focus(focused);
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      this.running = null;
      this.form.explain(error.message.replace(`${fileName()}: `, ""));
      this.mark();
    }
  }

  /** Put the keyboard back on the button that was pressed, or else on what took its place. */
  focus(text) {
    const same = [...this.sheet.querySelectorAll("button")].find((each) => each.textContent === text);
    (same ?? this.sheet.querySelector(".files button"))?.focus();
  }

  stop(why = "") {
    const focused = this.status.contains(document.activeElement);
    cancel(this.lane);
    this.running = null;
    this.note = why;
    this.mark();
    if (focused) this.form.submit.focus();
  }

  /** The coil or the form has changed, so a running job would answer the wrong question. */
  edited() {
    this.form.update();
    if (!this.running) this.mark();
    else if (!same(this.running, this.question())) this.stop("Cancelled by your change.");
    if (this.done?.sheet.overlay && !this.form.hasFile()) this.keep(null);
  }

  keep(done) {
    if (this.done?.sheet.overlay) overlay("measured", null);
    this.done = done;
    if (JSON.stringify(done).length > MOST_KEPT || !remember(`${this.lane}.done`, done)) remember(`${this.lane}.done`, null);
    this.show();
  }

  show() {
    const actions = { again: (extra) => this.run(extra), apply: () => this.apply() };
    this.sheet.replaceChildren(...(this.done ? sheetOf(this.done.sheet, actions) : []));
    if (this.done?.sheet.overlay) overlay("measured", this.done.sheet.overlay);
    this.mark();
  }

  get applied() {
    const { sheet, asked } = this.done;
    return coil().text === sheet.apply?.text && coil().text !== asked.text;
  }

  apply() {
    this.note = "";
    setText(this.applied ? this.done.asked.text : this.done.sheet.apply.text);
  }

  /** Say whether the result still holds. A stale one can be read, but not applied or downloaded. */
  mark() {
    if (this.running) return;
    this.panel.removeAttribute("aria-busy");
    const { asked, sheet } = this.done ?? {};
    const now = this.question();
    const applied = Boolean(asked) && this.applied;
    const otherCoil = asked && !applied && (now.text !== asked.text || now.stem !== asked.stem);
    const stale = Boolean(otherCoil || (asked && !same(now.inputs, asked.inputs)));
    this.sheet.classList.toggle("stale", stale);
    for (const button of this.sheet.querySelectorAll("button")) button.disabled = stale;
    const apply = this.sheet.querySelector(".apply");
    if (apply) apply.textContent = applied ? "Undo" : sheet.apply.label;
    const cause = otherCoil ? "the coil has changed" : "the fields have changed";
    const words = [this.note, applied && !stale ? "Applied to the coil." : ""].join(" ").trim();
    this.status.replaceChildren(words, stale ? el("span", { class: "warning" }, `Stale: ${cause}`) : "");
  }

  state() {
    return { typed: this.form.typed, file: this.form.file, done: this.done };
  }

  /** Go back to an earlier `state`, or to an empty one. */
  reset({ typed = {}, file = null, done = null } = {}) {
    this.stop();
    this.form.fill(typed, file);
    this.keep(done);
  }
}

const same = (one, other) => JSON.stringify(one) === JSON.stringify(other);

function select(name) {
  remember("job", name);
  for (const job of jobs.values()) {
    job.panel.hidden = job.name !== name;
    job.tab.setAttribute("aria-selected", job.name === name);
    job.tab.tabIndex = job.name === name ? 0 : -1;
  }
}

function moveByArrows(event) {
  const all = [...tabs.children];
  const at = all.indexOf(event.target);
  const to = { ArrowLeft: at - 1, ArrowRight: (at + 1) % all.length, Home: 0, End: -1 }[event.key];
  if (to === undefined) return;
  event.preventDefault();
  all.at(to).click();
  all.at(to).focus();
}

function describe(forms) {
  if (!jobs.size) {
    for (const { name } of forms) jobs.set(name, new Job(name));
    const all = [...jobs.values()];
    tabs.append(...all.map((job) => job.tab));
    $("#jobs").setAttribute("aria-labelledby", "jobs-title");
    $("#jobs").append(
      el("div", { class: "heading" }, el("h2", { id: "jobs-title" }, "Put it to use")),
      el("div", { class: "card" }, tabs, all.map((job) => job.panel)),
    );
    select(jobs.has(recall("job")) ? recall("job") : forms[0].name);
  }
  for (const form of forms) jobs.get(form.name).describe(form);
}

async function refresh() {
  try {
    const found = await call("job_forms", coil());
    if (!found) return;
    remember("job.forms", found.forms);
    describe(found.forms);
    $("#jobs").hidden = false;
  } catch (error) {
    if (!(error instanceof Refusal)) throw error; // the page explains a faulty coil itself
  }
}

if (recall("job.forms")) describe(recall("job.forms"));
// After an edit the forms follow the figures, so that they never delay them.
on("result", refresh);
on("change", (origin) => {
  if (origin === "open" && leaving) left = [...left, leaving].slice(-MOST_LEFT);
  if (origin === "undo" && left.at(-1)?.text === coil().text) {
    const { states } = left.pop();
    for (const job of jobs.values()) job.reset(states[job.name]);
  }
  leaving = null;
  // Uploads and results would soon fill the browser's storage, so a reload keeps only the fields.
  if (["open", "undo"].includes(origin)) remember("job.left", left.map(typedOnly));
  for (const job of jobs.values()) {
    job.form.explain(null); // the change may have been the cure
    job.edited();
  }
  if (origin === "open") refresh();
});
on("open", () => {
  leaving = { text: coil().text, states: Object.fromEntries([...jobs].map(([name, job]) => [name, job.state()])) };
  cancel("job_forms");
  remember("job.forms", null);
  $("#jobs").hidden = true;
  for (const job of jobs.values()) job.reset();
});
// A sweep may be dropped anywhere. Other files go on to the window, which opens them as coils.
document.addEventListener("drop", (event) => {
  const [file] = event.dataTransfer.files;
  if (!file || !SWEEP.test(file.name) || !jobs.size || !$("#jobs").offsetParent) return;
  event.preventDefault();
  select("sweep");
  $("#jobs").scrollIntoView();
  jobs.get("sweep").form.take(file);
});
