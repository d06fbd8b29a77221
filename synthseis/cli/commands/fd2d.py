"""`synthseis fd2d`."""

from typing import Any

from synthseis.cli.solver_command import Choice, emit_option, solver_command


@solver_command("fd2d")
@emit_option("fd2d", "Snapshots are the wavefield at fd2d.snapshot_times, as an .npz that plot draws.")
def command(emit: str, **_: Any) -> Choice:
    """Compute the waves of line sources along east, in a section or in flat layers.

    With fd2d.spreading = "point" a sum of many runs gives the exact waves of point sources instead.

    \b
      synthseis fd2d basin.toml | synthseis fd2to3 basin.toml -o out/
      synthseis fd2d basin.toml --set fd2d.spreading=point -o exact/
      synthseis fd2d basin.toml --emit snapshots | synthseis plot -o waves.png
    """
    return Choice(emit)
