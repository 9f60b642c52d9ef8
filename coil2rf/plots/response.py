"""Plots against frequency."""

from itertools import cycle
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes

from ..circuit import sampling
from ..circuit.matching.ladder import reflected
from ..circuit.networks import reflection
from ..coil import Coil, require_coil
from ..description.units import engineering
from ..errors import InputError
from ..jobs.compare import Comparison
from ..jobs.info import cause_in_words
from ..jobs.match.result import Match
from ..jobs.match.specification import load_text
from ..jobs.sensitivity import Sensitivity
from ..measurement import Measurement
from ..numerics import C0, Complex, Real
from ..solution import Solution
from .axes import against_frequency, hertz, labelled, legend

Swept = Coil | Solution | Measurement | Match | Comparison

_CHORD_ERROR = 0.05
"""Straight lines between points may be this far out: about a line's width on a logarithmic plot."""
_VISIBLE = 1e-3
"""A share of a total that is never greater is left out of the plot and its key."""
_LOGARITHMIC_Q = 1e4
"""Only a near-perfect conductor reaches this, and its Q then spans decades."""
_CAUSES = (
    *("dc", "skin", "proximity", "dielectric", "shield", "board", "radiation"),
    *("plate", "fixture", "former", "core", "ground"),
)
"""In the order of their colours, so that a cause looks the same on every coil."""
_CAUSE_COLOURS = (*(f"C{index}" for index in range(10)), "#33303a", "#f2c9a0", "#a9d8b8")
_SECOND_SCALE = 48
"""Points from the right edge of the axes to the outer of their two scales there."""


class _Trace(NamedTuple):
    label: str
    f: Real
    z: Complex
    style: dict[str, Any]
    noisy: bool = False
    solution: Solution | None = None


def resolved(coil: Coil, band: tuple[float, float] | None = None) -> Solution:
    """The coil over a band, with every resonance resolved whatever points its file asks for."""
    f = coil.analysis.resolving(band or coil.band)
    return coil.solve(sampling.refined(coil.analysis.impedance(f[-1]), f, _CHORD_ERROR)[0])


def _near(match: Match) -> Real:
    """A few bandwidths round the design frequency."""
    f, sweep = match.frequency, match.frequencies()
    if not match.bandwidth or match.bandwidth > f / 5:
        return np.asarray(sweep[(sweep > f / 10) & (sweep < 10 * f)])
    ends = np.clip([f - 3 * match.bandwidth, f + 3 * match.bandwidth], sweep[0], sweep[-1])
    return np.union1d(np.linspace(ends[0], ends[1], 1201), [f])


def _traces(source: Swept) -> list[_Trace]:
    if isinstance(source, Comparison):
        dots = {"linestyle": "none", "marker": ".", "markersize": 3, "alpha": 0.5}
        traces = [_Trace("measured", source.f, source.z_measured, dots, noisy=True)]
        models = [("model", source.coil, "--")]
        for label, coil, line in models + (
            [("fitted", source.fit.coil, "-")] if source.fit else []
        ):
            solution = resolved(coil, (source.f[0], source.f[-1]))
            traces.append(_Trace(label, solution.f, solution.z_in, {"ls": line, "lw": 1}))
        return traces
    if isinstance(source, Match):
        return [_Trace("", f := _near(source), source.impedance(f), {})]
    if not isinstance(source, Coil | Solution | Measurement):
        raise InputError("give a coil, a solution, a measurement, a match or a comparison")
    swept = resolved(source) if isinstance(source, Coil) else source
    order = np.argsort(swept.f)
    solved = swept if isinstance(swept, Solution) else None
    return [_Trace("", swept.f[order], swept.z_in[order], {}, not solved, solved)]


def impedance(source: Swept, ax: Axes | None = None) -> Axes:
    """R and |X| on a logarithmic scale. Capacitive stretches are shaded."""
    traces = _traces(source)
    f, z = traces[0].f, traces[0].z
    ax = against_frequency(ax, f, "Resistance and reactance", "Impedance (Ω)")
    for trace in traces:
        for name, part, colour in (("R", trace.z.real, "C3"), ("|X|", np.abs(trace.z.imag), "C0")):
            label, shown = f"{name} {trace.label}".strip(), np.where(part > 0, part, np.nan)
            ax.plot(trace.f, shown, color=colour, label=label, **trace.style)
    ax.set_yscale("log")
    if (capacitive := z.imag < 0).any():
        strip: dict[str, Any] = {
            "transform": ax.get_xaxis_transform(),
            "color": "C0",
            "alpha": 0.08,
            "linewidth": 0,
        }
        ax.fill_between(f, 0, 1, where=capacitive.tolist(), label="X < 0", **strip)
    return legend(ax, 3 if len(traces) == 1 else 4)


