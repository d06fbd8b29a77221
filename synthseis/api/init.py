"""A config and a model to start from."""

import os
from importlib.resources import files
from pathlib import Path

from synthseis.errors import InputError
from synthseis.formats.destination import check_folder, check_output, write_folder

_TEMPLATES = ("quake.toml", "crust.txt")


def init(folder: str | os.PathLike = ".", *, force: bool = False) -> list[Path]:
    """Write a commented `quake.toml` and its model `crust.txt` into a folder, and return their paths.

    If either is there already with other contents, nothing is written, unless `force` is set.
    """
    check_folder(folder)
    contents = {name: (files("synthseis") / "templates" / name).read_bytes() for name in _TEMPLATES}
    paths = [Path(folder, name) for name in contents]
    for path in filter(os.path.lexists, paths):
        check_output(path, binary=False)
        if not force and not (path.is_file() and os.access(path, os.R_OK) and path.read_bytes() == contents[path.name]):
            raise InputError(f"{path} exists; name another folder, or overwrite it with --force")
    write_folder(folder, contents.items())
    return paths
