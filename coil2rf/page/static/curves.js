// The plots of impedance and Q, the Smith chart and the loss budget, with pinned and measured curves.

import { $, capital, el, engineering, number, ohms } from "./dom.js";
import { inOneLine } from "./figures.js";
import { call, cancel, on, recall, Refusal, remember } from "./page.js";
import { axis, label, plot } from "./plot.js";

const Z0 = 50;
const MOST_PINS = 3;
const PIN_DASHES = ["dash", "dot", "dashdot"];
const QUANTITIES = {
  magnitude: { name: "|Z|", unit: "ohm" },
  resistance: { name: "R", unit: "ohm" },
  circuit_q: { name: "Tuned", unit: "" },
  q: { name: "|X|/R", unit: "" },
};
/** A measured curve has a colour of its own, and few enough rings to leave the model's in sight. */
export const MEASURED = {
  mode: "lines+markers",
  line: { color: "--text", width: 1, dash: "dot" },
  marker: { color: "--text", symbol: "circle-open", size: 6, maxdisplayed: 20 },
};

let shown = null;
let pins = recall("pins", []);
const overlays = new Map();

/** Show the `curves` of a solve of `request`, with a mark at the working frequency. `name` is what a pin is called. */
export function showCurves(result, request, name) {
  const { frequency, resistance, reactance } = result?.figures.at ?? {};
  shown = result && { curves: result.curves, headline: inOneLine(result.figures), request, name, frequency, resistance, reactance };
  $(".plots").classList.toggle("empty", !shown);
  draw();
}

/**
 * Lay a measured sweep over the model's curves, as points; null takes it away. `sweep` has the arrays
 * `frequency`, `resistance`, `reactance` and `magnitude`, and may have `q`.
 */
export function overlay(name, sweep) {
  if (sweep) overlays.set(name, sweep);
  else overlays.delete(name);
  draw();
}

export function pin() {
  if (!shown) return;
  const same = ({ request }) => request.text === shown.request.text && request.port === shown.request.port;
  setPins([...pins.filter((each) => !same(each)), structuredClone(shown)].slice(-MOST_PINS));
}

function unpin(gone) {
  setPins(pins.filter((each) => each !== gone));
  $("#pin").focus();
}

function setPins(kept) {
  remember("pins", (pins = kept));
  draw();
}

/** Solve each pin again at a new working frequency, once the coil itself has been answered. */
async function updatePins() {
  for (const each of pins.filter(({ frequency }) => frequency !== shown.frequency)) {
    const request = { ...each.request, frequency: `${shown.frequency} Hz` };
    const found = await call("pinned", request).catch((error) => (error instanceof Refusal ? {} : Promise.reject(error)));
    if (!found) return;
    if (!found.figures) continue;
    Object.assign(each, { frequency: found.figures.at.frequency, headline: inOneLine(found.figures) });
    each.curves.forEach((curve, port) => (curve.losses = found.losses[port]));
    setPins(pins);
  }
}

on("result", updatePins);
on("change", () => cancel("pinned"));
on("open", () => setPins([]));

/** Every curve to draw: the coil's ports, the pins' and the measured sweeps. */
function series() {
  const ports = (design) =>
    design.curves.map((curve, port) => ({ curve, port, words: design.curves.length > 1 ? [curve.port] : [] }));
  const pinned = (design, n) =>
    ports(design).map((each) => ({ ...each, words: [...each.words, `pin ${n + 1}`], dash: PIN_DASHES[n], at: design.frequency }));
  return [
    ...ports(shown).map((each) => ({ ...each, at: shown.frequency })),
    ...pins.flatMap(pinned),
    ...[...overlays].map(([name, curve]) => ({ curve, port: 0, words: [name], measured: true })),
  ];
}

function styled({ dash, measured, port }, colour) {
  const color = `--series-${((colour + 2 * port) % 4) + 1}`;
  if (measured) return MEASURED;
  return { mode: "lines", line: { color, dash, width: dash ? 1.5 : 2.25 } };
}

function againstFrequency(element, keys, yaxis) {
  const traces = series().flatMap((each) =>
    keys.filter((key) => each.curve[key]).map((key) => ({
      x: each.curve.frequency,
      y: each.curve[key],
      name: label([QUANTITIES[key].name, ...each.words].join(", ")),
      text: each.curve[key].map((value) => engineering(value, QUANTITIES[key].unit)),
      hovertemplate: "%{text}",
      ...styled(each, keys.indexOf(key)),
    })),
  );
  const all = traces.flatMap((trace) => [trace.x[0], trace.x.at(-1)]);
  const f = shown.frequency;
  const inside = Math.min(...all) <= f && f <= Math.max(...all);
  const mark = { type: "line", x0: f, x1: f, yref: "paper", y0: 0, y1: 1, line: { color: "--muted", width: 1 } };
  const xaxis = axis("Hz", { type: "log", ...ticks(all, "Hz") });
  if (yaxis.type === "log") Object.assign(yaxis, ticks(traces.flatMap((trace) => trace.y).filter((y) => y > 0), "ohm"));
  plot(element, traces, { xaxis, yaxis, shapes: inside ? [mark] : [], showlegend: false });
  const named = series().filter((each) => !each.dash);
  const entries = named.flatMap((each) =>
    keys.filter((key) => each.curve[key] && !(each.measured && key !== keys.find((other) => each.curve[other])))
      .map((key) => [each.measured ? each.words[0] : [QUANTITIES[key].name, ...each.words].join(", "), styled(each, keys.indexOf(key))]));
  legend(element, entries);
}

