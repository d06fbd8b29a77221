"""The sum over beams, for the Green's function of ∇²G + (ω/c)² G = −δ.

With Q = ε Q1 + Q2 and M = P/Q, Lokchtanov (1990) eqs 30 and 36 become, for exp(−iωt),

    G = (i/4π) ∫ √(c w) exp[iω (τ + M q²/2)] dγ        w = P2 − M Q2

Since Im M > 0, w is never 0, and its phase falls by π from one caustic to the next. The default fixes each beam at the
receiver, M = (1.5 + 2i)/σ with σ = ∫c ds: behind a lens this has half the error of a flat front, M = 3i/σ.
A single ray gives the integral's stationary point, (i/4π) √(2πc / iωQ2) exp[iω (τ + M q²/2)] with M = P2/Q2.
Results are conjugated, for exp(+iωt).
"""

import math

import numpy as np

from synthseis.numerics.compiler import compiled, inline
from synthseis.numerics.elementary import decay, inverse, root, scaled
from synthseis.solvers.beams.tracing import (
    ANGLE,
    CAUSTICS,
    CUT_OFF,
    GROUP_TIME,
    LOSS,
    MISTIMING,
    OFFSET,
    RECEIVER,
    RIPPLE,
    ROUGHNESS,
    SPEED,
)
from synthseis.solvers.rays.equations import DIRECTION_X, DIRECTION_Z, P1, P2, Q1, Q2, SIGMA, TIME

FIXED_AT_RECEIVER, NARROWEST, SINGLE_RAYS = range(3)
CURVATURE, TIGHTNESS = 1.5, 2.0  # σ Re M and σ Im M
FAINTEST = 12.0  # a beam is dropped where it has fallen to exp(−12)

SCALAR, ALONG_X, ALONG_Z = range(3)
NARROWER, ALTERNATING = 3, 6
"""Complex sums: G with the source's pattern, and times the wave's direction; the same three from beams that are √2
times narrower; and G without pattern, loss or fading, its terms having alternating signs."""
NEAREST, EARLIEST, LONGEST, WIDEST, WEIGHT, ALIASING, ROUGH, CUT, MISTIMED, ARRIVAL, KEPT, RIPPLED = range(12)
"""Greatest values: of the Gaussian factor, and among the near beams of 1/group time, the ray's length and σ. Then
the sum of the terms' sizes, and sums of these sizes times other things. KEPT has the share that loss and fading leave,
and RIPPLED that share of the phase (rad) that the medium's ripple adds over the Fresnel zone. That is
ω ∫ (σ₁σ₂/ωσ)² ripple dτ/8 with σ₁ + σ₂ = σ, or σ² ∫ ripple dτ/240ω for an even ripple."""
_NEAR_BEAM = 0.1  # the Gaussian factor


@inline
def _branch_root(w: complex, caustics: float) -> complex:
    """√w, followed from the source."""
    turns = int(caustics) % 4
    value = root(-w if turns % 2 else w)
    value = -1j * value if turns % 2 else value
    return -value if turns > 1 else value


@inline
def _size(z: complex) -> float:
    return math.sqrt(z.real * z.real + z.imag * z.imag)


