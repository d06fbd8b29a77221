"""Fields of a point or a line source, as a dense sum of plane waves over real wavenumbers. Axes are north, east, down.

A *stack* is a function from an angular frequency to its list of layers, so the media are the caller's choice.
With `care` above 1 every sum is denser and goes further. Above 1.5 the layers are solved in extended precision.
"""

from itertools import groupby, pairwise
from typing import NamedTuple

import numpy as np
from numpy.polynomial.legendre import leggauss
from scipy.special import erf, j0, j1, jv
from scipy.stats import binom

from tests.oracle.layers import NAMES, index_at, responses
from tests.oracle.media import Fluid

_NODES, _WEIGHTS = leggauss(16)
_HALF_NODES, _HALF_WEIGHTS = leggauss(8)
_ORDERS = np.arange(-4, 5)  # of exp(inθ) in a stress (2) from a moment tensor (2)
_AT_ONCE = 2048
_LEAST_LOSS = 0.01
_FORCES = [name.startswith("s") for name in NAMES]  # these jumps excite every pole


class Source(NamedTuple):
    """At north = east = 0. With `line` it runs along east, and its strength is per metre."""

    depth: float
    force: np.ndarray
    moment: np.ndarray  # 3 × 3
    line: bool = False


def wavenumbers(layers, omega, distance, rise, care, kernel):
    """Nodes and weights of ∫ dk from 0 to ∞, for a receiver `distance` away and `rise` above or below the source.

    Damping keeps each pole off the axis by about `loss` × k, and Gauss panels are short enough for that; with hardly
    any loss they are halved where the `kernel` needs it. The far limit
    is well beyond the slowest conceivable wave, or else where every pole is so far off that it cannot reach the
    receiver. From there on, partial sums over half periods are averaged again and again (Euler's transformation).
    """
    body = np.array([omega / speed for layer in layers for speed in layer.medium.speeds], complex)
    loss, slowest = min(np.sin(abs(np.angle(body))).min(), 0.5), 2.5 * care * abs(body).max()
    runs = [list(run) for _, run in groupby(layers, lambda layer: type(layer.medium))]
    if any(type(run[0].medium) is Fluid and before[0].medium.speeds for before, run in pairwise(runs)):
        thinnest = min(run[-1].bottom - run[0].top for run in runs)  # a plate bends at k ∝ (ω/v)^0.4 / h^0.6
        loss, slowest = loss / 2, slowest * (1 + 1 / (abs(body).max() * thinnest)) ** 0.6
    dead = abs(body).max() + 60 * care / rise if rise else np.inf
    smooth = (min(slowest * distance, 25 * care / loss) + 30 * care) / distance if distance else np.inf
    edges, floor, longest = [0.0], abs(body).min(), 18 / distance if distance else np.inf
    dense = max(loss, _LEAST_LOSS)
    while edges[-1] < min(dead, smooth):
        room = max(dense * min(max(edges[-1], floor), slowest), (edges[-1] - slowest) / 2)
        edges.append(edges[-1] + min(2.4 * room, longest) / care)
    panels = np.array([edges[:-1], edges[1:]]).T
    k, weights = map(np.ravel, _gauss(panels if loss == dense else _halved(panels, kernel, loss / care, floor)))
    if smooth < dead:
        steps, half = np.arange(round(20 * care))[:, None], np.pi / (2 * distance)
        k = np.append(k, edges[-1] + half * (2 * steps + 1 + _HALF_NODES))
        weights = np.append(weights, half * _HALF_WEIGHTS * binom.sf(steps, len(steps), 0.5))
    return k, weights


def _gauss(panels):
    half = np.diff(panels) / 2
    return panels[:, :1] + half * (1 + _NODES), half * _WEIGHTS


