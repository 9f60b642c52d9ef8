// Building elements and writing values. Text always goes in as text, and never as markup.

import { coil } from "./page.js";

export const $ = (selector) => document.querySelector(selector);

/**
 * An element: el("button", {class: "primary", onclick: run}, "Tune"). Attributes that are null or
 * false are left out, and so are such children.
 */
export function el(tag, attributes = {}, ...children) {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") element.addEventListener(name.slice(2), value);
    else if (value != null && value !== false) element.setAttribute(name, value === true ? "" : value);
  }
  element.append(...children.flat().filter((child) => child != null && child !== false));
  return element;
}

/** An SVG picture that the server drew, as an element. */
export function picture(svg) {
  return document.adoptNode(new DOMParser().parseFromString(svg, "image/svg+xml").documentElement);
}

/** A plain number, to so many significant digits. */
export function number(value, digits = 4) {
  const rounded = Number(value.toPrecision(digits));
  const tiny = rounded !== 0 && Math.abs(rounded) < 1e-4;
  return (tiny ? rounded.toExponential() : String(rounded)).replaceAll("-", "−");
}

/** A value with an SI prefix: engineering(2.7e-5, "H") is "27 µH". "%" takes a fraction. */
export function engineering(value, unit = "", digits = 4) {
  if (value == null) return "none";
  if (unit === "%") return `${number(100 * value, digits)} %`;
  if (!unit) return number(value, digits);
  const size = Math.abs(Number(value.toPrecision(digits)));
  const step = size ? Math.max(-5, Math.min(4, Math.floor(Math.log10(size) / 3 + 1e-12))) : 0;
  const prefix = "fpnµm kMGT"[step + 5].trim();
  return `${number(value / 1000 ** step, digits)} ${prefix}${unit.replace("ohm", "Ω")}`;
}

/** An impedance, as "0.5 − j1200 Ω". */
export function ohms(resistance, reactance, digits = 4) {
  const sign = reactance < 0 ? "−" : "+";
  return `${number(resistance, digits)} ${sign} j${number(Math.abs(reactance), digits)} Ω`;
}

export const capital = (text) => text.charAt(0).toUpperCase() + text.slice(1);

/** The name under which the coil file is downloaded. */
export const fileName = () => `${coil().stem || "coil"}.toml`;

/** A command line, quoted for a shell: commandLine("tune", fileName(), "-f", "7.1 MHz"). */
export function commandLine(...words) {
  const quoted = (word) => {
    const joined = word.replace(/^([-+\d.]+) (?=[a-zµ]+$)/i, "$1");
    return /^[\w@%+=:,./-]+$/.test(joined) ? joined : `'${word.replaceAll("'", "'\\''")}'`;
  };
  return ["coil2rf", ...words.flat().map(String).map(quoted)].join(" ");
}

/** That line, with a button that copies it. */
export function command(...words) {
  const text = commandLine(...words);
  const copy = async ({ currentTarget: button }) => {
    const copied = await navigator.clipboard.writeText(text).then(() => true, () => false);
    button.textContent = copied ? "Copied" : "Select it to copy";
    setTimeout(() => (button.textContent = "Copy"), 1500);
  };
  const button = el("button", { type: "button", "aria-label": "Copy the command", onclick: copy }, "Copy");
  return el("div", { class: "command" }, el("code", {}, text), button);
}

/** A figure's element, with its JSON key and its value in SI units. */
export function figure(key, value, text) {
  return el("span", { "data-figure": key, "data-value": value ?? "" }, text);
}
