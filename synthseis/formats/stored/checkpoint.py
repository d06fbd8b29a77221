"""A checkpoint: a folder that says which run it belongs to, and holds a file for each finished task.

A later release goes on from it. So a release that changes what a task holds must change that map's label, too.
"""

import contextlib
import json
import shutil
from pathlib import Path
from typing import Any

import numpy as np

from synthseis.errors import InputError, notice
from synthseis.formats.destination import PathName, check_folder, open_output
from synthseis.formats.stored.archive import Archive, write_archive
from synthseis.formats.stored.results import read_task, write_task
from synthseis.formats.stored.run_record import Record, difference

KIND, TASK_KIND = "synthseis checkpoint", "synthseis checkpoint piece"
VERSION = 2
_LABEL = "checkpoint.npz"
_DRAFTS = ".synthseis-*.part"


class Checkpoint:
    """Opening it makes the folder, or refuses one that is not this run's. Each shard has a subfolder to itself."""

    def __init__(self, folder: PathName, record: Record, shard: tuple[int, int] | None = None) -> None:
        check_folder(folder)
        label = Path(folder, _LABEL)
        # Shards may start together: none makes anything else here before the label is in place.
        others = [path for path in Path(folder).glob("*") if not path.match(_DRAFTS)]
        if not label.exists():
            if others:
                raise InputError(f"{folder} holds other files and is not a checkpoint; name a new or empty folder")
            with open_output(label, binary=True) as file, write_archive(file, KIND, VERSION, {"run": record}):
                pass
        with label.open("rb") as file:
            archive = Archive(file, str(label), KIND, VERSION)
            with archive.checking():
                unlike = difference(archive.header["run"] | {"version": record["version"]}, record)
        if unlike:
            raise InputError(f"{folder} is the checkpoint of another run: here {unlike}; remove it, or name another")
        self._folder = Path(folder, "shard-{}-of-{}".format(*shard) if shard else "pieces")
        for draft in self._folder.rglob(_DRAFTS):  # left by a kill
            draft.unlink(missing_ok=True)
        if count := sum(1 for _ in self._folder.rglob("*.npz")):
            notice(f"resuming from {folder}, which holds {count} finished tasks")

    def has(self, key: str) -> bool:
        """A damaged task is dropped, so that it is computed again."""
        try:
            self.load(key)
        except KeyError:
            return any((self._folder / key).rglob("*.npz"))
        return True

    def load(self, key: str) -> Any:
        path = self._folder / f"{key}.npz"
        try:
            with path.open("rb") as file:
                archive = Archive(file, str(path), TASK_KIND, VERSION)
                with archive.checking():
                    if archive.header["key"] != key:
                        raise archive.damage("it is another task")
                    return read_task(archive, json.loads(str(archive.array("outline"))))
        except InputError as damage:
            notice(f"{damage}; computing it again")
            path.unlink(missing_ok=True)
        except FileNotFoundError:
            pass
        raise KeyError(key)

    def save(self, key: str, result: Any) -> None:
        """The tasks inside a finished batch are no longer needed."""
        with (
            open_output(self._folder / f"{key}.npz", binary=True) as file,
            write_archive(file, TASK_KIND, VERSION, {"key": key, "run": None}) as archive,
        ):
            archive.add("outline", np.array(json.dumps(write_task(archive, "result", result))))
        with contextlib.suppress(FileNotFoundError):
            shutil.rmtree(self._folder / key)
