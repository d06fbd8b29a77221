"""`synthseis greens`."""

import click

from synthseis.cli.options import format_option_for, output_option_for
from synthseis.cli.solver_command import Choice, solver_command


@solver_command(
    "greens",
    output_option_for("A file ending in .npz for a set, or in .csv for a table."),
    format_option_for("npz", "csv"),
)
@click.option("--frequency", type=float, metavar="F", help="Tabulate the sources' field at F Hz; 0 is static.")
@click.option("--emit", type=click.Choice(["integrand"]), help="With --frequency: the curves against wavenumber.")
@click.option("--max-wavenumber", type=float, metavar="K", help="With --emit integrand: where the curves end, 1/km.")
def command(
    frequency: float | None, emit: str | None, max_wavenumber: float | None, config: str, format: str | None
) -> Choice:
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
    product = emit or ("greens" if frequency is None else "field")
    return Choice(product, {"frequency": frequency, "max_wavenumber": max_wavenumber})
