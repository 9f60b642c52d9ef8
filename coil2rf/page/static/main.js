import { showCurves } from "./curves.js";
import { $, engineering, figure } from "./dom.js";
import { call, coil, emit, on, Refusal, server, setCoil } from "./page.js";

async function solve() {
  if ($("#toml").value !== coil().text) $("#toml").value = coil().text;
  try {
    const result = await call("solve", coil());
    if (!result) return;
    const { inductance } = result.figures;
    $("#figures").replaceChildren(figure("inductance", inductance, engineering(inductance, "H")));
    $("#problem").hidden = true;
    showCurves(result, coil().stem);
    emit("result", result);
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    Object.assign($("#problem"), { hidden: false, textContent: error.message });
  }
}

if (!coil().text && server.file) setCoil(server.file);
$("#bench").hidden = false;
$("#toml").addEventListener("input", () => setCoil({ text: $("#toml").value }));
on("change", solve);
solve();
