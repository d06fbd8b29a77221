"""`synthseis info`."""

import click

from synthseis.cli.options import file_options_for, inputs_argument
from synthseis.formats.file_format import ReportFormat


@click.command("info", short_help="Say what a file or a stream holds.")
@inputs_argument
@file_options_for(ReportFormat)
def command(inputs: tuple[str, ...], output: str | None, format: str | None) -> None:
    """Describe files, folders or stdin. For traces: sampling, geometry and peak, in s, km and SI units.

    \b
      synthseis dwn quake.toml | synthseis info
      synthseis info out/ --format csv > peaks.csv
    """
    from synthseis.api.info import info
    from synthseis.formats.description import check_description_destination, write_description

    check_description_destination(output, format)
    write_description(info(inputs), output, format)
