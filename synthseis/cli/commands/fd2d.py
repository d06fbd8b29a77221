"""`synthseis fd2d`."""

from typing import Any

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
from synthseis.cli.waves import Solver, emit_option


@click.command("fd2d", short_help="Seismograms by finite differences in a 2-D section.")
@config_argument
@emit_option("the wavefield at fd2d.snapshot_times")
@set_option
@threads_option
@dry_run_option
@output_option
@format_option
@cluster_options
def command(config: str, overrides: tuple[str, ...], **options: Any) -> None:
    """Compute the waves of line sources along east, in a section or in flat layers.

    With fd2d.spreading = "point" a sum of many runs gives the exact waves of point sources instead.

    \b
      synthseis fd2d basin.toml | synthseis fd2to3 basin.toml -o out/
      synthseis fd2d basin.toml --set fd2d.spreading=point -o exact/
      synthseis fd2d basin.toml --emit snapshots | synthseis plot -o waves.png
    """
    from synthseis.api.fd2d import fd2d, fd2d_snapshots, plan_fd2d
    from synthseis.api.inputs import as_experiment

    Solver(fd2d, fd2d_snapshots, plan_fd2d).run(as_experiment(config, overrides), **options)
