// From an edit to its answer. Fields and TOML meet in the text; `describe` answers each change with
// the fields and the drawing, and `solve` with the figures and the curves.

import { pin, showCurves } from "./curves.js";
import { $, command, el, fileName, picture } from "./dom.js";
import { clearFields, connectFields, keyLabel, showConditions, showFault, showFields } from "./fields.js";
import { clearFigures, MOST_PORTS, showFigures, showRanges, showWarnings } from "./figures.js";
import { call, cancel, coil, emit, on, recall, Refusal, remember, setCoil } from "./page.js";

/** Milliseconds before a solve counts as slow, and shows its progress. */
const SLOW = 400;
/** Milliseconds without an edit before the ranges are sought, which costs some twenty solves. */
const QUIET = 400;
/** Milliseconds for which half-typed input is not called wrong. */
const TYPING = 500;
/** Pixels. With less room than this, the usual drawing's text would be too small to read. */
export const NARROW = 430;

/** Changes that are not in the text yet, as [key, value]. */
let pending = recall("pending", []);
/** Keys that have a field although the file lacks them. */
let wanted = recall("wanted", []);
/** Changes that an edit needed besides its own, which the server may undo, as "key=value". */
let implied = recall("implied", []);
/** The key that the drawing marks, and the one that was last edited. */
let marked = recall("marked", "");
let edited = "";
/** The keys that were edited since the coil was opened, which name a pin. */
let touched = recall("touched", []);
let lastInput = -Infinity;
let sliding = false;
let narrow = false;
let ports = [];

let describing = null;
let describeAgain = false;
/** The solve that is running, and the last whose curves were shown. */
let solving = null;
let shown = null;
let fault = null;
/** The last answers of `solve` and of `describe` that had no fault. */
let lastGood = recall("last good");
let lastDescribed = recall("last described");
const timers = {};

function after(name, delay, action) {
  clearTimeout(timers[name]);
  timers[name] = action && setTimeout(action, delay);
}

/** Resolves once every edit is in the text. */
export async function settled() {
  await describing;
}

// ---- Describing. It takes milliseconds, so requests wait their turn and none is lost.

function describe() {
  describeAgain = true;
  describing ??= (async () => {
    while (describeAgain) {
      describeAgain = false;
      await describeOnce();
    }
    describing = null;
  })();
}

async function describeOnce() {
  const sent = [...pending];
  let { text } = coil();
  const forget = () => remember("pending", (pending = pending.filter((each) => !sent.includes(each))));
  const takeText = (part) => {
    if (part.groups || part.fault || !sent.length || text !== coil().text) return;
    forget();
    remember("implied", (implied = [...new Set([...implied, ...part.implied])]));
    const same = part.text === text;
    setCoil({ text: (text = part.text) }, `field ${edited}`);
    if (same) solve();
  };
  const request = { ...coil(), changes: sent.map(([key, value]) => `${key}=${value}`), wanted, implied, marked, narrow };
  const answer = await call("describe", request, { onPart: takeText }).catch(asFault);
  if (!answer || text !== coil().text) return;
  forget();
  if (!pending.length) showFields(answer.groups, Boolean(answer.fault));
  if (answer.drawing) lastDescribed = answer;
  showDrawing(answer.drawing);
  if (answer.ports && coil().port && !answer.ports.includes(coil().port)) setCoil({ port: "" }, "solve");
  if (answer.ports && String(answer.ports) !== String(ports)) {
    ports = answer.ports;
    showText();
  }
  if (answer.fault && !pending.length) fail(answer.fault);
}

/** With none, the last one stays, dimmed. */
function showDrawing(svg) {
  if (svg) $("#drawing").replaceChildren(picture(svg));
  $("#drawing").classList.toggle("stale", !svg);
  $("#drawing").hidden = !$("#drawing svg");
}

function asFault(error) {
  if (!(error instanceof Refusal)) throw error;
  return { fault: { message: error.message, key: "" } };
}

// ---- Solving

