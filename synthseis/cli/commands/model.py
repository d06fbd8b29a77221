"""`synthseis model`."""

from typing import Any

import click

from synthseis.cli.options import output_option_for, set_option
from synthseis.formats.file_format import FigureFormat, ModelFormat
from synthseis.formats.registry import endings, formats_of, listed

_DRAWN = endings(formats_of(FigureFormat).values())
# Those that cannot be drawn are refused as pictures, rather than filled with text.
_PICTURE_ENDINGS = (*_DRAWN, ".jpg", ".jpeg", ".eps", ".ps", ".gif", ".tif", ".tiff")
_LAYOUTS = [*(name for name in formats_of(ModelFormat) if name not in ("synthseis", "csv")), "csv"]
_HELP = f"""Check, convert, print or plot a layered model.

Our model file has one layer a row, `thickness vp vs rho [qp qs]`, in km, km/s and g/cm3. The last row is the
half-space. The other layouts are {listed(_LAYOUTS, "and")}.
The names ak135, ak135f, iasp91 and prem stand for those Earths. A config is checked as a whole.

\b
  synthseis model crust.txt
  synthseis model quake.toml -o model.png
  synthseis model hk --from fk --to model96 -o hk.mod
  synthseis model prem --set model.max_depth=700 --set model.max_frequency=0.1
"""


@click.command("model", help=_HELP)
@click.argument("source", metavar="[FILE_OR_CONFIG]", default="-")
@output_option_for(f"A model file to write, or a plot if it ends in {listed(_DRAWN)}.")
@click.option("--from", "format", metavar="LAYOUT", help="The input's layout, if the file does not show it.")
@click.option("--to", "--format", "output_format", metavar="LAYOUT", help="The output's layout.  [default: ours]")
@click.option("--plot", metavar="PATH", help=f"Also draw the model, as {listed(_DRAWN)}.")
@set_option
def command(source: str, output: str | None, plot: str | None, **options: Any) -> None:
    from synthseis.api.model import model

    if output is None or not output.lower().endswith(_PICTURE_ENDINGS):
        model(source, output="-" if output is None else output, plot=plot, **options)
    elif plot is None:
        model(source, plot=output, **options)
    else:
        raise click.UsageError("-o and --plot both name a picture; give one", click.get_current_context())
