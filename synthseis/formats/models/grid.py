"""A gridded section in a NumPy .npz file."""

import os
from typing import BinaryIO

import numpy as np

from synthseis.errors import InputError, warn
from synthseis.experiment import Attenuation, GriddedSection
from synthseis.experiment.checks import suggest
from synthseis.experiment.earth.section import PROPERTIES
from synthseis.formats.input_file import input_name, open_input
from synthseis.formats.text.decoding import blame, failing_as

ARRAYS = ("north", "depth", *PROPERTIES, "interfaces")
LARGEST_ARRAY = 2**30  # bytes


def read_grid(path: str | os.PathLike, *, attenuation: Attenuation | None = None, top: str = "free") -> GriddedSection:
    """The section with the arrays `north` (nx), `depth` (nz), and any of vp, vs, rho, qp, qs (nz, nx)."""
    with open_input(path) as file:
        return decode_grid(file, input_name(path), attenuation, top)


def decode_grid(file: BinaryIO, name: str, attenuation: Attenuation | None = None, top: str = "free") -> GriddedSection:
    """`read_grid` for an open file that can seek; `name` is for messages."""
    with blame(name):
        if file.read(2) != b"PK":
            raise InputError("is not an .npz file; write it with numpy.savez, or name a table of layers with file")
        file.seek(0)
        problem = "is cut short or damaged, or holds more than numbers"
        with failing_as(problem), np.load(file, allow_pickle=False) as archive:
            arrays = _arrays(archive, name)
        return GriddedSection(**arrays, attenuation=attenuation, top=top)


def _arrays(archive: np.lib.npyio.NpzFile, name: str) -> dict[str, np.ndarray]:
    for axis in ARRAYS[:2]:
        if axis not in archive:
            raise InputError(f"has no array {axis!r}; it has {', '.join(archive.files) or 'none'}")
    assert archive.zip is not None
    for entry in archive.zip.infolist():
        if entry.file_size > LARGEST_ARRAY:
            raise InputError(f"{entry.filename} is larger than {LARGEST_ARRAY >> 30} GB, the limit for an array")
    arrays = {key: np.asarray(archive[key]) for key in ARRAYS if key in archive}
    for key, array in arrays.items():
        if array.dtype.kind not in "fiu":
            raise InputError(f"{key} must hold real numbers, not {array.dtype}")
    for key in sorted(set(archive.files) - set(ARRAYS)):
        warn(f"{name}: the array {key!r} is not used; {suggest(key, ARRAYS)}")
    return arrays
