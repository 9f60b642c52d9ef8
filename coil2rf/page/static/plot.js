// plotly.js in the page's colours. It is large, so it is loaded beside the rest and not before it.

const plotly = new Promise((resolve) => {
  const script = Object.assign(document.createElement("script"), { src: "plotly.min.js" });
  script.onload = () => resolve(window.Plotly);
  document.head.append(script);
});
const drawn = new Map();
const waiting = new Map();
const resizing = new ResizeObserver((entries) => entries.forEach(({ target }) => again(target)));
matchMedia("(prefers-color-scheme: dark)").addEventListener("change", () => [...drawn.keys()].forEach(again));

/** Text that plotly would otherwise read as markup. Pass every name of the user's through it. */
export function label(text) {
  return String(text).replace(/[&<>%$]/g, (character) => `&#${character.charCodeAt(0)};`);
}

/** An axis of frequency, or of anything else that takes an SI prefix. */
export function axis(unit, more = {}) {
  return { exponentformat: "SI", minexponent: 1, ticksuffix: unit, hoverformat: ".4~s", ...more };
}

/**
 * Draw plotly's `traces` in `element`, or update them. A colour may be the name of one in style.css,
 * such as "--series-1". Plots are drawn one at a time, so that typing never waits for all of them.
 */
export function plot(element, traces, layout = {}) {
  if (!drawn.has(element)) resizing.observe(element);
  drawn.set(element, { traces, layout });
  again(element);
}

function again(element) {
  if (!drawn.has(element)) return;
  if (!waiting.size) plotly.then((Plotly) => setTimeout(drawNext, 0, Plotly));
  waiting.set(element, drawn.get(element));
  element.setAttribute("aria-busy", "true");
}

function drawNext(Plotly) {
  const [[element, { traces, layout }]] = waiting;
  waiting.delete(element);
  if (waiting.size) requestAnimationFrame(() => setTimeout(drawNext, 0, Plotly));
  element.removeAttribute("aria-busy");
  if (!element.isConnected) {
    drawn.delete(element);
    resizing.unobserve(element);
    Plotly.purge(element);
  } else if (element.clientWidth) {
    const style = getComputedStyle(element);
    const size = { width: element.clientWidth, height: element.clientHeight };
    const options = { displayModeBar: false, showTips: false };
    Plotly.react(element, coloured(traces, style), coloured({ ...themed(layout, style), ...size }, style), options);
  }
}

function themed(layout, style) {
  const lines = { gridcolor: "--grid", linecolor: "--line", zerolinecolor: "--line", automargin: true };
  const pointer = { spikecolor: "--muted", spikethickness: 1, spikedash: "dot" };
  const axes = Object.keys({ xaxis: 0, yaxis: 0, ...layout }).filter((key) => /^[xy]axis/.test(key));
  return {
    font: { family: style.fontFamily, size: 12, color: "--muted" },
    paper_bgcolor: "rgba(0,0,0,0)",
    plot_bgcolor: "rgba(0,0,0,0)",
    colorway: [1, 2, 3, 4].map((n) => `--series-${n}`),
    margin: { l: 48, r: 12, t: 8, b: 28 },
    legend: { orientation: "h", x: 0, y: 1, yanchor: "bottom", itemwidth: 30 },
    hovermode: "x unified",
    hoverlabel: { bgcolor: "--card", bordercolor: "--line", font: { color: "--text" }, namelength: -1 },
    // On a touch screen, a drag must scroll the page.
    dragmode: matchMedia("(pointer: coarse)").matches ? false : "zoom",
    ...layout,
    ...Object.fromEntries(axes.map((key) => [key, { ...lines, ...pointer, ...layout[key] }])),
  };
}

/** A copy, since plotly writes into what it is given, with the colours' names looked up. */
function coloured(value, style) {
  if (typeof value === "string") return (/^--[a-z\d-]+$/.test(value) && style.getPropertyValue(value).trim()) || value;
  if (Array.isArray(value)) return typeof value[0] === "number" ? value : value.map((each) => coloured(each, style));
  if (value?.constructor !== Object) return value;
  return Object.fromEntries(Object.entries(value).map(([key, each]) => [key, coloured(each, style)]));
}
