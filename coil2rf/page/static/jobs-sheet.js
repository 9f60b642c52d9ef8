// A job's result, from the Sheet of page/jobs/sheet.py.

import { MEASURED, ticks } from "./curves.js";
import { command, el, engineering, figure, picture } from "./dom.js";
import { download } from "./page.js";
import { axis, label, plot } from "./plot.js";

/** The share of its size to which a picture may shrink, which leaves 13-pixel text over 11. */
const SMALLEST = 0.88;

/** The elements of a result. `actions` are what its buttons do: {again(inputs), apply()}. */
export function sheetOf(sheet, actions) {
  const cell = (content) => {
    if (typeof content === "string") return content;
    if (content.again) return el("button", { type: "button", onclick: () => actions.again(content.again) }, content.text);
    return figure(content.key, content.value, content.text);
  };
  const apply = sheet.apply && el("button", { type: "button", class: "primary apply", onclick: actions.apply });
  const figures = sheet.figures.map(([name, value]) => el("div", {}, el("dt", {}, name), el("dd", {}, cell(value))));
  const some = (tag, attributes, children) => children.length > 0 && el(tag, attributes, children);
  return [
    el("div", { class: "job-answer" }, el("p", { role: "status" }, unbroken(sheet.answer)), apply),
    ...sheet.advice.map((text) => el("p", {}, unbroken(text).split("`").map((part, n) => (n % 2 ? el("code", {}, part) : part)))),
    some("ul", { "aria-label": "Warnings" }, sheet.warnings.map((text) => el("li", { class: "warning" }, text))),
    some("dl", {}, figures),
    sheet.picture && el("div", { class: "job-picture" }, scrolling("Picture", legible(picture(sheet.picture)))),
    some("div", { class: "job-plots" }, sheet.plots.map(chart)),
    ...sheet.tables.map((each) => table(each, cell)),
    ...sheet.notes.map((text) => el("p", { class: "note" }, text)),
    some("div", {}, sheet.buttons.map(cell)),
    some("ul", { class: "files", "aria-label": "Files to download" }, sheet.files.map(file)),
    command(sheet.command),
  ].filter(Boolean);
}

/** No line ends between a number and its unit, or its ±. */
const unbroken = (text) => text.replace(/(\d) (?=[fpnµmkMG]?(?:Hz|dB|[HFVAWmΩ%])(?!\w))/g, "$1\u00a0").replaceAll("± ", "±\u00a0");

function legible(svg) {
  svg.style.minWidth = `${SMALLEST * svg.viewBox.baseVal.width}px`;
  return svg;
}

/** What is still too wide scrolls sideways, by the keyboard too. */
function scrolling(name, content) {
  return el("div", { class: "scrolling", role: "group", "aria-label": name, tabindex: 0 }, content);
}

function table({ caption, heading, rows, marked }, cell) {
  const row = ([first, ...rest], index) =>
    el("tr", { "aria-current": index === marked && "true" }, el("th", { scope: "row" }, cell(first)), rest.map((each, n) => el("td", { class: each.length > 12 && "words", "data-label": heading[n + 1] }, cell(each))));
  const head = el("tr", {}, heading.map((words) => el(words ? "th" : "td", { scope: words ? "col" : null }, words)));
  const body = el("table", { class: heading.length > 4 && "wide" }, el("thead", {}, head), el("tbody", {}, rows.map(row)));
  return el("div", {}, caption ? el("h3", {}, caption) : null, scrolling(caption || "Figures", body));
}

/** `log` is for both axes; `points` names a curve drawn as points; `mark` is a frequency to mark. */
function chart({ caption, unit, f, curves, log, points, mark, downwards }) {
  const written = (value) => (unit === "dB" ? `${value.toFixed(1)} dB` : engineering(value, unit));
  const traces = Object.entries(curves).map(([name, y], n) => ({
    x: f,
    y,
    name: label(name),
    text: y.map(written),
    hovertemplate: "%{text}",
    ...(name === points ? MEASURED : { mode: "lines", line: { color: `--series-${n + !points}` } }),
  }));
  const type = log ? "log" : "linear";
  const wide = log && f.at(-1) > 30 * f[0];
  const yaxis = unit === "dB" ? { ticksuffix: " dB" } : axis(unit.replace("ohm", "Ω"), { type, nticks: 6, ...(log && ticks(Object.values(curves).flat().filter((y) => y > 0), unit)) });
  const line = { type: "line", x0: mark, x1: mark, yref: "paper", y0: 0, y1: 1, line: { color: "--muted", width: 1 } };
  const area = el("div", { class: "plot", role: "img", "aria-label": `${caption}, against frequency` });
  plot(area, traces, {
    xaxis: axis("Hz", { type: wide ? "log" : "linear", ...(wide ? { dtick: 1 } : { nticks: 5 }), hoverformat: ".6~s" }),
    yaxis: { ...yaxis, autorange: downwards ? "reversed" : true, rangemode: log ? "normal" : "tozero" },
    shapes: mark ? [line] : [],
    showlegend: traces.length > 1,
  });
  return el("figure", {}, el("figcaption", {}, caption), area);
}

function file({ name, data, about }) {
  const save = () => download(name, Uint8Array.from(atob(data), (character) => character.charCodeAt(0)));
  const button = el("button", { type: "button", class: name.endsWith(".zip") && "primary", "aria-label": `Download ${name}`, onclick: save }, name);
  return el("li", {}, button, el("span", { class: "note" }, about));
}
