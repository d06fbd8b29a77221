"""`synthseis convert`."""

import click

from synthseis.cli.options import format_option, inputs_argument, output_option


@click.command("convert", short_help="Write traces in another format.")
@inputs_argument
@output_option
@format_option
def command(inputs: tuple[str, ...], output: str | None, format: str | None) -> None:
    """Gather the traces of files, folders or stdin, in any format that ObsPy reads, and write them in one of ours.

    \b
      synthseis convert out/ -o quake.mseed
      synthseis dwn quake.toml | synthseis convert --format csv | head
    """
    from synthseis.api.convert import convert

    convert(inputs, output, format=format)
