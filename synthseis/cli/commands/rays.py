"""`synthseis rays`."""

from typing import Any

from synthseis.cli.options import format_option_for, output_option_for
from synthseis.cli.solver_command import Choice, emit_option, solver_command


@solver_command("rays", output_option_for("A .csv file."), format_option_for("csv"))
@emit_option(
    "rays", "A row for each ray, the points along these rays, or the points of rays that leave at even angles."
)
def command(emit: str, **_: Any) -> Choice:
    """Trace rays from the source to each receiver.

    The table has each ray's time (s), length (km), take-off angle from straight down, and sigma, the integral of speed
    along it (km2/s). `[rays] phases` names them: P and S are direct or turned, Pr3 is reflected from the bottom of
    layer 3, Pu1 from the bottom of layer 1 from below, Ph3 is a head wave, and Pr3S and Pt2S are converted.

    \b
      synthseis rays crust.toml --set rays.phases=P,Ph3,Pr3
      synthseis rays lens.toml --set rays.all_arrivals=true -o arrivals.csv
      synthseis rays lens.toml --emit paths | synthseis plot --model lens.toml -o rays.png
    """
    return Choice(emit)
