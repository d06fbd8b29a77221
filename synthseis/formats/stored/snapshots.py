"""Wavefield snapshots as a NumPy archive, with a member for each array of `Snapshots`."""

from collections.abc import Sequence
from typing import IO

import numpy as np

from synthseis.errors import InputError
from synthseis.formats.description import Description
from synthseis.formats.destination import open_output
from synthseis.formats.stored.archive import Archive, archive_kind, check_archive_destination, write_archive
from synthseis.synthesis.snapshots import Snapshots

KIND, VERSION = "set of snapshots", 1
_ARRAYS = ("times", "north", "depth", "motion", "vs", "sources", "receivers")


def check_snapshot_destination(output: str | None, format: str | None) -> None:
    """Refuse, before any work is done, an output that cannot take snapshots."""
    if format is not None and format.lower() != "npz":
        raise InputError(f"snapshots are written as npz, not {format}")
    check_archive_destination(output)


def save_snapshots(snapshots: Snapshots, output: str | None) -> None:
    """To a path, or to stdout."""
    with open_output(output, binary=True) as file:
        write_snapshots(file, snapshots)


def write_snapshots(file: IO[bytes], snapshots: Snapshots) -> None:
    header = {"quantity": snapshots.quantity, "unit": snapshots.unit, "components": "ZNE"}
    is_map = snapshots.east is not None
    with write_archive(file, KIND, VERSION, header | {"is_map": is_map}) as archive:
        for name in _ARRAYS + ("east",) * is_map:
            archive.add(name, getattr(snapshots, name))


def is_snapshots(file: IO[bytes], name: str) -> bool:
    return archive_kind(file) == KIND


def read_snapshots(file: IO[bytes], name: str) -> Snapshots:
    """From a seekable file; `name` is for messages."""
    archive = Archive(file, name, KIND, VERSION)
    with archive.checking():
        is_map = bool(archive.header.get("is_map"))
        arrays = {member: archive.array(member) for member in _ARRAYS + ("east",) * is_map}
        times, north, depth = (arrays[axis].size for axis in _ARRAYS[:3])
        points = [(len(arrays[member]), 2) for member in _ARRAYS[-2:]]
        picture = (north, arrays["east"].size) if is_map else (depth, north)
        shapes = [(times,), (north,), (1 if is_map else depth,), (times, 3, *picture), picture, *points]
        shapes += [picture[1:]] * is_map
        for (member, array), shape in zip(arrays.items(), shapes, strict=True):
            if array.shape != shape or array.dtype.kind != "f" or not np.isfinite(array).all():
                raise archive.damage(f"{member} is not an array of finite numbers of shape {shape}")
        if not times or min(picture) < 2:
            raise archive.damage("it holds no picture")
        return Snapshots(quantity=str(archive.header["quantity"]), unit=str(archive.header["unit"]), **arrays)


def describe_snapshots(inputs: Sequence[Snapshots]) -> Description:
    """A row a snapshot, with each component's largest size."""

    def each(texts: list[str]) -> str:
        return "; ".join(dict.fromkeys(texts))

    facts = {
        "snapshots": each([f"{len(item.times)} of {item.quantity} in {item.unit}" for item in inputs]),
        "grid": each([f"{len(item.north)} x {item.vs.size // len(item.north)} nodes" for item in inputs]),
        "north": each([f"{item.north[0]:.6g} to {item.north[-1]:.6g} km" for item in inputs]),
        "depth": each([f"{item.depth[0]:.6g} to {item.depth[-1]:.6g} km" for item in inputs]),
    }
    if easts := [item.east for item in inputs if item.east is not None]:
        facts["east"] = each([f"{east[0]:.6g} to {east[-1]:.6g} km" for east in easts])
    peaks = np.concatenate([abs(item.motion).max(axis=(2, 3)) for item in inputs])
    table = {"time": np.concatenate([item.times for item in inputs]).tolist()}
    return Description(facts, table | {f"peak_{name}": peaks[:, i].tolist() for i, name in enumerate("zne")})
