"""The one way of every job: arguments, experiment, solver, result, file.

`prepare` goes as far as the solver. `RESULTS` says how each kind of result is written, and loads a writer only
when it is used.
"""

import os
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

from synthseis.api.inputs import Config, as_experiment, read_modes
from synthseis.experiment import Experiment, Model
from synthseis.formats.destination import open_output, require_space
from synthseis.formats.file_format import load
from synthseis.formats.stored.archive import check_archive_destination
from synthseis.formats.text.table import check_table_destination, write_table
from synthseis.parallel import Progress, require_memory, revise_keys
from synthseis.solvers.protocol import SetBlocks, Solver
from synthseis.solvers.table import METHODS

if TYPE_CHECKING:
    from synthseis.synthesis.sets.greens_set import GreensSet
    from synthseis.synthesis.sets.mode_set import ModeSet


def prepare(
    method: str, product: str, config: Config, overrides: Sequence[str], threads: int | None, **options: Any
) -> Any:
    """The solver for one product of a method in `METHODS`, with its input read and checked."""
    solver = METHODS[method].solver(product)
    experiment = as_experiment(config, overrides, takes=METHODS[method].takes, is_steady=solver.is_steady)
    return make_solver(solver, experiment, threads, **options)


def make_solver(solver: type[Solver], experiment: Experiment, threads: int | None, **options: Any) -> Solver:
    """A solver knows no file, so a `mode_set` that is a path is read here. An option that is None is left out."""
    if isinstance(options.get("mode_set"), str | os.PathLike):
        options["mode_set"] = read_modes(options["mode_set"])
    if isinstance(experiment.model, Model) and (experiment.model.flatten or experiment.model.cut):
        revise_keys("curved shells, cut to the job")
    return solver(experiment, threads, **{name: value for name, value in options.items() if value is not None})


class Result(NamedTuple):
    """How one kind of result is written.

    `check(experiment, path, format)` refuses before any work what `write(result, path, format)` would refuse. A result
    that `is_streamed` is computed while it is written. Only traces have a choice of `format`.
    """

    format: str | None
    check: Callable[[Experiment, Any, str | None], object]
    write: Callable[[Any, Any, str | None], None]
    is_streamed: bool = False


def _check_traces(experiment: Experiment, path: str | None, format: str | None) -> None:
    load("traces.output:check_destination")(path, format, (receiver.code for receiver in experiment.receivers))


def _check_archive(experiment: Experiment, path: str | None, format: str | None) -> None:
    check_archive_destination(path)


def _write_greens(result: SetBlocks, path: str | None, format: str | None) -> None:
    from synthseis.formats.stored.greens_set import write_greens_set

    require_space(path, result.layout.nbytes)
    with open_output(path, binary=True) as file:
        write_greens_set(file, *result)


def _write_modes(result: "ModeSet", path: str | None, format: str | None) -> None:
    from synthseis.formats.stored.mode_set import write_mode_set

    with open_output(path, binary=True) as file:
        write_mode_set(file, result)


RESULTS = {
    "traces": Result(None, _check_traces, lambda *given: load("traces.output:write_traces")(*given)),
    "table": Result(
        "csv", lambda _, path, __: check_table_destination(path), lambda table, path, _: write_table(table, path)
    ),
    "snapshots": Result(
        "npz",
        lambda _, path, format: load("stored.snapshots:check_snapshot_destination")(path, format),
        lambda snapshots, path, _: load("stored.snapshots:save_snapshots")(snapshots, path),
    ),
    "greens": Result("npz", _check_archive, _write_greens, is_streamed=True),
    "modes": Result("npz", _check_archive, _write_modes),
}


def write_result(solver: Solver, output: str | os.PathLike, progress: Progress | None) -> Any:
    """Compute the solver's result, write it, and return it."""
    kind = RESULTS[solver.result]
    kind.check(solver.experiment, output, None)
    kind.write(result := solver.compute(progress), output, None)
    return result


def keep_set(solver: Solver, output: str | os.PathLike | None, progress: Progress | None) -> "GreensSet | None":
    """A Green's function set in memory; or with `output`, written as it comes and not returned."""
    from synthseis.synthesis.sets.greens_set import GreensSet

    if output is not None:
        write_result(solver, output, progress)
        return None
    layout, blocks = solver.compute(progress)
    require_memory(layout.nbytes + 1e9, "give an output, so that the set need not be held")
    return GreensSet.gather(layout, blocks)
