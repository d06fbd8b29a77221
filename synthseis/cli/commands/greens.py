"""`synthseis greens`."""

import click

from synthseis.cli.cluster import cluster_options
from synthseis.cli.options import (
    config_argument,
    dry_run_option,
    format_option_for,
    output_option_for,
    set_option,
    threads_option,
)
from synthseis.cli.progress import progress_bar


@click.command("greens", short_help="A Green's function set, or a static or harmonic field.")
@config_argument
@click.option("--frequency", type=float, metavar="F", help="Tabulate the sources' field at F Hz; 0 is static.")
@click.option("--emit", type=click.Choice(["integrand"]), help="With --frequency: the curves against wavenumber.")
@click.option("--max-wavenumber", type=float, metavar="K", help="With --emit integrand: where the curves end, 1/km.")
@set_option
@threads_option
@dry_run_option
@output_option_for("A file ending in .npz for a set, or in .csv for a table.")
@format_option_for("npz", "csv")
@cluster_options
def command(
    config: str,
    frequency: float | None,
    emit: str | None,
    max_wavenumber: float | None,
    overrides: tuple[str, ...],
    threads: int | None,
    dry_run: bool,
    output: str | None,
    format: str | None,
) -> None:
    """Compute Green's functions for any depths, equal ones too, for `synth` to apply.

    \b
      synthseis greens library.toml -o library.npz
      synthseis greens crust.toml | synthseis synth quake.toml -o out/
      synthseis greens map.toml --frequency 0 | synthseis plot -o static.png
      synthseis greens close.toml --frequency 0.16 --emit integrand | synthseis plot -o kernels.png
    """
    if max_wavenumber is not None and not emit:
        raise click.UsageError("--max-wavenumber goes with --emit integrand")
    if emit and frequency is None:
        raise click.UsageError("--emit integrand needs --frequency")
    if format not in (None, "npz" if frequency is None else "csv"):
        raise click.UsageError("a set is npz, and a table from --frequency is csv")
    if frequency is not None and dry_run:
        raise click.UsageError("--dry-run plans a set; with --frequency the sampling is found while it runs")

    if frequency is None:
        from synthseis.api.greens import greens, plan_greens

        if dry_run:
            click.echo(plan_greens(config, overrides=overrides, threads=threads))
            return
        with progress_bar("greens") as progress:
            greens(
                config,
                output="-" if output is None else output,
                overrides=overrides,
                threads=threads,
                progress=progress,
            )
        return

    from synthseis.api.harmonic import harmonic, integrand
    from synthseis.formats.text.table import check_table_destination, write_table

    check_table_destination(output)
    if emit:
        table = integrand(config, frequency, max_wavenumber=max_wavenumber, overrides=overrides)
    else:
        with progress_bar("greens") as progress:
            table = harmonic(config, frequency, overrides=overrides, threads=threads, progress=progress)
    write_table(table, output)
