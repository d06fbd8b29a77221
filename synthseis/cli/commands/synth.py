"""`synthseis synth`."""

import click

from synthseis.cli.options import config_argument, format_option, output_option, set_option, threads_option
from synthseis.cli.progress import progress_bar


@click.command("synth", short_help="Seismograms from a Green's function set.")
@config_argument
@click.argument("greens_set", metavar="[SET]", default="-")
@set_option
@threads_option
@output_option
@format_option
def command(
    config: str,
    greens_set: str,
    overrides: tuple[str, ...],
    threads: int | None,
    output: str | None,
    format: str | None,
) -> None:
    """Apply the config's sources to a set from `greens`, at the config's receivers.

    Between the set's nodes it interpolates, and refuses if they are too far apart for the band.

    \b
      synthseis greens crust.toml | synthseis synth quake.toml -o quake.mseed
      synthseis synth quake.toml library.npz --set source.strike=45 -o out/
    """
    from synthseis.api.greens import synth
    from synthseis.api.inputs import as_experiment
    from synthseis.formats.traces import check_destination, write_traces

    if config == greens_set == "-":
        raise click.UsageError("the config and the set cannot both come from stdin")
    experiment = as_experiment(config, overrides)
    check_destination(output, format, (receiver.code for receiver in experiment.receivers))
    with progress_bar("synth") as progress:
        stream = synth(experiment, greens_set, threads=threads, progress=progress)
    write_traces(stream, output, format)
