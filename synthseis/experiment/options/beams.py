"""The `[beams]` table of a config."""

from collections import Counter
from dataclasses import dataclass

from synthseis.errors import InputError
from synthseis.experiment.checks import require_between, require_choice
from synthseis.experiment.earth.maps import WAVES, ColumnMap, PhaseMap

MOST_BEAMS = 200_000


@dataclass(frozen=True, kw_only=True)
class BeamsOptions:
    """The settings of `sum_beams`, `beam_field` and `beam_rays`: the `[beams]` table of a config.

    Surface waves cross `map`, or else the maps in `phase_map`. With neither, the model is the same everywhere.

    Args:
        wave: "acoustic", "love", "rayleigh" or "both"; by default the sources and `[modes]` decide.
        method: "beams", or for comparison "rays" (two-point rays) or "paraxial" (the fan's nearest rays).
        width: "auto", or for comparison "narrowest", which is Lokchtanov's eq 33.
        count: The number of rays round the circle, from 8 to 200,000; by default it is chosen for each fan.
        map: The changes to the model's layers over a map.
        phase_velocity: How the columns of `map` get their speeds: "auto" solves enough of them to interpolate the rest,
            "columns" solves all, and "kernels" is of first order in the changes.
        phase_map: Maps of phase velocity, at most one for each wave, mode and period.
        full_wave: When the wave equation is solved on a grid instead: "auto" (where beams may miss by 5 %), "always"
            or "never".

    Example:
        >>> from synthseis.experiment import BeamsOptions
        >>> config = synthseis.read_config("quake.toml", ["beams.wave=love", "beams.count=720"])
        >>> config.beams == BeamsOptions(wave="love", count=720)
        True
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
