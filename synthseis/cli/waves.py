"""What `dwn` and `fd2d` share: a solver whose result is traces or snapshots, and which can plan a dry run."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any, NamedTuple

import click

from synthseis.cli.progress import progress_bar

if TYPE_CHECKING:
    from synthseis.experiment import Experiment


def emit_option(what: str) -> Callable:
    """emit: str, "traces" or "snapshots". `what` says what the snapshots show."""
    text = f"Snapshots are {what}, as an .npz that plot draws."
    choice = click.Choice(["traces", "snapshots"])
    return click.option("--emit", type=choice, default="traces", show_default=True, help=text)


class Solver(NamedTuple):
    """Its three public functions."""

    traces: Callable[..., Any]
    snapshots: Callable[..., Any]
    plan: Callable[..., Any]

    def run(
        self,
        experiment: "Experiment",
        emit: str,
        threads: int | None,
        dry_run: bool,
        output: str | None,
        format: str | None,
    ) -> None:
        if dry_run:
            click.echo(self.plan(experiment, threads=threads, snapshots=emit == "snapshots"))
        elif emit == "snapshots":
            from synthseis.formats.stored.snapshots import check_snapshot_destination, save_snapshots

            check_snapshot_destination(output, format)
            save_snapshots(self._compute(self.snapshots, experiment, threads), output)
        else:
            from synthseis.formats.traces.output import check_destination, write_traces

            check_destination(output, format, (receiver.code for receiver in experiment.receivers))
            write_traces(self._compute(self.traces, experiment, threads), output, format)

    def _compute(self, function: Callable[..., Any], experiment: "Experiment", threads: int | None) -> Any:
        with progress_bar(self.traces.__name__) as progress:
            return function(experiment, threads=threads, progress=progress)
