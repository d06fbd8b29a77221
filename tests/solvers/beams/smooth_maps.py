"""Seeded smooth maps with their exact fields. Lengths are in wavelengths at the speed 1, and places are x + iz."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from tests.solvers.beams import references

KINDS = "lens", "spots", "random", "strong", "bent guide", "guide", "gradient", "surface guide"


@dataclass
class SmoothMap:
    speed: Callable
    half_sides: tuple[float, float]
    source: complex
    points: np.ndarray
    cell: float
    is_stratified: bool = False
    is_free: bool = False

    def grid(self):
        """The axes, and the speed [x, z]."""
        x, z = (np.linspace(-half, half, int(2 * half / self.cell) + 1) for half in self.half_sides)
        x = np.linspace(x[0], x[-1], 9) if self.is_stratified else x
        return x, z, self.speed(*np.meshgrid(x, z, indexing="ij"))

    def exact(self, k=2 * np.pi):
        """G at the points, where the wavenumber is `k` at the speed 1."""
        if not self.is_stratified:
            return references.scattered(k, self.speed, self.half_sides, self.source, self.points)[:, 0]
        ends = -self.half_sides[1], self.half_sides[1]
        return references.stratified(lambda z: k / self.speed(0, z), ends, self.source, self.points, self.is_free)


def smooth_map(kind, seed, length=None, receivers=60):
    """Receivers lie up to about `length` from the source, anywhere: in foci, fringes and shadows."""
    random = np.random.default_rng([KINDS.index(kind), seed])
    is_stratified = kind in KINDS[5:]
    length = length or (random.uniform(30, 200) if is_stratified else random.uniform(20, 60))
    a, b = 0.7 * length, (0.25 if is_stratified else 0.42) * length
    source = complex(-0.45 * length, random.uniform(-0.05, 0.05) * length)
    points = length * (random.uniform(-0.25, 0.55, receivers) + 1j * random.uniform(-0.22, 0.22, receivers))
    size, contrast = length * random.uniform(0.04, 0.1), random.uniform(0.03, 0.2)
    if is_stratified:
        width = size * (0.4 if kind != "gradient" else 1)
        shape = {
            "guide": lambda z: -1 / np.cosh(z / width) ** 2,
            "gradient": lambda z: np.tanh(z / width),
            "surface guide": lambda z: -1 + np.tanh((z + b) / (3 * width)),
        }[kind]
        if kind == "guide":
            source, points = (place.real + 1j * place.imag * width / (0.1 * length) for place in (source, points))
        elif kind == "surface guide":
            source, points = (p.real + 1j * ((p.imag / length + 0.23) * 6 * width - b) for p in (source, points))
        is_free = kind == "surface guide"
        return SmoothMap(lambda x, z: 1 + contrast * shape(z) + 0 * x, (a, b), source, points, width / 8, True, is_free)

    def window(x, z):
        return np.exp(-10 * ((x / a) ** 10 + (z / b) ** 6))

    if kind in ("lens", "spots"):
        count, radius = (1, 4 * size) if kind == "lens" else (4, 1.5 * size)
        centres = length * random.uniform([-0.3, -0.1], [0.1, 0.1], (count, 2)) * (1 if kind == "lens" else [1, 2])
        changes = contrast * random.choice([-1, -1, 1], count) * (1 if kind == "lens" else 0.4)
        changes *= 10 ** random.uniform(-1, 0) if seed % 2 else 1

        def shape(x, z):
            return sum(
                c * references.bump(x - at[0], z - at[1], radius) for c, at in zip(changes, centres, strict=True)
            )

    elif kind == "bent guide":
        bend, phase = random.uniform(0, 0.08) * length, random.uniform(0, 7)

        def shape(x, z):
            return -contrast * np.exp(-(((z - source.imag - bend * np.sin(5 * x / length + phase)) / size) ** 2))

    else:
        waves, phases = random.normal(size=(24, 2)) / (1.5 * size), random.uniform(0, 7, 24)
        spread = random.uniform(0.08, 0.14) if kind == "strong" else 10 ** random.uniform(-2.5, -1.3)

        def shape(x, z):
            return (
                spread
                * sum(np.sin(p * x + q * z + phase) for (p, q), phase in zip(waves, phases, strict=True))
                / 12**0.5
            )

    return SmoothMap(lambda x, z: np.exp(shape(x, z) * window(x, z)), (a, b), source, points, size / 6)
