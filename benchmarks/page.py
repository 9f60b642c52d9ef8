"""The page in Chromium: the time from an edit to new figures, and memory over 500 edits.

python -m benchmarks.page [time] [memory]

Every number that a gallery coil shows unfolded is edited once, to a value not solved before. The
browser's own clock runs from the input event to the frame after the figures change. Each edit comes
while the ranges of the last are being sought, so it pays for cancelling those too. The
median is given in two ways, as the pair alone has two fifths of the fields; each is held to
300 ms.
"""

import statistics
import sys

import numpy as np
import psutil

from coil2rf.page.gallery import COILS
from tests.support.page import Served, chromium, plotted, settle, start

EDITS = 500
PAUSE = 600
"""Milliseconds between edits. The search for ranges has begun by then."""
_KEYS = """() => [...document.querySelectorAll("#groups [type=range]")]
    .filter((slider) => slider.checkVisibility()).map((slider) => slider.dataset.key)"""
_EDIT = """([key, factor]) => new Promise((resolve, reject) => {
    const input = document.querySelector(`[name='${key}']`);
    const bench = document.querySelector("#bench");
    const old = Number(input.value || input.placeholder);
    input.value = key.endsWith("turns") ? old + 1 : Number((old * factor || 1).toPrecision(6));
    const since = performance.now();
    const watch = new MutationObserver(() => {
        if (bench.dataset.state === "solving") return;
        watch.disconnect();
        if (bench.dataset.state === "stale") reject(new Error(`${key} is refused`));
        requestAnimationFrame(() => resolve(performance.now() - since));
    });
    input.dispatchEvent(new Event("input"));
    watch.observe(bench, { attributeFilter: ["data-state"] });
})"""
_LEFT_OUT = {"magnetic-loop": "winding.turns", "shielded-probe": "winding.turns"}
"""A second turn on these needs other keys as well."""


def times(page):
    print("| Coil | Edits | Median | Longest | Its key |\n|---|---|---|---|---|")
    every, weights = [], []
    for stem in COILS:
        start(page, stem)
        plotted(page)
        found = {}
        for key in (x for x in page.evaluate(_KEYS) if x != _LEFT_OUT.get(stem)):
            page.wait_for_timeout(PAUSE)
            found[key] = page.evaluate(_EDIT, [key, 1.02])
            settle(page)
        longest, median = max(found, key=found.get), statistics.median(found.values())
        print(f"| {stem} | {len(found)} | {median:.0f} ms | {found[longest]:.0f} ms | {longest} |")
        every += found.values()
        weights += [1 / len(found)] * len(found)
    order = np.argsort(every)
    middle = every[order[np.searchsorted(np.cumsum(np.take(weights, order)), len(COILS) / 2)]]
    for name, median in (("each coil", middle), ("each edit", statistics.median(every))):
        print(f"| All, {name} alike | {len(every)} | {median:.0f} ms | {max(every):.0f} ms | |")
    return max(middle, statistics.median(every)) < 300 and max(every) < 1000


def memory(page, server):
    """Six coils take turns, so that the caches of each solver are filled."""
    print("| Edits | Server and workers | Workers | Script heap | Nodes |\n|---|---|---|---|---|")
    keys = {
        "magnetic-loop": "winding.diameter",
        "nfc-board": "trace.width",
        "ferrite-rod": "core.diameter",
        "frame": "winding.pitch",
        "solenoid": "wire.diameter",
        "qi-pair": "coil.rx.plate.0.diameter",
    }
    tools, totals, run = page.context.new_cdp_session(page), [], 10
    for first in range(0, EDITS, run):
        stem, key = [*keys.items()][first // run % len(keys)]
        start(page, stem)
        for _ in range(run):
            page.evaluate(_EDIT, [key, 1.002 + first * 1e-5])
            settle(page)
        if (first + run) % 100 == 0:
            plotted(page)
            tools.send("HeapProfiler.collectGarbage")
            heap = tools.send("Runtime.getHeapUsage")["usedSize"] / 2**20
            nodes, workers = tools.send("Memory.getDOMCounters")["nodes"], server.children()
            totals.append(sum(x.memory_info().rss for x in (server, *workers)) / 2**20)
            row = first + run, f"{totals[-1]:.0f} MB", len(workers), f"{heap:.1f} MB", nodes
            print("|", " | ".join(map(str, row)), "|", flush=True)
    return totals[-1] < 1.1 * totals[1]


if __name__ == "__main__":
    parts, met = sys.argv[1:] or ["time", "memory"], []
    with Served() as served, chromium() as browser:
        tab = browser.new_page(viewport={"width": 1366, "height": 768})
        tab.set_default_timeout(120_000)
        tab.goto(served.address)
        if "time" in parts:
            met.append(times(tab))
        if "memory" in parts:
            met.append(memory(tab, psutil.Process(served.process.pid)))
    sys.exit(None if all(met) else "a target was missed")
