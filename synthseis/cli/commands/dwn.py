"""`synthseis dwn`."""

from typing import Any

from synthseis.cli.solver_command import Choice, emit_option, solver_command


@solver_command("dwn")
@emit_option("dwn", "Snapshots are maps of the motion at dwn.snapshot_times, as an .npz that plot draws.")
def command(emit: str, **_: Any) -> Choice:
    """Compute every wave, from the static offset to fmax, by discrete wavenumber summation.

    dwn.tolerance (default 1e-3) is the only accuracy setting; a run that misses it says so.

    \b
      synthseis dwn quake.toml -o out/
      synthseis dwn quake.toml --set output.quantity=velocity -o quake.mseed
      synthseis dwn quake.toml | synthseis filter --bandpass 0.05 0.5 | synthseis plot -o section.png
      synthseis dwn quake.toml --emit snapshots | synthseis plot -o waves.png
    """
    return Choice(emit)