async function solve() {
  // While a slider moves, a quick solve may finish, or the curves would not move with it.
  if (sliding && solving && performance.now() < solving.since + SLOW) return after("solve", SLOW / 4, solve);
  after("solve");
  const run = (solving = { request: coil(), since: performance.now() });
  const current = () => !pending.length && JSON.stringify(run.request) === JSON.stringify(coil());
  setState("solving");
  const show = (part) => {
    if (part.fault) return;
    if (!run.request.frequency && current()) {
      run.request.frequency = part.frequency;
      setCoil({ frequency: part.frequency }, "frequency found");
    }
    showFigures(part);
    showWarnings(part.warnings, part.complete);
    if (part.complete) {
      lastGood = { ...part, request: run.request };
      showCommands();
    }
    if (current()) succeed();
    if (part.curves && run !== shown) {
      shown = run;
      showCurves(part, run.request, [coil().stem, ...touched.map(keyLabel)].filter(Boolean).join(", "));
      if (timers.solve) solve();
    }
  };
  const onProgress = (progress) => (run.progress = progress);
  const result = await call("solve", run.request, { onPart: show, onProgress }).catch(asFault);
  if (!result) return;
  solving = null;
  if (!current()) return void (timers.solve && solve());
  if (result.fault) return fail(result.fault);
  setState("done");
  emit("result", result);
  after("ranges", QUIET, findRanges);
}

async function findRanges() {
  const onPart = (part) => showRanges(part.ranges);
  const say = (how) => ($("#range-note").textContent = `Finding how far to trust these figures${how}`);
  const onProgress = ({ label, done, total }) => ["tolerance", "sampling"].includes(label) && say(`: step ${done + 1} of ${total}`);
  say("…");
  const found = await call("ranges", coil(), { onPart, onProgress }).catch(asFault);
  if (found) showRanges(found.ranges ?? {}, found.fault?.message ?? "");
}

function stopSolving() {
  for (const name of ["solve", "ranges"]) {
    cancel(name);
    after(name);
  }
  solving = null;
}

function succeed() {
  fault = null;
  after("fault");
  showFault(null);
  $("#problem").hidden = $("#toml-error").hidden = true;
  $("#toml").removeAttribute("aria-invalid");
  setState("figures");
}

function fail(found) {
  stopSolving();
  fault = found;
  after("fault", lastInput + TYPING - performance.now(), () => {
    if (fault !== found) return;
    const atField = showFault(found, edited);
    const inToml = edited === "" && document.activeElement === $("#toml");
    Object.assign($("#toml-error"), { hidden: !inToml, textContent: found.message });
    $("#toml").setAttribute("aria-invalid", inToml);
    Object.assign($("#problem"), { hidden: (atField || inToml) && Boolean(shown), textContent: found.message });
    setState("stale");
  });
}

/** "solving", then "figures" once the headline is new, and "done"; or "stale" or "stopped". */
function setState(state) {
  const bench = $("#bench");
  const old = state === "stale" || state === "stopped";
  bench.dataset.state = state;
  $("#figures").setAttribute("aria-busy", state === "solving");
  if (state !== "solving") bench.classList.toggle("stale", old);
  if (state === "solving" || state === "figures") {
    timers.progress ??= setInterval(showProgress, SLOW / 2);
    return;
  }
  timers.progress = clearInterval(timers.progress);
  const words = state === "stopped" ? "Stopped" : shown ? "Stale: the last good result" : "No result";
  const button = (label, onclick) => el("button", { type: "button", onclick }, label);
  const action = state === "stopped" ? button("Solve", solve) : $(".field .error:not([hidden])") && button("Show why", showWhy);
  $("#status").replaceChildren(...(old ? [el("span", { class: "warning" }, words), action ?? ""] : []));
}

function showWhy() {
  $(".field .error:not([hidden])")?.closest(".field").querySelector("[name]").focus();
}

