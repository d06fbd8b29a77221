"""Point sources, and the moment tensors of the usual mechanisms. Axes are north, east, down."""

import math
from collections.abc import Iterable
from dataclasses import KW_ONLY, dataclass, field, replace
from typing import Any

import numpy as np

from synthseis.errors import InputError
from synthseis.experiment.checks import require_between, require_finite
from synthseis.experiment.earth.model import Model
from synthseis.experiment.place import Place
from synthseis.experiment.sources.source import Source, Survey, by_whole
from synthseis.experiment.sources.time_functions import Dirac, TimeFunction

STRONGEST = 1e30  # N or N·m; the greatest earthquake had 2e23 N·m
TENSOR_INDICES = np.array([0, 1, 2, 0, 0, 1]), np.array([0, 1, 2, 1, 2, 2])  # i and j of nn, ee, dd, ne, nd, ed


@dataclass(frozen=True)
class PointSource(Source):
    """A force and a moment tensor at one place, with one history.

    Args:
        place: Where it is.
        force: (north, east, down), N.
        tensor: (mnn, mee, mdd, mne, mnd, med), N·m; `double_couple` gives that of a fault.
        stf: The rate at which it grows to that size. The default makes it a step.
        delay: Added to every time in `stf`, s.
        line: Whether it is an endless line along east, whose force and moment are then per metre.

    Raises:
        InputError: If force and tensor are both zero, or an entry is not finite or is beyond any source.

    Example:
        >>> from synthseis.experiment import Place, PointSource, Triangle, double_couple
        >>> tensor = double_couple(strike=30, dip=60, rake=110, moment=1e15)
        >>> quake = PointSource(Place(depth=8.0), tensor=tensor, stf=Triangle(0.5), delay=2.0)
        >>> quake.kind, f"{quake.moment:.3g}", quake.time_span
        ('point', '1e+15', (2.0, 2.5))
    """

    place: Place
    _: KW_ONLY
    force: tuple[float, ...] = (0.0, 0.0, 0.0)
    tensor: tuple[float, ...] = (0.0, 0.0, 0.0, 0.0, 0.0, 0.0)
    stf: TimeFunction = field(default_factory=Dirac)
    delay: float = 0.0
    line: bool = False

    def __post_init__(self) -> None:
        for name, size in (("force", 3), ("tensor", 6)):
            values = tuple(float(value) for value in getattr(self, name))
            if len(values) != size:
                raise InputError(f"{name} needs {size} numbers, not {len(values)}")
            for value in values:
                require_finite(**{name: value})
                if abs(value) > STRONGEST:
                    raise InputError(f"a {name} entry of {value:g} is beyond any source; units are N and N·m")
            object.__setattr__(self, name, values)
        require_finite(delay=self.delay)
        if not any(self.force) and not any(self.tensor):
            raise InputError("force and moment are all zero")

    @property
    def kind(self) -> str:
        """The word by which a solver takes or refuses it: "point" or "line"."""
        return "line" if self.line else "point"

    @property
    def typical_stf(self) -> TimeFunction:
        """Its `stf`."""
        return self.stf

    @property
    def moment(self) -> float:
        """The scalar moment √(ΣMij²/2), N·m."""
        return math.sqrt(sum(m * m for m in self.tensor[:3]) / 2 + sum(m * m for m in self.tensor[3:]))

    @property
    def has_shear(self) -> bool:
        """Whether the tensor is more than an explosion, so that a fluid cannot hold it."""
        return max(np.ptp(self.tensor[:3]), *np.abs(self.tensor[3:])) > 1e-12 * self.moment

    def summary(self, model: Model | None) -> dict[str, Any]:
        """Its entries in the table of sources that `info` prints.

        Args:
            model: Not used, since a point source states its moment.

        Returns:
            Its "name", and unless it is a line the "moment" that it reaches, N·m.

        Example:
            >>> from synthseis.experiment import Place, PointSource
            >>> PointSource(Place(), force=(0, 0, 1e9), line=True).summary(None)
            {'name': 'line'}
        """
        return {"name": "line"} if self.line else {"name": "point", "moment": self.moment * self.stf.peak}


@dataclass(frozen=True, kw_only=True)
class SubSource(PointSource):
    """One of the `points` of a larger source, its `parent`, chosen for waves up to `band` Hz (None suits any).

    `as_sampled` has the values of all those points when they were made. It shows whether any has been changed since.
    """

    parent: Source | None = field(repr=False)
    band: float | None = None
    as_sampled: list[tuple] | None = field(default=None, repr=False, compare=False)

    def __post_init__(self) -> None:
        """The parent was checked as a whole."""

    @property
    def kind(self) -> str:
        return self.parent.kind if self.parent else super().kind

    @property
    def whole(self) -> Source:
        return self.parent or self

    @property
    def has_shear(self) -> bool:
        return max(self.tensor[:3]) > min(self.tensor[:3]) or any(self.tensor[3:])


