"""`synthseis plot`."""

from typing import Any

import click

from synthseis.cli.options import file_options_for, inputs_argument
from synthseis.formats.file_format import FigureFormat


@click.command("plot", short_help="Draw traces, a record section or an overlay.")
@inputs_argument
@click.option(
    "--section/--traces",
    default=None,
    help="Place traces by distance, or by name.  [default: a section from three distances on]",
)
@click.option("--overlay", is_flag=True, help="Draw each input in its own colour, on a shared scale.")
@click.option("--stack", is_flag=True, help="Draw each input's traces in rows of their own, named by its label.")
@click.option("--label", "labels", multiple=True, metavar="TEXT", help="An input's name in the legend; one for each.")
@click.option("--components", metavar="LIST", help="Draw only these, as in Z, RT or SNN,SNE.")
@click.option("--receivers", metavar="LIST", help="Draw only these stations' traces, as in A,B.")
@click.option(
    "--scale",
    type=click.Choice(["receiver", "trace", "true"]),
    help="Scale each receiver or each trace to its peak, or all alike.  [default: receiver]",
)
@click.option("--gain", type=float, default=1.0, metavar="X", help="Draw the traces X times larger.")
@click.option(
    "--reduction-velocity", "--reduce", type=float, metavar="KM/S", help="Plot time minus distance over this."
)
@click.option("--window", type=float, nargs=2, metavar="T0 T1", help="Limits of the time axis, s.")
@click.option("--model", metavar="CONFIG", help="Draw ray paths on the model of this config or grid.")
@click.option("--field", type=click.Choice(["vp", "vs", "rho", "qp", "qs"]), help="The model's property to show.")
@click.option("--peaks", is_flag=True, help="Draw maps of the traces' peak motion.")
@click.option("--title", metavar="TEXT", help="A heading.")
@click.option("--size", type=float, nargs=2, metavar="W H", help="Width and height, inches.")
@file_options_for(FigureFormat)
def command(inputs: tuple[str, ...], output: str | None, format: str | None, **choices: Any) -> None:
    """Draw files, folders or stdin.

    \b
      synthseis dwn quake.toml | synthseis filter --bandpass 0.05 0.5 | synthseis plot -o section.png
      synthseis plot out/ --components Z --reduce 8 --scale true -o section.pdf
      synthseis plot --overlay dwn.tar modes.tar -o both.png
      synthseis rays basin.toml --emit paths | synthseis plot --model basin.toml -o rays.png
    """
    from synthseis.api.plot import draw
    from synthseis.plot.figure import check_figure_destination, save_figure

    check_figure_destination(output, format)
    save_figure(draw(inputs, **choices), output, format)
