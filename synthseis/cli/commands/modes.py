"""`synthseis modes`."""

import click

from synthseis.cli.options import TRACE_ENDINGS, output_option_for
from synthseis.cli.solver_command import Choice, emit_option, solver_command

_FORMATS = {"dispersion": "csv", "eigenfunctions": "csv", "kernels": "csv", "modes": "npz", "greens": "npz"}
_OUTPUT = f"For traces, DIR/ or a {TRACE_ENDINGS} file; .csv for a table; .npz for a set."


@solver_command("modes", output_option_for(_OUTPUT))
@click.argument("mode_set", metavar="[MODESET]", required=False)
@emit_option("modes", "Seismograms, one of three tables, a mode set, or a Green's function set for `synth`.")
def command(mode_set: str | None, emit: str, config: str, format: str | None) -> Choice:
    """Find every trapped mode, and sum them into seismograms or tabulate them.

    With MODESET, a file from `--emit modes` or - for stdin, the modes are read and not searched for again.

    \b
      synthseis modes quake.toml -o out/
      synthseis modes crust.toml --emit dispersion | synthseis plot -o curves.png
      synthseis modes crust.toml --emit kernels --set modes.periods=10,20 --set modes.max_modes=1
      synthseis modes crust.toml --emit modes | synthseis modes quake.toml - -o quake.mseed
      synthseis modes crust.toml --emit greens | synthseis synth quake.toml -o out/
    """
    if emit != "traces" and format not in (None, _FORMATS[emit]):
        raise click.UsageError(f"--emit {emit} writes {_FORMATS[emit]}, not {format}")
    if config == mode_set == "-":
        raise click.UsageError("the config and the mode set cannot both come from stdin")
    if emit == "modes" and mode_set is not None:
        raise click.UsageError("--emit modes makes a mode set, and takes none")
    return Choice(emit)