function showProgress() {
  if (!solving || performance.now() < solving.since + SLOW) return;
  if (!$("#status progress")) {
    const stop = () => {
      stopSolving();
      setState("stopped");
      $("#status button").focus();
    };
    const bar = el("progress", { "aria-label": "Calculating", value: 0 });
    $("#status").replaceChildren(el("span", { "aria-hidden": "true" }), bar, el("button", { type: "button", onclick: stop }, "Stop"));
  }
  const { done, total } = solving.progress ?? {};
  const seconds = Math.floor((performance.now() - solving.since) / 1000);
  $("#status span").textContent = seconds ? `Calculating, ${seconds} s` : "Calculating";
  if (total) Object.assign($("#status progress"), { max: total, value: done });
  else if (seconds) $("#status progress").removeAttribute("value"); // its animation slows the solver
  if ($("#bench").dataset.state === "solving") $("#bench").classList.add("stale");
}

// ---- Edits

function outdate() {
  fault = null;
  cancel("ranges");
  after("ranges");
  showRanges(null);
  setState("solving");
}

function changeKeys(changes) {
  const keys = Object.keys(changes);
  pending = [...pending.filter(([key]) => !keys.includes(key)), ...Object.entries(changes)];
  remember("pending", pending);
  edited = keys.at(-1);
  remember("touched", (touched = [...touched.filter((key) => key !== edited), edited].slice(-3)));
  outdate();
  if (!sliding) stopSolving();
  describe();
}

function showText() {
  const { text } = coil();
  const toml = $("#toml");
  if (toml.value !== text) {
    const { scrollTop, scrollLeft } = toml;
    Object.assign(toml, { value: text, scrollTop, scrollLeft });
  }
  showConditions(ports);
  showCommands();
}

function showCommands() {
  const { frequency, port } = coil();
  const options = (frequency, port) => [fileName(), frequency ? ["-f", frequency] : [], port ? ["--port", port] : []].flat();
  const ranged = lastGood?.ranged ?? [];
  const tolerance = (port) => command("tolerance", options(ranged.length && frequency, port), ranged.flatMap((name) => ["--show", name]));
  const each = port || ports.length < 2 ? [port] : ports.slice(0, MOST_PORTS);
  $("#commands").replaceChildren(command("info", options(frequency, port)), ...each.map(tolerance), command("plot", options(frequency, port)));
}

on("keys", changeKeys);
on("change", (origin) => {
  showText();
  if (origin === "frequency found") return;
  if (!origin.startsWith("field")) {
    edited = origin === "frequency" ? origin : "";
    if (origin !== "frequency" && origin !== "port") remember("pending", (pending = []));
    if (origin !== "frequency") describe();
  }
  outdate();
  solve();
});
on("open", () => {
  for (const name of ["pending", "wanted", "implied", "touched"]) remember(name, []);
  [pending, wanted, implied, touched, ports, shown, lastGood, lastDescribed] = [[], [], [], [], [], null, null, null];
  remember("marked", (marked = ""));
  clearFields();
  clearFigures();
  $("#drawing").replaceChildren();
  showCurves(null);
});

connectFields({
  change(key, value, typing) {
    lastInput = typing ? performance.now() : -Infinity;
    if (key === "frequency" || key === "port") return setCoil({ [key]: value }, key);
    remember("marked", (marked = key));
    changeKeys({ [key]: value });
  },
  slide(moving) {
    sliding = moving;
    if (!moving && timers.solve) solve();
  },
  mark(key) {
    if (key === marked) return;
    remember("marked", (marked = key));
    describe();
  },
  want(key) {
    remember("wanted", (wanted = [...wanted, key]));
    describe();
  },
});
$("#toml").addEventListener("input", ({ target }) => {
  lastInput = performance.now();
  setCoil({ text: target.value }, "toml");
});
$("#pin").addEventListener("click", pin);

new ResizeObserver(([{ contentRect: { width } }]) => {
  if (!width || narrow === width < NARROW) return;
  narrow = width < NARROW;
  describe();
}).observe($("#drawing"));

addEventListener("pagehide", () => {
  remember("last good", lastGood);
  remember("last described", lastDescribed);
});

if (coil().stem) {
  if (lastGood) {
    shown = lastGood;
    showFigures(lastGood);
    showCurves(lastGood, lastGood.request, coil().stem);
  }
  if (lastDescribed) {
    ports = lastDescribed.ports;
    showFields(lastDescribed.groups, false);
    showDrawing(lastDescribed.drawing);
  }
  showText();
  describe();
  solve();
}