/** Names and their colours, in the caption: plotly's own legend would take a third of the plot. */
function legend(element, entries) {
  const key = ([name, { line, marker }]) =>
    el("small", { class: marker ? "key points" : "key", style: `--colour: var(${(line ?? marker).color})` }, name);
  element.parentNode.querySelector(".legend").replaceChildren(...entries.map(key));
}

/** Round values for a logarithmic axis, each with its whole label. */
export function ticks(values, unit) {
  const [low, high] = [Math.min, Math.max].map((end) => Math.log10(values.reduce((a, b) => end(a, b), values[0])));
  if (!(high - low > 0.9)) return {};
  const steps = high - low < 1.15 ? [1, 2, 5] : high - low < 1.9 ? [1, 3] : [1];
  const stride = Math.ceil((high - low) / 5);
  const tickvals = [];
  for (let power = Math.floor(low); power <= high; power += stride) tickvals.push(...steps.map((step) => step * 10 ** power));
  return { tickvals, ticktext: tickvals.map((value) => engineering(value, unit)) };
}

function smith() {
  const traces = series().map((each) => {
    const { frequency, resistance, reactance } = each.curve;
    return {
      type: "scattersmith",
      real: resistance.map((r) => r / Z0),
      imag: reactance.map((x) => x / Z0),
      name: label(each.words.join(", ")),
      text: frequency.map((f, i) => `${engineering(f, "Hz")}<br>${ohms(resistance[i], reactance[i])}`),
      hovertemplate: "%{text}",
      cliponaxis: false,
      ...styled(each, 0),
    };
  });
  if (shown.curves.length === 1) {
    const { frequency, resistance, reactance } = shown;
    const text = `${engineering(frequency, "Hz", 6)}<br>${ohms(resistance, reactance)}`;
    const point = { real: [resistance / Z0], imag: [reactance / Z0], text: [text], name: "" };
    traces.push({ ...traces[0], ...point, mode: "markers", marker: { color: "--series-1", size: 9 } });
  }
  const lines = { gridcolor: "--grid", linecolor: "--line", tickfont: { size: 10 }, ticks: "" };
  const chart = { bgcolor: "rgba(0,0,0,0)", realaxis: { ...lines, tickangle: 0 }, imaginaryaxis: lines };
  plot($("#smith"), traces, { smith: chart, hovermode: "closest", showlegend: false, margin: { l: 24, r: 24, t: 22, b: 22 } });
}

function budget() {
  const designs = series().filter((each) => each.curve.losses?.length && each.at === shown.frequency);
  const traces = designs.map((each) => {
    const losses = each.curve.losses.toSorted((a, b) => b.resistance - a.resistance);
    const total = losses.reduce((sum, loss) => sum + loss.resistance, 0);
    const share = (loss) => (loss.resistance < total / 1000 ? "< 0.1" : number((100 * loss.resistance) / total, 2));
    const { color } = styled(each, 0).line;
    return {
      type: "bar",
      orientation: "h",
      y: losses.map((loss) => label(capital(loss.label))),
      x: losses.map((loss) => loss.resistance),
      name: label(each.words.join(", ")),
      text: losses.map((loss) => label(`${share(loss)} %`)),
      hovertext: losses.map((loss) => `${engineering(loss.resistance, "ohm")} at ${engineering(each.at, "Hz")}`),
      hovertemplate: "%{y}: %{hovertext}",
      textposition: designs.length > 2 ? "none" : "outside",
      constraintext: "none",
      textfont: { size: designs.length > 1 ? 10 : 12 },
      cliponaxis: false,
      marker: { color, opacity: each.dash ? 0.4 : 1 },
    };
  });
  $("#budget").closest(".card").hidden = !traces.length;
  $("#budget-note").textContent = `at ${engineering(shown.frequency, "Hz", 6)}`;
  const ports = designs.filter((each) => !each.dash && each.words.length);
  legend($("#budget"), ports.map((each) => [each.words[0], styled(each, 0)]));
  plot($("#budget"), traces, {
    xaxis: axis("Ω", { fixedrange: true, nticks: 5 }),
    yaxis: { type: "category", autorange: "reversed", fixedrange: true, showgrid: false, ticklabelstandoff: 6 },
    hovermode: "closest",
    showlegend: false,
    bargap: 0.35,
    margin: { l: 48, r: 44, t: 8, b: 28 },
  });
}

function draw() {
  const chip = (each, n) =>
    el("li", {}, el("span", { class: `dash ${PIN_DASHES[n]}` }), el("span", {}, `Pin ${n + 1}: ${each.name}`, el("small", {}, each.headline)),
      el("button", { type: "button", "aria-label": `Remove pin ${n + 1}`, onclick: () => unpin(each) }, "×"));
  $("#pins").replaceChildren(...pins.map(chip));
  if (!shown) return;
  againstFrequency($("#impedance"), ["magnitude", "resistance"], { type: "log", exponentformat: "SI" });
  againstFrequency($("#q"), shown.curves.length > 1 ? ["circuit_q"] : ["circuit_q", "q"], { rangemode: "tozero" });
  budget();
  smith();
}
