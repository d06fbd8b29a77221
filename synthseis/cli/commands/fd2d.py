"""`synthseis fd2d`."""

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


@click.command("fd2d", short_help="Seismograms by finite differences in a 2-D section.")
@config_argument
@click.option(
    "--emit",
    type=click.Choice(["traces", "snapshots"]),
    default="traces",
    show_default=True,
    help="Snapshots are the wavefield at fd2d.snapshot_times, as an .npz that plot draws.",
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
    """Compute the waves of line sources along east, in a section or in flat layers.

    With fd2d.spreading = "point" a sum of many runs gives the exact waves of point sources instead.

    \b
      synthseis fd2d basin.toml | synthseis fd2to3 basin.toml -o out/
      synthseis fd2d basin.toml --set fd2d.spreading=point -o exact/
      synthseis fd2d basin.toml --emit snapshots | synthseis plot -o waves.png
    """
    from synthseis.api.fd2d import fd2d, fd2d_snapshots, plan_fd2d
    from synthseis.api.inputs import as_experiment
    from synthseis.formats.snapshots import check_snapshot_destination, save_snapshots
    from synthseis.formats.traces import check_destination, write_traces

    experiment = as_experiment(config, overrides)
    if dry_run:
        click.echo(plan_fd2d(experiment, threads=threads, snapshots=emit == "snapshots"))
        return
    if emit == "snapshots":
        check_snapshot_destination(output, format)
        with progress_bar("fd2d") as progress:
            snapshots = fd2d_snapshots(experiment, threads=threads, progress=progress)
        save_snapshots(snapshots, output)
        return
    check_destination(output, format, (receiver.code for receiver in experiment.receivers))
    with progress_bar("fd2d") as progress:
        stream = fd2d(experiment, threads=threads, progress=progress)
    write_traces(stream, output, format)
