"""Maps in text tables and .npz files: changes to a model's layers, and published phase velocities."""

import os
import zipfile
from collections.abc import Collection
from pathlib import Path

import numpy as np

from synthseis.errors import InputError, warn
from synthseis.experiment.checks import suggest
from synthseis.experiment.earth.maps import CHANGES, ColumnMap, MapGrid
from synthseis.formats.input_file import input_name, open_input
from synthseis.formats.models.grid import LARGEST_ARRAY
from synthseis.formats.text.columns import NOTES, Column, Sheet, parse_sheet
from synthseis.formats.text.decoding import blame, excerpt, failing_as, read_text

MOST_NODES, MOST_LAYERS = 2**22, 1000
_PAIRS = ("north", "east"), ("latitude", "longitude")
_AXES = {
    "north": Column("km", ("northing",)),
    "east": Column("km", ("easting",)),
    "latitude": Column("degrees", ("lat",)),
    "longitude": Column("degrees", ("lon", "long")),
}
_CHANGE_UNITS = "km/s", "km/s", "g/cm³", "km", "", "", "", ""
_CHANGE_COLUMNS = {"layer": Column(), **{name: Column(unit) for name, unit in zip(CHANGES, _CHANGE_UNITS, strict=True)}}
_VALUE_NAMES = ("velocity", "phase_velocity", "speed", "c", "v", "vel", "anomaly", "dc/c", "percent")
_ROUNDING = 0.02  # of a step, in a printed coordinate


def read_column_map(path: str | os.PathLike) -> ColumnMap:
    """A table with a row for each node, or for each node and `layer`; or an .npz file with the same names."""
    name = input_name(path)
    if _is_archive(path):
        with blame(name):
            return ColumnMap(*_read_archive(path, CHANGES))
    text = read_text(path)
    with blame(name):
        known = _AXES | _CHANGE_COLUMNS | {"notes": NOTES}
        sheet = parse_sheet(text, known, name)
        if not sheet.names:
            raise InputError(f"needs a header row above line {sheet.rows[0].line}, such as: north east layer dvs")
        for heading in (heading for heading in sheet.names if heading and heading not in known):
            raise InputError(f"line {sheet.header_line}: unknown column {excerpt(heading)}; {suggest(heading, known)}")
        pair = _pair(sheet.names)
        columns = _numbers(sheet, [*pair, *(key for key in _CHANGE_COLUMNS if key in sheet.names)])
        grid, nodes = _lattice(columns.pop(pair[0]), columns.pop(pair[1]), pair)
        layers = columns.pop("layer", np.ones(len(nodes)))
        for row in np.flatnonzero((layers < 1) | (layers > MOST_LAYERS) | (layers % 1 != 0))[:1]:
            raise InputError(f"line {sheet.rows[row].line}: layer is {layers[row]:g}; layers count from 1 at the top")
        size, count = grid.shape[0] * grid.shape[1], int(layers.max())
        if size * count > 8 * MOST_NODES:
            raise InputError(f"has {size * count:,} nodes times layers, and the limit is {8 * MOST_NODES:,}")
        places = (layers.astype(int) - 1) * size + nodes
        _refuse_repeats(sheet, places)
        is_given = np.bincount(places, minlength=count * size).reshape(count, *grid.shape) > 0
        for layer, row, column in np.argwhere(~is_given & is_given.any(axis=(1, 2), keepdims=True))[:1]:
            which = f" and layer {layer + 1}" * ("layer" in sheet.names)
            raise InputError(f"has no row for {grid.node(row, column)}{which}; the nodes must fill an even grid")
        shape = (count, *grid.shape) if "layer" in sheet.names else grid.shape
        return ColumnMap(grid, {k: np.bincount(places, v, count * size).reshape(shape) for k, v in columns.items()})


def read_phase_values(path: str | os.PathLike) -> tuple[MapGrid, np.ndarray]:
    """Values [north, east] from rows of longitude, latitude and value, or of the columns that a header names.

    Points that do not fill an even grid are interpolated onto one, with a warning.
    """
    name = input_name(path)
    if _is_archive(path):
        with blame(name):
            grid, arrays = _read_archive(path, ("value",))
            if not arrays:
                raise InputError("has no array 'value'")
            return grid, arrays["value"]
    text = read_text(path)
    with blame(name):
        sheet = parse_sheet(text, _AXES | {"value": Column(None, _VALUE_NAMES), "notes": NOTES}, name)
        if not sheet.names:
            if len(sheet.rows[0].cells) != 3:
                raise InputError("needs three columns, longitude latitude value, or a header row that names them")
            sheet.names = ["longitude", "latitude", "value"]
        pair, others = _pair(sheet.names), [heading for heading in sheet.names if heading not in (*_AXES, "", "notes")]
        if "value" not in others and len(others) != 1:
            raise InputError(f"line {sheet.header_line}: name the column of phase velocities 'value'")
        north, east, values = _numbers(sheet, [*pair, "value" if "value" in others else others[0]]).values()
        east = _unbroken(east) if pair == _PAIRS[1] else east
        _refuse_repeats(sheet, north + 1j * east)
        try:
            grid, nodes = _lattice(north, east, pair)
            if len(np.unique(nodes)) == len(nodes) == grid.shape[0] * grid.shape[1]:
                return grid, values[np.argsort(nodes)].reshape(grid.shape)
        except InputError:
            pass
        grid, field = _interpolated(north, east, values, pair)
    warn(
        f"{name}: its {len(values)} points do not fill an even grid, and are interpolated onto one of "
        f"{grid.shape[0]} x {grid.shape[1]} nodes; beyond them the nearest value is used"
    )
    return grid, field


