// The fields. They are updated in place, so that the one in use keeps its focus and its text.

import { $, capital, el } from "./dom.js";
import { call, coil, recall, Refusal, remember, setKeys } from "./page.js";

const BARE_NUMBER = /^[-+−]?[\d.,¼-¾⅛-⅞]+([ _'’/-][\d.,¼-¾⅛-⅞]+)*(e[-+]?\d+)?$/i;
const UNIT_SIGNS = { um: "µm", uH: "µH", uF: "µF", uS: "µS", ohm: "Ω", kohm: "kΩ", C: "°C", deg: "°", mm2: "mm²" };
const FIRST_HELP = $("#help").textContent;

const rows = new Map();
const groups = new Map();
const conditions = new Map();
const unfolded = recall("unfolded", {});
let editor = null;
let toFocus = null;
let count = 0;

/** `handlers` has change(key, value, typing), slide(moving), mark(key) and want(key). */
export function connectFields(handlers) {
  editor = handlers;
}

/** One key: its label, its box and its slider. */
class Row {
  constructor(field) {
    const id = `field-${++count}`;
    const described = { id, name: field.key, "aria-describedby": `${id}-error ${id}-help` };
    this.first = field.first;
    this.holds = field.holds;
    this.input = field.holds === "choice" ? el("select", described) : el("input", { ...described, type: "text", spellcheck: "false", autocapitalize: "off" });
    this.label = el("label", { for: id });
    this.unit = el("span", { class: "unit", id: `${id}-unit` });
    this.slider = el("input", { type: "range", "data-key": field.key, hidden: true });
    this.help = el("span", { id: `${id}-help`, hidden: true });
    this.error = el("p", { class: "error", id: `${id}-error`, role: "alert", hidden: true });
    const box = el("span", { class: "box" }, this.input, this.unit);
    this.element = el("div", { class: "field" }, this.label, box, this.slider, this.help, this.error);
    this.input.setAttribute("aria-describedby", `${id}-unit ${described["aria-describedby"]}`);

    // A name or a list is taken when it is finished, and anything else as it is typed.
    const live = ["number", "whole"].includes(field.holds) || field.key.endsWith("litz");
    this.input.addEventListener("input", (event) => {
      this.showUnit();
      this.typed = true;
      const number = Number(this.input.value || NaN);
      if (Number.isFinite(number) && this.shownUnit === this.range?.unit) this.slider.value = number;
      if (live && this.input.value.trim()) this.send(event.inputType === "insertText" || event.inputType?.startsWith("delete"));
    });
    const finish = () => {
      this.typed = false;
      if (!this.unanswered) this.update(this.field);
    };
    this.input.addEventListener("change", () => {
      this.typed = false;
      this.send(false);
      finish();
    });
    this.input.addEventListener("blur", finish);
    this.slider.addEventListener("input", () => this.slid());
    this.slider.addEventListener("pointerdown", () => editor.slide((this.held = true)));
    for (const kind of ["pointerup", "pointercancel"]) {
      this.slider.addEventListener(kind, () => editor.slide((this.held = false)));
    }
    this.element.addEventListener("focusin", () => {
      $("#help").textContent = `${this.field.label}: ${this.field.help}`;
      if (!conditions.has(field.key)) editor.mark(field.key);
    });
  }

  /** A bare number is in the unit that stands beside it. */
  value() {
    const text = this.input.value.trim();
    return this.shownUnit && BARE_NUMBER.test(text) ? `${text} ${this.shownUnit}` : text;
  }

  send(typing) {
    if (this.value() === this.sent) return;
    this.sent = this.value();
    this.unanswered = true;
    editor.change(this.field.key, this.sent, typing);
  }

  slid() {
    this.shownUnit = this.range.unit;
    this.input.value = this.slider.value;
    this.showUnit();
    this.send(false);
  }

  showUnit() {
    const text = this.input.value.trim();
    const sign = UNIT_SIGNS[this.shownUnit] ?? this.shownUnit ?? "";
    this.unit.textContent = !text || BARE_NUMBER.test(text) ? sign : "";
    this.slider.setAttribute("aria-valuetext", `${text || this.input.placeholder} ${this.unit.textContent}`);
  }

  update(field) {
    this.field = field;
    this.unanswered = false;
    this.label.textContent = field.label;
    this.label.title = this.help.textContent = field.help;
    const given = field.source === "given";
    if (this.holds === "choice") {
      const blank = given || !field.text ? (field.blank ?? "default") : `${words(field.text)}`;
      const options = [el("option", { value: "" }, blank), ...field.choices.map((each) => el("option", { value: each }, words(each)))];
      if (this.input.textContent !== options.map((each) => each.textContent).join("")) this.input.replaceChildren(...options);
      this.input.value = this.sent = given ? field.text : "";
      this.input.classList.toggle("default", !given && !field.blank);
    } else {
      if (!this.typed) {
        // Text that the reader refuses leaves the unit as it was.
        this.shownUnit = field.unread ? (this.shownUnit ?? field.unit) : field.unit;
        if (this.input.value !== (given ? field.text : "")) this.input.value = given ? field.text : "";
        this.sent = this.value();
      }
      this.input.placeholder = given ? "" : field.text;
    }
    this.updateSlider(field.slider);
    this.showUnit();
  }

  /** Its ends stay where they are, until the value reaches one. */
  updateSlider(range) {
    if (this.held) return;
    const old = this.range;
    this.slider.hidden = !(range ?? old);
    if (!range) return;
    const kept = old?.unit === range.unit && old.low < range.value && range.value < old.high && (old.step < 1 || range.step >= 1);
    this.range = kept ? old : range;
    const { low: min, high: max, step } = this.range;
    Object.assign(this.slider, { min, max, step, value: range.value });
    this.slider.setAttribute("aria-label", `${this.field.label}, slider`);
  }
}

const INITIALS = /\b(pvc|pe|ptfe|fr4|pet|pp|abs|pla|petg|pec|ro\d+\w|d)\b/g;
const words = (choice) => choice.replaceAll("_", " ").replace(INITIALS, (name) => name.toUpperCase());

/** A fold that stays as it was left, over a reload too. */
function fold(name, open, summary, ...content) {
  const details = el("details", { open: unfolded[name] ?? open }, summary, ...content);
  summary.addEventListener("click", () => {
    unfolded[name] = !details.open;
    remember("unfolded", unfolded);
  });
  return details;
}

/** One table: the usual keys, and a fold with the others. */
class Group {
  constructor({ key, label, fields, removable }) {
    const open = fields.some((field) => field.first);
    const add = ({ target }) => editor.want((toFocus = target.value));
    const remove = () => {
      setKeys({ [key]: "" });
      $("#additions summary").focus();
    };
    this.first = el("div");
    this.rest = el("div");
    this.others = el("select", { "aria-label": `Add a key to ${label}`, onchange: add });
    const removal = removable && el("button", { type: "button", "aria-label": `Remove ${label}`, onclick: remove }, "Remove");
    const actions = el("div", { class: "actions" }, this.others, removal);
    const more = open ? fold(`${key} more`, false, el("summary", { "aria-label": `More of ${label}` }, "More"), this.rest, actions) : el("div", {}, this.rest, actions);
    this.title = el("summary");
    this.element = fold(key, open, this.title, this.first, more);
    this.element.className = "group";
    this.element.dataset.table = key;
  }

  update(group) {
    this.group = group;
    this.title.textContent = group.label;
    const own = group.fields.map((field) => {
      if (rows.get(field.key)?.holds !== field.holds) rows.set(field.key, new Row(field));
      rows.get(field.key).update(field);
      return rows.get(field.key);
    });
    arrange(this.first, own.filter((row) => row.first).map((row) => row.element));
    arrange(this.rest, own.filter((row) => !row.first).map((row) => row.element));
    const options = [["", "Add a key…"], ...group.others].map(([value, label]) => el("option", { value }, capital(label)));
    if (this.others.textContent !== options.map((each) => each.textContent).join("")) this.others.replaceChildren(...options);
    this.others.hidden = !group.others.length;
  }
}

/** Make these the children of `parent`. The one that has the focus is never moved. */
function arrange(parent, children) {
  for (const child of [...parent.children]) if (!children.includes(child)) child.remove();
  let next = null;
  for (const child of children.toReversed()) {
    const placed = child.parentNode === parent && (child.nextSibling === next || child.contains(document.activeElement));
    if (!placed) parent.insertBefore(child, next);
    next = child;
  }
}

/** A description that does not read has fewer fields. The others stay, so that nothing jumps. */
function withOldFields(found) {
  const cleared = (field) => (field.source === "given" ? { ...field, source: "unset", text: "" } : field);
  const kept = [...groups.values()].flatMap(({ group: old }) => {
    const now = found.find((group) => group.key === old.key);
    if (!now) return old.removable ? [] : [{ ...old, fields: old.fields.map(cleared) }];
    const fields = old.fields.map((field) => now.fields.find(({ key, source }) => key === field.key && source !== "unset") ?? cleared(field));
    const added = now.fields.filter(({ key }) => !fields.some((field) => field.key === key));
    const others = now.others.filter(([key]) => !fields.some((field) => field.key === key));
    return [{ ...now, fields: [...fields, ...added], others }];
  });
  return [...kept, ...found.filter(({ key }) => !groups.has(key))];
}

/** Show `describe`'s groups. With none, the text is no TOML, and the fields wait until it is. */
export function showFields(found, faulty) {
  $("#fields").disabled = !found;
  if (!found) return;
  const listed = faulty ? withOldFields(found) : found;
  const keys = new Set(listed.flatMap((group) => group.fields.map((field) => field.key)));
  for (const key of rows.keys()) if (!keys.has(key)) rows.delete(key);
  for (const key of groups.keys()) if (!listed.some((group) => group.key === key)) groups.delete(key);
  for (const group of listed) {
    if (!groups.has(group.key)) groups.set(group.key, new Group(group));
    groups.get(group.key).update(group);
  }
  const folded = (group) => !groups.get(group.key).first.childElementCount;
  const ordered = [...listed.filter((group) => !folded(group)), ...listed.filter(folded)];
  arrange($("#groups"), ordered.map((group) => groups.get(group.key).element));
  const row = toFocus && [...rows].find(([key]) => key === toFocus)?.[1];
  if (row) unfold(row).input.focus();
  if (row) toFocus = null;
}

export function clearFields() {
  rows.clear();
  groups.clear();
  conditions.clear();
  $("#groups").replaceChildren();
  $("#additions").open = false;
  $("#help").textContent = FIRST_HELP;
}

function unfold(row) {
  for (let fold = row.element; (fold = fold.parentElement?.closest("details")); ) fold.open = true;
  return row;
}

/** A key and its value in words, for a pin's name. */
export function keyLabel(key) {
  const field = rows.get(key)?.field;
  return field?.source === "given" ? `${field.label.toLowerCase()} ${field.text} ${field.unread ? "" : field.unit}`.trim() : "";
}

/**
 * Explain a fault at the field that was `edited`, or else at the one that it names, and mark both.
 * False if it belongs to no field.
 */
export function showFault(fault, edited) {
  const all = new Map([...rows, ...conditions]);
  const named = fault && all.get(fault.key);
  const at = fault && (all.get(edited) ?? named);
  for (const row of all.values()) {
    row.error.hidden = row !== at;
    row.input.setAttribute("aria-invalid", row === at || row === named);
  }
  if (!at) return false;
  // Here a bare number is in the unit beside it, and the field says which key it is.
  const message = fault.message.replace(/ \(a bare number is in [^)]*\)/, "")
    .replace(/add a line like (\w+) = ("[^"]*"|[^\s,]+)/, (_, key) => `enter the ${words(key)} too`);
  const rest = named && message.replace(/^(coil\.[^:]+: )?[\w.]+: /, "");
  const missing = named && rest.startsWith("is missing; enter") && `Enter the ${named.field.label.toLowerCase()}${fault.key === edited ? "" : " too"}.`;
  at.error.textContent = missing || (named ? `${named.field.label}: ${rest}` : message);
  for (const row of [at, named]) if (row) unfold(row);
  if (!at.held && at.element.contains(document.activeElement)) at.error.scrollIntoView({ block: "nearest" });
  return true;
}

// ---- What the figures are for, which is no part of the coil file

export function showConditions(ports) {
  const { frequency, port } = coil();
  const [, number = "", typedUnit] = frequency.match(/^(.*?) ?([kMG]?Hz|k)$/i) ?? [];
  const unread = !BARE_NUMBER.test(number) || typedUnit === "mHz";
  const [text, unit] = unread ? [frequency, "MHz"] : [number, typedUnit];
  const value = Number(text.replace(",", "."));
  const step = 10 ** Math.floor(Math.log10(value / 10));
  const ends = { low: Number((Math.ceil(value / 4 / step) * step).toPrecision(6)), high: 3 * value, step };
  const common = { first: true, source: "given" };
  const fields = [{
    ...common, key: "frequency", label: "Working frequency", holds: "number", text, unit, unread,
    help: "The frequency of Q, the resistance and the loss budget. Type any unit, as in 500 kHz.",
    slider: value > 0 && value < Infinity ? { ...ends, value, unit } : null,
  }];
  const help = "Show all the ports together, or one with the others open.";
  if (ports.length > 1) {
    fields.push({ ...common, key: "port", label: "Port", holds: "choice", text: port, choices: ports, blank: "all together", help });
  }
  for (const field of fields) {
    if (!conditions.has(field.key)) conditions.set(field.key, new Row(field));
    conditions.get(field.key).update(field);
  }
  arrange($("#conditions"), fields.map((field) => conditions.get(field.key).element));
}

// ---- Optional tables

$("#form").addEventListener("submit", (event) => event.preventDefault());
$("#additions").addEventListener("toggle", async ({ target: details }) => {
  $("#additions div").replaceChildren();
  if (!details.open) return;
  const add = (changes) => {
    const pairs = changes.map((change) => change.split(/=(.*)/s, 2));
    toFocus = pairs[0][0];
    details.open = false;
    $("#additions summary").focus();
    setKeys(Object.fromEntries(pairs));
  };
  const button = ({ label, changes }) => el("button", { type: "button", onclick: () => add(changes) }, label);
  const note = (text) => [el("p", { class: "note" }, text)];
  const content = await call("additions", coil()).then(
    (answer) => answer && (answer.additions.length ? answer.additions.map(button) : note("This coil takes nothing more.")),
    (error) => (error instanceof Refusal ? note("Mend the description first.") : Promise.reject(error)),
  );
  if (!content) return;
  $("#additions div").replaceChildren(...content);
  details.scrollIntoView({ block: "nearest" });
});
