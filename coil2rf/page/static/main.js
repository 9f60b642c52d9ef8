// The two views, the files, and undoing.

import { $, el, fileName, picture } from "./dom.js";
import { settled } from "./editor.js";
import { call, coil, download, emit, on, recall, Refusal, remember, server, setCoil, upload } from "./page.js";

const MOST_UNDONE = 30;
/** Milliseconds. Changes from one place that follow each other this closely are undone together. */
const ONE_GESTURE = 1500;
const LAST_COIL = "coil2rf.last";

// ---- The views

function show() {
  const gallery = location.hash === "#gallery" || !coil().stem;
  $("#gallery").hidden = !gallery;
  for (const each of ["#bench", "#to-gallery", "#to-jobs", "#save", "#undo"]) $(each).hidden = gallery;
  $("#title").textContent = gallery ? "" : fileName();
  document.title = gallery ? "coil2rf" : `${coil().stem} – coil2rf`;
  if (gallery) showGallery().catch(tell);
}

async function showGallery() {
  const last = coil().stem ? coil() : lastCoil();
  const resume = el("button", { type: "button", class: "primary", onclick: () => open(last) }, `Go on with ${last?.stem}`);
  $("#resume").replaceChildren(...(last ? [resume] : []));
  $("#resume").hidden = !last;
  if ($("#cards button")) return;
  const card = ({ title, about, picture: svg, coil: file }) => {
    const drawing = picture(svg);
    drawing.setAttribute("aria-hidden", "true");
    const button = { type: "button", "data-coil": file.stem, onclick: () => open(file) };
    return el("li", {}, el("button", button, drawing, el("strong", {}, title), el("span", {}, about)));
  };
  const own = el("button", { type: "button", class: "own", onclick: () => $("#file").click() },
    el("strong", {}, "Your own"), el("span", {}, "Open a coil file, or drop it here"));
  const answer = await call("gallery", {});
  if (answer) $("#cards").replaceChildren(...answer.cards.map(card), el("li", {}, own));
}

function open(file) {
  const other = file.text !== coil().text || file.stem !== coil().stem;
  if (other) emit("open");
  if (other) setCoil({ frequency: "", port: "", ...file }, "open");
  if (location.hash) history.pushState(null, "", location.pathname);
  else if (!$("#gallery").hidden) {
    history.replaceState(null, "", "#gallery"); // so that the browser's Back leads there
    history.pushState(null, "", location.pathname);
  }
  $("#notice").hidden = true;
  show();
  scrollTo(0, 0);
  $("#summary").focus({ preventScroll: true });
}

function tell(error) {
  if (!(error instanceof Refusal)) throw error;
  const close = el("button", { type: "button", onclick: () => ($("#notice").hidden = true) }, "Close");
  $("#notice").replaceChildren(el("span", {}, error.message), close);
  $("#notice").hidden = false;
}

$("#to-jobs").addEventListener("click", () => {
  $("#jobs").scrollIntoView();
  $('#jobs [aria-selected="true"]')?.focus({ preventScroll: true });
});

// ---- Files

async function openFile(file) {
  const opened = await call("open", await upload(file));
  if (opened) open({ stem: opened.stem, text: opened.text });
}

$("#open").addEventListener("click", () => $("#file").click());
$("#file").addEventListener("change", async ({ target }) => {
  if (target.files.length) await openFile(target.files[0]).catch(tell);
  target.value = "";
});
$("#save").addEventListener("click", async () => {
  await settled();
  download(fileName(), coil().text);
});
addEventListener("dragover", (event) => event.dataTransfer.types.includes("Files") && event.preventDefault());
addEventListener("drop", (event) => {
  const [file] = event.dataTransfer.files;
  if (!file || event.defaultPrevented) return; // another part of the page has taken it
  event.preventDefault();
  openFile(file).catch(tell);
});

/** The coil that any tab had last, even before the browser was closed. */
function lastCoil() {
  try {
    return JSON.parse(localStorage.getItem(LAST_COIL));
  } catch {
    return null;
  }
}

on("change", () => {
  try {
    localStorage.setItem(LAST_COIL, JSON.stringify(coil()));
  } catch {
    // The browser allows no storage, so there is nothing to go on with next time.
  }
});

// ---- Undoing

let earlier = recall("earlier", []);
let latest = { coil: coil(), origin: null, time: 0 };

on("change", (origin) => {
  const sameGesture = origin === latest.origin && origin !== "open" && performance.now() < latest.time + ONE_GESTURE;
  if (!["undo", "solve", "frequency found"].includes(origin) && latest.coil.stem && !sameGesture) {
    earlier = [...earlier, latest.coil].slice(-MOST_UNDONE);
  }
  latest = { coil: coil(), origin, time: performance.now() };
  remember("earlier", earlier);
  $("#undo").disabled = !earlier.length;
});
$("#undo").disabled = !earlier.length;
$("#undo").addEventListener("click", async () => {
  await settled();
  const back = earlier.pop();
  if (back && back.stem !== coil().stem) emit("open");
  if (back) setCoil(back, "undo");
  show();
});

// ---- The start

const { upload: bytes, seconds, memory } = server.limits;
$("#limits").textContent =
  `coil2rf ${server.version} runs on this computer, and nothing leaves it. The page takes coil files of up to 1 MB ` +
  `and sweeps of up to ${bytes / 2 ** 20} MB, and gives a solve ${seconds} s and ${memory / 2 ** 30} GB.`;
addEventListener("hashchange", () => {
  show();
  $($("#gallery").hidden ? "#summary" : "#gallery h1").focus();
});
// The command line's file is opened once, so that a reload keeps the edits to it.
if (server.file && JSON.stringify(server.file) !== JSON.stringify(recall("started"))) {
  remember("started", server.file);
  emit("open");
  setCoil({ frequency: "", port: "", ...server.file }, "open");
}
show();
