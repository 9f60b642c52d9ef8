"""The transmission lines that carry Padhi's sequences, with loss (his sections 4, 5 and 7).

A line is given by its series impedance and shunt admittance for one whole turn. Positions `t` are
fractions of a turn from the terminals, and results are per volt of the sequence.
"""

import numpy as np

from ...numerics import Complex, Real
from .shield import TubeResponse


class TwistedLines:
    """Sequences k ≠ 0, whose phase falls by `twist` = 2πk/N a turn. Arrays are (frequency, k)."""

    def __init__(self, series: Complex, shunt: Complex, twist: Real) -> None:
        self.twist = twist
        self.gamma = np.sqrt(series * shunt)
        self.surge_admittance = shunt / self.gamma
        half = np.sinh(self.gamma / 2)
        detuning = 4 * (half**2 + np.sin(twist / 2) ** 2)
        # Exactly on a pole of a lossless line, step off it by one rounding error.
        self.gain = 1 / np.where(detuning == 0, 1e-16, detuning)
        self.y: Complex = self.surge_admittance * np.sinh(self.gamma) * self.gain
        """Equation (12)."""

    def along(self, t: Real) -> tuple[Complex, Complex]:
        """Current (A1) and potential, (frequency, k, t)."""
        behind, ahead = self.gamma[..., None] * (1 - t), self.gamma[..., None] * t
        phase, gain = np.exp(-1j * self.twist)[:, None], self.gain[..., None]
        current = self.surge_admittance[..., None] * (np.sinh(behind) + phase * np.sinh(ahead))
        return gain * current, gain * (np.cosh(behind) - phase * np.cosh(ahead))


class GappedLine:
    """The zero sequence in a shield: all turns as one conductor, with the tube's gap at t = ½.

    With a perfect wall, `y` is N times equation (14), once its denominator has the j that the
    paper's print lacks.
    """

    def __init__(self, series: Complex, shunt: Complex, tube: TubeResponse) -> None:
        series = series + tube.inner
        self._series, self._tube = series, tube
        self.gamma = np.sqrt(series * shunt)
        self.surge = series / self.gamma
        spread = np.sinh(self.gamma / 2) / (self.gamma / 2)
        leak, y_loop = tube.leak, tube.outside.y
        # The ratio of gap voltage to mean current, as a pair that has no poles.
        gap = series * (1 - spread * leak) - tube.transfer * leak * (1 - spread)
        mean = series * spread * y_loop + 2 * np.sinh(self.gamma / 4) ** 2 + leak * (1 - spread)
        through_wall = leak * (gap + tube.transfer * mean)
        drive = series * mean + gap - through_wall
        self.gap_voltage: Complex = gap / drive
        self.mean_current: Complex = mean / drive
        self.uniform = through_wall / (series * drive)
        self.wave = y_loop * self.gap_voltage + leak * self.mean_current - self.uniform
        self.y: Complex = self.along(np.zeros(1))[0][:, 0]

    @property
    def shorted(self) -> Complex:
        """The admittance between the current at the gap and the mean one, (frequency, 2, 2), with
        the terminals shorted."""
        even, at_gap = 1 / self._series, 1 / (2 * self.surge * np.tanh(self.gamma / 2))
        line = np.array([[at_gap, even], [even, even]]).transpose(2, 0, 1)
        return np.linalg.solve(np.eye(2) + line @ self._tube.impedances, line)

    def along(self, t: Real) -> tuple[Complex, Complex]:
        """Total current, and potential above the shield, (frequency, t)."""
        angle = np.outer(self.gamma, np.abs(0.5 - t))
        cosh, sinh = np.cosh(angle), np.sinh(angle)
        wave, step, surge = self.wave[:, None], self.gap_voltage[:, None] / 2, self.surge[:, None]
        current = self.uniform[:, None] + wave * cosh + step / surge * sinh
        return current, np.where(t <= 0.5, 1, -1) * (surge * wave * sinh + step * cosh)
