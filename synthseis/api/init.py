"""A config and a model to start from."""

import os
from importlib.resources import files
from pathlib import Path

from synthseis.errors import InputError
from synthseis.formats.destination import check_folder, check_output, write_folder

_TEMPLATES = ("quake.toml", "crust.txt")


def init(folder: str | os.PathLike = ".", *, force: bool = False) -> list[Path]:
    """Write a commented config, `quake.toml`, and its model, `crust.txt`, to start from. They run as they are.

    Args:
        folder: Where they go. It is made if it is not there.
        force: Whether to overwrite files of these names that have other contents.

    Returns:
        The paths of the config and of the model.

    Raises:
        InputError: If either file is there with other contents and `force` is not set. Nothing is written then.

    Example:
        >>> config, crust = synthseis.init("demo")
        >>> config.as_posix(), len(synthseis.read_config(config).receivers)
        ('demo/quake.toml', 6)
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
