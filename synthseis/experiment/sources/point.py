"""Point sources, and the moment tensors of the usual mechanisms. Axes are north, east, down."""

import math
from dataclasses import KW_ONLY, dataclass, field

import numpy as np

from synthseis.errors import InputError
from synthseis.experiment.checks import require_between, require_finite
from synthseis.experiment.earth.model import Model
from synthseis.experiment.place import Place
from synthseis.experiment.sources.time_functions import Dirac, TimeFunction

_STRONGEST = 1e30  # N or N·m; the greatest earthquake had 2e23 N·m
_TENSOR_ENTRIES = ((0, 1, 2, 0, 0, 1), (0, 1, 2, 1, 2, 2))


@dataclass(frozen=True)
class PointSource:
    """A force (fn, fe, fd) in N and a moment tensor (mnn, mee, mdd, mne, mnd, med) in N·m, with one history.

    `delay` (s) adds to every time in `stf`. With `line` the source is an endless line along east, and its force and
    moment are per metre.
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
                if abs(value) > _STRONGEST:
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
    def hub(self) -> Place:
        """The point from which its north and east are true: its own place, or the hypocentre of its rupture."""
        return self.place

    @property
    def moment(self) -> float:
        """The scalar moment √(ΣMij²/2), N·m."""
        return math.sqrt(sum(m * m for m in self.tensor[:3]) / 2 + sum(m * m for m in self.tensor[3:]))

    @property
    def has_shear(self) -> bool:
        """Whether the tensor is more than an explosion, so that a fluid cannot hold it."""
        return max(np.ptp(self.tensor[:3]), *np.abs(self.tensor[3:])) > 1e-12 * self.moment


def moment_of(magnitude: float) -> float:
    """The moment (N·m) of a moment magnitude: 10^(1.5 Mw + 9.1)."""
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
    return tuple(matrix[_TENSOR_ENTRIES].tolist())


def double_couple(strike: float, dip: float, rake: float, moment: float) -> tuple[float, ...]:
    """M = moment (s n + n s), N·m, for slip s on a plane with normal n."""
    normal, slip = fault_vectors(strike, dip, rake)
    return tensor_entries(moment * (np.outer(slip, normal) + np.outer(normal, slip)))


def explosion(moment: float) -> tuple[float, ...]:
    """M = moment × identity, N·m."""
    return (moment, moment, moment, 0.0, 0.0, 0.0)


def tensile_crack(strike: float, dip: float, volume: float, model: Model, depth: float) -> tuple[float, ...]:
    """M = volume (λ I + 2μ n n), N·m, for a crack that opens by `volume` m³, with the model's stated moduli."""
    normal, _ = fault_vectors(strike, dip, 0.0)
    layer = model.layer_at(depth)
    rigidity = 1e9 * model.rho[layer] * model.vs[layer] ** 2
    lame = 1e9 * model.rho[layer] * model.vp[layer] ** 2 - 2 * rigidity
    return tensor_entries(volume * (lame * np.eye(3) + 2 * rigidity * np.outer(normal, normal)))
