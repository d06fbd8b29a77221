"""`synthseis dwn`."""

import click

from synthseis.cli.cluster import cluster_options
from synthseis.cli.options import (
    config_argument,
    dry_run_option,
    format_option,
    output_option,
    set_option,
    threads_option,
)
from synthseis.cli.progress import progress_bar


@click.command("dwn", short_help="Complete seismograms in flat layers or a borehole.")
@config_argument
@click.option(
    "--emit",
    type=click.Choice(["traces", "snapshots"]),
    default="traces",
    show_default=True,
    help="Snapshots are maps of the motion at dwn.snapshot_times, as an .npz that plot draws.",
)
@set_option
@threads_option
@dry_run_option
@output_option
@format_option
@cluster_options
def command(
    config: str,
    emit: str,
    overrides: tuple[str, ...],
    threads: int | None,
    dry_run: bool,
    output: str | None,
    format: str | None,
) -> None:
    """Compute every wave, from the static offset to fmax, by discrete wavenumber summation.

    dwn.tolerance (default 1e-3) is the only accuracy setting; a run that misses it says so.

    \b
      synthseis dwn quake.toml -o out/
      synthseis dwn quake.toml --set output.quantity=velocity -o quake.mseed
      synthseis dwn quake.toml | synthseis filter --bandpass 0.05 0.5 | synthseis plot -o section.png
      synthseis dwn quake.toml --emit snapshots | synthseis plot -o waves.png
    """
    from synthseis.api.dwn import dwn, dwn_snapshots, plan_dwn
    from synthseis.api.inputs import as_experiment
    from synthseis.formats.traces import check_destination, write_traces

    experiment = as_experiment(config, overrides, takes_borehole=True)
    if dry_run:
        click.echo(plan_dwn(experiment, threads=threads, snapshots=emit == "snapshots"))
        return
    if emit == "snapshots":
        from synthseis.formats.snapshots import check_snapshot_destination, save_snapshots

        check_snapshot_destination(output, format)
        with progress_bar("dwn") as progress:
            snapshots = dwn_snapshots(experiment, threads=threads, progress=progress)
        save_snapshots(snapshots, output)
        return
    check_destination(output, format, (receiver.code for receiver in experiment.receivers))
    with progress_bar("dwn") as progress:
        stream = dwn(experiment, threads=threads, progress=progress)
    write_traces(stream, output, format)