def q(source: Swept, ax: Axes | None = None) -> Axes:
    """|X|/R, as a meter reads it; and for a coil, the Q that it has once tuned."""
    traces = _traces(source)
    solution = traces[0].solution
    ax = against_frequency(
        ax, traces[0].f, "Quality factor", "Q" if solution else "Q on a meter, |X|/R"
    )
    top = max(_meter_q(ax, trace) for trace in traces)
    if solution:
        tuned = solution.circuit_q[np.argsort(solution.f)]
        ax.plot(traces[0].f, tuned, "--", label="Q, from stored energy")
        top = max(top, min(float(tuned.max()), 3 * top))
    ax.set_ylim(0, 1.1 * top or 1)
    if not top:
        ax.text(0.5, 0.5, "No positive resistance measured", ha="center", transform=ax.transAxes)
    if top > _LOGARITHMIC_Q:
        ax.set(yscale="log", ylim=(1, 2 * top))
    return legend(ax) if len(ax.lines) > 1 else ax


def _meter_q(ax: Axes, trace: _Trace) -> float:
    """Draw |X|/R, and return the height that it needs."""
    values = np.abs(trace.z.imag) / np.where(trace.z.real > 0, trace.z.real, np.nan)
    ax.plot(trace.f, values, label=trace.label or "Q on a meter, |X|/R", **trace.style)
    # Noise sends a measured Q towards infinity at a few points, which must not set the scale.
    known = np.nan_to_num(values)
    return float(min(known.max(), 3 * np.percentile(known, 80) if trace.noisy else np.inf))


def losses(source: Coil | Solution, ax: Axes | None = None) -> Axes:
    """Each cause's share of the resistance, in per cent."""
    solution = (
        source if isinstance(source, Solution) else resolved(require_coil(source, "this plot"))
    )
    order, total = np.argsort(solution.f), np.maximum(sum(solution.losses.values()), 1e-300)
    ax = against_frequency(ax, solution.f, "Loss budget", "Share of the resistance (%)")
    palette = dict(zip(dict.fromkeys([*_CAUSES, *solution.losses]), cycle(_CAUSE_COLOURS)))
    shown = {c: ohms for c, ohms in solution.losses.items() if (ohms > _VISIBLE * total).any()}
    ax.stackplot(
        solution.f[order],
        *((100 * ohms / total)[order] for ohms in shown.values()),
        labels=[cause_in_words(cause) for cause in shown],
        colors=[palette[cause] for cause in shown],
        alpha=0.8,
    )
    ax.set_ylim(0, 100)
    return legend(ax, 4)


def _short(ohms: float) -> str:
    """As in 500k."""
    return f"{ohms:.3g}" if 0.01 <= ohms < 1000 else engineering(ohms, "", 3).replace(" ", "")


def _smith_grid(ax: Axes, ohms: float) -> None:
    """Drawn here because scikit-rf's cannot be lightened, and hides a trace on its rim."""
    along = np.tan(np.linspace(0, np.pi / 2, 200))
    text: dict[str, Any] = {"ha": "center", "fontsize": "x-small", "color": "0.35"}
    lines = [1j * along, -1j * along, along + 0j]
    for value in (0.2, 0.5, 1, 2, 5):
        ax.text((value - 1) / (value + 1), 0, _short(value * ohms), va="bottom", **text)
        for unit, name in ((1j, "j"), (-1j, "−j")):
            lines += [value + unit * along, along + unit * value]
            rim = 1.14 * (unit * value - 1) / (unit * value + 1)
            ax.text(rim.real, rim.imag, name + _short(value * ohms), va="center", **text)
    for s in reflection(np.array(lines), 1):
        ax.plot(s.real, s.imag, color="0.8", linewidth=0.7)


