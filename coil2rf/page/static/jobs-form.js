// A job's form, from the list of JobInput in page/jobs/asking.py.

import { capital, el } from "./dom.js";
import { coil, recall, Refusal, remember, server, upload } from "./page.js";

// Characters of an upload, as base64, that is kept over a reload: a file of about 1 MB.
const MOST_KEPT = 1_400_000;
// Characters of a label that fit above one box.
const LONG_LABEL = 30;
// A number with no unit, as page/jobs/asking.py reads it.
const BARE = /^([-+]?[\d.,]+(e[-+]?\d+)?|(\d+[ -])?\d+\/\d+) *((@|±|\+\/?-.*%).*)?$/i;

export class JobForm {
  /** `key` names the fields, and what is remembered of them. */
  constructor(key, { onSubmit, onEdit }) {
    Object.assign(this, { key, onSubmit, onEdit });
    this.typed = recall(`${key}.typed`, {});
    this.file = recall(`${key}.file`);
    this.fields = [];
    this.first = el("div", { class: "job-fields" });
    this.rest = el("div", { class: "job-fields" });
    const ontoggle = () => remember(`${key}.more`, this.more.open);
    this.more = el("details", { open: recall(`${key}.more`), ontoggle }, el("summary", {}, "More options"), this.rest);
    this.error = el("p", { class: "error", role: "alert", id: `${key}.error`, hidden: true });
    this.submit = el("button", { class: "primary" });
    this.actions = el("div", { class: "job-actions" }, this.submit);
    const onsubmit = (event) => {
      event.preventDefault();
      onSubmit();
    };
    this.element = el("form", { autocomplete: "off", onsubmit }, this.first, this.more, this.error, this.actions);
  }

  /** Make the fields, unless they are the ones that it has. */
  build({ inputs, button }) {
    if (this.built !== JSON.stringify(inputs)) {
      this.built = JSON.stringify(inputs);
      this.explain(null);
      this.submit.textContent = button;
      this.fields = inputs.filter((each) => each.kind !== "hidden").map((each, n) => this.field(each, `${this.key}.${n}`));
      // Ticks come last, so that the boxes line up.
      const placed = (more) => this.fields.filter((each) => each.more === more).toSorted((a, b) => (a.kind === "check") - (b.kind === "check"));
      this.first.replaceChildren(...placed(false).map((each) => each.box));
      this.rest.replaceChildren(...placed(true).map((each) => each.box));
    }
    this.update();
  }

  field(input, id) {
    const { name, kind, choices, label } = input;
    const edit = ({ target }) => {
      this.typed[name] = kind === "check" ? target.checked : target.value;
      remember(`${this.key}.typed`, this.typed);
      this.changed();
    };
    const shared = { id, name: `${this.key}.${name}`, oninput: edit };
    if (kind === "file") return this.fileField(input, id);
    const control = choices.length
      ? el("select", shared, choices.map(([value, words]) => el("option", { value }, words)))
      : el("input", { ...shared, type: kind === "check" ? "checkbox" : "text", spellcheck: "false", autocapitalize: "off" });
    const sign = el("span", { class: "unit", id: `${id}-unit` });
    const parts = [el("label", { for: id, id: `${id}-label` }, label), input.unit ? el("span", { class: "box" }, control, sign) : control];
    if (input.unit) control.setAttribute("aria-labelledby", `${id}-label ${sign.id}`);
    const box = el("div", { class: kind }, kind === "check" ? parts.toReversed() : parts);
    box.classList.toggle("wide", label.length > LONG_LABEL);
    return { ...input, control, sign, box };
  }

  fileField(input, id) {
    const onchange = () => this.take(control.files[0]);
    const control = el("input", { type: "file", id, name: `${this.key}.${input.name}`, "aria-label": `${input.label}: choose a file`, onchange });
    const words = el("span");
    const remove = el("button", { type: "button", onclick: () => (this.setFile(null), control.focus()) }, "Remove");
    const box = el("div", { class: "file" }, control, el("label", { for: id, class: "button" }, "Choose a file"), words, remove);
    return { ...input, control, words, remove, box };
  }

  /** Let a file that is dropped on `area` stand for one that is chosen, if it `suits`. */
  acceptDrops(area, suits) {
    for (const type of ["dragover", "dragleave", "drop"]) {
      area.addEventListener(type, (event) => {
        const { types, files } = event.dataTransfer;
        if (!types.includes("Files") || !this.fields.some((each) => each.kind === "file")) return;
        area.classList.toggle("dropping", type === "dragover");
        if (type !== "drop" || !files.length || !suits(files[0])) return;
        event.preventDefault();
        event.stopPropagation();
        this.take(files[0]);
      });
    }
  }

