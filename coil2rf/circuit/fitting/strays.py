"""Finding the fixture that turns a model's admittance into a measured reflection.

The model is not exact, so its own inductance, capacitance and loss may each move a little in the
fit. That keeps its errors out of the strays, and puts them into the strays' uncertainty.
"""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import least_squares, nnls

from ...numerics import TAU, Array, Complex, Real
from .. import readings
from ..networks import impedance, reflection

NAMES = ("capacitance", "conductance", "inductance", "resistance")
DOUBTS = np.array([0.01, 0.03, 0.1])
"""One standard deviation of the model's inductance, capacitance and loss, as fractions."""
EXTRA_LOSS = 0.15
"""The shift in loss past which it is put down to the coil as built, and not to the model."""
_ROUGHNESS = 0.002
"""The fraction by which the model may be wrong at one frequency, beyond those three."""


@dataclass(frozen=True)
class Fitted:
    """The strays in the order of `NAMES`, in SI units."""

    values: Real
    uncertainties: Real
    shifts: Real
    """The fractions by which the model's own inductance, capacitance and loss had to move."""
    unexplained: float
    """The fraction of the points that neither noise nor the model's accuracy accounts for."""


class _Problem:
    """Unknowns are the four strays over their `scales`, then the shifts over `DOUBTS`."""

    def __init__(self, f: Real, s: Complex, z0: float, y: Complex, slope: Complex) -> None:
        self.omega, self.s, self.z0, self.y = TAU * f, s, z0, y
        self.noise = max(readings.noise(s), 1e-6)
        self.size, self.lossiness = np.abs(y) + np.abs(slope), y.real + 0.05 * np.abs(slope.real)
        self.shapes = np.array([(slope - y) / 2, (slope + y) / 2, y.real + 0j]) * DOUBTS[:, None]
        top = self.omega[-1]
        self.scales = np.array([1 / (top * z0), 1e-3 / z0, z0 / top, 1e-3 * z0])

    def predict(self, x: Real) -> tuple[Complex, Complex]:
        """S, and its derivative by the coil's admittance."""
        c, g, inductance, r = x[:4] * self.scales
        inner = 1 / (self.y + x[4:] @ self.shapes + g + 1j * self.omega * c)
        z = inner + r + 1j * self.omega * inductance
        return reflection(z, self.z0), -2 * self.z0 * (inner / (z + self.z0)) ** 2

    def start(self) -> Real:
        """The best of a scan of series inductance, each with the capacitance that it implies."""
        trials, z = [], impedance(self.s, self.z0)
        with np.errstate(all="ignore"):
            for inductance in np.append(0, np.geomspace(1e-3, 1e3, 61)):
                inner = z - 1j * self.omega * inductance * self.scales[2]
                c = np.nan_to_num((1 / inner - self.y).imag / self.omega) / self.scales[0]
                weights = np.nan_to_num(self.omega * np.abs(inner / (z + self.z0)) ** 2)
                order = np.argsort(c)
                median = c[order][np.searchsorted(np.cumsum(weights[order]), weights.sum() / 2)]
                trials.append(np.array([np.clip(median, 0, 1e6), 0, inductance, 0, 0, 0, 0]))
        return min(trials, key=lambda x: float(np.abs(self.predict(x)[0] - self.s).mean()))

    def solve(self, x: Real, free: Array) -> tuple[Real, Real]:
        """The best unknowns from `x`, moving those that are `free`, and their covariance."""
        # Errors in susceptance and in conductance move S at right angles, and differ in size.
        lever = self.predict(x)[1]
        turn = np.exp(-1j * np.angle(lever))
        along = np.hypot(self.noise, np.abs(lever) * 10 * _ROUGHNESS * self.lossiness)
        across = np.hypot(self.noise, np.abs(lever) * _ROUGHNESS * self.size)
        along = np.hypot(along, 2 * across**2)

        def residuals(moved: Real) -> Real:
            trial = x.copy()
            trial[free] = moved
            error = (self.predict(trial)[0] - self.s) * turn
            both = np.concatenate([error.real / along, error.imag / across])
            # Far points count for less, so that one misplaced resonance cannot drag the rest.
            return np.concatenate([both / (1 + (both / 4) ** 2) ** 0.25, trial[4:]])

        lower = np.where(np.arange(7) < 4, 0, -np.inf)[free]
        found = least_squares(
            residuals,
            np.maximum(x[free], lower + 1e-6),
            bounds=(lower, np.inf),
            x_scale="jac",
            max_nfev=60,
        )
        result, covariance = x.copy(), np.zeros((7, 7))
        result[free] = found.x
        jacobian = np.asarray(found.jac)
        norms = np.maximum(np.linalg.norm(jacobian, axis=0), 1e-150)
        normal = (jacobian / norms).T @ (jacobian / norms) + 1e-14 * np.eye(len(norms))
        scatter = max(1.0, float(np.mean(found.fun**2)))
        covariance[np.ix_(free, free)] = scatter * np.linalg.inv(normal) / np.outer(norms, norms)
        return result, covariance

    def loss_as_strays(self, x: Real, frequency: float) -> Real:
        """The conductance and resistance that hold the shift in loss too, best at `frequency`."""
        c, g, _, r = x[:4] * self.scales
        extra, series = x[6] * self.shapes[2].real, np.abs(self.y + 1j * self.omega * c) ** 2
        target = extra + g + r * series
        nearness = (0.05 + np.log(self.omega / (TAU * frequency)) ** 2) ** -2
        weights = nearness / (target + self.y.real)
        columns = np.column_stack([np.ones_like(series), series]) * weights[:, None]
        sizes = np.linalg.norm(columns, axis=0)
        return np.asarray(nnls(columns / sizes, target * weights)[0] / sizes / self.scales[[1, 3]])

    def unexplained(self, x: Real) -> float:
        """The share of points further off than noise, calibration and a 3 % error allow."""
        s, lever = self.predict(x)
        allowed = 4 * self.noise + 0.003 + 0.015 * np.abs(lever) * self.size
        return float(np.mean(np.abs(s - self.s) > allowed))


def fit(f: Real, s: Complex, z0: float, y: Complex, slope: Complex, frequency: float) -> Fitted:
    """The strays, for a model of admittance `y`, whose derivative by ln f is `slope`.

    Extra loss that no constant strays can follow is made right at `frequency`.
    """
    problem, every = _Problem(f, s, z0, y, slope), np.ones(7, bool)
    x = problem.start()
    for _ in range(3):
        x, covariance = problem.solve(x, every)
    uncertainties = np.sqrt(np.diag(covariance))[:4]
    # A stray that the noise alone could have made up would only spoil the exports.
    real = x[:4] > 2 * np.sqrt(np.diag(problem.solve(x, np.arange(7) < 4)[1]))[:4]
    x[:4] *= real
    x = problem.solve(x, np.append(real, every[4:]))[0]
    shifts = x[4:] * DOUBTS
    # The coil file cannot hold the shifts, so the strays take up what they can of them.
    if shifts[2] > EXTRA_LOSS:
        x[[1, 3]], real[1] = problem.loss_as_strays(x, frequency), False
    x[4:] = 0
    if real[:2].any():
        x = problem.solve(x, np.append(real[:2], ~every[2:]))[0]
    x[:4] *= x[:4] > 1e-3 * uncertainties  # a bounded solver never quite reaches zero
    return Fitted(
        x[:4] * problem.scales, uncertainties * problem.scales, shifts, problem.unexplained(x)
    )
