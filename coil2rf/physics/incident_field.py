"""The EMF ∫ E · dl of an incident field along a wire, and the axial field of a ring current."""

import numpy as np
from scipy import special

from ..description.fields import Field, PlaneWave
from ..numerics import C0, ETA0, TAU, Array, Complex, Real


def field_at_centre(field: Field) -> Complex:
    """The electric field at the origin."""
    return np.array(field.e_field if isinstance(field, PlaneWave) else (0, 0, 0), complex)


def magnetic_field(field: Field) -> Complex:
    """The magnetic field at the origin."""
    if isinstance(field, PlaneWave):
        return np.asarray(np.cross(field.travel, field.e_field) / ETA0)
    return np.array(field.h_field)


def varying_field(field: Field, f: Real, points: Real, tangents: Real) -> Complex:
    """(E − E at the origin) · tangent, (frequency, point).

    The constant is left out because round a closed wire it cancels, taking all digits with it.
    """
    k = TAU / C0 * f
    if isinstance(field, PlaneWave):
        phase = np.outer(k, points @ field.travel)
        change = np.empty(phase.shape, complex)  # this is expm1(−j phase), but quicker
        change.real, change.imag = -2 * np.sin(phase / 2) ** 2, -np.sin(phase)
        return np.asarray(change * (tangents @ np.array(field.e_field)))
    circulation = np.cross(points, tangents) @ np.array(field.h_field)
    return np.asarray(np.outer(-0.5j * ETA0 * k, circulation))


def ring_emf(field: Field, f: Real, radius: float, count: int) -> Complex:
    """∮ E · dl cos nψ round a ring in the plane z = 0, (frequency, n), for n below `count`."""
    x = TAU * radius / C0 * f
    if not isinstance(field, PlaneWave):
        emf = np.zeros((len(f), count), complex)
        emf[:, 0] = -1j * ETA0 * np.pi * radius * x * field.h_field[2]
        return emf
    across = complex(*field.travel[:2])
    m = np.arange(-1, count + 1)
    wave = special.jv(m, abs(across) * x[:, None]) * np.array([1, -1j, -1, 1j])[m % 4]
    cosine, sine = wave * np.cos(m * np.angle(across)), wave * np.sin(m * np.angle(across))
    ex, ey, _ = field.e_field
    return np.asarray(
        np.pi * radius * (ey * (cosine[:, 2:] + cosine[:, :-2]) - ex * (sine[:, 2:] - sine[:, :-2]))
    )


def axial_field(f: Real, r: Array, z: Array) -> Complex:
    """H at the origin per ampere of mean current in each ring (r, z), (frequency, ring)."""
    distance = np.hypot(r, z)
    delay = 1j * TAU / C0 * np.outer(f, distance)
    return np.asarray((1 + delay) * np.exp(-delay) * r**2 / (2 * distance**3))
