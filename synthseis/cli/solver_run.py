"""One run of a solver's command: its record, and its checkpoint or part."""

import contextlib
import functools
import os
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from synthseis.cli.mpi import find_launch
from synthseis.errors import InputError

if TYPE_CHECKING:
    from synthseis.formats.config.capture import Capture
    from synthseis.formats.stored.checkpoint import Checkpoint
    from synthseis.formats.stored.run_record import Record
    from synthseis.parallel.sharing import Store

INCIDENTAL = ("config", "threads", "dry_run", "output", "format")
"""Parameters that do not change the numbers."""
_RUN = "synthseis.run"


def from_stdin(name: str, is_piped: Callable[[], bool]) -> str | None:
    """The value of an absent argument that may come down a pipe unannounced, if `is_piped` finds one.

    A launcher's stdin is a pipe whether or not anything comes, and a merge has all its inputs, so neither looks.
    """
    run = click.get_current_context().meta[_RUN]
    return None if run.is_replay or find_launch()[1] > 1 or not is_piped() else run.take_argument(name, "-")


def file_arguments(command: click.Command) -> list[str]:
    return [str(each.name) for each in command.params if isinstance(each, click.Argument) and each.name != "config"]


class Run:
    """One call of a command that has `cluster_options`. `parameters` are its own, and `max_memory`."""

    def __init__(self, command: click.Command, parameters: dict[str, Any], capture: "Capture") -> None:
        self._command, self._parameters, self._capture = command, parameters, capture
        self.is_replay = capture.is_replay
        self._record: Record | None = None
        self._copies: contextlib.ExitStack | None = None

    def _arguments(self) -> dict[str, Path]:
        given = {name: self._parameters[name] for name in file_arguments(self._command)}
        return {name: Path(os.devnull if value == "-" else value) for name, value in given.items() if value is not None}

    def record(self, must_repeat: bool = False) -> "Record":
        """Known once the command has read its config. With `must_repeat`, an input that was a pipe is refused."""
        from synthseis.formats.stored.run_record import make_record

        if self._record is None:
            skipped = *INCIDENTAL, *file_arguments(self._command)
            options = {name: value for name, value in self._parameters.items() if name not in skipped}
            inputs = self._capture.text or "", self._capture.files, self._arguments()
            self._record = make_record(str(self._command.name), options, *inputs)
        for name, digest in self._record["files"].items():
            if must_repeat and digest is None:
                raise InputError(f"{name} is not a plain file, which --shard and --checkpoint need")
        return self._record

    def execute(self, **means: Any) -> None:
        """Call the command, with a `store` or a `shard` for its shared maps."""
        from synthseis.formats.config.capture import capturing
        from synthseis.formats.stored.run_record import recording
        from synthseis.parallel.resources import memory_held_to
        from synthseis.parallel.sharing import Sharing, current_sharing, sharing_by

        click.get_current_context().meta[_RUN] = self
        parameters = dict(self._parameters)
        sharing = replace(current_sharing() or Sharing(), **means)
        memory = memory_held_to(parameters.pop("max_memory"))
        with memory, capturing(self._capture), recording(self.record), sharing_by(sharing):
            self._command.callback.__wrapped__(**parameters)  # type: ignore[union-attr]

    def write_result(self, store: "Store | None") -> None:
        from synthseis.formats.stored.run_record import attach_record

        with self._arguments_in_files() if store else contextlib.nullcontext():
            self.execute(store=store)
            attach_record(self._parameters["output"], self.record())

    def write_part(self, shard: tuple[int, int], checkpoint: str | None) -> None:
        from synthseis.cli.progress import progress_bar
        from synthseis.formats.destination import open_output
        from synthseis.formats.stored.archive import check_archive_destination
        from synthseis.formats.stored.parts import Inputs, write_part
        from synthseis.parallel.sharing import ONE_TASK, Shard, Withheld

        parameters, output = self._parameters, self._parameters["output"]
        if parameters["format"] not in (None, "npz"):
            raise click.UsageError("a part is npz; give --format to merge")
        check_archive_destination(output)
        is_table = parameters.get("frequency") is not None or parameters.get("emit") not in (None, "traces")
        parameters.update(output=os.devnull, format=None if is_table else "npz")  # which takes any receiver's name
        with contextlib.ExitStack() as stack:
            stack.enter_context(self._arguments_in_files())

            @functools.cache
            def open_part() -> Callable[[str, Any], None]:
                capture, record = self._capture, self.record(must_repeat=True)
                inputs = Inputs(capture.text or "", parameters["overrides"], capture.files, self._arguments())
                file = stack.enter_context(open_output(output, binary=True))
                return stack.enter_context(write_part(file, shard, record, inputs))

            progress = stack.enter_context(progress_bar("shard {}/{}".format(*shard)))
            store = None if checkpoint is None else LateCheckpoint(self, checkpoint, shard)
            try:
                self.execute(store=store, shard=Shard(*shard, lambda *task: open_part()(*task), progress))
            except Withheld:
                open_part()
            else:
                raise InputError(ONE_TASK)

    @contextlib.contextmanager
    def _arguments_in_files(self) -> Iterator[None]:
        """Meanwhile an argument that is a pipe is copied to a file, to be read more than once."""
        with contextlib.ExitStack() as self._copies:
            for name in self._arguments():
                if not self._parameters[name] == self._parameters["config"] == "-":
                    self.take_argument(name, self._parameters[name])
            yield

    def take_argument(self, name: str, value: str) -> str:
        """Note the file that an argument names, and return where to read it."""
        import shutil
        import tempfile

        from synthseis.formats.input_file import open_input

        if self._copies and (value == "-" or not Path(value).is_file()):
            copy = Path(self._copies.enter_context(tempfile.TemporaryDirectory()), "stdin")
            with open_input(value) as source, copy.open("wb") as target:
                shutil.copyfileobj(source, target)
            value = str(copy)
        self._parameters[name] = value
        return value


class LateCheckpoint:
    """A checkpoint that is opened at the first shared map, when the inputs are known."""

    def __init__(self, run: Run, folder: str, shard: tuple[int, int] | None = None) -> None:
        from synthseis.formats.destination import check_folder

        check_folder(folder)
        self._run, self._folder, self._shard = run, folder, shard
        self.is_open = False

    @functools.cached_property
    def _checkpoint(self) -> "Checkpoint":
        from synthseis.formats.stored.checkpoint import Checkpoint

        self.is_open, record = True, self._run.record(must_repeat=True)
        # A job that ran out of memory may go on with less: batches of another size have other keys.
        return Checkpoint(self._folder, record | {"options": record["options"] | {"max_memory": None}}, self._shard)

    def has(self, key: str) -> bool:
        return self._checkpoint.has(key)

    def load(self, key: str) -> Any:
        return self._checkpoint.load(key)

    def save(self, key: str, result: Any) -> None:
        self._checkpoint.save(key, result)
