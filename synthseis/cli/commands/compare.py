"""`synthseis compare`."""

from typing import Any

import click

from synthseis.cli.options import output_option_for
from synthseis.errors import InputError, notice


@click.command("compare", short_help="Misfits between two sets of traces, with an exit status.")
@click.argument("paths", nargs=-1, metavar="[TRACES] REFERENCE")
@click.option("--tolerance", type=float, metavar="X", help="Exit with status 1 if a misfit is above X.")
@click.option("--peak-tolerance", type=float, metavar="X", help="Likewise for the peak error.")
@click.option("--common", is_flag=True, help="Compare only the traces, and the time, that both inputs have.")
@click.option("--each-trace", is_flag=True, help="A row for each trace, not for each receiver.")
@click.option("--align", type=float, metavar="S", help="Shift synthetics onto recordings, by up to S s either way.")
@click.option("--window", type=float, nargs=2, metavar="T0 T1", help="Compare this time only, s after the origin.")
@click.option("--scale", type=float, default=1.0, metavar="X", help="Multiply the reference by X: 0.01 for cm.")
@output_option_for("CSV file.")
def command(
    paths: tuple[str, ...],
    tolerance: float | None,
    peak_tolerance: float | None,
    output: str | None,
    **options: Any,
) -> None:
    """Tabulate each receiver's relative L2 misfit and peak error. Each input is a file, a folder or stdin.

    Traces that are missing, or differ in sampling, start, length or unit, are bad input (status 2). With --align
    the reference is a recording, sampled anyhow, and the table gains variance reductions and time shifts.

    \b
      synthseis compare new/ old/ --tolerance 0.01
      synthseis dwn quake.toml | synthseis compare expected.tar --tolerance 1e-3
      synthseis compare synthetics/ data/ --align 3 --window 0 150
    """
    from synthseis.api.compare import compare
    from synthseis.formats.text.table import check_table_destination, write_table

    if len(paths) not in (1, 2):
        raise click.UsageError(f"compare takes two inputs, or one and stdin, not {len(paths)}; a folder counts as one")
    limits = {"misfit": tolerance, "peak_error": peak_tolerance}
    if not all(limit is None or limit >= 0 for limit in limits.values()):
        raise InputError("a tolerance must be 0 or more")
    check_table_destination(output)
    table = compare(paths[0] if len(paths) == 2 else None, paths[-1], **options)
    write_table(table, output)
    for column, limit in limits.items():
        worst = table[column].argmax()
        largest = f"the largest {column.replace('_', ' ')} is {table[column][worst]:.3g}, at {table['receiver'][worst]}"
        if limit is not None and table[column][worst] > limit:
            count = f"{(table[column] > limit).sum()} of {len(table[column])}"
            raise click.ClickException(f"{largest}; {count} exceed the tolerance of {limit:g}")
        if limit is not None:
            notice(f"{largest}, within the tolerance of {limit:g}")
