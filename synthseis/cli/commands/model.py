"""`synthseis model`."""

import click

from synthseis.cli.options import output_option_for, set_option

# Those that cannot be drawn are refused as pictures, rather than filled with text.
_PICTURE_ENDINGS = (".png", ".pdf", ".svg", ".jpg", ".jpeg", ".eps", ".ps", ".gif", ".tif", ".tiff")


@click.command("model")
@click.argument("source", metavar="[FILE_OR_CONFIG]", default="-")
@output_option_for("A model file to write, or a plot if it ends in .png, .pdf or .svg.")
@click.option("--plot", metavar="PATH", help="Also draw the model, as .png, .pdf or .svg.")
@set_option
def command(source: str, output: str | None, plot: str | None, overrides: tuple[str, ...]) -> None:
    """Check, print or plot a layered model.

    A model file has one layer a row, `thickness vp vs rho [qp qs]`, in km, km/s and g/cm3. The last row is the
    half-space. A config is checked as a whole. What is printed is itself a model file.

    \b
      synthseis model crust.txt
      synthseis model quake.toml -o model.png
      synthseis model layers.csv | synthseis model -o crust.txt --plot crust.pdf
    """
    from synthseis.api.model import model

    if output is None or not output.lower().endswith(_PICTURE_ENDINGS):
        model(source, overrides=overrides, output="-" if output is None else output, plot=plot)
    elif plot is None:
        model(source, overrides=overrides, plot=output)
    else:
        raise click.UsageError("-o and --plot both name a picture; give one", click.get_current_context())
