"""Sources and receivers anywhere on the grid, by Lagrange interpolation and its adjoint.

Motion has a kink at an interface, so a stencil keeps to the point's own layer where that has room for it.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from synthseis.experiment import Attenuation, BuiltSection, GriddedSection, Model, Place, PointSource, Receiver, Section
from synthseis.solvers.fd2d.scheme.cells import JUMP
from synthseis.solvers.fd2d.scheme.grid import FAR, STAGGER, Grid, System
from synthseis.solvers.fd2d.scheme.kernel import TAP_WIDTH, Taps
from synthseis.solvers.fd2d.scheme.medium import Medium, material_at, moduli_of
from synthseis.solvers.fd2d.scheme.signal import Drive

VELOCITIES = ("vx", "vy", "vz")
_STRESSES = ("sxx", "syy", "szz", "sxy", "sxz", "syz")
SINES = ("vy", "sxy", "syz")  # the fields that go as sin ky
_ONE_SIDED = 4  # rows in a stencil that cannot be centred
_GAP = 0.25  # steps: a row nearer than this to an interface belongs to neither side


class Patch(NamedTuple):
    """Weights [row, TAP_WIDTH] on one field, from `row` and `column` on, that belong to a series of samples."""

    field: str
    row: int
    column: int
    weights: np.ndarray
    series: int
    east: float  # km


def turning(degrees: float) -> np.ndarray:
    """The matrix that turns north, east, down vectors clockwise."""
    cos, sin = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
    return np.array([[cos, -sin, 0], [sin, cos, 0], [0, 0, 1]])


def _lagrange(offsets: np.ndarray, derivative: int) -> np.ndarray:
    """Weights of values at `offsets` from a point that give the value or the slope there."""
    powers = np.vander(offsets, increasing=True).T
    return np.linalg.solve(powers, np.eye(len(offsets))[derivative])


def _interfaces(model: Model | Section, north: float, spacing: float) -> np.ndarray:
    """Depths (km). In a gridded section they are the jumps that are sharp for a grid step of `spacing` km."""
    if isinstance(model, BuiltSection):
        return np.array([bottom.depth_at(np.array(north)) for bottom in model.bottoms])
    if isinstance(model, GriddedSection) and model.depth[1] - model.depth[0] <= spacing:
        column = model.sample(np.array(north), model.depth)
        is_jump = abs(np.diff(np.log(np.maximum(column.rho * column.vs**2, 1e-30)))) > np.log(JUMP)
        return np.asarray((model.depth[1:] + model.depth[:-1])[is_jump] / 2)
    if isinstance(model, Section):
        return np.zeros(0)
    return model.tops[1:]


def _stencil(
    model: Model | Section, grid: Grid, place: Place, field: str, slopes: tuple[int, int] = (0, 0)
) -> tuple[int, int, np.ndarray]:
    """First row, first column and weights that give a field, or its slope (per km) along north or depth, at `place`."""
    across, down = STAGGER[field]
    x = (place.north - grid.north) / grid.spacing - across / 2
    z = (place.depth - grid.depth) / grid.spacing - down / 2
    columns = int(np.floor(x)) + 1 - TAP_WIDTH // 2 + np.arange(TAP_WIDTH)
    interfaces = _interfaces(model, place.north, grid.spacing)
    bounds = (interfaces[interfaces > grid.depth + 1e-6 * grid.spacing] - grid.depth) / grid.spacing - down / 2
    first = int(np.ceil(bounds[bounds <= z + 1e-9].max(initial=-1e9) + _GAP - 1e-9))
    last = int(np.floor(bounds[bounds > z + 1e-9].min(initial=1e9) - _GAP + 1e-9))
    first = max(first, 0)
    if last - first + 1 < _ONE_SIDED - 1:
        first, last = 0, grid.rows
    above = int(np.floor(z))
    count = min(TAP_WIDTH, max(_ONE_SIDED, 2 * min(above - first + 1, last - above)), last - first + 1)
    rows = min(max(above + 1 - count // 2, first), last + 1 - count) + np.arange(count)
    if grid.is_free and field in ("sxz", "syz") and rows[0] == 0:  # they vanish at the surface
        vertical = _lagrange(np.append(rows, -0.5) - z, slopes[1])[:-1]
    else:
        vertical = _lagrange(rows - z, slopes[1])
    is_above, is_below = bool(0 < first == rows[0]), bool(last == rows[-1])
    vertical = _without_ripple(vertical, is_above, is_below)
    weights = np.outer(vertical, _lagrange(columns - x, slopes[0])) / grid.spacing ** sum(slopes)
    return int(rows[0]) - is_above, int(columns[0]), weights


def _without_ripple(weights: np.ndarray, is_above: bool, is_below: bool) -> np.ndarray:
    """Weights of rows with an interface just above or just below them, with one more row on each such side.

    A fourth-order difference is the plain difference of (1 − δ²/24) f, so at a kink it is that which takes the true
    values, and f is off by δ²f/24. In rock next to soil this ripple can outweigh the motion. The kink's part of δ²f is
    what the next row lacks of it: the third difference across the interface.
    """
    third, corrected = FAR * np.array([1, -3, 3, -1]), np.pad(weights, (int(is_above), int(is_below)))
    if is_above:
        corrected[:4] -= weights[0] * third
    if is_below:
        corrected[-4:] -= weights[-1] * third[::-1]
    return corrected


def receiver_patches(
    model: Model | Section, grid: Grid, receivers: Sequence[Receiver], with_slopes: bool
) -> Iterator[Patch]:
    """The series go by receiver, then by north, east, down; `with_slopes`, each is ∂x, the value and ∂z in turn."""
    series = 0
    for receiver in receivers:
        for field in VELOCITIES:
            for slopes in ((1, 0), (0, 0), (0, 1)) if with_slopes else ((0, 0),):
                yield Patch(field, *_stencil(model, grid, receiver.place, field, slopes), series, receiver.place.east)
                series += 1


def source_patches(
    model: Model | Section, medium: Medium, sources: Sequence[PointSource], dt: float
) -> tuple[list[Patch], list[Drive]]:
    """What a step of `dt` s adds to velocity (m/s) and stress (MPa). Series 2n is drive n, and 2n + 1 its rate."""
    drives: dict[tuple, tuple[int, Drive]] = {}
    patches = []
    for source in sources:
        for patch, gain in _patches_of(model, medium, source, dt):
            number, _ = drives.setdefault((source.stf, source.delay, gain), (len(drives), Drive(source, gain)))
            patches.append(patch._replace(series=2 * number + patch.series))
    return patches, [drive for _, drive in drives.values()]


@dataclass(frozen=True)
class _PoissonShift:
    """λ/(λ + 2μ) at angular frequencies, less its value before any relaxation."""

    law: Attenuation
    ratio: float  # vs/vp as stated
    qp: float
    qs: float
    unrelaxed: float

    def __call__(self, omega: np.ndarray) -> np.ndarray:
        ratio = self.ratio * self.law.factor(omega, self.qs) / self.law.factor(omega, self.qp)
        return 1 - 2 * ratio**2 - self.unrelaxed


def _patches_of(
    model: Model | Section, medium: Medium, source: PointSource, dt: float
) -> Iterator[tuple[Patch, _PoissonShift | None]]:
    """A moment does work on the strain at the source, and that is found from what is continuous across a level
    interface: the strains along it and the tractions on it. On the free surface M_dd acts only through Poisson's ratio,
    which varies with frequency if there is Q.
    """
    grid, place, turn = medium.grid, source.place, turning(source.place.meridian)
    force = dict(zip(VELOCITIES, turn @ source.force, strict=True))
    tensor = turn @ np.array(source.tensor)[[[0, 3, 4], [3, 1, 5], [4, 5, 2]]] @ turn.T
    moment = dict(zip(_STRESSES, tensor[[0, 1, 2, 0, 0, 1], [0, 1, 2, 1, 2, 2]], strict=True))
    material = material_at(model, np.array(place.north), np.array(place.depth))
    modulus, rigidity = (float(levels[0]) for levels in moduli_of(material, medium.relaxation))
    for field in STAGGER:
        row, column, weights = _stencil(model, grid, place, field)
        rows = slice(row, row + len(weights))
        cells = rows, slice(column, column + TAP_WIDTH) if isinstance(model, Section) else slice(None)
        weights = weights * dt / (grid.heights(STAGGER[field][1])[rows, None] * grid.spacing**2)
        if field in force:
            size = 1e-9 * force[field] * medium.buoyancy[field][cells].astype(float)
        elif field == "sxy":
            size = -1e-12 * moment[field]
        else:
            name = {"sxx": "c13", "syy": "c23", "szz": "c33", "sxz": "c55", "syz": "c44"}[field]
            local = medium.moduli[name][0][cells].astype(float)
            if field in ("sxx", "syy"):
                size = -1e-12 * (moment[field] + moment["szz"] * (local - modulus + 2 * rigidity) / modulus)
            else:
                size = -1e-12 * moment[field] * local / (modulus if field == "szz" else rigidity)
        if np.any(size):
            yield Patch(field, row, column, weights * size, int(field not in force), place.east), None
        if field in ("sxx", "syy") and grid.is_free and row == 0 and moment["szz"] and len(medium.relaxation.rates):
            vp, vs, _, qp, qs = map(float, material)
            shift = _PoissonShift(model.attenuation, vs / vp, qp, qs, 1 - 2 * rigidity / modulus)
            yield Patch(field, 0, column, 1e-12 * moment["szz"] * weights[:1], 1, place.east), shift


class TapSet:
    """The patches that lie on the fields of one system, in the kernel's order."""

    def __init__(self, patches: Sequence[Patch], grid: Grid, system: System) -> None:
        patches = [patch for patch in patches if patch.field in system]
        counts = np.array([len(patch.weights) for patch in patches], int)
        rows = np.concatenate([np.zeros(0, int), *(patch.row + np.arange(len(patch.weights)) for patch in patches)])

        def each(values: list, kind: type) -> np.ndarray:
            return np.repeat(np.array(values, kind), counts)

        stages = 2 * rows + each([patch.field[0] == "s" for patch in patches], int)
        order = np.argsort(stages, kind="stable")
        places = each([grid.index(system, patch.field, 0, patch.column) for patch in patches], int)
        self._first = np.searchsorted(stages[order], np.arange(2 * grid.rows + 1))
        self._places = (places + rows * grid.field_shape(system)[1] * grid.width)[order]
        self.series = each([patch.series for patch in patches], int)[order]
        self.weights = np.concatenate([np.zeros((0, TAP_WIDTH)), *(patch.weights for patch in patches)])[order]
        self.east = each([patch.east for patch in patches], float)[order]
        self.is_sine = each([patch.field in SINES for patch in patches], bool)[order]

    def taps(self, factors: np.ndarray | float, samples: np.ndarray, stride: int = 1) -> Taps:
        """For the kernel, with each tap's weights times its factor."""
        weights = (self.weights * np.reshape(factors, (-1, 1))).astype(np.float32)
        return Taps(self._first, self._places, self.series, weights, samples, stride)
