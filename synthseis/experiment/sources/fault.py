"""A kinematic rupture on a chain of rectangles, with slip, rake, time function and speed given by tables."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from synthseis.errors import InputError
from synthseis.experiment.checks import require_between, require_positive
from synthseis.experiment.place import Place
from synthseis.experiment.sources.rupture import Rupture
from synthseis.experiment.sources.subfaults import Front, Subfaults

MOST_PATCHES = 250_000
_LONGEST = 5000.0  # km
_GREATEST_SLIP = 1000.0  # m
_FASTEST = 1e6  # km/s; as good as instantaneous
_SURFACE_ROUNDING = 1e-3  # share of the width by which a top edge may miss the surface, and be moved onto it


@dataclass(frozen=True)
class Speeds:
    """The speeds of a rupture front that is made of two half ellipses.

    Args:
        forward: Along strike, km/s.
        backward: Against it, km/s.
        vertical: Up and down dip, km/s. The default is the slower of the other two.
    """

    forward: float
    backward: float
    vertical: float | None = None

    def __post_init__(self) -> None:
        require_positive(**vars(self))


@dataclass(frozen=True, kw_only=True)
class Segment:
    """One rectangle of a fault. Its tables are arrays [down dip, along strike] of equal patches, of any sizes.

    Args:
        strike: Degrees clockwise from north.
        dip: Degrees down from the horizontal.
        length: Along strike, km.
        width: Down dip, km.
        slip: A table, m.
        opening: A table, m.
        rake: A table, degrees.
        stf: A table of time functions.
        rupture_velocity: A table, km/s.
        offset: From the end of the segment before to the start of its top edge, km north and east.
        sunk: How far its top lies below the fault's, km.
        delay: Added to its rupture times, s.

    Raises:
        InputError: If a size, a slip or a speed is beyond any earthquake.
    """

    strike: float
    dip: float
    length: float
    width: float
    slip: np.ndarray
    opening: np.ndarray
    rake: np.ndarray
    stf: np.ndarray
    rupture_velocity: np.ndarray
    offset: tuple[float, ...] = (0.0, 0.0)
    sunk: float = 0.0
    delay: float = 0.0

    def __post_init__(self) -> None:
        require_between(0, 90, dip=self.dip)
        require_positive(length=self.length, width=self.width, rupture_velocity=self.rupture_velocity.min())
        if max(self.length, self.width) > _LONGEST:
            raise InputError(f"a side of {max(self.length, self.width):g} looks like m; length and width are in km")
        if (largest := max(np.abs(self.slip).max(), np.abs(self.opening).max())) > _GREATEST_SLIP:
            raise InputError(f"a slip or opening of {largest:g} is beyond any earthquake; they are in m")
        if self.rupture_velocity.max() > _FASTEST:
            raise InputError(f"rupture_velocity must be at most {_FASTEST:g} km/s")

    def patches(self, corner: np.ndarray, along: float, number: int, meridian: float) -> Subfaults:
        """The parts in which every table is constant. `corner` (km) starts the top edge, `along` km along the fault."""
        tables = {name: getattr(self, name) for name in ("slip", "opening", "rake", "stf")}
        rows, columns = (_shared_edges([table.shape[axis] for table in tables.values()]) for axis in (0, 1))
        if (count := (len(rows) - 1) * (len(columns) - 1)) > MOST_PATCHES:
            raise InputError(f"the tables make {count:,} patches; the limit is {MOST_PATCHES:,}")
        down, across = (grid.ravel() for grid in np.meshgrid(_middles(rows), _middles(columns), indexing="ij"))
        widths, lengths = (grid.ravel() for grid in np.meshgrid(np.diff(rows), np.diff(columns), indexing="ij"))
        centres = corner + np.column_stack([across * self.length, down * self.width]) @ self.axes(meridian)
        return Subfaults.of(
            count,
            **dict(zip(("north", "east", "depth"), centres.T, strict=True)),
            **{name: _look_up(table, down, across) for name, table in tables.items()},
            meridian=meridian,
            strike=self.strike,
            dip=self.dip,
            length=lengths * self.length,
            width=widths * self.width,
            segment=number,
            along=along + across * self.length,
            down=down * self.width,
            time=self.delay,
        )

    def axes(self, meridian: float) -> np.ndarray:
        """Unit vectors along strike and down dip."""
        return Subfaults.of(1, strike=self.strike, dip=self.dip, meridian=meridian).axes()[0, :2]


def _shared_edges(counts: Sequence[int]) -> np.ndarray:
    return np.unique(np.concatenate([np.arange(count + 1) / count for count in counts]))


def _middles(edges: np.ndarray) -> np.ndarray:
    return (edges[1:] + edges[:-1]) / 2


def _look_up(table: np.ndarray, down: np.ndarray, across: np.ndarray) -> np.ndarray:
    """The table at shares of its two sides; beyond an edge the last patch goes on."""
    rows, columns = table.shape
    return table[np.minimum(down * rows, rows - 1).astype(int), np.minimum(across * columns, columns - 1).astype(int)]


def build_fault(
    segments: Sequence[Segment],
    place: Place,
    hypocentre: tuple[float, float] | None,
    *,
    is_top: bool,
    has_surface: bool,
    speeds: Speeds | None,
) -> Rupture:
    """A rupture on a chain of segments.

    Args:
        segments: The rectangles, each starting where the one before ends.
        place: The hypocentre.
        hypocentre: Where that is on the fault, km along strike from the start of the first segment, and down dip.
            None is the middle.
        is_top: Whether the depth of `place` is that of the top edge instead.
        has_surface: Whether there is a free surface, which the fault must stay below.
        speeds: Rupture speeds by direction, in place of the segments' tables.

    Returns:
        The rupture, with a subfault for each patch.

    Raises:
        InputError: If the hypocentre is off the fault, the fault rises above the surface, or nothing slips.

    Example:
        A thrust that reaches the surface, and slips more at its far end:

        >>> from synthseis.experiment import Boxcar, Place
        >>> from synthseis.experiment.sources.fault import Segment, build_fault
        >>> even = {"opening": 0.0, "rake": 90.0, "stf": Boxcar(1.0), "rupture_velocity": 2.5}
        >>> tables = {key: np.array([[value]]) for key, value in even.items()}
        >>> plane = Segment(strike=0, dip=30, length=8, width=6, slip=np.array([[1.0, 2.0]]), **tables)
        >>> thrust = build_fault([plane], Place(), None, is_top=True, has_surface=True, speeds=None)
        >>> round(thrust.place.depth, 6), thrust.subfaults.slip.tolist(), round(thrust.time_span[1], 6)
        (1.5, [1.0, 2.0], 3.0)
    """
    starts = np.cumsum([0.0, *(segment.length for segment in segments)])
    along = starts[-1] / 2 if hypocentre is None else hypocentre[0]
    require_between(0, starts[-1] * (1 + 1e-12), **{"hypocentre along strike": along})
    home = int(np.searchsorted(starts[1:-1], along))
    down = segments[home].width / 2 if hypocentre is None else hypocentre[1]
    require_between(0, segments[home].width, **{"hypocentre down dip": down})

    corners, end = [], np.zeros(3)
    for segment in segments:
        corners.append(np.array([end[0] + segment.offset[0], end[1] + segment.offset[1], segment.sunk]))
        end = corners[-1] + segment.length * segment.axes(place.meridian)[0]
    focus = corners[home] + np.array([along - starts[home], down]) @ segments[home].axes(place.meridian)
    top = place.depth if is_top else place.depth - focus[2]
    highest = top + min(segment.sunk for segment in segments)
    if has_surface and highest < 0:
        if -highest > _SURFACE_ROUNDING * segments[home].width:
            raise InputError(
                f"the fault's top edge is {-highest:.4g} km above the free surface; "
                "top_depth = 0 in place of depth makes it just reach the surface"
            )
        top -= highest
    shift = np.array([place.north - focus[0], place.east - focus[1], top])
    parts = [
        segment.patches(corner + shift, start, number, place.meridian)
        for number, (segment, corner, start) in enumerate(zip(segments, corners, starts[:-1], strict=True))
    ]
    subfaults = Subfaults(*map(np.concatenate, zip(*parts, strict=True)))
    if not subfaults.is_active.any():
        raise InputError("slip is zero everywhere")
    facts = {"segments": str(len(segments)), "size": f"{starts[-1]:g} by {max(s.width for s in segments):g} km"}
    front = _front(segments, starts, (along, down), speeds)
    return Rupture("fault", replace(place, depth=float(top + focus[2])), subfaults, front=front, facts=facts)


def _front(segments: Sequence[Segment], starts: np.ndarray, focus: tuple[float, float], speeds: Speeds | None) -> Front:
    no_edges = np.zeros(0), np.zeros(0)
    if speeds:
        vertical = speeds.vertical or min(speeds.forward, speeds.backward)
        stretch = vertical / speeds.backward, vertical / speeds.forward
        return Front(focus, no_edges, np.full((1, 1), 1 / vertical), stretch)
    rows = np.unique(np.concatenate([s.width * _shared_edges(s.rupture_velocity.shape[:1]) for s in segments]))
    columns, blocks = [], []
    for segment, start in zip(segments, starts[:-1], strict=True):
        shares = _shared_edges(segment.rupture_velocity.shape[1:])
        columns.append(start + segment.length * shares[:-1])
        blocks.append(_look_up(segment.rupture_velocity, _middles(rows)[:, None] / segment.width, _middles(shares)))
    slowness = 1 / np.hstack(blocks)
    if math.isclose(slowness.min(), slowness.max()):
        return Front(focus, no_edges, slowness[:1, :1])
    return Front(focus, (np.concatenate(columns)[1:], rows[1:-1]), slowness)
