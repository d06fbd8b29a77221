"""`synthseis beams`."""

import logging
import os
import select
import stat
import sys
from typing import Any

import click

from synthseis.cli.cluster import cluster_options
from synthseis.cli.options import config_argument, format_option, output_option_for, set_option, threads_option
from synthseis.cli.progress import progress_bar
from synthseis.cli.solver_run import from_stdin

_PATIENCE = 5.0  # s


def _is_piped() -> bool:
    """Whether a pipe or a file on stdin brings anything."""
    try:
        mode = os.fstat(sys.stdin.fileno()).st_mode
        if stat.S_ISFIFO(mode) and os.name == "posix" and not select.select([sys.stdin], [], [], _PATIENCE)[0]:
            logging.getLogger("synthseis").info("waiting for a mode set on stdin; if none is coming, add < /dev/null")
        return (stat.S_ISFIFO(mode) or stat.S_ISREG(mode)) and bool(sys.stdin.buffer.peek(1))  # type: ignore[union-attr]
    except (AttributeError, OSError, ValueError):
        return False


@click.command("beams", short_help="Gaussian beams: sound in a section, or surface waves over a map.")
@config_argument
@click.argument("mode_set", metavar="[MODESET]", required=False)
@click.option("--frequency", type=float, metavar="F", help="Tabulate the sources' field at F Hz.")
@click.option("--emit", type=click.Choice(["rays"]), help="With --frequency: a fan of rays and the speed map.")
@set_option
@threads_option
@output_option_for("For traces, DIR/ or a .mseed, .sac, .csv, .npz or .tar file; .csv for a table.")
@format_option
@cluster_options
def command(
    config: str,
    mode_set: str | None,
    frequency: float | None,
    emit: str | None,
    overrides: tuple[str, ...],
    threads: int | None,
    output: str | None,
    format: str | None,
) -> None:
    """Sum Gaussian beams through a smooth medium. They stay finite at caustics and reach into shadows.

    Surface waves take the reference model's modes from MODESET or a pipe, or else find them.

    \b
      synthseis beams basin.toml -o out/
      synthseis modes basin.toml --emit modes | synthseis beams basin.toml -o out/
      synthseis beams caustic.toml --frequency 8 | synthseis plot -o field.png
      synthseis beams caustic.toml --frequency 8 --set beams.method=rays -o rays.csv
      synthseis beams basin.toml --frequency 0.1 --emit rays | synthseis plot -o fan.png
    """
    if emit and frequency is None:
        raise click.UsageError("--emit rays needs --frequency")
    if frequency is not None and format not in (None, "csv"):
        raise click.UsageError(f"--frequency writes csv, not {format}")
    if config == mode_set == "-":
        raise click.UsageError("the config and the mode set cannot both come from stdin")

    from synthseis.api.inputs import as_experiment
    from synthseis.experiment.sources.acoustic import AcousticSource

    experiment = as_experiment(config, overrides, takes_acoustic=True)
    if frequency is None:
        from synthseis.formats.traces.output import check_destination, write_traces

        check_destination(output, format, (receiver.code for receiver in experiment.receivers))
    else:
        from synthseis.formats.text.table import check_table_destination, write_table

        check_table_destination(output)

    from synthseis.api import beams

    has_modes = not any(isinstance(source, AcousticSource) for source in experiment.sources)
    if mode_set is None and config != "-" and has_modes:
        mode_set = from_stdin("mode_set", _is_piped)
    inputs: dict[str, Any] = {"mode_set": mode_set, "threads": threads}
    with progress_bar("beams") as progress:
        if frequency is None:
            stream = beams.sum_beams(experiment, progress=progress, **inputs)
        elif emit:
            table = beams.beam_rays(experiment, frequency, **inputs)
        else:
            table = beams.beam_field(experiment, frequency, progress=progress, **inputs)
    if frequency is None:
        write_traces(stream, output, format)
    else:
        write_table(table, output)