  /** Read a browser's `File`, and do the job if nothing else is lacking. */
  async take(chosen) {
    const field = this.fields.find((each) => each.kind === "file");
    if (!chosen || !field) return;
    try {
      const file = await upload(chosen);
      if (field.when) remember(`${this.key}.typed`, Object.assign(this.typed, { [field.when[0]]: field.when[1][0] }));
      this.setFile({ ...file, taken: Date.now() });
      const values = this.values();
      if (this.applying().every((each) => !each.needed || values[each.name])) this.onSubmit();
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      this.explain(error.message, [field]);
    } finally {
      field.control.value = ""; // so that the same file can be chosen again, once it is mended
    }
  }

  setFile(file) {
    this.file = file;
    this.lost = file && (file.data.length > MOST_KEPT || !remember(`${this.key}.file`, file));
    if (!file || this.lost) remember(`${this.key}.file`, null);
    this.changed();
  }

  hasFile() {
    return Boolean(this.file);
  }

  fill(typed, file) {
    remember(`${this.key}.typed`, (this.typed = typed));
    this.setFile(file);
  }

  changed() {
    this.explain(null);
    this.onEdit();
  }

  valueOf({ name, kind, choices }) {
    const typed = this.typed[name];
    if (kind === "file") return this.file;
    if (kind === "check") return typed === true;
    if (choices.length) return (choices.find(([value]) => value === typed) ?? choices[0])[0];
    return typed?.trim() || (kind === "frequency" ? coil().frequency : "");
  }

  applying() {
    const holds = ([name, values]) => values.includes(this.valueOf(this.fields.find((each) => each.name === name)));
    return this.fields.filter((each) => !each.when || holds(each.when));
  }

  /** The values of the fields that apply, by name. */
  values() {
    return Object.fromEntries(this.applying().map((each) => [each.name, this.valueOf(each)]));
  }

  /** The same, with no file's contents. */
  fingerprint() {
    return Object.entries(this.values()).map(([name, value]) => [name, value?.taken ?? value]);
  }

  update() {
    const applying = this.applying();
    for (const field of this.fields) {
      const { control, kind, name } = field;
      field.box.hidden = !applying.includes(field);
      if (kind === "check") control.checked = this.valueOf(field);
      else if (field.choices.length) control.value = this.valueOf(field);
      else if (kind === "file") {
        const invitation = `or drop it here; up to ${server.limits.upload / 2 ** 20} MB`;
        const caveat = this.lost ? " (too large to be kept if you reload)" : "";
        field.words.textContent = this.file ? this.file.name + caveat : invitation;
        field.remove.hidden = !this.file;
      } else {
        const hint = kind === "frequency" ? coil().frequency.replace(/^([\d.]+) ?kHz$/, (_, n) => Number(`${n}e-3`)) : field.hint;
        const text = this.typed[name]?.trim();
        control.placeholder = field.unit ? hint.replace(new RegExp(` ?${field.unit}$`), "") : hint;
        field.sign.textContent = (text ? BARE.test(text) : !/Hz$/i.test(control.placeholder)) ? field.unit : "";
        if (control.value !== (this.typed[name] ?? "")) control.value = this.typed[name] ?? "";
      }
    }
    this.more.hidden = !applying.some((each) => each.more);
  }

  /** Show a refusal under the fields that it is about, or else under the form. Null clears it. */
  explain(message, blamed = message ? this.blamed(message) : []) {
    for (const { control } of this.fields) {
      control.removeAttribute("aria-invalid");
      control.removeAttribute("aria-describedby");
    }
    this.error.hidden = !message;
    this.more.after(this.error);
    if (!message) return;
    const [first] = blamed;
    const named = first && [first.name, first.part_of].some((name) => message.startsWith(`${name}: `));
    const text = named ? blamed.map((each) => each.label).join(" / ") + message.slice(message.indexOf(": ")) : message;
    this.error.textContent = /^[a-z]+ /.test(text) && !text.startsWith(this.file?.name) ? capital(text) : text;
    for (const { control, more } of blamed) {
      this.more.open ||= more;
      control.setAttribute("aria-invalid", "true");
      control.setAttribute("aria-describedby", this.error.id);
    }
    first?.box.parentElement.append(this.error);
    // The keyboard is not taken from someone who has moved on.
    if (this.element.contains(document.activeElement)) first?.control.focus();
  }

  /** The fields that a message starts with, or else the one that it asks for, or else its file. */
  blamed(message) {
    const fields = this.applying();
    const starts = (name) => name && message.startsWith(`${name}: `);
    const named = fields.filter((each) => starts(each.name) || (starts(each.part_of) && this.valueOf(each)));
    const quoted = message.match(/'([^']+)'/)?.[1];
    const guesses = [
      named.filter((each) => quoted === `${each.name}=${this.valueOf(each)}`),
      named.filter((each) => quoted && `${this.valueOf(each)} ${each.unit}`.includes(quoted)),
      named,
      fields.filter((each) => message.includes(`“${each.label}”`)),
      fields.filter((each) => each.kind === "file" && starts(this.file?.name)),
    ];
    return guesses.find((each) => each.length) ?? [];
  }
}
