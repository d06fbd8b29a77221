"""How an Earth model varies over a map: changes to its layers, or one mode's phase velocity."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike

from synthseis.errors import InputError
from synthseis.experiment.checks import require_between, require_choice, require_positive
from synthseis.experiment.earth.medium import FASTEST_SPEED, GREATEST_DENSITY
from synthseis.experiment.earth.model import Model
from synthseis.experiment.earth.section_grid import even_axis

WAVES = ("love", "rayleigh")

PROPERTIES = ("vp", "vs", "rho", "thickness")
CHANGES = tuple(f"{kind}{name}" for kind in ("d", "dln") for name in PROPERTIES)
"""`dvs` is added to vs, in the model's units, and `dlnvs` is a fraction of vs."""
UNITS = ("km/s", "percent")


class MapGrid:
    """The nodes of a map, for a `ColumnMap` or a `PhaseMap`.

    Args:
        north: An increasing, evenly spaced axis, in km or in degrees of latitude.
        east: Another, in km or in degrees of longitude.
        is_geographic: Whether the axes are latitude and longitude. The first source must then have them too.

    Example:
        >>> from synthseis.experiment import MapGrid
        >>> grid = MapGrid(np.arange(40, 51), np.arange(0, 21), is_geographic=True)
        >>> grid.names, grid.shape
        (('latitude', 'longitude'), (11, 21))
    """

    def __init__(self, north: ArrayLike, east: ArrayLike, is_geographic: bool = False) -> None:
        self.is_geographic = is_geographic
        self.north, self.east = even_axis(self.names[0], north), even_axis(self.names[1], east)
        if is_geographic and (np.abs(self.north).max() > 90 or np.ptp(self.east) > 360):
            raise InputError("latitude must lie between -90 and 90, and longitude within one turn; are they swapped?")

    @property
    def names(self) -> tuple[str, str]:
        """What the two axes are called."""
        return ("latitude", "longitude") if self.is_geographic else ("north", "east")

    @property
    def shape(self) -> tuple[int, int]:
        """The number of nodes along north and along east."""
        return len(self.north), len(self.east)

    def node(self, row: int, column: int) -> str:
        """Where a node is, for a message.

        Args:
            row: Its index along north.
            column: Its index along east.

        Returns:
            Its two coordinates by name, in km or degrees.

        Example:
            >>> synthseis.experiment.MapGrid([0, 50], [0, 100, 200]).node(1, 2)
            'north 50, east 200'
        """
        return f"{self.names[0]} {self.north[row]:g}, {self.names[1]} {self.east[column]:g}"

    def checked(self, name: str, values: ArrayLike) -> np.ndarray:
        """Accept values at the nodes.

        Args:
            name: What a message calls them.
            values: An array [..., north, east], in any unit.

        Returns:
            A read-only copy of them.

        Raises:
            InputError: If they do not fit the grid, or one is not finite.

        Example:
            >>> synthseis.experiment.MapGrid([0, 50], [0, 100, 200]).checked("dvs", np.zeros((3, 2)))
            Traceback (most recent call last):
            synthseis.errors.InputError: dvs has shape (3, 2), but (north, east) is (2, 3); transpose it
        """
        array = np.array(values, float)
        if array.shape[-2:] != self.shape:
            advice = "; transpose it" if array.shape[-2:] == self.shape[::-1] else ""
            raise InputError(f"{name} has shape {array.shape}, but ({', '.join(self.names)}) is {self.shape}{advice}")
        for *_, row, column in np.argwhere(~np.isfinite(array))[:1]:
            raise InputError(f"{name} is not a finite number at {self.node(row, column)}")
        array.flags.writeable = False
        return array