def _halved(panels, kernel, loss, floor):
    """Halve each panel until that no longer changes the integral of the `kernel`, [depth, component, jump, k]."""

    def integrals(some):
        k, weights = _gauss(some)
        values = np.concatenate([kernel(part) for part in np.array_split(k.ravel(), 1 + k.size // _AT_ONCE)], axis=-1)
        terms = values.reshape(*values.shape[:-1], *k.shape) * weights
        return terms.sum(axis=-1), abs(terms).sum(axis=-1).max(axis=1)

    done, whole = [], integrals(panels)[0]
    while len(panels):
        halves = np.array([panels[:, 0], panels.mean(axis=1), panels.mean(axis=1), panels[:, 1]]).T.reshape(-1, 2)
        parts, size = integrals(halves)
        change, size = abs(parts[..., ::2] + parts[..., 1::2] - whole).max(axis=1), size[..., ::2] + size[..., 1::2]
        size += 1e-6 * size.max(axis=0)  # a receiver that the waves hardly reach has rounding of its own
        width, end = np.diff(panels)[:, 0], np.maximum(panels[:, 1], floor)
        is_rough = (change > (1e-8 + 1e-13 * end / width) * size).any(axis=(0, 1)) & (width > loss * end / 10)
        is_rough = is_rough.repeat(2) & (len(panels) < 3000 or not done)  # so many would be rounding, not poles
        done.append(halves[~is_rough])
        panels, whole = halves[is_rough], parts[..., is_rough]
    return np.concatenate(done)


def _azimuthal_weights(k, north, east, is_line):
    """Directions θ of the wavenumber, and weights [θ, k] for (1/2π)² ∫ exp(−ik·x) k dθ, or for a line (1/2π) Σ±."""
    if is_line:
        return np.array([0, np.pi]), np.exp(-1j * np.outer([north, -north], k)) / (2 * np.pi)
    x, angles = k * np.hypot(north, east), 2 * np.pi * np.arange(len(_ORDERS)) / len(_ORDERS)
    bessel, is_small = [j0(x), j1(x)], x < 4
    for n in range(2, 5):  # the recurrence is stable where x > n
        bessel.append(2 * (n - 1) / np.maximum(x, 4) * bessel[-1] - bessel[-2])
        bessel[-1][is_small] = jv(n, x[is_small])
    turns = (-1j) ** abs(_ORDERS) * np.exp(1j * np.outer(np.arctan2(east, north) - angles, _ORDERS))
    return angles, turns @ np.array(bessel)[abs(_ORDERS)] * k / (2 * np.pi * len(angles))


def spectra(stack, omega, source, north, east, depths, care=1):
    """{quantity: [depth, ...]} for a source that goes as exp(iωt), at some depths under one place."""
    real = np.longdouble if care > 1.5 else float
    layers = stack(omega + 1j * real(0))
    distance = abs(north) if source.line else np.hypot(north, east)

    def motions(k):  # at the source too, since a wave may be trapped there and hardly show at the receivers
        states = responses(layers, k.astype(real), source.depth, [source.depth, *depths])
        return np.array([[state[name][_FORCES] for name in ("ux", "uy", "uz")] for state in states], complex)

    rise = min(abs(depth - source.depth) for depth in depths)
    nodes, weights = wavenumbers(layers, complex(omega), distance, rise, care, motions)
    totals = np.zeros((len(depths), 21, 1), complex)
    for first in range(0, len(nodes), _AT_ONCE):
        k = nodes[first : first + _AT_ONCE]
        angles, phases = _azimuthal_weights(k, north, east, source.line)
        cos, sin, zero = np.cos(angles), np.sin(angles), 0 * angles
        axes = np.array([[cos, sin, zero], [-sin, cos, zero], [zero, zero, zero + 1]])  # [x y z, north east down, θ]
        force = np.einsum("iat,a->it", axes, source.force)[..., None]
        moment = np.einsum("iat,jbt,ab->ijt", axes, axes, source.moment)[..., None]
        jumps = layers[index_at(layers, source.depth)].medium.jumps(k, force, moment)
        sent = np.hstack([jumps.get(name, 0) * phases * weights[first : first + _AT_ONCE] for name in NAMES])
        parts = []
        for depth, state in zip(depths, responses(layers, k.astype(real), source.depth, depths), strict=True):
            heard = layers[index_at(layers, depth)].medium.fields(k, state)
            parts.append(
                np.vstack([np.asarray(f, complex).reshape(-1, sent.shape[1]) @ sent.T.astype(complex) for f in heard])
            )
        totals = totals + parts
    u = np.einsum("iat,rit->ra", axes, totals[:, :3])
    gradient, stress = np.einsum("iat,jbt,rfijt->frab", axes, axes, totals[:, 3:].reshape(len(depths), 2, 3, 3, -1))
    entries = slice(None), [0, 1, 2, 0, 0, 1], [0, 1, 2, 1, 2, 2]
    return {
        "displacement": u,
        "velocity": 1j * omega * u,
        "acceleration": -(omega**2) * u,
        "strain": (gradient + gradient.swapaxes(1, 2))[entries] / 2,
        "rotation": (gradient - gradient.swapaxes(1, 2))[:, [2, 0, 1], [1, 2, 0]] / 2,
        "stress": stress[entries],
        "pressure": -np.trace(stress, axis1=1, axis2=2)[:, None] / 3,
    }


def seismograms(spectrum, history, onset, times, fmax, care=1):
    """The motion [..., time] from its `spectrum`(ω), for a source whose `history`(ω) is nil before `onset`.

    The Bromwich integral is summed over a period much longer than the record. The band filter is the manual's.
    """
    width, span = fmax / 35, times[-1] - onset
    is_sharp = abs(history(1.5 * np.pi * fmax - 1j / span)) > 1e-13 * abs(history((1 - 1j) / span))
    period = care * max(1.7 * span, span + is_sharp * 2 / width)
    damping = (4 + 13 * care) / period
    omega = 2 * np.pi * np.arange(1.1 * fmax * period) / period - 1j * damping
    frequency = omega / (2 * np.pi)
    source = history(omega) * (erf((frequency + 0.9 * fmax) / width) - erf((frequency - 0.9 * fmax) / width)) / 2
    size = abs(source * omega**3)
    omega = omega[: np.flatnonzero(size > 1e-8 / care**20 * size.max())[-1] + 1]
    values = np.stack([spectrum(w) * s for w, s in zip(omega, source, strict=False)], axis=-1)
    values[..., 0] /= 2
    return 2 / period * (values @ np.exp(1j * np.outer(omega, times))).real
