"""The field of rectangles beside magpylib's.

python -m benchmarks.field
"""

import magpylib
import numpy as np

import coil2rf

if __name__ == "__main__":
    points = np.random.default_rng(0).uniform(-0.06, 0.06, (2000, 3))
    points = points[np.abs(points[:, 2]) > 0.005]
    corners = np.array([[1, 1, 0], [-1, 1, 0], [-1, -1, 0], [1, -1, 0], [1, 1, 0]])
    for turns in (1, 4):
        winding = {"shape": "spiral", "turns": turns, "outline": "rectangle", "pitch": 3e-4}
        coil = coil2rf.Coil(
            winding=winding | {"width": 0.07, "height": 0.04}, wire={"diameter": 1e-4}
        )
        sources = [
            magpylib.current.Polyline(current=1, vertices=corners * [0.035 + d, 0.02 + d, 0])
            for d in coil.winding.offsets.real
        ]
        theirs = magpylib.getH(sources, points, sumup=True)
        ours = coil.solve(1e4).h_field(points)[0]
        errors = np.linalg.norm(ours - theirs, axis=1) / np.linalg.norm(theirs, axis=1)
        print(f"| {turns} turns | median {np.median(errors):.3%} | worst {errors.max():.3%} |")
