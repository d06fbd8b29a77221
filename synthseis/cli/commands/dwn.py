"""`synthseis dwn`."""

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


@click.command("dwn", short_help="Complete seismograms in flat layers or a borehole.")
@config_argument
@emit_option("maps of the motion at dwn.snapshot_times")
@set_option
@threads_option
@dry_run_option
@output_option
@format_option
@cluster_options
def command(config: str, overrides: tuple[str, ...], **options: Any) -> None:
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

    Solver(dwn, dwn_snapshots, plan_dwn).run(as_experiment(config, overrides, takes_borehole=True), **options)
