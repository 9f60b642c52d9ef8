"""How well a fit follows the resistance on a lossy former: `python -m benchmarks.formers [N]`.

Each sweep is of a seeded solenoid on a `[former]`, which the coil file that is fitted lacks. It has
401 points up to 1.5 times the resonance, and on S11 noise of 1e-5 and 1e-4 by turns.
"""

import sys
import warnings

import numpy as np

import coil2rf


def largest_error(seed: int, noise: float) -> tuple[float, coil2rf.Coil, list[str]]:
    """In R, from a tenth of the resonance up to it; with the fitted coil and the warnings."""
    rng = np.random.default_rng(seed)
    diameter = 10 ** rng.uniform(-1.6, -0.3)
    winding = {"turns": int(rng.integers(5, 25)), "pitch": rng.uniform(1.2e-3, 4e-3)}
    coil = coil2rf.Coil(
        winding={"shape": "solenoid", "diameter": diameter, **winding}, wire={"diameter": 8e-4}
    )
    dielectric = {"permittivity": rng.uniform(2, 5), "loss_tangent": rng.uniform(0.005, 0.06)}
    built = coil.replace({"former": {"diameter": diameter - 8e-4, "wall": 3e-3, **dielectric}})
    resonance = built.self_resonance or built.band[1]
    sweep = built.solve(np.linspace(0.02, 1.5, 401) * resonance).network()
    sweep.s = sweep.s + rng.normal(0, noise, (401, 1, 1, 2)) @ np.array([1, 1j])
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        fit = coil2rf.compare(coil, sweep, fit=True).fit
    assert fit is not None
    f = np.geomspace(0.1, 1, 60) * resonance
    error = np.abs(fit.coil.solve(f).z_in.real / built.solve(f).z_in.real - 1).max()
    return float(error), fit.coil, [str(each.message) for each in caught]


if __name__ == "__main__":
    for seed in range(int(sys.argv[1]) if sys.argv[1:] else 20):
        error, fitted, cautions = largest_error(seed, 1e-4 if seed % 2 else 1e-5)
        print(f"{seed:3} {error:6.1%}  {fitted.terminals.summary()}", *cautions, flush=True)
