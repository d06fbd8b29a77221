"""One run of a solver's command, from its arguments to its result, part or checkpoint."""

import contextlib
import functools
import os
import shutil
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import click

from synthseis.api.inputs import as_experiment
from synthseis.api.solving import RESULTS, make_solver
from synthseis.cli.mpi import find_launch
from synthseis.cli.progress import progress_bar
from synthseis.errors import InputError, warn
from synthseis.experiment import Experiment
from synthseis.formats.config.capture import Capture, capturing
from synthseis.formats.destination import check_folder, open_output
from synthseis.formats.input_file import open_input
from synthseis.formats.stored.archive import check_archive_destination
from synthseis.formats.stored.run_record import Record, attach_record, make_record, recording
from synthseis.parallel.resources import memory_held_to
from synthseis.parallel.sharing import ONE_TASK, Shard, Sharing, Store, Withheld, current_sharing, sharing_by
from synthseis.solvers.protocol import Solver
from synthseis.solvers.table import METHODS

Piped = Callable[[Experiment], str | None] | None
INCIDENTAL = ("config", "threads", "dry_run", "output", "format", "shard", "checkpoint")
"""Parameters that do not change the numbers."""


@dataclass
class Run:
    """The command `name` with its `given` parameters, of which `file_arguments` name files.

    A merge gives the `capture` of the config's files, and the `parts` that hold the finished tasks.
    """

    name: str
    given: dict[str, Any]
    file_arguments: list[str]
    capture: Capture = field(default_factory=Capture)
    parts: Store | None = None
    _stack: contextlib.ExitStack = field(default_factory=contextlib.ExitStack)

    def execute(self, product: str, options: Mapping[str, Any], piped: Piped) -> None:
        """Arguments, experiment, solver, result, file."""
        given, method = self.given, METHODS[self.name]
        kind = method.solver(product)
        with self._stack, memory_held_to(given["max_memory"]):
            with capturing(self.capture):
                config, overrides = given["config"], given["overrides"]
                experiment = as_experiment(config, overrides, takes=method.takes, is_steady=kind.is_steady)
            if not given["dry_run"]:
                self._check_destination(kind, experiment)
            files = self._take_arguments(piped, experiment)
            start = functools.partial(make_solver, kind, experiment, given["threads"], **options, **files)
            if given["dry_run"]:
                click.echo(start().plan())
            elif given["shard"]:
                self._write_part(start)
            else:
                self._write_result(start)

    def _check_destination(self, kind: type[Solver], experiment: Experiment) -> None:
        output, format, result = self.given["output"], self.given["format"], RESULTS[kind.result]
        if self.given["checkpoint"] is not None:
            check_folder(self.given["checkpoint"])
        if self.given["shard"]:
            if format not in (None, "npz"):
                raise click.UsageError("a part is npz; give --format to merge")
            check_archive_destination(output)
            return
        result.check(experiment, output, format)
        if format and result.format not in (None, format):
            raise click.UsageError(f"this result is written as {result.format}, not {format}")

    def _take_arguments(self, piped: Piped, experiment: Experiment) -> dict[str, str]:
        """Where to read the files that the arguments name. For a part or a checkpoint, a pipe is copied to a file.

        A launcher's stdin is a pipe whether or not anything comes, and a merge has all its inputs, so neither waits.
        """
        given = self.given
        if piped and not self.parts and find_launch()[1] == 1 and (name := piped(experiment)):
            given[name] = "-"
        for name, path in self._arguments().items():
            if (given["shard"] or given["checkpoint"] is not None) and not path.is_file():
                import tempfile

                copy = Path(self._stack.enter_context(tempfile.TemporaryDirectory()), "stdin")
                with open_input(given[name]) as source, copy.open("wb") as target:
                    shutil.copyfileobj(source, target)
                given[name] = str(copy)
        return {name: given[name] for name in self._arguments()}

    def _arguments(self) -> dict[str, Path]:
        given = {name: self.given[name] for name in self.file_arguments}
        return {name: Path(os.devnull if value == "-" else value) for name, value in given.items() if value is not None}

    @functools.cached_property
    def _record(self) -> Record:
        skipped = *INCIDENTAL, *self.file_arguments
        options = {name: value for name, value in self.given.items() if name not in skipped}
        return make_record(self.name, options, self.capture.text or "", self.capture.files, self._arguments())

    def _repeatable_record(self) -> Record:
        for name, digest in self._record["files"].items():
            if digest is None:
                raise InputError(f"{name} is not a plain file, which --shard and --checkpoint need")
        return self._record

    def _share(self, **means: Any) -> "LateCheckpoint | None":
        """From here on the shared maps use the ranks, the checkpoint or the parts, and these `means`."""
        folder, shard = self.given["checkpoint"], self.given["shard"]
        checkpoint = None if folder is None else LateCheckpoint(folder, self._repeatable_record, shard)
        sharing = replace(current_sharing() or Sharing(), store=checkpoint or self.parts, **means)
        self._stack.enter_context(sharing_by(sharing))
        return checkpoint

    def _write_result(self, start: Callable[[], Solver]) -> None:
        checkpoint, output = self._share(), self.given["output"]
        with recording(lambda: self._record), contextlib.ExitStack() as bar:
            progress, solver = bar.enter_context(progress_bar(self.name)), start()
            result, kind = solver.compute(progress), RESULTS[solver.result]
            if not kind.is_streamed:
                bar.close()
            kind.write(result, output, self.given["format"])
        if output is not None:  # stdout takes no attribute, so the inputs need not be hashed for it
            attach_record(output, self._record)
        if checkpoint and not checkpoint.is_open:
            warn("this job is one piece of work, so --checkpoint kept nothing")

    def _write_part(self, start: Callable[[], Solver]) -> None:
        from synthseis.formats.stored.parts import Inputs, write_part

        given, stack = self.given, self._stack

        @functools.cache
        def open_part() -> Callable[[str, Any], None]:
            """Not before the first task is done, so that a job that is refused writes nothing to a pipe."""
            capture, record = self.capture, self._repeatable_record()
            inputs = Inputs(capture.text or "", given["overrides"], capture.files, self._arguments())
            file = stack.enter_context(open_output(given["output"], binary=True))
            return stack.enter_context(write_part(file, given["shard"], record, inputs))

        index, count = given["shard"]
        own_progress = stack.enter_context(progress_bar(f"shard {index}/{count}"))
        self._share(shard=Shard(index, count, lambda *task: open_part()(*task), own_progress))
        try:
            with progress_bar(self.name) as progress:
                result = (solver := start()).compute(progress)
                if (kind := RESULTS[solver.result]).is_streamed:
                    kind.write(result, os.devnull, None)
        except Withheld:
            open_part()
        else:
            raise InputError(ONE_TASK)


class LateCheckpoint:
    """A checkpoint that is opened at the first shared map, so that a job that is refused leaves no folder."""

    def __init__(self, folder: str, record: Callable[[], Record], shard: tuple[int, int] | None) -> None:
        self._folder, self._record, self._shard = folder, record, shard
        self.is_open = False

    @functools.cached_property
    def _checkpoint(self) -> Store:
        from synthseis.formats.stored.checkpoint import Checkpoint

        self.is_open, record = True, self._record()
        # A job that ran out of memory may go on with less: batches of another size have other keys.
        return Checkpoint(self._folder, record | {"options": record["options"] | {"max_memory": None}}, self._shard)

    def has(self, key: str) -> bool:
        return self._checkpoint.has(key)

    def load(self, key: str) -> Any:
        return self._checkpoint.load(key)

    def save(self, key: str, result: Any) -> None:
        self._checkpoint.save(key, result)
