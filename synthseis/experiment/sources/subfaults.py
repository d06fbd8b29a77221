"""The table of subfaults that makes up a rupture, and the front that sweeps over them."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from synthseis.experiment.earth.model import Model
from synthseis.experiment.sources.point import TENSOR_INDICES

_FIRST, _SECOND = TENSOR_INDICES
_IDENTITY = np.array([1.0, 1, 1, 0, 0, 0])
_CROSSINGS_AT_ONCE = 1 << 20


@dataclass(frozen=True, eq=False)
class Front:
    """When the rupture reaches a point of the unfolded fault: the time along the straight line from the hypocentre.

    `slowness` [down dip, along strike] (s/km) is constant between the inner `edges` (km; along strike, then down dip).
    `stretch` multiplies distance along strike, backward and forward, so that two speeds make two half ellipses.
    """

    hypocentre: tuple[float, float]
    edges: tuple[np.ndarray, np.ndarray]
    slowness: np.ndarray
    stretch: tuple[float, float] = (1.0, 1.0)

    def times(self, along: np.ndarray, down: np.ndarray) -> np.ndarray:
        steps = np.array([along - self.hypocentre[0], down - self.hypocentre[1]])
        parts = np.array_split(steps, 1 + len(along) * sum(self.slowness.shape) // _CROSSINGS_AT_ONCE, axis=1)
        mean = np.concatenate([self._mean_slowness(part) for part in parts])
        return mean * np.hypot(steps[0] * np.where(steps[0] < 0, *self.stretch), steps[1])

    def _mean_slowness(self, steps: np.ndarray) -> np.ndarray:
        axes = list(zip(self.edges, self.hypocentre, steps[..., None], strict=True))
        crossings = [(edges - start) / np.where(step == 0, np.inf, step) for edges, start, step in axes]
        ends = np.broadcast_to([0.0, 1.0], (steps.shape[1], 2))
        marks = np.sort(np.clip(np.hstack([ends, *crossings]), 0, 1))
        middles = (marks[:, 1:] + marks[:, :-1]) / 2
        columns, rows = (np.searchsorted(edges, start + step * middles) for edges, start, step in axes)
        return (self.slowness[rows, columns] * np.diff(marks)).sum(axis=1)

    @property
    def steepest(self) -> float:
        """About the largest gradient of the time, s/km. Lines that graze a patch's edge add to its slowness."""
        return float(self.slowness.max() + np.ptp(self.slowness)) * max(1.0, *self.stretch)


class Subfaults(NamedTuple):
    """Columns with a row for each subfault. Places are centres, in km; angles are degrees; NaN means not stated."""

    north: np.ndarray
    east: np.ndarray
    depth: np.ndarray
    meridian: np.ndarray
    strike: np.ndarray
    dip: np.ndarray
    length: np.ndarray
    width: np.ndarray
    segment: np.ndarray
    along: np.ndarray  # on the unfolded fault
    down: np.ndarray
    slip: np.ndarray  # m
    rake: np.ndarray
    opening: np.ndarray  # m
    rigidity: np.ndarray  # Pa; NaN takes the model's
    tensor: np.ndarray  # [subfault, 6], N·m, for a row that has no plane
    time: np.ndarray  # s at which its time function starts, beside the front's
    stf: np.ndarray  # of TimeFunction

    @classmethod
    def of(cls, count: int, **columns: object) -> "Subfaults":
        """Single values are repeated, and what is left out is zero."""
        columns = {"rigidity": np.nan, "segment": 0} | columns
        shapes = dict.fromkeys(cls._fields, count) | {"tensor": (count, 6)}
        return cls(*(np.broadcast_to(np.asarray(columns.get(name, 0.0)), shape) for name, shape in shapes.items()))

    def take(self, rows: np.ndarray) -> "Subfaults":
        return Subfaults(*(column[rows] for column in self))

    def net(self) -> "Subfaults":
        """One row for each place: a file's time windows and directions of slip are added up."""
        _, first, index = np.unique(np.column_stack(self[:6]), axis=0, return_index=True, return_inverse=True)
        slip, opening = np.zeros(len(first), complex), np.zeros(len(first))
        np.add.at(slip, index.ravel(), self.slip * np.exp(1j * np.radians(self.rake)))
        np.add.at(opening, index.ravel(), self.opening)
        return self.take(first)._replace(slip=np.abs(slip), rake=np.angle(slip, deg=True), opening=opening)

    @property
    def is_active(self) -> np.ndarray:
        return (self.slip != 0) | (self.opening != 0) | self.tensor.any(axis=1)

    @property
    def area(self) -> np.ndarray:
        """m²."""
        return 1e6 * self.length * self.width

    def axes(self, is_true: bool = False) -> np.ndarray:
        """[subfault, strike or dip or normal, north or east or down]: unit vectors on the plane, or by true north."""
        strike, dip = np.radians(self.strike + (0 if is_true else self.meridian)), np.radians(self.dip)
        cos, sin, flat, steep = np.cos(strike), np.sin(strike), np.sin(np.pi / 2 - dip), np.sin(dip)
        vectors = [[cos, sin, 0 * cos], [-sin * flat, cos * flat, steep], [-sin * steep, cos * steep, -flat]]
        return np.moveaxis(np.array(vectors), -1, 0)

    def tensors(self, model: Model | None) -> np.ndarray:
        """[subfault, 6], N·m: area × (μ slip (s n + n s) + opening (λ I + 2μ n n)), with the moduli at the centre."""
        rigidity, ratio = self.rigidity, 1.0
        if model is not None:
            vp, vs, rho = (column[model.layer_at(self.depth)] for column in (model.vp, model.vs, model.rho))
            rigidity = np.where(np.isnan(rigidity), 1e9 * rho * vs**2, rigidity)
            ratio = ((vp / np.where(vs > 0, vs, vp)) ** 2 - 2)[:, None]
        along, down, normal = np.moveaxis(self.axes(is_true=True), 1, 0)
        rake, opening = np.radians(self.rake)[:, None], self.opening[:, None]
        jump = self.slip[:, None] * (np.cos(rake) * along - np.sin(rake) * down) + opening * normal
        potency = jump[:, _FIRST] * normal[:, _SECOND] + jump[:, _SECOND] * normal[:, _FIRST]
        potency += ratio * opening * _IDENTITY
        return self.tensor + np.where(potency != 0, (rigidity * self.area)[:, None] * potency, 0.0)


def scalar_moments(tensors: np.ndarray) -> np.ndarray:
    """√(ΣMij²/2) of tensors [..., 6]."""
    return np.sqrt(tensors**2 @ (1 - _IDENTITY / 2))


def magnitude_of(moment: float) -> float:
    """The moment magnitude of a moment in N·m."""
    return float((np.log10(moment) - 9.1) / 1.5)
