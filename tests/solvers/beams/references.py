"""Green's functions of ∇²G + (ω/c)² G = −δ for exp(+iωt), by methods that know nothing of rays."""

import numpy as np
from scipy.fft import fft2, fftfreq, ifft2, next_fast_len
from scipy.sparse.linalg import LinearOperator, bicgstab
from scipy.special import airye, erf, erfc, hankel2, j0, j1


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


def scattered(k, speed, half_sides, source, points, pattern=None, density=3.2):
    """[point, 3]: G, ∂G/∂x and ∂G/∂z, where c = c0 × `speed`(x, z), which is 1 on the edges of a centred rectangle.

    The Lippmann-Schwinger equation is solved with the spectral kernel of Vico, Greengard and Ferrando, on a grid with
    `density` nodes in the shortest wavelength. `source` and `points` are x + iz, inside the rectangle and a few
    wavelengths apart. `pattern` gives the source's strength from the wavenumber vector of an outgoing wave.
    """
    probe = speed(*np.meshgrid(*(np.linspace(-half, half, 101) for half in half_sides), indexing="ij"))
    highest = k.real / probe.real.min()
    step, reach = 2 * np.pi / (density * highest), 2 * np.hypot(*half_sides)
    counts = [int(2 * half / step) + 1 for half in half_sides]
    x, z = (step * np.arange(count) - half for count, half in zip(counts, half_sides, strict=True))
    potential = k**2 * (speed(*np.meshgrid(x, z, indexing="ij")) ** -2.0 - 1)
    p, q = (2 * np.pi * fftfreq(next_fast_len(int(reach / step) + count + 16), step) for count in counts)
    s, k = np.hypot(p[:, None], q), k * (1 - 1e-8j)  # so that no node has s = k
    edge = s * j1(reach * s) * hankel2(0, reach * k) - k * j0(reach * s) * hankel2(1, reach * k)
    kernel = (1 - 0.5j * np.pi * reach * edge) / (s**2 - k**2)
    lags = np.ix_(*(np.rint(fftfreq(n, 1 / n)).astype(int) for n in (next_fast_len(2 * count) for count in counts)))
    short_kernel, inside = fft2(ifft2(kernel)[lags]), np.s_[: counts[0], : counts[1]]
    delta = erfc((s / highest - 0.5 - density / 4) / (density / 2 - 1) * 6) / (2 * step**2)
    delta = delta * np.exp(-1j * (p[:, None] * (source.real - x[0]) + q * (source.imag - z[0])))
    delta *= pattern(-p[:, None], -q) if pattern else 1

    def unscattered(field):
        spectrum = fft2(potential * field.reshape(counts), short_kernel.shape)
        return field - ifft2(short_kernel * spectrum)[inside].ravel()

    operator = LinearOperator((potential.size, potential.size), unscattered, dtype=complex)
    field, failure = bicgstab(operator, ifft2(kernel * delta)[inside].ravel(), atol=0, maxiter=5000)
    assert not failure
    spectrum = kernel * (delta + fft2(potential * field.reshape(counts), kernel.shape)) / kernel.size
    along_x, along_z = np.exp(1j * np.outer(points.real - x[0], p)), np.exp(1j * np.outer(points.imag - z[0], q))
    terms, by_x = (along_x @ spectrum) * along_z, ((1j * p * along_x) @ spectrum) * along_z
    return np.column_stack([terms.sum(axis=1), by_x.sum(axis=1), terms @ (1j * q)])


def stratified(wavenumber, ends, source, points, is_free=False):
    """G where k = `wavenumber`(z) between the depths `ends`, and stays the same beyond them. Places are x + iz.

    Numerov's rule gives the waves that go out through either end, or vanish on a free top, for each horizontal
    wavenumber. These are summed along a path above the real axis, so receivers must not be right above the source.
    """
    highest, across = np.abs(wavenumber(np.linspace(*ends, 999))).max(), np.abs(points.real - source.real)
    lift, fall = 2 / across.max(), 12 / across.min()
    along = (np.arange(count := int(3 * (1.05 * highest + 4 * fall) / lift)) + 0.5) * (lift / 3)
    path = along + 1j * lift * np.tanh(along / lift)
    weights = (
        (1 + 1j * (1 - np.tanh(along / lift) ** 2))
        * (lift / 3)
        * erfc((along - along[-1] + 2 * fall) / (0.6 * fall))
        / 2
    )
    z, h = np.linspace(*ends, int(np.ptp(ends) * along[-1] * 4) + 1, retstep=True)
    square = h**2 * (wavenumber(z)[:, None] ** 2 - path**2)
    gain = (2 - square * 5 / 6) / (1 + square / 12)  # w[n−1] + w[n+1] = gain × w[n], with w = (1 + square/12) u
    outgoing = gain[[0, -1]] / 2 + np.sqrt(gain[[0, -1]] ** 2 / 4 - 1)
    outgoing = np.where(np.abs(outgoing) < 1, outgoing, 1 / outgoing)
    up, down = np.empty((2, len(z), count), complex)  # w[n−1]/w[n] and w[n+1]/w[n]
    up[0], down[-1] = 1e30 if is_free else outgoing[0], outgoing[1]
    for n in range(1, len(z)):
        up[n], down[-1 - n] = 1 / (gain[n - 1] - up[n - 1]), 1 / (gain[-n] - down[-n])
    stencil = np.arange(-3, 5)

    def lagrange(depth):
        first = int(np.clip((depth - z[0]) // h, 3, len(z) - 5))
        return first + stencil, np.linalg.solve(
            np.vander(stencil, increasing=True).T, ((depth - z[first]) / h) ** np.arange(8)
        )

    field = np.zeros((len(z), count), complex)
    for at, share in zip(*lagrange(source.imag), strict=True):
        above, below = np.cumprod(up[at:0:-1], axis=0)[::-1], np.cumprod(down[at:-1], axis=0)
        field += np.vstack([above, np.ones(count), below]) * (
            share * h / (gain[at] - up[at] - down[at]) / (1 + square[at] / 12)
        )
    field /= 1 + square / 12
    kernels = np.array([shares @ field[rows] for rows, shares in map(lagrange, points.imag)])
    return (kernels * np.cos(np.outer(across, path))) @ weights / np.pi
