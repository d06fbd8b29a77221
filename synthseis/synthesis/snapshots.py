"""Pictures of a wavefield in a vertical section or on a horizontal plane."""

from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True, eq=False)
class Snapshots:
    """`motion` [time, Z | N | E, depth, north] of a `quantity` in its SI `unit`, with Z up.

    `times` are in s after the origin, and the axes `north` and `depth` in km. `vs` [depth, north] is the model's S
    speed in km/s, and `sources` and `receivers` are rows of (north, depth).

    A map has an `east` axis too, and only one `depth`. Its pictures are [north, east], and its points (north, east).
    """

    times: np.ndarray
    north: np.ndarray
    depth: np.ndarray
    motion: np.ndarray
    quantity: str
    unit: str
    vs: np.ndarray
    sources: np.ndarray
    receivers: np.ndarray
    east: np.ndarray | None = None

    @property
    def axes(self) -> dict[str, np.ndarray]:
        """The pictures' rows and columns, by name."""
        if self.east is None:
            return {"depth": self.depth, "north": self.north}
        return {"north": self.north, "east": self.east}
