"""The `[fd2to3]` table of a config."""

from dataclasses import dataclass
from itertools import pairwise

from synthseis.errors import InputError
from synthseis.experiment.checks import require_choice, require_finite, require_positive
from synthseis.experiment.options.rays import check_phases

FACTORS = ("sigma", "traced", "straight", "vidale-helmberger", "surface-wave")


@dataclass(frozen=True, kw_only=True)
class Fd2to3Options:
    """How `fd2to3` turns line-source traces into point-source traces: the `[fd2to3]` table of a config.

    With neither `phase` nor `phases`, P and S each get their own factor. With the default `factor`, so do the model's
    surface waves and all its other waves.

    Args:
        phase: One phase, named as in `RaysOptions`, whose factor is given to the whole trace.
        phases: Phases that each get their own factor.
        factor: What stands for the spreading out of the plane: "sigma" (∫v ds along the ray), "traced" (its
            length²/time), "straight" (distance²/time), "surface-wave" (phase velocity × offset) or "vidale-helmberger".
        phase_velocity: For "surface-wave", one speed or one for each of `frequencies`, km/s.
        frequencies: The rising frequencies of those speeds, Hz.
        spacing: The distance between the point sources that made up the line, km.
        vp: A uniform P speed (km/s) that stands in for a model.
        vs: A uniform S speed (km/s), likewise.
        centre: The time of the source pulse's centre, in s after the origin, in place of the config's.
        start: The time of the first sample, in s after the origin, in place of the headers'.
        dt: The sampling interval (s), in place of the headers'.

    Example:
        >>> from synthseis.experiment import Fd2to3Options
        >>> Fd2to3Options().wanted, Fd2to3Options().is_whole_record
        (('P', 'S'), True)
        >>> Fd2to3Options(phase="Pr3").wanted, Fd2to3Options(phase="Pr3").is_whole_record
        (('Pr3',), False)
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
