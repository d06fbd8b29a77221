"""`synthseis modes`."""

from typing import Any

import click

from synthseis.cli.cluster import cluster_options
from synthseis.cli.options import config_argument, format_option, output_option_for, set_option, threads_option
from synthseis.cli.progress import progress_bar

_FORMATS = {"dispersion": "csv", "eigenfunctions": "csv", "kernels": "csv", "modes": "npz", "greens": "npz"}


@click.command("modes", short_help="Love and Rayleigh modes, and seismograms from their sum.")
@config_argument
@click.argument("mode_set", metavar="[MODESET]", required=False)
@click.option(
    "--emit",
    type=click.Choice(("traces", *_FORMATS)),
    default="traces",
    show_default=True,
    help="Seismograms, one of three tables, a mode set, or a Green's function set for `synth`.",
)
@set_option
@threads_option
@output_option_for("For traces, DIR/ or a .mseed, .sac, .csv, .npz or .tar file; .csv for a table; .npz for a set.")
@format_option
@cluster_options
def command(
    config: str,
    mode_set: str | None,
    emit: str,
    overrides: tuple[str, ...],
    threads: int | None,
    output: str | None,
    format: str | None,
) -> None:
    """Find every trapped mode, and sum them into seismograms or tabulate them.

    With MODESET, a file from `--emit modes` or - for stdin, the modes are read and not searched for again.

    \b
      synthseis modes quake.toml -o out/
      synthseis modes crust.toml --emit dispersion | synthseis plot -o curves.png
      synthseis modes crust.toml --emit kernels --set modes.periods=10,20 --set modes.max_modes=1
      synthseis modes crust.toml --emit modes | synthseis modes quake.toml - -o quake.mseed
      synthseis modes crust.toml --emit greens | synthseis synth quake.toml -o out/
    """
    if emit != "traces" and format not in (None, _FORMATS[emit]):
        raise click.UsageError(f"--emit {emit} writes {_FORMATS[emit]}, not {format}")
    if config == mode_set == "-":
        raise click.UsageError("the config and the mode set cannot both come from stdin")
    if emit == "modes" and mode_set is not None:
        raise click.UsageError("--emit modes makes a mode set, and takes none")

    from synthseis.api.inputs import as_experiment

    experiment = as_experiment(config, overrides)

    from synthseis.api import modes

    with progress_bar("modes") as progress:
        running: dict[str, Any] = {"threads": threads, "progress": progress}
        if emit == "modes":
            modes.find_modes(experiment, output="-" if output is None else output, **running)
        elif emit == "greens":
            modes.mode_greens(experiment, mode_set=mode_set, output="-" if output is None else output, **running)
        elif emit == "traces":
            from synthseis.formats.traces.output import check_destination, write_traces

            check_destination(output, format, (receiver.code for receiver in experiment.receivers))
            stream = modes.sum_modes(experiment, mode_set=mode_set, **running)
        else:
            from synthseis.formats.text.table import check_table_destination, write_table

            check_table_destination(output)
            table = modes.mode_table(experiment, emit=emit, mode_set=mode_set, **running)
    if emit == "traces":
        write_traces(stream, output, format)
    elif emit in modes.TABLES:
        write_table(table, output)
