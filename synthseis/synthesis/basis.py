"""The Green's functions that any point source is made of, and how they add up.

A function is one component of one field for one elementary source, in SI units per N or N·m. Components are
cylindrical: r away from the source, t 90° clockwise from r seen from above, d down. A source of azimuthal order m
enters with the weight c(φ) in the components that are symmetric about the vertical plane, and with c'(φ)/m in the rest.

    EX  explosion             c = (Mnn + Mee + Mdd)/3                    m = 0
    DD  vertical CLVD         c = (2 Mdd − Mnn − Mee)/6                  m = 0
    DS  vertical dip slip     c = Mnd cos φ + Med sin φ                  m = 1
    SS  strike slip           c = ½(Mnn − Mee) cos 2φ + Mne sin 2φ       m = 2
    VF  downward force        c = Fd                                     m = 0
    HF  horizontal force      c = Fn cos φ + Fe sin φ                    m = 1
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from synthseis.experiment import Model, PointSource
from synthseis.experiment.earth.flattening import amplitude_factor

ORDERS = {"EX": 0, "DD": 0, "DS": 1, "SS": 2, "VF": 0, "HF": 1}
FORCES = ("VF", "HF")
_TENSOR = ("rr", "tt", "dd", "rt", "rd", "td")
COMPONENTS = {
    "displacement": ("r", "t", "d"),
    "strain": _TENSOR,
    "stress": _TENSOR,
    "rotation": ("r", "t", "d"),
    "pressure": ("p",),
}
_FLATTENING_KINDS = {"displacement": "displacement", "strain": "gradient", "rotation": "gradient"}


class Function(NamedTuple):
    field: str
    component: str
    source: str

    @property
    def is_odd(self) -> bool:
        """Whether it changes sign in a mirror through source and receiver. Rotation is an axial vector."""
        return (self.component.count("t") == 1) != (self.field == "rotation")


@dataclass(frozen=True)
class Basis:
    """The functions of some `fields` (keys of COMPONENTS) for some elementary `sources` (keys of ORDERS)."""

    fields: tuple[str, ...]
    sources: tuple[str, ...] = tuple(ORDERS)

    @classmethod
    def for_sources(cls, fields: Iterable[str], sources: Sequence[PointSource]) -> "Basis":
        """The smallest basis that serves these sources."""
        size = np.abs(strengths(sources))
        for kind in (slice(0, 4), slice(4, 6)):  # what rounding leaves of an absent part is not worth computing
            size[:, kind] *= size[:, kind] > 1e-14 * size[:, kind].max(axis=1, keepdims=True)
        return cls(tuple(fields), tuple(name for name, used in zip(ORDERS, size.any(axis=0), strict=True) if used))

    @cached_property
    def functions(self) -> tuple[Function, ...]:
        every = (Function(f, c, source) for f in self.fields for source in self.sources for c in COMPONENTS[f])
        return tuple(function for function in every if ORDERS[function.source] or not function.is_odd)

    @property
    def components(self) -> list[tuple[str, str]]:
        """(field, component) for the rows of `weights`."""
        return [(field, component) for field in self.fields for component in COMPONENTS[field]]

    def weights(self, strength: np.ndarray, azimuth: np.ndarray) -> np.ndarray:
        """Matrices [..., component, function] that turn the functions into a source's cylindrical components.

        `strength` [..., 6] comes from `strengths`; `azimuth` [...] is in radians from the source's north.
        """
        turned = strength * np.exp(-1j * azimuth[..., None] * np.array(list(ORDERS.values())))
        rows, columns = self.components, list(ORDERS)
        matrices = np.zeros((*turned.shape[:-1], len(rows), len(self.functions)))
        for index, function in enumerate(self.functions):
            weight = turned[..., columns.index(function.source)]
            matrices[..., rows.index(function[:2]), index] = weight.imag if function.is_odd else weight.real
        return matrices

    def flattening_factors(
        self, model: Model, source_depth: float, receiver_depth: float, wave: str = "both"
    ) -> np.ndarray:
        """For each function, its size in the sphere over its size in the flattened model. Depths are true, in km."""
        return np.array(
            [
                amplitude_factor(model, source_depth, "displacement" if source in FORCES else "gradient", wave)
                * amplitude_factor(model, receiver_depth, _FLATTENING_KINDS.get(field, "stress"), wave)
                for field, _, source in self.functions
            ]
        )


def strengths(sources: Sequence[PointSource]) -> np.ndarray:
    """[source, elementary source]: A + iB, where the weight is c(φ) = A cos mφ + B sin mφ, in N·m or N."""
    nn, ee, dd, ne, nd, ed = np.array([source.tensor for source in sources]).T
    north, east, down = np.array([source.force for source in sources]).T
    parts = (nn + ee + dd) / 3, (2 * dd - nn - ee) / 6, nd + 1j * ed, (nn - ee) / 2 + 1j * ne, down, north + 1j * east
    return np.stack(parts, axis=-1)