def _is_archive(path: str | os.PathLike) -> bool:
    return Path(path).suffix.lower() == ".npz" or (Path(path).is_file() and zipfile.is_zipfile(path))


def _read_archive(path: str | os.PathLike, known: Collection[str]) -> tuple[MapGrid, dict[str, np.ndarray]]:
    with open_input(path) as file, failing_as("is not a whole .npz file of numbers"):
        if any(entry.file_size > LARGEST_ARRAY for entry in zipfile.ZipFile(file).infolist()):
            raise InputError(f"holds an array larger than {LARGEST_ARRAY >> 30} GB, the limit")
        file.seek(0)
        with np.load(file, allow_pickle=False) as archive:
            arrays = {key: np.asarray(values) for key, values in archive.items()}
    for key, values in arrays.items():
        if key not in (*known, *_AXES):
            raise InputError(f"unknown array {excerpt(key)}; {suggest(key, (*known, *_AXES))}")
        if values.dtype.kind not in "fiu" or not values.size:
            raise InputError(f"{key} must hold real numbers")
    pair = _pair(arrays)
    return MapGrid(arrays.pop(pair[0]), arrays.pop(pair[1]), pair == _PAIRS[1]), arrays


def _pair(names: Collection[str]) -> tuple[str, str]:
    for pair in _PAIRS:
        if set(pair) == set(names) & set(_AXES):
            return pair
    raise InputError("needs either north and east (km), or longitude and latitude")


def _numbers(sheet: Sheet, names: list[str]) -> dict[str, np.ndarray]:
    columns = {name: np.array(values, float) for name, values in sheet.numbers(names).items()}
    for name, values in columns.items():
        for row in np.flatnonzero(np.isnan(values))[:1]:
            raise InputError(f"line {sheet.rows[row].line}: {name} is empty")
    if "latitude" in columns:
        for row in np.flatnonzero((np.abs(columns["latitude"]) > 90) | (np.abs(columns["longitude"]) > 360))[:1]:
            raise InputError(
                f"line {sheet.rows[row].line}: the longitude or latitude is out of range; are they swapped?"
            )
    return columns


def _refuse_repeats(sheet: Sheet, places: np.ndarray) -> None:
    order = np.argsort(places, kind="stable")
    for at in np.flatnonzero(np.diff(places[order]) == 0)[:1]:
        raise InputError(f"line {sheet.rows[order[at + 1]].line} repeats the node of line {sheet.rows[order[at]].line}")


def _unbroken(longitude: np.ndarray) -> np.ndarray:
    """Longitudes that run on across the date line or the prime meridian, if the map straddles the jump there."""
    distinct = np.unique(longitude)
    gaps = np.diff(distinct, append=distinct[0] + 360)
    if np.ptp(distinct) >= 360 or gaps.max() <= 1.5 * gaps[-1]:
        return longitude
    return np.asarray(longitude + 360 * (longitude <= distinct[gaps.argmax()]))


def _lattice(north: np.ndarray, east: np.ndarray, pair: tuple[str, str]) -> tuple[MapGrid, np.ndarray]:
    """The even grid that the points lie on, and the flat index of each."""
    axes, indices = [], []
    for name, values in zip(pair, (north, _unbroken(east) if pair == _PAIRS[1] else east), strict=True):
        distinct, index = np.unique(values, return_inverse=True)
        if len(distinct) < 2:
            raise InputError(f"every row has the same {name}; a map needs at least 2 x 2 nodes")
        even, steps = np.linspace(distinct[0], distinct[-1], len(distinct)), np.diff(distinct)
        if np.abs(distinct - even).max() > _ROUNDING * steps.mean():
            raise InputError(f"{name} must be evenly spaced, but its steps run from {steps.min():g} to {steps.max():g}")
        axes.append(even)
        indices.append(index)
    if len(axes[0]) * len(axes[1]) > MOST_NODES:
        raise InputError(f"spans {len(axes[0])} x {len(axes[1])} nodes, and the limit is {MOST_NODES:,}")
    return MapGrid(axes[0], axes[1], pair == _PAIRS[1]), indices[0] * len(axes[1]) + indices[1]


def _interpolated(
    north: np.ndarray, east: np.ndarray, values: np.ndarray, pair: tuple[str, str]
) -> tuple[MapGrid, np.ndarray]:
    from scipy.interpolate import griddata
    from scipy.spatial import KDTree, QhullError

    points = np.column_stack([north, east])
    if len(points) < 4 or not np.ptp(points, axis=0).all():
        raise InputError("a map needs at least 4 points that cover an area")
    step = np.median(KDTree(points).query(points, 2)[0][:, 1])
    counts = np.clip(np.rint(np.ptp(points, axis=0) / step) + 1, 2, MOST_NODES**0.5).astype(int)
    axes = [np.linspace(ends.min(), ends.max(), count) for ends, count in zip(points.T, counts, strict=True)]
    nodes = axes[0][:, None], axes[1]
    try:
        field = griddata(points, values, nodes)
    except QhullError:
        raise InputError("its points lie on a line, and a map must cover an area") from None
    field = np.where(np.isnan(field), griddata(points, values, nodes, "nearest"), field)
    return MapGrid(axes[0], axes[1], pair == _PAIRS[1]), field
