// The figures of `info`, their ranges and the warnings.

import { $, el, engineering, figure, number } from "./dom.js";

/** Of more ports than this, the headline has only the first few; --port gives any one. */
export const MOST_PORTS = 4;
/** An efficiency below this, as of a receiving rod, says nothing that its gain does not. */
const LEAST_EFFICIENCY = 1e-4;
/** A coupling factor below this is rounding, as between coils at right angles. */
const NO_COUPLING = 1e-12;

const valueAt = (figures, key) => key.split(".").reduce((inner, name) => inner?.[name], figures);

/** The headline and the list beside the drawing, each as [JSON key, label, unit]. */
function chosen(figures) {
  const at = `at ${engineering(figures.at.frequency, "Hz", 6)}`;
  if (figures.ports) return ofSeveral(figures, at);
  const radiates = figures.at.efficiency >= LEAST_EFFICIENCY;
  return [
    [
      ["inductance", "Inductance", "H"],
      ["self_resonance", "Self-resonance", "Hz"],
      ["at.circuit_q", `Q ${at}`, ""],
      ["at.resistance", `R ${at}`, "ohm"],
    ],
    [
      ["at.reactance", "Reactance", "ohm"],
      ["at.inductance", "Apparent inductance", "H"],
      ["at.q", "Q on a meter, |X|/R", ""],
      radiates ? ["at.efficiency", "Efficiency", "%"] : ["at.effective_height", "Effective height", "m"],
      ...(radiates ? [["at.gain_dbi", "Peak gain", "dBi"]] : []),
      ["series_resonance", "Series resonance", "Hz"],
      ["self_capacitance", "Self-capacitance", "F"],
      ["dc_resistance", "DC resistance", "ohm"],
      ["wire_length", "Conductor length", "m"],
    ].filter(([key]) => valueAt(figures, key) != null),
  ];
}

function ofSeveral(figures, at) {
  const ports = figures.ports.slice(0, MOST_PORTS).map((port, i) => [port.name, i]);
  const pairs = ports.flatMap(([a, i]) => ports.slice(i + 1).map(([b, j]) => [ports.length > 2 ? `, ${a} to ${b}` : "", `${i}.${j}`]));
  const mutual = pairs.map(([names, ij]) => [`inductance_matrix.${ij}`, `Mutual inductance${names}`, "H"]);
  return [
    [
      ...pairs.slice(0, 3).map(([names, ij]) => [`k.${ij}`, `Coupling k${names}`, ""]),
      ...mutual.slice(0, ports.length > 2 ? 0 : 1),
      ...ports.map(([name, i]) => [`ports.${i}.inductance`, `Inductance of ${name}`, "H"]),
    ],
    [
      ...ports.map(([name, i]) => [`at.q.${i}`, `Q on a meter of ${name} ${at}`, ""]),
      ...(ports.length > 2 ? mutual.slice(0, 3) : [
        ...ports.map(([name, i]) => [`at.resistance.${i}.${i}`, `Resistance of ${name}`, "ohm"]),
        ...ports.map(([name, i]) => [`ports.${i}.self_resonance_alone`, `Resonance of ${name}`, "Hz"]),
      ]),
    ],
  ];
}

function written(figures, key, unit) {
  const value = valueAt(figures, key);
  const coupling = key.match(/^(?:k|inductance_matrix)(\..*)/);
  if (coupling && Math.abs(valueAt(figures, `k${coupling[1]}`)) < NO_COUPLING) return figure(key, value, "0");
  if (value == null && key.endsWith("circuit_q")) return figure(key, value, "no loss");
  return figure(key, value, unit === "dBi" ? `${number(Number(value.toFixed(1)))} dBi` : engineering(value, unit, 3));
}

/** The headline in one line, for a pin. */
export function inOneLine(figures) {
  return chosen(figures)[0].map(([key, label, unit]) => `${label}: ${written(figures, key, unit).textContent}`).join(" · ");
}

/** A solve's result so far. What it does not have yet is the last coil's, and is dimmed. */
export function showFigures({ figures, summary, curves, complete }) {
  const [headline, rest] = chosen(figures);
  const tile = ([key, label, unit]) =>
    el("div", { class: "card" }, el("dt", {}, label),
      el("dd", {}, written(figures, key, unit), el("small", { class: "range", "data-range": key, "data-unit": unit })));
  const row = ([key, label, unit]) => el("div", {}, el("dt", {}, label), el("dd", {}, written(figures, key, unit)));
  $("#summary").textContent = `Read as: ${summary}.`;
  $(".plots").classList.toggle("old", !curves);
  for (const each of ["#more-figures", "#caveats", "#warnings"]) $(each).classList.toggle("old", !complete);
  if (complete) $("#caveats").textContent = (figures.assumptions ?? []).map((each) => each.text).join(" ");
  $("#figures").replaceChildren(...headline.map(tile));
  if (complete) $("#more-figures").replaceChildren(...rest.map(row));
  else for (const old of $("#more-figures").querySelectorAll("[data-value]")) old.removeAttribute("data-value");
}

export function clearFigures() {
  for (const each of ["#summary", "#figures", "#more-figures", "#caveats", "#warnings", "#status"]) $(each).replaceChildren();
  $("#problem").hidden = true;
  showRanges(null);
}

/** Write each figure's range under it. `failure` is why the search gave none, once it has ended. */
export function showRanges(ranges, failure) {
  for (const place of document.querySelectorAll("[data-range]")) {
    const { range: key, unit } = place.dataset;
    const found = ranges?.[key];
    const [low, high] = found ? [found.low, found.high].map((each) => engineering(each, unit, 3)) : [];
    const shared = found && low.split(" ")[1] === high.split(" ")[1];
    place.textContent = found ? `${shared ? low.split(" ")[0] : low} to ${high}` : "";
    place.title = found?.cause ? `Mostly from the ${found.cause}` : "";
    for (const end of ["low", "high"]) found ? (place.dataset[end] = found[end]) : delete place.dataset[end];
  }
  const first = ranges?.inductance ?? ranges?.["ports.0.inductance"];
  const whose = ranges?.inductance ? "The inductance's" : "The first inductance's";
  const cause = first?.cause ? ` ${whose} range comes mostly from the ${first.cause}.` : "";
  const note = first ? `19 of 20 coils built like this fall in these ranges.${cause}` : "";
  $("#range-note").textContent = failure ? `No ranges: ${failure}` : note;
}

/** Until they are `complete`, a longer list stays, so that the page does not jump at each edit. */
export function showWarnings(texts, complete) {
  if (!complete && texts.length < $("#warnings").childElementCount) return;
  if (texts.join("") === $("#warnings").textContent) return;
  $("#warnings").replaceChildren(...texts.map((text) => el("li", { class: "warning" }, text)));
}
