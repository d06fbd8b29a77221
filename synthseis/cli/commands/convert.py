"""`synthseis convert`."""

from typing import Any

import click

from synthseis.cli.options import TRACE_FORMATS, format_option_for, inputs_argument, output_option_for
from synthseis.formats.file_format import ExportFormat
from synthseis.formats.registry import endings, formats_of, listed, trace_outputs


def _taking(option: str) -> str:
    return ", ".join(name for name, format in formats_of(ExportFormat).items() if option in format.options)


@click.command("convert", short_help="Convert traces, a Green's function set or an AXITRA run.")
@inputs_argument
@output_option_for(f"DIR/, or a file ending in {listed([*endings(trace_outputs()), '.toml'])}.")
@format_option_for(*TRACE_FORMATS, *formats_of(ExportFormat), "toml")
@click.option("--name", metavar="NAME", help="fk's model name, or the Pyrocko store's id.  [default: that of DIR]")
@click.option("--stations", metavar="CONFIG", help="cps: name the files after this config's receivers, for MTTime.")
@click.option(
    "--quantity",
    type=click.Choice(["displacement", "velocity"], case_sensitive=False),
    help=f"{_taking('quantity')}.  [default: velocity; displacement with --stations]",
)
@click.option(
    "--bandpass", type=float, nargs=2, metavar="LOW HIGH", help=f"{_taking('bandpass')}: Butterworth band-pass, Hz."
)
@click.option("--corners", type=int, default=4, show_default=True, metavar="N", help="Its poles at each corner.")
@click.option("--zerophase/--causal", help="Filter forward and backward, or only forward.  [default: causal]")
def command(inputs: tuple[str, ...], output: str | None, **options: Any) -> None:
    """Write traces in another format, a Green's function set for an inversion code, or an AXITRA run as a config.

    Traces come from files, folders or stdin, in any format that ObsPy reads. A set goes to a folder: as cps for MTUQ
    and MTTime, as fk for gCAP and MTUQ, or as a pyrocko store.

    \b
      synthseis convert out/ -o quake.mseed
      synthseis greens crust.toml | synthseis convert --format fk -o crust/
      synthseis convert axi.data -o quake.toml
    """
    from synthseis.api.convert import convert

    convert(inputs, output, **options)
