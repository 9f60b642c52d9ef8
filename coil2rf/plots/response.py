"""Plots against frequency."""

from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes

from ..circuit import sampling
from ..circuit.matching.ladder import reflected
from ..circuit.networks import reflection
from ..coil import Coil, require_coil
from ..errors import InputError
from ..jobs.compare import Comparison
from ..jobs.match.result import Match
from ..jobs.sensitivity import Sensitivity
from ..measurement import Measurement
from ..numerics import C0, Complex, Real
from ..solution import Solution
from .axes import against_frequency, hertz, labelled, legend

Swept = Coil | Solution | Measurement | Match | Comparison


class _Trace(NamedTuple):
    label: str
    f: Real
    z: Complex
    style: dict[str, Any]
    noisy: bool = False


def resolved(coil: Coil, band: tuple[float, float] | None = None) -> Solution:
    """The coil over a band, with every resonance resolved whatever points its file asks for."""
    f = coil.analysis.resolving(band or coil.band)
    return coil.solve(sampling.refined(coil.analysis.impedance(f[-1]), f, 0.05)[0])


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
    return [_Trace("", swept.f[order], swept.z_in[order], {}, isinstance(source, Measurement))]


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
    """|X|/R."""
    traces = _traces(source)
    ax = against_frequency(ax, traces[0].f, "Quality factor", "Q = |X|/R")
    tops = []
    for trace in traces:
        values = np.abs(trace.z.imag) / np.where(trace.z.real > 0, trace.z.real, np.nan)
        ax.plot(trace.f, values, label=trace.label, **trace.style)
        # Noise sends a measured Q towards infinity at a few points, which must not set the scale.
        known = np.nan_to_num(values)
        tops.append(min(known.max(), 3 * np.percentile(known, 80) if trace.noisy else np.inf))
    ax.set_ylim(0, 1.1 * max(tops) or 1)
    if not max(tops):
        ax.text(0.5, 0.5, "No positive resistance measured", ha="center", transform=ax.transAxes)
    if max(tops) > 1e4:
        ax.set(yscale="log", ylim=(1, 2 * max(tops)))
    return legend(ax) if len(traces) > 1 else ax


def losses(source: Coil | Solution, ax: Axes | None = None) -> Axes:
    """Each cause's share of the resistance."""
    solution = (
        source if isinstance(source, Solution) else resolved(require_coil(source, "this plot"))
    )
    order, total = np.argsort(solution.f), np.maximum(sum(solution.losses.values()), 1e-300)
    ax = against_frequency(ax, solution.f, "Loss budget", "Share of the resistance (%)")
    shares = {
        "DC" if cause == "dc" else cause: (f"C{index}", (100 * ohms / total)[order])
        for index, (cause, ohms) in enumerate(solution.losses.items())
        if (ohms > 1e-3 * total).any()
    }
    colours, values = zip(*shares.values(), strict=True)
    ax.stackplot(solution.f[order], *values, labels=list(shares), colors=colours, alpha=0.8)
    ax.set_ylim(0, 100)
    return legend(ax, 4)


def _smith_grid(ax: Axes, ohms: float) -> None:
    """Drawn here because scikit-rf's cannot be lightened, and hides a trace on its rim."""
    along = np.tan(np.linspace(0, np.pi / 2, 200))
    text: dict[str, Any] = {"ha": "center", "fontsize": "x-small", "color": "0.35"}
    lines = [1j * along, -1j * along, along + 0j]
    for value in (0.2, 0.5, 1, 2, 5):
        ax.text((value - 1) / (value + 1), 0, f"{value * ohms:.4g}", va="bottom", **text)
        for unit, name in ((1j, "j"), (-1j, "−j")):
            lines += [value + unit * along, along + unit * value]
            rim = 1.14 * (unit * value - 1) / (unit * value + 1)
            ax.text(rim.real, rim.imag, f"{name}{value * ohms:.4g}", va="center", **text)
    for s in reflection(np.array(lines), 1):
        ax.plot(s.real, s.imag, color="0.8", linewidth=0.7)


def smith(source: Swept, ax: Axes | None = None) -> Axes:
    """The Smith chart: about 50 ohms, or for a match, about its load."""
    traces, load = _traces(source), source.load if isinstance(source, Match) else 50 + 0j
    ax = labelled(ax, f"Smith chart (Ω), centre {load.real:g}")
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
    """The noise-equivalent field, whole and by source, in tesla and in volts per metre."""
    ax = against_frequency(ax, result.f, "Noise-equivalent field", "B (T/√Hz)")
    order, total = np.argsort(result.f), result.noise_b_field
    ax.plot(result.f[order], total[order], color="black", linewidth=2.5, label="total")
    for index, (name, values) in enumerate(result.sources.items()):
        if (values > 1e-3 * result.noise_e_field).any():
            shown = np.where(values > 1e-6 * result.noise_e_field, values / C0, np.nan)[order]
            ax.plot(result.f[order], shown, f"C{index}", linewidth=1, label=name.replace("_", " "))
    if total.any():
        ax.set_yscale("log")
    ax.secondary_yaxis(
        "right", functions=(lambda b: np.multiply(b, C0), lambda e: np.divide(e, C0))
    ).set_ylabel("E (V/m/√Hz)")
    return legend(ax)
