"""Wavefield snapshots as a NumPy archive, with a member for each array of `Snapshots`."""

from collections.abc import Sequence
from typing import IO

import numpy as np

from synthseis.formats.archive import Archive, write_archive
from synthseis.formats.description import Description
from synthseis.synthesis.snapshots import Snapshots

KIND, VERSION = "set of snapshots", 1
_ARRAYS = ("times", "north", "depth", "motion", "vs", "sources", "receivers")


def write_snapshots(file: IO[bytes], snapshots: Snapshots) -> None:
    header = {"quantity": snapshots.quantity, "unit": snapshots.unit, "components": "ZNE"}
    with write_archive(file, KIND, VERSION, header) as archive:
        for name in _ARRAYS:
            archive.add(name, getattr(snapshots, name))


def read_snapshots(file: IO[bytes], name: str) -> Snapshots:
    """From a seekable file; `name` is for messages."""
    archive = Archive(file, name, KIND, VERSION)
    with archive.checking():
        arrays = {member: archive.array(member) for member in _ARRAYS}
        times, north, depth = (arrays[axis].size for axis in _ARRAYS[:3])
        points = [(len(arrays[member]), 2) for member in _ARRAYS[-2:]]
        shapes = (times,), (north,), (depth,), (times, 3, depth, north), (depth, north), *points
        for (member, array), shape in zip(arrays.items(), shapes, strict=True):
            if array.shape != shape or array.dtype.kind != "f" or not np.isfinite(array).all():
                raise archive.damage(f"{member} is not an array of finite numbers of shape {shape}")
        if not times or min(north, depth) < 2:
            raise archive.damage("it holds no picture")
        return Snapshots(quantity=str(archive.header["quantity"]), unit=str(archive.header["unit"]), **arrays)


def describe_snapshots(inputs: Sequence[Snapshots]) -> Description:
    """A row a snapshot, with each component's largest size."""

    def each(texts: list[str]) -> str:
        return "; ".join(dict.fromkeys(texts))

    facts = {
        "snapshots": each([f"{len(item.times)} of {item.quantity} in {item.unit}" for item in inputs]),
        "grid": each([f"{len(item.north)} x {len(item.depth)} nodes" for item in inputs]),
        "north": each([f"{item.north[0]:.6g} to {item.north[-1]:.6g} km" for item in inputs]),
        "depth": each([f"{item.depth[0]:.6g} to {item.depth[-1]:.6g} km" for item in inputs]),
    }
    peaks = np.concatenate([abs(item.motion).max(axis=(2, 3)) for item in inputs])
    table = {"time": np.concatenate([item.times for item in inputs]).tolist()}
    return Description(facts, table | {f"peak_{name}": peaks[:, i].tolist() for i, name in enumerate("zne")})
