"""The staggered grid: where each field lives, and the differences next to a free surface.

Axes are x north, y east, z down. In depth the differences are a summation-by-parts pair (Gao, Del Rey Fernández,
Carpenter and Keyes 2019): one is minus the other's adjoint under the cell heights below. The surface therefore
conserves energy, and a source is exactly the adjoint of a receiver.
"""

from dataclasses import dataclass, replace

import numpy as np

LANES = 16  # columns come in blocks of this many
MATCHED = LANES - 1  # nodes in a perfectly matched layer; a wider border is a supergrid
HALO = 2  # rows of zeros above and below
NEAR, FAR = 9 / 8, 1 / 24  # h f′ = NEAR (f₊½ − f₋½) − FAR (f₊₃⁄₂ − f₋₃⁄₂)
CLOSURE_ROWS, CLOSURE_REACH = 4, 6

# field: (half a step north of its node, half a step below it)
STAGGER = {
    "vx": (1, 0),
    "vz": (0, 1),
    "sxx": (0, 0),
    "szz": (0, 0),
    "sxz": (1, 1),
    "vy": (0, 0),
    "sxy": (1, 0),
    "syz": (0, 1),
    "syy": (0, 0),
}
IN_PLANE, ANTI_PLANE, COUPLED = tuple(STAGGER)[:5], tuple(STAGGER)[5:8], tuple(STAGGER)
System = tuple[str, ...]
"""The fields of a run, in the order in which they are stored: P-SV, SH, or both at an out-of-plane wavenumber."""

_SURFACE_HEIGHTS = np.array([[7 / 18, 9 / 8, 1, 71 / 72, 1, 1], [13 / 12, 7 / 8, 25 / 24, 1, 1, 1]])
_TO_HALF_ROWS = np.array(
    [
        [-79 / 78, 27 / 26, -1 / 26, 1 / 78, 0, 0],
        [2 / 21, -9 / 7, 9 / 7, -2 / 21, 0, 0],
        [1 / 75, 0, -27 / 25, 83 / 75, -1 / 25, 0],
        [0, 0, FAR, -NEAR, NEAR, -FAR],
        [0, 0, 0, FAR, -NEAR, NEAR],
        [0, 0, 0, 0, FAR, -NEAR],
    ]
)


def velocities_of(system: System) -> list[str]:
    return [field for field in system if field[0] == "v"]


def surface_closure() -> np.ndarray:
    """[to whole | half rows, row, row read]: h ∂/∂z next to a free surface, over NEAR."""
    to_whole_rows = -_TO_HALF_ROWS.T * _SURFACE_HEIGHTS[1] / _SURFACE_HEIGHTS[0][:, None]
    return np.array([to_whole_rows[:CLOSURE_ROWS], _TO_HALF_ROWS[:CLOSURE_ROWS]]) / NEAR


@dataclass(frozen=True)
class Grid:
    """`rows` × `columns` nodes, `spacing` km apart, from the node at (`north`, `depth`).

    The outer `side` columns and `end` rows absorb, except at the top if `is_free`: that row is the free surface.
    """

    spacing: float
    north: float
    depth: float
    rows: int
    columns: int
    side: int
    end: int
    is_free: bool

    @property
    def nodes(self) -> int:
        return self.rows * self.columns

    @property
    def interior(self) -> tuple[slice, slice]:
        """The rows and columns that do not absorb."""
        top = 0 if self.is_free else self.end
        return slice(top, self.rows - self.end), slice(self.side, self.columns - self.side)

    @property
    def box(self) -> tuple[tuple[float, float], tuple[float, float]]:
        """The range of north and of depth (km) that does not absorb."""
        norths, depths = self.norths()[self.interior[1]], self.depths()[self.interior[0]]
        return (float(norths[0]), float(norths[-1])), (float(depths[0]), float(depths[-1]))

    def with_borders(self, side: int, end: int) -> "Grid":
        """The same interior, within borders of other widths."""
        beside, below = side - self.side, end - self.end
        above = 0 if self.is_free else below
        north, depth = self.north - beside * self.spacing, self.depth - above * self.spacing
        rows, columns = self.rows + above + below, self.columns + 2 * beside
        return replace(self, north=north, depth=depth, rows=rows, columns=columns, side=side, end=end)

    def norths(self, half: int = 0) -> np.ndarray:
        return self.north + self.spacing * (np.arange(self.columns) + half / 2)

    def depths(self) -> np.ndarray:
        return self.depth + self.spacing * np.arange(self.rows)

    def heights(self, half: int) -> np.ndarray:
        """The height of each row's cells, in steps."""
        heights = np.ones(self.rows)
        if self.is_free:
            heights[:CLOSURE_REACH] = _SURFACE_HEIGHTS[half]
        return heights

    def cell_edges(self, half: int) -> np.ndarray:
        """The depths (km) between which each row's cells lie."""
        first = 0.0 if self.is_free else (half - 1) / 2
        return self.depth + self.spacing * (first + np.concatenate([[0.0], np.cumsum(self.heights(half))]))

    @property
    def width(self) -> int:
        """Floats in a stored row of one field: a block of zeros, then the columns."""
        return self.columns + LANES

    def field_shape(self, system: System) -> tuple[int, int, int]:
        """Each row holds the fields, and then if the ends are supergrids the friction on each velocity."""
        return self.rows + 2 * HALO, len(system) + len(velocities_of(system)) * (self.end > MATCHED), self.width

    def index(self, system: System, field: str, row: int, column: int) -> int:
        """A place in the flat array of fields."""
        return ((row + HALO) * self.field_shape(system)[1] + system.index(field)) * self.width + LANES + column
