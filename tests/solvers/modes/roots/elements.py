"""An independent solution: spectral elements turn the layers into one matrix eigenproblem in k², with no search."""

import numpy as np
from numpy.polynomial import legendre
from scipy import linalg

from synthseis.experiment import Model

ORDER = 10
_NODES = np.concatenate([[-1], legendre.Legendre.basis(ORDER).deriv().roots().real, [1]])
_POINTS, _WEIGHTS = legendre.leggauss(ORDER + 1)
_TO_SERIES = np.linalg.inv(legendre.legvander(_NODES, ORDER))
_VALUES = legendre.legval(_POINTS, _TO_SERIES)
_SLOPES = legendre.legval(_POINTS, legendre.legder(_TO_SERIES))
_MASS, _MIXED, _STIFF = ((a * _WEIGHTS) @ b.T for a, b in ((_VALUES, _VALUES), (_VALUES, _SLOPES), (_SLOPES, _SLOPES)))


def cutoff_speed(model: Model, wave: str, omega: float) -> complex:
    vp, vs = model.speeds(omega)
    speeds = np.where(model.is_fluid, vp, vs)
    if model.top == "free" or (wave == "love" and model.is_fluid[0]):
        return speeds[-1]
    return speeds[0] if wave == "love" and model.is_fluid[-1] else min(speeds[[0, -1]], key=np.real)


def _elements(model: Model, omega: float, slowest: float) -> list[tuple[int, float]]:
    """(layer, length), from the top down. Lengths double away from each face, up to about a wavelength."""
    first = 6 * slowest / omega
    tail = first * 4.0 ** np.arange(8)
    elements = [(0, length) for length in tail[::-1]] if model.top == "halfspace" else []
    for layer, thickness in enumerate(model.thickness[:-1]):
        longest, half = 6 * (model.vs[layer] or model.vp[layer]) / omega, [first]
        while sum(half) < thickness / 2:
            half.append(min(2 * half[-1], longest))
        lengths = np.array(half + half[::-1] if thickness > first else [1.0])
        elements += [(layer, length) for length in lengths * thickness / lengths.sum()]
    return elements + [(len(model) - 1, length) for length in tail]


def squared_wavenumbers(model: Model, wave: str, frequency: float) -> np.ndarray:
    """Every eigenvalue k² (1/km²) of the discretized medium. The unknowns are U and kV, or W; in a fluid, kφ."""
    omega = 2 * np.pi * frequency
    vp, vs = (speed.real if model.is_elastic else speed for speed in model.speeds(omega))
    elements = _elements(model, omega, 0.8 * np.where(model.is_fluid, model.vp, model.vs).min())
    numbers: dict[tuple[str, int], int] = {}
    blocks = []  # (rows, columns, the part that goes with k², the rest)

    def unknowns(kind: str, nodes: range) -> list[int]:
        return [numbers.setdefault((kind, node), len(numbers)) for node in nodes]

    for index, (layer, length) in enumerate(elements):
        nodes = range(index * ORDER, (index + 1) * ORDER + 1)
        mass, stiff, rho = _MASS * length / 2, _STIFF * 2 / length, model.rho[layer]
        mu, modulus, inertia = rho * vs[layer] ** 2, rho * vp[layer] ** 2, rho * omega**2
        if wave == "love":
            if mu:
                w = unknowns("w", nodes)
                blocks.append((w, w, mu * mass, mu * stiff - inertia * mass))
        elif mu:
            u, v = unknowns("u", nodes), unknowns("v", nodes)
            coupling = (modulus - 2 * mu) * _MIXED - mu * _MIXED.T
            blocks += [(u, u, modulus * mass, mu * stiff - inertia * mass), (u, v, 0, coupling)]
            blocks += [(v, v, mu * mass, modulus * stiff - inertia * mass), (v, u, coupling.T, 0)]
        else:
            p = unknowns("p", nodes)  # the normal traction, which is continuous between fluids
            blocks.append((p, p, mass / inertia, stiff / inertia - mass / modulus))
            for node, neighbour, sign in ((0, index - 1, -1), (ORDER, index + 1, 1)):
                if 0 <= neighbour < len(elements) and not model.is_fluid[elements[neighbour][0]]:
                    v = unknowns("v", nodes[node : node + 1])
                    blocks += [([p[node]], v, 0, sign), (v, [p[node]], 0, sign)]
    quadratic, constant = np.zeros((2, len(numbers), len(numbers)), vp.dtype)
    for rows, columns, with_k, rest in blocks:
        quadratic[np.ix_(rows, columns)] += with_k
        constant[np.ix_(rows, columns)] += rest
    far_ends = len(elements) * ORDER, 0 if model.top == "halfspace" else None
    free = [n for (kind, node), n in numbers.items() if node not in far_ends and (kind, node) != ("p", 0)]
    if not free:
        return np.zeros(0)
    return linalg.eigvals(-linalg.solve(quadratic[np.ix_(free, free)], constant[np.ix_(free, free)]))


def wavenumbers(model: Model, wave: str, frequency: float, margin: float = 1e-5) -> np.ndarray:
    """k (1/km) of the elastic modes that are slower than the cut-off by `margin`, slowest first."""
    omega = 2 * np.pi * frequency
    squares = squared_wavenumbers(model, wave, frequency)
    squares = squares[np.abs(squares.imag) < 1e-7 * np.abs(squares)].real
    return -np.sort(-np.sqrt(squares[squares > (omega / cutoff_speed(model, wave, omega).real * (1 + margin)) ** 2]))
