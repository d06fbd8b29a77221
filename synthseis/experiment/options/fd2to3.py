"""The `[fd2to3]` table of a config."""

from dataclasses import dataclass
from itertools import pairwise

from synthseis.errors import InputError
from synthseis.experiment.checks import require_choice, require_finite, require_positive
from synthseis.experiment.options.rays import check_phases

FACTORS = ("sigma", "traced", "straight", "vidale-helmberger", "surface-wave")


@dataclass(frozen=True, kw_only=True)
class Fd2to3Options:
    """How line-source traces become point-source traces.

    `phase` gives its factor to the whole trace; `phases` each get their own. With neither, P and S do, and with the
    default `factor` so do the model's surface waves and all its other waves. `phase_velocity` (km/s) is one number, or
    one for each of `frequencies` (Hz). `spacing` (km) is the distance between the point sources that made up the line.
    `vp` and `vs` (km/s) stand in for a model. `centre` (of the source pulse) and `start` (the first sample) are in s
    after the origin; they and `dt` (s) replace what the config and the headers say.
    """

    phase: str | None = None
    phases: tuple[str, ...] | None = None
    factor: str = "sigma"
    phase_velocity: tuple[float, ...] = ()
    frequencies: tuple[float, ...] = ()
    spacing: float | None = None
    vp: float | None = None
    vs: float | None = None
    centre: float | None = None
    start: float | None = None
    dt: float | None = None

    def __post_init__(self) -> None:
        require_choice("factor", self.factor, FACTORS)
        require_positive(spacing=self.spacing, vp=self.vp, vs=self.vs, dt=self.dt)
        require_finite(centre=self.centre, start=self.start)
        if self.phase is not None and self.phases is not None:
            raise InputError("phase and phases conflict: give only one")
        check_phases("phases" if self.phase is None else "phase", self.wanted)
        for speed in (*self.phase_velocity, self.vp, self.vs):
            if speed is not None and speed > 30:
                raise InputError(f"a speed of {speed:g} looks like m/s; speeds are in km/s")
        if self.vp is not None and self.vs is not None and self.vs >= self.vp:
            raise InputError(f"vs = {self.vs:g} is not below vp = {self.vp:g}")
        if self.factor == "surface-wave":
            self._check_dispersion()
        elif self.phase_velocity or self.frequencies:
            raise InputError(f'phase_velocity and frequencies belong to factor = "surface-wave", not "{self.factor}"')

    @property
    def wanted(self) -> tuple[str, ...]:
        """The phases whose factors are used."""
        if self.phase is not None:
            return (self.phase,)
        return ("P", "S") if self.phases is None else self.phases

    @property
    def is_whole_record(self) -> bool:
        """Whether every wave is to get its own gain, and not only the phases that are named."""
        return self.factor == "sigma" and self.phase is None and self.phases is None

    def _check_dispersion(self) -> None:
        if self.phase is not None or self.phases is not None:
            raise InputError('factor = "surface-wave" applies to the whole trace, so it takes no phase')
        if not self.phase_velocity:
            raise InputError('phase_velocity (km/s) is needed with factor = "surface-wave"')
        for speed in self.phase_velocity:
            require_positive(phase_velocity=speed)
        if len(self.phase_velocity) != max(len(self.frequencies), 1):
            raise InputError("phase_velocity needs one value, or one for each of frequencies")
        if any(not 0 <= low < high for low, high in pairwise(self.frequencies)):
            raise InputError("frequencies must rise, and must not be negative")