class ColumnMap:
    """A layered column at each node of a map, as changes to the experiment's model, for the surface waves of `beams`.

    Args:
        grid: The nodes.
        changes: Arrays by name. "dvp" and "dvs" (km/s), "drho" (g/cm³) and "dthickness" (km) are added to a layer's
            value; "dlnvp", "dlnvs", "dlnrho" and "dlnthickness" are fractions of it. An array is [layer, north, east],
            from the top layer and perhaps stopping early, or [north, east] for all layers. A layer that thickens pushes
            down those below it.

    Example:
        The top layer is 5 % slower along the eastern edge.

        >>> from synthseis.experiment import BeamsOptions, ColumnMap, MapGrid
        >>> grid = MapGrid(north=[-100, 100], east=[-100, 0, 100])
        >>> options = BeamsOptions(map=ColumnMap(grid, {"dlnvs": [[[0, 0, -0.05], [0, 0, -0.05]]]}))
        >>> options.map.changes["dlnvs"].shape
        (1, 2, 3)
    """

    def __init__(self, grid: MapGrid, changes: Mapping[str, ArrayLike]) -> None:
        if not changes:
            raise InputError(f"a map needs at least one of {', '.join(CHANGES)}")
        for name in changes:
            require_choice("a map's array", name, CHANGES)
        self.grid, self.changes = grid, {name: grid.checked(name, values) for name, values in changes.items()}
        for name, values in self.changes.items():
            if values.ndim > 3:
                raise InputError(f"{name} has {values.ndim} axes; it takes (layer, north, east) or (north, east)")
            if name.startswith("dln") and name != "dlnthickness" and np.abs(values).max() >= 1:
                raise InputError(f"{name} reaches {np.abs(values).max():g}; it is a fraction, so write 0.05 for 5 %")

    def absolute(self, model: Model) -> dict[tuple[int, int], np.ndarray]:
        """The changes to a model, in its own units.

        Args:
            model: The reference model.

        Returns:
            The arrays [north, east] that are not all zero, by layer (from 0) and property: 0 for vp and 1 for vs
            (km/s), 2 for rho (g/cm³) and 3 for thickness (km).

        Raises:
            InputError: If the map names a layer that the model lacks, or makes one impossible.

        Example:
            >>> from synthseis.experiment import ColumnMap, MapGrid, Model
            >>> basin = ColumnMap(MapGrid([0, 100], [0, 100]), {"dlnvs": [[[0, 0], [0, -0.1]]]})
            >>> basin.absolute(Model([30, 0], vp=[6, 8], vs=[3.5, 4.5], rho=[2.7, 3.3]))
            {(0, 1): array([[ 0.  ,  0.  ], [ 0.  , -0.35]])}
        """
        fields: dict[tuple[int, int], np.ndarray] = {}
        for name, values in self.changes.items():
            if values.ndim == 3 and len(values) > len(model):
                raise InputError(f"the map has {name} for layer {len(values)}, but the model has {len(model)} layers")
            own = PROPERTIES[CHANGES.index(name) % len(PROPERTIES)]
            for layer, field in enumerate(values if values.ndim == 3 else [values] * len(model)):
                stated = getattr(model, own)[layer]
                change = field * stated if name.startswith("dln") else field
                if not stated and values.ndim == 3 and change.any():
                    what = "a fluid, which has no vs" if own == "vs" else "the half-space, which has no thickness"
                    raise InputError(f"the map has {name} for layer {layer + 1}, but that is {what}")
                if stated and change.any():
                    key = layer, PROPERTIES.index(own)
                    fields[key] = fields.get(key, 0.0) + change
        for layer in sorted({layer for layer, _ in fields}):
            self._check_layer(model, layer, fields)
        return fields

    def _check_layer(self, model: Model, layer: int, fields: Mapping[tuple[int, int], np.ndarray]) -> None:
        vp, vs, rho, thickness = (
            getattr(model, name)[layer] + fields.get((layer, index), np.zeros(self.grid.shape))
            for index, name in enumerate(PROPERTIES)
        )
        faults = (
            (thickness < -1e-9, "a negative thickness"),
            ((vp <= 0) | (rho <= 0) | ((vs <= 0) & (model.vs[layer] > 0)), "a speed or density that is not positive"),
            ((vp > FASTEST_SPEED) | (rho > GREATEST_DENSITY), "values that look like m/s or kg/m³"),
            (3 * vp**2 <= 4 * vs**2, "a vp/vs below 1.155"),
        )
        for is_bad, problem in faults:
            for row, column in np.argwhere(is_bad)[:1]:
                raise InputError(f"at {self.grid.node(row, column)} the map gives layer {layer + 1} {problem}")


class PhaseMap:
    """The phase velocity of one mode at one period over a map, for the surface waves of `beams`.

    Args:
        grid: The nodes.
        values: An array [north, east], in `unit`.
        wave: "love" or "rayleigh".
        period: The period at which the values hold, s.
        mode: The mode's number; 0 is the fundamental.
        unit: "km/s", or "percent" for a change from `reference`.
        reference: The speed (km/s) that the percentages refer to; by default the model's own phase velocity.

    Example:
        >>> from synthseis.experiment import BeamsOptions, MapGrid, PhaseMap
        >>> grid = MapGrid(north=[-500, 500], east=[-500, 500])
        >>> love = PhaseMap(grid, [[3.8, 3.9], [4.0, 4.1]], wave="love", period=20)
        >>> BeamsOptions(wave="love", phase_map=(love,)).phase_map[0].values.mean().round(2).item()
        3.95
    """

    def __init__(
        self,
        grid: MapGrid,
        values: ArrayLike,
        *,
        wave: str,
        period: float,
        mode: int = 0,
        unit: str = "km/s",
        reference: float | None = None,
    ) -> None:
        require_choice("wave", wave, WAVES)
        require_choice("unit", unit, UNITS)
        require_positive(period=period, reference=reference)
        require_between(0, 10**6, mode=mode)
        require_between(0, FASTEST_SPEED, reference=reference)
        self.grid, self.values = grid, grid.checked("the value", values)
        self.wave, self.period, self.mode, self.unit, self.reference = wave, period, int(mode), unit, reference
        low, high = self.values.min(), self.values.max()
        if self.values.ndim != 2:
            raise InputError(f"the values have {self.values.ndim} axes; a map holds one period")
        if unit == "km/s" and reference is not None:
            raise InputError('reference goes with unit = "percent"')
        if unit == "km/s" and not 0 < low <= high <= FASTEST_SPEED:
            raise InputError(f'values from {low:g} to {high:g} are not in km/s; for anomalies set unit = "percent"')
        if unit == "percent" and not -100 < low <= high < 1000:
            raise InputError(f"values from {low:g} to {high:g} are not percentages of a speed")

    def anomaly(self, speed: float) -> np.ndarray:
        """The map as a relative change from the reference model.

        Args:
            speed: The reference model's phase velocity, km/s.

        Returns:
            An array [north, east] of fractions of `speed`.

        Example:
            >>> from synthseis.experiment import MapGrid, PhaseMap
            >>> PhaseMap(MapGrid([0, 100], [0, 100]), [[3.8, 4], [4, 4.2]], wave="love", period=20).anomaly(4.0)
            array([[-0.05,  0.  ], [ 0.  ,  0.05]])
        """
        speeds = self.values if self.unit == "km/s" else (self.reference or speed) * (1 + self.values / 100)
        return np.asarray(speeds / speed - 1)
