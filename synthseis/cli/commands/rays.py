"""`synthseis rays`."""

import click

from synthseis.cli.options import config_argument, output_option_for, set_option, threads_option


@click.command("rays")
@config_argument
@click.option(
    "--emit",
    type=click.Choice(("arrivals", "paths", "fan")),
    default="arrivals",
    show_default=True,
    help="A row for each ray, the points along these rays, or the points of rays that leave at even angles.",
)
@output_option_for("A .csv file.")
@set_option
@threads_option
def command(config: str, emit: str, output: str | None, overrides: tuple[str, ...], threads: int | None) -> None:
    """Trace rays from the source to each receiver.

    The table has each ray's time (s), length (km), take-off angle from straight down, and sigma, the integral of speed
    along it (km2/s). `[rays] phases` names them: P and S are direct or turned, Pr3 is reflected from the bottom of
    layer 3, Pu1 from the bottom of layer 1 from below, Ph3 is a head wave, and Pr3S and Pt2S are converted.

    \b
      synthseis rays crust.toml --set rays.phases=P,Ph3,Pr3
      synthseis rays lens.toml --set rays.all_arrivals=true -o arrivals.csv
      synthseis rays lens.toml --emit paths | synthseis plot --model lens.toml -o rays.png
    """
    from synthseis.api.rays import trace_rays
    from synthseis.formats.text.table import check_table_destination, write_table

    check_table_destination(output)
    write_table(trace_rays(config, emit=emit, overrides=overrides, threads=threads), output)
