"""The compiled sum over modes of amplitude × outgoing wave.

Closing ∫ row(k) J_n(kr) k dk round a pole gives −πi k Res H_n⁽²⁾(kr). On a backward branch it is the wave of −k that
carries energy outward, and that gives +πi k Res H_n⁽¹⁾(kr).
"""

import cmath
import math

import numpy as np

from synthseis.numerics.compiler import compiled, internal
from synthseis.numerics.elementary import decay, inverse, root, scaled
from synthseis.solvers.modes.roots.arithmetic import size

HIGHEST_ORDER = 4
NEAR_FIELD = 1.5  # kr below which a mode is faded out; its Hankel function diverges, and no other wave cancels that
_ASYMPTOTIC_FROM = 12.0  # both series are then good to about 1e-11
_FAINT = 40.0  # exp(−40) of a wave is not worth adding
_LINE_MEASURE = 2e3  # along a line J_n k dk becomes 2 cos(kx − nπ/2) dk, and strengths are per metre


@internal
def _hankel_pair(x: complex) -> tuple[complex, complex]:
    """H₀⁽²⁾(x) and H₁⁽²⁾(x) for Re x > 0 and Im x ≤ 0. Compiled code cannot call SciPy's `hankel2`."""
    if x.real * x.real + x.imag * x.imag >= _ASYMPTOTIC_FROM**2:
        # Hankel's asymptotic series.
        step = inverse(scaled(8.0, x)) * -1j
        term0 = term1 = sum0 = sum1 = 1 + 0j
        for n in range(1, 24):
            term0, term1 = (
                scaled(-((2 * n - 1) ** 2) / n, term0 * step),
                scaled((4 - (2 * n - 1) ** 2) / n, term1 * step),
            )
            sum0, sum1 = sum0 + term0, sum1 + term1
            if size(term0) < 1e-10:
                break
        common = root(scaled(2 / math.pi, inverse(x))) * decay(1j * (x - math.pi / 4))
        return common * sum0, 1j * common * sum1
    # The power series of J and Y, and H⁽²⁾ = J − iY.
    step, term, harmonic = scaled(-0.25, x * x), 1 + 0j, 0.0
    j0 = j1 = rest0 = rest1 = 0j
    for n in range(1, 40):
        j0, rest0 = j0 + term, rest0 + scaled(harmonic, term)
        j1, rest1 = j1 + scaled(1 / n, term), rest1 + scaled((harmonic + 0.5 / n) / n, term)
        term, harmonic = scaled(1 / (n * n), term * step), harmonic + 1 / n
        if size(term) < 1e-14:
            break
    logarithm = cmath.log(0.5 * x) + np.euler_gamma
    y0, y1 = logarithm * j0 - rest0, 0.5 * x * (logarithm * j1 - rest1) - inverse(x)
    return j0 - 2j / math.pi * y0, 0.5 * x * j1 - 2j / math.pi * y1


@compiled
def add_waves(
    rows: np.ndarray,
    orders: np.ndarray,
    distances: np.ndarray,
    index: np.ndarray,
    wavenumbers: np.ndarray,
    slownesses: np.ndarray,
    residues: np.ndarray,
    late: tuple[float, float],
    is_line: bool,
    rupture_phases: np.ndarray,
    rupture_lengths: np.ndarray,
) -> None:
    """Add modes with `residues` [mode, row] to `rows` [distance, frequency, row], at the frequencies `index`.

    A backward mode comes with −k, so Im k ≤ 0 for all. A mode fades out as its travel time, distance × slowness, goes
    through the range `late` (s). If there are `rupture_lengths` [distance], L cos ψ, the finiteness factor is applied,
    with `rupture_phases` [frequency] = ωL/v.

    A term is Panza (1988) eq 102, with the exact Hankel function in place of its far field, and with the complex k of
    eq 111. The finiteness factor is eq 113.
    """
    waves, highest = np.zeros(HIGHEST_ORDER + 1, np.complex128), max(orders.max(), 1)
    for place in range(len(distances)):
        distance = distances[place]
        for mode in range(len(index)):
            k, lateness = wavenumbers[mode], (distance * slownesses[mode] - late[0]) / (late[1] - late[0])
            if lateness >= 1 or -k.imag * distance > _FAINT:
                continue
            x = complex(abs(k.real) * distance, min(k.imag, 0.0) * distance)
            # Fade out a mode that is late, and one that is too near.
            weight = complex(math.cos(0.5 * math.pi * lateness) ** 2 if lateness > 0 else 1.0)
            if x.real < 3 * NEAR_FIELD:
                weight *= -math.expm1(-((x.real / NEAR_FIELD) ** 4))
            if len(rupture_lengths):
                # Eq 113: exp(−iX) sin X / X, with X = (ωL/v − kL cos ψ)/2.
                half = 0.5 * (rupture_phases[index[mode]] - k * rupture_lengths[place])
                weight *= cmath.exp(-1j * half) * (cmath.sin(half) * inverse(half) if size(half) > 1e-8 else 1.0)
            if is_line:
                # A line source sends plane waves, iⁿ exp(−ikx).
                waves[0], weight = decay(1j * x), weight * (-1j * math.pi * _LINE_MEASURE)
                for order in range(highest):
                    waves[order + 1] = 1j * waves[order]
            else:
                # A point source sends −πi k H_n⁽²⁾(kr), and H_(n+1) = (2n/x) H_n − H_(n−1).
                waves[0], waves[1] = _hankel_pair(x)
                for order in range(1, highest):
                    waves[order + 1] = scaled(2.0 * order, inverse(x)) * waves[order] - waves[order - 1]
                weight *= -1j * math.pi * (k if k.real > 0 else -k)
            # On a backward branch H⁽¹⁾ takes the place of H⁽²⁾.
            for order in range(highest + 1):
                waves[order] = weight * waves[order] if k.real > 0 else -weight * waves[order].conjugate()
            for row in range(len(orders)):
                rows[place, index[mode], row] += residues[mode, row] * waves[orders[row]]
