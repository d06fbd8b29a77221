"""The `[beams]` table of a config."""

from collections import Counter
from dataclasses import dataclass

from synthseis.errors import InputError
from synthseis.experiment.checks import require_between, require_choice
from synthseis.experiment.earth.maps import WAVES, ColumnMap, PhaseMap

MOST_BEAMS = 200_000


@dataclass(frozen=True, kw_only=True)
class BeamsOptions:
    """`wave` is "acoustic", "love", "rayleigh" or "both"; by default the sources and `[modes]` decide.

    `method` is "beams", or for comparison "rays" (two-point rays) or "paraxial" (the fan's nearest rays). `width` is
    "auto", or "narrowest" for Lokchtanov's eq 33. `count` fixes the number of rays round the circle.
    `full_wave` is "auto", to solve the wave equation on a grid where beams may miss by 5 %, "always" or "never".

    Surface waves cross a `map` of columns, or else the maps in `phase_map`. With neither, the model is the same
    everywhere. The columns' `phase_velocity` is "auto", which solves enough of them to interpolate the rest, "columns",
    which solves all, or "kernels", which is of first order in the changes.
    """

    wave: str | None = None
    method: str = "beams"
    width: str = "auto"
    count: int | None = None
    map: ColumnMap | None = None
    phase_velocity: str = "auto"
    phase_map: tuple[PhaseMap, ...] = ()
    full_wave: str = "auto"

    def __post_init__(self) -> None:
        if self.wave is not None:
            require_choice("wave", self.wave, ("acoustic", "both", *WAVES))
        require_choice("method", self.method, ("beams", "rays", "paraxial"))
        require_choice("width", self.width, ("auto", "narrowest"))
        require_choice("phase_velocity", self.phase_velocity, ("auto", "kernels", "columns"))
        require_choice("full_wave", self.full_wave, ("auto", "always", "never"))
        require_between(8, MOST_BEAMS, count=self.count)
        if self.map is not None and self.phase_map:
            raise InputError("map and phase_map conflict: each sets the phase velocity, so give only one")
        for (wave, mode, period), count in Counter((m.wave, m.mode, m.period) for m in self.phase_map).items():
            if count > 1:
                raise InputError(f"phase_map: {count} maps are for {wave} mode {mode} at {period:g} s")
