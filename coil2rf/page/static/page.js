// What every part of the page shares: the coil, the server's operations, and what survives a reload.

// ---- What survives a reload. Each tab has its own; a new tab starts from the last one's.

const PREFIX = "coil2rf.";

/** The value that `remember` kept under `key`, or else `fallback`. */
export function recall(key, fallback = null) {
  try {
    return JSON.parse(sessionStorage.getItem(PREFIX + key)) ?? fallback;
  } catch {
    return fallback;
  }
}

/** Keep a JSON value over a reload. False if the browser has no room for it: about 5 MB in all. */
export function remember(key, value) {
  try {
    sessionStorage.setItem(PREFIX + key, JSON.stringify(value));
    return true;
  } catch {
    return false;
  }
}

// ---- Events

const listeners = new Map();

/**
 * Call `listener` at each event of this kind:
 *   "open"    another coil file has been opened
 *   "change"  `coil()` has changed, so whatever was worked out from it is stale
 *   "result"  the figures of `coil()` have come; it gets {figures, curves}, as in results.py
 */
export function on(kind, listener) {
  listeners.set(kind, [...(listeners.get(kind) ?? []), listener]);
}

export function emit(kind, detail) {
  for (const listener of listeners.get(kind) ?? []) listener(detail);
}

// ---- The coil

const current = { text: "", stem: "", frequency: "", port: "", ...recall("coil") };

/** The members that every request about the coil needs: {text, stem, frequency, port}. */
export function coil() {
  return { ...current };
}

/** Change some of those members. `origin` tells the listeners who did it. */
export function setCoil(members, origin = "") {
  if (Object.entries(members).every(([key, value]) => current[key] === value)) return;
  Object.assign(current, members);
  remember("coil", current);
  emit("change", origin);
}

/** Replace the coil file's text. */
export function setText(text) {
  setCoil({ text });
}

/** Change keys as --set does, keeping comments: {"winding.turns": "4"}. An empty text removes one. */
export function setKeys(changes) {
  emit("keys", changes);
}

// ---- The server

/** The server's explanation of why a request cannot be done. */
export class Refusal extends Error {}

const running = new Map();

/** Cancel the call that is running in `lane`, if any. The worker really stops. */
export function cancel(lane) {
  running.get(lane)?.abort();
  running.delete(lane);
}

/**
 * Run an operation of operations.py. A newer call in the same `lane` cancels this one, which then
 * gives null and calls nothing more: an old answer can never replace a newer one.
 *
 * It gives the operation's result with `warnings` added, or throws a `Refusal`. `onPart` gets the
 * result so far, and `onProgress` gets {label, done, total}.
 */
export async function call(operation, request, { lane = operation, onPart, onProgress } = {}) {
  cancel(lane);
  const control = new AbortController();
  running.set(lane, control);
  const result = {};
  try {
    for await (const line of answer(operation, request, control.signal)) {
      if (control.signal.aborted) return null;
      if (line.error) throw new Refusal(line.error);
      if (line.progress) onProgress?.(line.progress);
      if (line.result) Object.assign(result, line.result, { warnings: line.warnings });
      if (line.result) onPart?.(result);
    }
    return control.signal.aborted ? null : result;
  } finally {
    if (running.get(lane) === control) running.delete(lane);
  }
}

async function* answer(operation, request, signal) {
  let text = "";
  let last = {};
  try {
    const headers = { "content-type": "application/json" };
    const options = { method: "POST", headers, body: JSON.stringify(request), signal };
    const response = await fetch(`api/${operation}`, options);
    const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
    let refusal = null;
    for (let chunk; !(chunk = await reader.read()).done; ) {
      const lines = chunk.value.split("\n");
      lines[0] = text + lines[0];
      text = lines.pop();
      for (const line of lines) {
        last = JSON.parse(line);
        // An error is held until the answer ends, so that the connection is not cut.
        if (last.error) refusal = last;
        else yield last;
      }
    }
    if (refusal) yield refusal;
  } catch {
    last = {};
  }
  if (!last.done) yield { error: "the server does not answer; is `coil2rf serve` still running?" };
}

/** The server's `version`, its `limits`, and the `file` that it was started with. */
export const server = await (await fetch("start.json")).json();

// ---- Files

/** A browser's `File` as `upload_of` reads it: {name, data}. */
export async function upload(file) {
  if (file.size > server.limits.upload) {
    const most = server.limits.upload / 2 ** 20;
    throw new Refusal(`${file.name}: is larger than the page's limit of ${most} MB`);
  }
  const address = await new Promise((resolve, reject) => {
    const reader = new FileReader();
    reader.onload = () => resolve(reader.result);
    reader.onerror = () => reject(new Refusal(`${file.name}: cannot be read`));
    reader.readAsDataURL(file.slice());
  });
  return { name: file.name, data: address.split(",")[1] ?? "" };
}

/** Hand the user a file, of text or of bytes. */
export function download(name, content) {
  const link = document.createElement("a");
  link.href = URL.createObjectURL(new Blob([content], { type: "application/octet-stream" }));
  link.download = name;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}