def points_of(sources: Iterable[Source], survey: Survey) -> list[PointSource]:
    """The point sources that stand for all of `sources`.

    Solvers sample a larger source afresh, which would undo a change to its points. So if any of them has been changed
    or left out, they all lose their parent and count as they are.
    """
    points: list[Any] = []
    for source in sources:
        points += (new := source.points(survey))
        if new and new[0] is not source:
            values = _values(new)
            for point in new:
                object.__setattr__(point, "as_sampled", values)
    changed = {
        id(whole) for whole, own in by_whole(points) if whole is not own[0] and own[0].as_sampled != _values(own)
    }
    return [replace(each, parent=None, band=None) if id(each.whole) in changed else each for each in points]


def _values(points: Iterable[Any]) -> list[tuple]:
    return [(p.place.north, p.place.east, p.place.depth, p.force, p.tensor, p.stf, p.delay) for p in points]


def moment_of(magnitude: float) -> float:
    """The moment of a moment magnitude, 10^(1.5 Mw + 9.1).

    Args:
        magnitude: Mw, from −15 to 12.

    Returns:
        The scalar moment, N·m.

    Example:
        >>> from synthseis.experiment import moment_of
        >>> f"{moment_of(6.0):.3g}"
        '1.26e+18'
    """
    require_between(-15, 12, magnitude=magnitude)
    return float(10 ** (1.5 * magnitude + 9.1))


def fault_vectors(strike: float, dip: float, rake: float) -> tuple[np.ndarray, np.ndarray]:
    """The unit normal into the hanging wall and that wall's unit slip, for angles in degrees (Aki and Richards)."""
    require_finite(strike=strike, rake=rake)
    require_between(0, 90, dip=dip)
    strike, dip, rake = np.radians([strike, dip, rake])
    along = np.array([np.cos(strike), np.sin(strike), 0.0])
    normal = np.array([-np.sin(dip) * np.sin(strike), np.sin(dip) * np.cos(strike), -np.cos(dip)])
    return normal, np.cos(rake) * along + np.sin(rake) * np.cross(normal, along)


def tensor_entries(matrix: np.ndarray) -> tuple[float, ...]:
    """A symmetric matrix as (nn, ee, dd, ne, nd, ed)."""
    return tuple(matrix[TENSOR_INDICES].tolist())


def double_couple(strike: float, dip: float, rake: float, moment: float) -> tuple[float, ...]:
    """The tensor M = moment (s n + n s) of slip s on a plane with normal n.

    This is Bouchon (2003) eq 17, corrected: the printed minus sign belongs with derivatives at the receiver.

    Args:
        strike: Degrees clockwise from north, with the plane dipping to the right.
        dip: Degrees down from the horizontal, from 0 to 90.
        rake: Degrees from the strike to the slip of the hanging wall: 0 is left-lateral, and 90 a thrust.
        moment: The scalar moment, N·m.

    Returns:
        (mnn, mee, mdd, mne, mnd, med), N·m, on the axes north, east and down.

    Example:
        >>> from synthseis.experiment import double_couple
        >>> [round(entry) for entry in double_couple(strike=0, dip=45, rake=90, moment=100.0)]
        [0, -100, 100, 0, 0, 0]
    """
    normal, slip = fault_vectors(strike, dip, rake)
    return tensor_entries(moment * (np.outer(slip, normal) + np.outer(normal, slip)))


def explosion(moment: float) -> tuple[float, ...]:
    """The tensor M = moment × identity.

    Args:
        moment: Each diagonal entry, N·m. A negative one is an implosion.

    Returns:
        (mnn, mee, mdd, mne, mnd, med), N·m.

    Example:
        >>> from synthseis.experiment.sources.point import explosion
        >>> explosion(2.0)
        (2.0, 2.0, 2.0, 0.0, 0.0, 0.0)
    """
    return (moment, moment, moment, 0.0, 0.0, 0.0)


def tensile_crack(strike: float, dip: float, volume: float, model: Model, depth: float) -> tuple[float, ...]:
    """The tensor M = volume (λ I + 2μ n n) of a crack with normal n.

    Args:
        strike: Degrees clockwise from north.
        dip: Degrees down from the horizontal.
        volume: By which the crack opens, m³.
        model: The layers, whose stated speeds give λ and μ.
        depth: Where the crack is, km.

    Returns:
        (mnn, mee, mdd, mne, mnd, med), N·m.

    Example:
        A sill in rock with λ = 2μ = 20 GPa:

        >>> from synthseis.experiment import Model
        >>> from synthseis.experiment.sources.point import tensile_crack
        >>> [round(entry / 1e9) for entry in tensile_crack(0, 0, 1.0, Model(0.0, 4.0, 2.0, 2.5), depth=3.0)]
        [20, 20, 40, 0, 0, 0]
    """
    normal, _ = fault_vectors(strike, dip, 0.0)
    layer = model.layer_at(depth)
    rigidity = 1e9 * model.rho[layer] * model.vs[layer] ** 2
    lame = 1e9 * model.rho[layer] * model.vp[layer] ** 2 - 2 * rigidity
    return tensor_entries(volume * (lame * np.eye(3) + 2 * rigidity * np.outer(normal, normal)))
