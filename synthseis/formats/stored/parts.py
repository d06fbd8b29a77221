"""A part: one shard's tasks of a run, with all the inputs that it takes to finish the run."""

import contextlib
import json
from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path, PurePath
from typing import IO, Any, NamedTuple

import numpy as np

from synthseis.errors import InputError, notice
from synthseis.formats.destination import PathName, is_folder
from synthseis.formats.input_file import input_name, open_input
from synthseis.formats.stored.archive import Archive, write_archive
from synthseis.formats.stored.results import read_task, write_task
from synthseis.formats.stored.run_record import Record, difference, files_in

KIND = "synthseis part"
VERSION = 2
_MOST_OPEN = 64  # files; there may be thousands of parts


class Inputs(NamedTuple):
    """A config's text and its --set, the files that it names, and those that the command's other arguments name."""

    text: str
    overrides: Sequence[str]
    files: Mapping[str, Path]
    arguments: Mapping[str, Path]


@contextlib.contextmanager
def write_part(
    file: IO[bytes], shard: tuple[int, int], record: Record, inputs: Inputs
) -> Iterator[Callable[[str, Any], None]]:
    """Yields the function that adds a task by key. Only the first part carries the files, which may be large."""
    entries = [
        {
            "kind": kind,
            "name": name,
            "file": path.name,
            "folder": path.is_dir() and [file.name for file in files_in(path)],
        }
        for kind in ("files", "arguments")
        for name, path in getattr(inputs, kind).items()
    ]
    header = {"shard": shard, "run": record, "text": inputs.text, "overrides": inputs.overrides, "inputs": entries}
    outlines: dict[str, Any] = {}
    with write_archive(file, KIND, VERSION, header) as archive:
        for number, path in enumerate([*inputs.files.values(), *inputs.arguments.values()] if shard[0] == 1 else ()):
            for index, source in enumerate(files_in(path) if path.is_dir() else [path]):
                archive.add(f"inputs/{number}.{index}", np.fromfile(source, np.uint8))

        def add(key: str, result: Any) -> None:
            outlines[key] = write_task(archive, f"pieces/{len(outlines)}", result)

        yield add
        archive.add("outlines", np.array(json.dumps(outlines)))


class Parts(contextlib.AbstractContextManager):
    """All parts of one run, as a store of its tasks. Making it refuses missing, repeated and foreign ones."""

    def __init__(self, paths: Sequence[PathName]) -> None:
        self._open: dict[PathName, tuple[Archive, contextlib.ExitStack]] = {}
        self._tasks: dict[str, tuple[PathName, Any]] = {}
        self._shards: dict[int, PathName] = {}
        self._has_warned = False
        try:
            self._survey([found for path in paths for found in _expand(path)])
        except BaseException:
            self.__exit__()
            raise
        self._batches = {key[:at] for key in self._tasks for at, letter in enumerate(key) if letter == "/"}

    def __exit__(self, *_: object) -> None:
        while self._open:
            self._open.popitem()[1][1].close()

    def _archive(self, path: PathName) -> Archive:
        if path not in self._open:
            if len(self._open) >= _MOST_OPEN:
                for old in [old for old in self._open if Path(old).is_file()][:1]:  # a pipe cannot be opened again
                    self._open.pop(old)[1].close()
            with contextlib.ExitStack() as stack:
                archive = Archive(stack.enter_context(open_input(path)), input_name(path), KIND, VERSION)
                self._open[path] = archive, stack.pop_all()
        return self._open[path][0]

    def _survey(self, paths: Sequence[PathName]) -> None:
        runs: list[tuple[Record, int, list[tuple[int, PathName]]]] = []
        for path in paths:
            archive = self._archive(path)
            with archive.checking():
                record, (index, count) = archive.header["run"], map(int, archive.header["shard"])
                if not 1 <= index <= count:
                    raise archive.damage(f"it calls itself part {index} of {count}")
                same = [run for run in runs if run[1] == count and not difference(record, run[0])]
                if same:
                    same[0][2].append((index, path))
                else:
                    runs.append((record, count, [(index, path)]))
                self._tasks |= {key: (path, value) for key, value in json.loads(str(archive.array("outlines"))).items()}
        runs.sort(key=lambda run: -len(run[2]))  # the odd one out is the foreign one
        self.record, count, members = runs[0]
        first = input_name(members[0][1])
        for record, other_count, strangers in runs[1:]:
            unlike = difference(self.record, record) or f"it is one of {other_count} parts, not of {count}"
            raise InputError(f"{input_name(strangers[0][1])} is from another run than {first}: {unlike}")
        for index, path in members:
            if index in self._shards:
                raise InputError(
                    f"part {index}/{count} is repeated: {input_name(self._shards[index])} and {input_name(path)}"
                )
            self._shards[index] = path
        if lacking := count - len(self._shards):
            missing = [
                f"{index}/{count}" for index in range(1, min(count, len(members) + 20) + 1) if index not in self._shards
            ]
            listed = ", ".join(missing) + (f" and {lacking - len(missing)} more" if lacking > len(missing) else "")
            raise InputError(f"missing from the run that made {first}: part{'s' * (lacking > 1)} {listed}")

    def unpack(self, folder: Path) -> Inputs:
        """Put the run's input files into an empty folder. They keep their own names, which may tell their format."""
        archive = self._archive(self._shards[1])
        places: dict[str, dict[str, Path]] = {"files": {}, "arguments": {}}
        with archive.checking():
            text, overrides = str(archive.header["text"]), tuple(map(str, archive.header["overrides"]))
            contents: dict[Path, str] = {}
            for number, entry in enumerate(archive.header["inputs"]):
                is_beside_config = entry["kind"] == "files" and entry["name"] == entry["file"]
                home = folder if is_beside_config else folder / f".input-{number}"
                place = places[entry["kind"]][entry["name"]] = home / _plain(entry["file"])
                targets = [place / _plain(name) for name in entry["folder"]] if entry["folder"] else [place]
                contents |= {target: f"inputs/{number}.{index}" for index, target in enumerate(targets)}
        for target, member in contents.items():
            target.parent.mkdir(parents=True, exist_ok=True)
            target.write_bytes(archive.array(member).data)
        return Inputs(text, overrides, **places)

    def has(self, key: str) -> bool:
        return key in self._tasks or key in self._batches

    def load(self, key: str) -> Any:
        path, outline = self._tasks[key]
        archive = self._archive(path)
        with archive.checking():
            return read_task(archive, outline)

    def save(self, key: str, result: Any) -> None:
        """Nothing is kept; but this is work that the shards could not do, which the user may wonder at."""
        if key not in self._batches and not self._has_warned:
            self._has_warned = True
            notice("computing what depends on all the parts: a later stage, or a retry")


def _plain(name: str) -> str:
    """A name that stays in its folder."""
    return PurePath(name).name if PurePath(name).name.strip(".") else "input"


def _expand(path: PathName) -> list[PathName]:
    if not is_folder(path) or not Path(path).is_dir():
        return [path]
    if not (found := files_in(Path(path))):
        raise InputError(f"{path} holds no parts")
    return [*found]
