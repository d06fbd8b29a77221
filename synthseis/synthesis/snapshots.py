"""Pictures of a wavefield in a vertical section or on a horizontal plane."""

from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True, eq=False)
class Snapshots:
    """Pictures of the motion in a vertical section, from `fd2d_snapshots`, or on a map, from `dwn_snapshots`.

    Attributes:
        times: The time of each picture, in s after the origin.
        north: The axis along north, km.
        depth: The axis along depth, km. A map has only one value.
        motion: An array [time, component, depth, north], or [time, component, north, east] for a map, in `unit`. The
            components are Z (up), N and E.
        quantity: What the motion is, named as in `Output`.
        unit: Its SI unit.
        vs: The model's S speed on the pictures' two axes, km/s.
        sources: Rows of (north, depth), or of (north, east) for a map, km.
        receivers: Rows likewise.
        east: The axis along east (km) of a map; None for a section.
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
