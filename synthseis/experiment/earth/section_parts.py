"""What a section is built from: layers with curved bottoms, lenses with sharp edges, and smooth anomalies."""

import math
from dataclasses import dataclass, field

import numpy as np

from synthseis.errors import InputError
from synthseis.experiment.checks import require_choice, require_finite, require_positive


@dataclass(frozen=True, kw_only=True)
class Change:
    """A change of each property: per km in a gradient, as a fraction in an anomaly."""

    vp: float = 0.0
    vs: float = 0.0
    rho: float = 0.0
    qp: float = 0.0
    qs: float = 0.0

    def __post_init__(self) -> None:
        require_finite(**vars(self))


@dataclass(frozen=True, kw_only=True)
class Interface:
    """A curve through points (km), level beyond the first and last.

    A "smooth" one is the monotone cubic through them, which never overshoots; a "straight" one has corners.
    """

    north: tuple[float, ...]
    depth: tuple[float, ...]
    shape: str = "smooth"

    def __post_init__(self) -> None:
        require_choice("shape", self.shape, ("smooth", "straight"))
        if not len(self.north) or len(self.north) != len(self.depth):
            raise InputError(f"north and depth need equally many values, not {len(self.north)} and {len(self.depth)}")
        if not np.isfinite([self.north, self.depth]).all() or (np.diff(self.north) <= 0).any():
            raise InputError("north must increase, and every value must be finite")

    def segments(self) -> np.ndarray:
        """Rows (n0, c0, c1, c2, c3): from n0 to the next row's, depth = Σ c_k (north − n0)^k. The last is level."""
        north, depth = np.array(self.north, float), np.array(self.depth, float)
        rows = np.zeros((len(north), 5))
        rows[:, 0], rows[:, 1] = north, depth
        if self.shape == "smooth" and len(north) > 2:
            from scipy.interpolate import PchipInterpolator

            rows[:-1, 1:] = PchipInterpolator(north, depth).c[::-1].T
        else:
            rows[:-1, 2] = np.diff(depth) / np.diff(north)
        return rows

    def depth_at(self, north: np.ndarray) -> np.ndarray:
        north = np.maximum(north, self.north[0])
        start, *terms = np.moveaxis(self.segments()[np.searchsorted(self.north, north, side="right") - 1], -1, 0)
        return np.polynomial.polynomial.polyval(north - start, terms, tensor=False)


@dataclass(frozen=True, kw_only=True)
class Filling:
    """A material whose stated values hold at the point `at` (north, depth), and change linearly away from it."""

    vp: float | None = None
    vs: float | None = None
    rho: float | None = None
    qp: float | None = None
    qs: float | None = None
    gradient: Change = field(default_factory=Change)
    north_gradient: Change = field(default_factory=Change)
    at: tuple[float, float] | None = None

    def plane(self, name: str, default_point: tuple[float, float]) -> tuple[float, float, float]:
        """(a, b, c) such that the property is a + b north + c depth. A Q that is left out is infinite."""
        north, depth = self.at or default_point
        value, along, down = (getattr(source, name) for source in (self, self.north_gradient, self.gradient))
        return (math.inf, 0.0, 0.0) if value is None else (value - along * north - down * depth, along, down)


@dataclass(frozen=True, kw_only=True)
class Layer(Filling):
    """Fills what is above its `bottom` (a depth in km, or a curve) and in no earlier layer. The last has no bottom."""

    bottom: float | Interface | None = None


@dataclass(frozen=True, kw_only=True)
class Ellipse:
    """A centre and whole axes in km. `dip` (degrees) turns the width from north towards down."""

    north: float = 0.0
    depth: float
    width: float
    height: float
    dip: float = 0.0

    def __post_init__(self) -> None:
        require_finite(north=self.north, depth=self.depth, dip=self.dip)
        require_positive(width=self.width, height=self.height)

    def form(self) -> tuple[float, float, float]:
        """(a, b, c) such that a n² + 2b n d + c d² is 1 on the outline, with n and d counted from the centre."""
        cos, sin = math.cos(math.radians(self.dip)), math.sin(math.radians(self.dip))
        along, across = 4 / self.width**2, 4 / self.height**2
        return along * cos**2 + across * sin**2, (along - across) * cos * sin, along * sin**2 + across * cos**2

    def radius_squared(self, north: np.ndarray, depth: np.ndarray) -> np.ndarray:
        (a, b, c), north, depth = self.form(), north - self.north, depth - self.depth
        return a * north**2 + 2 * b * north * depth + c * depth**2


@dataclass(frozen=True, kw_only=True)
class Lens(Ellipse, Filling):
    """An elliptical body with a sharp edge, which replaces the layers and earlier lenses."""


@dataclass(frozen=True, kw_only=True)
class Anomaly(Ellipse):
    """A smooth lens: it multiplies each property by 1 + change × 2^(−r²), where r is 1 on the ellipse."""

    change: Change

    def __post_init__(self) -> None:
        super().__post_init__()
        if min(vars(self.change).values()) <= -1:
            raise InputError("change holds fractions above -1, such as vp = -0.1 for 10 % slower")