@compiled
def add_beams(
    feet: np.ndarray,
    pattern: np.ndarray,
    omega: np.ndarray,
    loss: np.ndarray,
    kind: int,
    spacing: float,
    late: tuple[float, float],
    sums: np.ndarray,
    tallies: np.ndarray,
) -> None:
    """Add `feet`, times the source's `pattern` [foot], to `sums` and `tallies` [receiver, frequency, what].

    `omega` rises, and rays are `spacing` radians apart. A term is weakened by exp(−`loss` [frequency] × its LOSS), and
    faded out as its group time goes through the range `late` (s). It is dropped if its mode was cut off on the way.

    The sum is Lokchtanov (1990) eq 27, over the beams of eq 30 with the weight of eq 36, whose sign is turned for a
    source −δ. With the `kind` NARROWEST, ε is that of eq 33. With SINGLE_RAYS a term is the paraxial ray of eq 26,
    which on the ray is eq 20.
    """
    for index in range(len(feet)):
        foot = feet[index]
        receiver, q, speed, caustics = int(foot[RECEIVER]), foot[OFFSET], foot[SPEED], foot[CAUSTICS]
        q2 = math.copysign(max(abs(foot[Q2]), 1e-12 * foot[SIGMA] / speed), foot[Q2])
        if not (speed > 0 and foot[SIGMA] > 0):
            continue
        if kind == SINGLE_RAYS:
            # Eqs 24 to 26: M = P2/Q2, the spreading is Q2, and each caustic turns the phase by π/2.
            m, sampling = complex(foot[P2] / q2), math.inf
            size = math.sqrt(speed / (8 * math.pi * abs(q2)))
            amplitude = narrower = scaled(size, decay(complex(0.0, math.pi * (0.5 * caustics - 0.25))))
        else:
            # M is fixed at the receiver, or else follows from eqs 33 and 31.
            m = scaled(1 / foot[SIGMA], complex(CURVATURE, TIGHTNESS))
            if kind == NARROWEST:
                epsilon = complex(0.0, -abs(q2) / max(abs(foot[Q1]), 1e-12))
                m = (epsilon * foot[P1] + foot[P2]) * inverse(epsilon * foot[Q1] + q2)
            # Eqs 30 and 36: (i/4π) √(εc/c0 Q) Δγ, where ε/(c0 Q) = P2 − M Q2 by eq 32.
            w, factor = foot[P2] - m * q2, 1j * math.sqrt(speed) * spacing / (4 * math.pi)
            amplitude = factor * _branch_root(w, caustics)
            narrower = factor * _branch_root(w - 1j * m.imag * q2, caustics)
            sampling = 2 * (math.pi / (spacing * _size(w))) ** 2 * m.imag
        amplitude, narrower, m = amplitude.conjugate(), narrower.conjugate(), m.conjugate()
        lateness = min(max((foot[GROUP_TIME] - late[0]) / (late[1] - late[0]), 0.0), 1.0)
        is_cut, strength = foot[CUT_OFF] > 0, _size(amplitude)
        fading = math.cos(0.5 * math.pi * lateness) ** 2 * (lateness < 1 and not is_cut)
        # The wave's direction off the ray, t + c M q n, as in eq 40; and the same for the narrower beam.
        tilt, tx, tz = scaled(speed * q, m), foot[DIRECTION_X], foot[DIRECTION_Z]
        along_x, along_z = tx - scaled(tz, tilt), tz + scaled(tx, tilt)
        tilt = complex(tilt.real, 2 * tilt.imag)
        narrow_x, narrow_z = tx - scaled(tz, tilt), tz + scaled(tx, tilt)
        length = math.sqrt(foot[SIGMA] * foot[TIME])  # no less than the ray's length
        rippled = foot[RIPPLE] * foot[SIGMA] ** 2 / 240
        # Eq 21: the complex travel time τ + M q²/2.
        sign, delay = 1.0 - 2.0 * (round(foot[ANGLE] / spacing) % 2), foot[TIME] + scaled(0.5 * q * q, m)
        for at in range(len(omega)):
            depth = -omega[at] * delay.imag
            if depth > FAINTEST:
                break
            # The exponential of eq 30, whose size is the beam's Gaussian exp(−q²/L²).
            wave = decay(complex(depth, omega[at] * delay.real))
            gaussian = _size(wave)
            if kind == SINGLE_RAYS:
                wave = scaled(1 / math.sqrt(omega[at]), wave)
            term, weight = amplitude * wave, strength * _size(wave)
            kept = scaled(fading, decay(scaled(foot[LOSS], loss[at]))) if foot[LOSS] > 0 else complex(fading)
            sent, kept_weight = kept * pattern[index], weight * _size(kept)
            received, narrow = term * sent, scaled(gaussian, narrower * wave) * sent
            total, tally = sums[receiver, at], tallies[receiver, at]
            total[SCALAR] += received
            total[ALONG_X] += received * along_x
            total[ALONG_Z] += received * along_z
            total[NARROWER + SCALAR] += narrow
            total[NARROWER + ALONG_X] += narrow * narrow_x
            total[NARROWER + ALONG_Z] += narrow * narrow_z
            total[ALTERNATING] += scaled(sign * (kind != SINGLE_RAYS), term)
            # The rest serves the estimate of the error.
            tally[NEAREST] = max(tally[NEAREST], gaussian)
            if gaussian > _NEAR_BEAM:
                tally[EARLIEST] = max(tally[EARLIEST], 1 / foot[GROUP_TIME])
                if lateness == 0:
                    tally[LONGEST], tally[WIDEST] = max(tally[LONGEST], length), max(tally[WIDEST], foot[SIGMA])
            tally[WEIGHT] += weight
            tally[ALIASING] += weight * math.exp(-sampling / omega[at]) if sampling < FAINTEST * omega[at] else 0.0
            tally[ROUGH] += weight * foot[ROUGHNESS]
            tally[CUT] += weight * is_cut
            tally[MISTIMED] += weight * foot[MISTIMING]
            tally[ARRIVAL] += weight * foot[GROUP_TIME]
            tally[KEPT] += kept_weight
            tally[RIPPLED] += kept_weight * rippled / omega[at]
