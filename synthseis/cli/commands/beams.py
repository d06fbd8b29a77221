"""`synthseis beams`."""

import os
import select
import stat
import sys
from typing import TYPE_CHECKING

import click

from synthseis.cli.options import TRACE_ENDINGS, output_option_for
from synthseis.cli.solver_command import Choice, solver_command
from synthseis.errors import notice

if TYPE_CHECKING:
    from synthseis.experiment import Experiment

_OUTPUT = f"For traces, DIR/ or a {TRACE_ENDINGS} file; .csv for a table."
_PATIENCE = 5.0  # s


def _is_piped() -> bool:
    """Whether a pipe or a file on stdin brings anything."""
    try:
        mode = os.fstat(sys.stdin.fileno()).st_mode
        if stat.S_ISFIFO(mode) and os.name == "posix" and not select.select([sys.stdin], [], [], _PATIENCE)[0]:
            notice("waiting for a mode set on stdin; if none is coming, add < /dev/null")
        return (stat.S_ISFIFO(mode) or stat.S_ISREG(mode)) and bool(sys.stdin.buffer.peek(1))  # type: ignore[union-attr]
    except (AttributeError, OSError, ValueError):
        return False


def _piped(experiment: "Experiment") -> str | None:
    return "mode_set" if "acoustic" not in experiment.source_kinds and _is_piped() else None


@solver_command("beams", output_option_for(_OUTPUT))
@click.argument("mode_set", metavar="[MODESET]", required=False)
@click.option("--frequency", type=float, metavar="F", help="Tabulate the sources' field at F Hz.")
@click.option("--emit", type=click.Choice(["rays"]), help="With --frequency: a fan of rays and the speed map.")
def command(mode_set: str | None, frequency: float | None, emit: str | None, config: str, format: str | None) -> Choice:
    """Sum Gaussian beams through a smooth medium. They stay finite at caustics and reach into shadows.

    Surface waves take the reference model's modes from MODESET or a pipe, or else find them.

    \b
      synthseis beams basin.toml -o out/
      synthseis modes basin.toml --emit modes | synthseis beams basin.toml -o out/
      synthseis beams caustic.toml --frequency 8 | synthseis plot -o field.png
      synthseis beams caustic.toml --frequency 8 --set beams.method=rays -o rays.csv
      synthseis beams basin.toml --frequency 0.1 --emit rays | synthseis plot -o fan.png
    """
    if emit and frequency is None:
        raise click.UsageError("--emit rays needs --frequency")
    if frequency is not None and format not in (None, "csv"):
        raise click.UsageError(f"--frequency writes csv, not {format}")
    if config == mode_set == "-":
        raise click.UsageError("the config and the mode set cannot both come from stdin")
    product = emit or ("traces" if frequency is None else "field")
    return Choice(product, {"frequency": frequency}, _piped if mode_set is None and config != "-" else None)