def smith(source: Swept, ax: Axes | None = None) -> Axes:
    """The Smith chart: about 50 ohms, or for a match, about its load."""
    traces, load = _traces(source), source.load if isinstance(source, Match) else 50 + 0j
    ax = labelled(ax, f"Smith chart (Ω), centre {_short(load.real)}")
    _smith_grid(ax, load.real)
    curves = [reflection(trace.z + 1j * load.imag, load.real) for trace in traces]
    for trace, s in zip(traces, curves, strict=True):
        ax.plot(s.real, s.imag, label=trace.label, **trace.style)
    f, s = traces[0].f, curves[0]
    marks = {"o": 0, "s": len(f) - 1}
    if isinstance(source, Match):
        marks["*"] = int(np.abs(f - source.frequency).argmin())
    for marker, index in marks.items():
        ax.plot(s[index].real, s[index].imag, marker, color="black", label=hertz(f[index]))
    reach = max(1.25, 1.05 * float(np.abs(s).max()))
    ax.set(xlim=(-reach, reach), ylim=(-reach, reach), aspect="equal")
    ax.set_axis_off()
    ax.legend(loc="upper center", bbox_to_anchor=(0.5, 0), ncols=3, frameon=False, fontsize="small")
    return ax


def return_loss(match: Match, ax: Axes | None = None) -> Axes:
    """The reflection round the design frequency, with the half-power band shaded."""
    (trace,) = _traces(match)
    ax = against_frequency(ax, trace.f, match.name, "Reflection (dB)")
    ax.plot(trace.f, 10 * np.log10(np.maximum(reflected(trace.z, match.load), 1e-6)))
    if match.band and match.bandwidth:
        label = f"half-power band, {hertz(match.bandwidth)}"
        ax.axvspan(*match.band, color="C0", alpha=0.08, linewidth=0, label=label)
        legend(ax)
    return ax


def sensitivity(result: Sensitivity, ax: Axes | None = None) -> Axes:
    """The noise-equivalent field, whole and by source, in tesla and in volts per metre. The
    ambient noise of ITU-R P.372 is dashed."""
    ax = against_frequency(ax, result.f, "Noise-equivalent field", "B (T/√Hz)")
    order, total = np.argsort(result.f), result.noise_b_field
    ax.plot(result.f[order], total[order], color="black", linewidth=2.5, label="total")
    for index, (name, values) in enumerate(result.sources.items()):
        if (values > _VISIBLE * result.noise_e_field).any():
            shown = np.where(values > 1e-6 * result.noise_e_field, values / C0, np.nan)[order]
            ax.plot(result.f[order], shown, f"C{index}", linewidth=1, label=name.replace("_", " "))
    for index, (name, values) in enumerate(result.ambient.items(), len(result.sources)):
        if not np.ma.getmaskarray(values).all():
            label = name.replace("_", " ")
            ax.plot(result.f[order], values[order] / C0, f"C{index}--", linewidth=1, label=label)
    if total.any():
        ax.set_yscale("log")
    ax.secondary_yaxis(
        "right", functions=(lambda b: np.multiply(b, C0), lambda e: np.divide(e, C0))
    ).set_ylabel("E (V/m/√Hz)")
    return legend(ax)


def antenna_factor(result: Sensitivity, ax: Axes | None = None) -> Axes:
    """The field over the voltage at the load. One curve is read on three scales: dB/m for E,
    dB(S/m) for H, and dB(pT/µV) for B."""
    title = f"Antenna factor, into {load_text(result.load).replace('ohm', 'Ω')}"
    ax = against_frequency(ax, result.f, title, "dB/m")
    order, levels = np.argsort(result.f), result.antenna_factor_db
    ax.plot(result.f[order], levels["dB/m"][order], marker="o" if len(order) == 1 else "")
    for unit, outward in (("dB(S/m)", 0), ("dB(pT/uV)", _SECOND_SCALE)):
        shift = float(levels[unit][0] - levels["dB/m"][0])
        scale = ax.twinx()
        scale.set_ylim(*(limit + shift for limit in ax.get_ylim()))
        scale.set_ylabel(unit.replace("u", "µ"))
        scale.spines["right"].set_position(("outward", outward))
    return ax
