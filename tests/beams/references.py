"""Green's functions of ∇²G + (ω/c)² G = −δ for exp(+iωt), by methods that know nothing of rays."""

import numpy as np
from scipy.sparse.linalg import LinearOperator, gmres
from scipy.special import airye, erf, hankel2, j0, j1


def uniform(k, distance):
    return -0.25j * hankel2(0, k * distance)


def gradient(omega, slope, speeds, distance):
    """c linear in space, with `speeds` at the ends: the hyperbolic plane's Legendre function, as a Mehler integral."""
    angle = np.arccosh(1 + (slope * distance) ** 2 / (2 * speeds[0] * speeds[1]))
    order = np.sqrt((omega / slope) ** 2 - 0.25)
    root = np.linspace(0, np.sqrt(40 / order), 2001)[1::2]
    path = angle - 1j * root**2
    weight = -2j * root * (root[1] - root[0]) / np.sqrt(2 * (np.cosh(path) - np.cosh(angle)))
    return (np.exp(-1j * order * path) * weight).sum() / (2 * np.pi)


def linear_square(k, rate, across, down, surface=None):
    """(ω/c)² = k² − `rate` × (depth below the source): Airy functions, summed over horizontal wavenumbers.

    The receivers are `down` below the source. G is zero at the height `surface` above the source, if that is given.
    Waves within about 20° of the vertical are then left out, since they would turn far below any grid.
    """
    angle = np.linspace(0, 1, 8001)[1::2]
    lift = 2 / np.max(across)  # the path passes above the real axis
    horizontal = 1.6 * k * angle + 1j * lift * np.tanh(20 * angle)
    steps = (1.6 * k + 20j * lift / np.cosh(20 * angle) ** 2) * (angle[1] - angle[0])
    scale, turn = rate ** (1 / 3), np.exp(-2j * np.pi / 3)
    level = scale * (horizontal**2 - k**2) / rate

    def log_airy(z):
        return np.log(airye(z)[0]) - 2 / 3 * z * np.sqrt(z)

    below = log_airy(level + scale * down)
    kernel = np.exp(below + log_airy(turn * level))
    if surface is not None:
        top = level - scale * surface
        kernel -= np.exp(below + log_airy(level) + log_airy(turn * top) - log_airy(top))
        kernel *= (1 + erf((horizontal / k - 0.35) / 0.07)) / 2
    return np.cos(np.multiply.outer(across, horizontal)) @ (kernel * steps) * 2 * np.exp(-1j * np.pi / 6) / scale


def bump(north, east, radius):
    """1 at the origin and 0 beyond `radius`, with three continuous derivatives."""
    return np.maximum(1 - (north**2 + east**2) / radius**2, 0) ** 4


def behind_lens(k, change, radius, source, points):
    """c = c0 (1 + `change` × bump). The Lippmann-Schwinger equation is solved on a grid with a spectral kernel.

    `source` and `points` are north + i east, outside the lens.
    """
    count = int(2 * radius * k / (2 * np.pi) * 3.2)
    axis, step = np.linspace(-radius, radius, count, retstep=True)
    nodes = axis[:, None] + 1j * axis
    potential = k**2 * ((1 + change * bump(nodes.real, nodes.imag, radius)) ** -2 - 1)
    wavenumbers, reach = 2 * np.pi * np.fft.fftfreq(2 * count + 4, step), 2 * radius + step
    s = np.hypot(wavenumbers[:, None], wavenumbers)
    edge = s * j1(reach * s) * hankel2(0, reach * k) - k * j0(reach * s) * hankel2(1, reach * k)
    kernel = (1 - 0.5j * np.pi * reach * edge) / (s**2 - k**2)

    def unscattered(field):
        spectrum = np.fft.fft2(potential * field.reshape(nodes.shape), kernel.shape)
        return field - np.fft.ifft2(kernel * spectrum)[:count, :count].ravel()

    operator = LinearOperator((nodes.size, nodes.size), unscattered, dtype=complex)
    field, failure = gmres(operator, uniform(k, np.abs(nodes - source)).ravel(), atol=0, restart=60)
    assert not failure
    inside = potential.ravel() != 0
    sent, senders = (potential.ravel() * field * step**2)[inside], nodes.ravel()[inside]
    return np.array([uniform(k, abs(p - source)) + uniform(k, np.abs(p - senders)) @ sent for p in points])
