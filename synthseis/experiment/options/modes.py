"""The `[modes]` table of a config."""

from dataclasses import dataclass

from synthseis.errors import InputError
from synthseis.experiment.checks import require_between, require_choice, require_finite, require_positive
from synthseis.experiment.earth.maps import WAVES

FREQUENCY_RANGE = 1e-8, 1e8  # Hz


@dataclass(frozen=True, kw_only=True)
class Rupture:
    """Each source runs `length` km from its place toward the azimuth `direction` (degrees) at `velocity` km/s.

    This is Ben-Menahem's finiteness factor, exp(−iX) sin(X)/X with X = ½ length (ω/velocity − k cos ψ), where ψ is the
    angle from the rupture to the receiver.
    """

    length: float
    velocity: float
    direction: float

    def __post_init__(self) -> None:
        require_positive(length=self.length, velocity=self.velocity)
        require_finite(direction=self.direction)


@dataclass(frozen=True, kw_only=True)
class ModesOptions:
    """Which modes are found, tabulated or summed: the `[modes]` table of a config.

    Args:
        wave: "love", "rayleigh" or "both".
        frequencies: The frequencies of a table, Hz; by default those of the window's Fourier transform.
        periods: Its periods (s), in place of `frequencies`.
        max_modes: The most modes of each wave at a frequency; by default all.
        first_mode: The number of the first of them; 0 is the fundamental.
        depths: The depths of a table of eigenfunctions, km; by default down to where the modes have died away.
        rupture: A `length` (km), `velocity` (km/s) and `direction` (degrees) along which each source runs, as
            `read_config` makes it from `[modes.rupture]`.

    Example:
        >>> from synthseis.experiment import Experiment, Model, ModesOptions
        >>> crust = Model([30, 0], vp=[6, 8], vs=[3.5, 4.5], rho=[2.7, 3.3])
        >>> overtones = ModesOptions(wave="love", periods=(2.0,), first_mode=1, max_modes=2)
        >>> table = synthseis.mode_table(Experiment(crust, modes=overtones))
        >>> table["mode"].tolist(), table["phase_velocity"].round(2).tolist()
        ([1, 2], [3.55, 3.65])
    """

    wave: str = "both"
    frequencies: tuple[float, ...] | None = None
    periods: tuple[float, ...] | None = None
    max_modes: int | None = None
    first_mode: int = 0
    depths: tuple[float, ...] | None = None
    rupture: Rupture | None = None

    def __post_init__(self) -> None:
        require_choice("wave", self.wave, ("both", *WAVES))
        if self.frequencies is not None and self.periods is not None:
            raise InputError("frequencies and periods say the same: give one of them")
        for name in ("frequencies", "periods", "depths"):
            values = getattr(self, name)
            if values is not None and not len(values):
                raise InputError(f"{name} must not be empty")
            for value in () if values is None else values:
                require_finite(**{name: value})
                if name != "depths":
                    require_positive(**{name: value})
                    require_between(*FREQUENCY_RANGE, **{name: value})
        for name, least in (("max_modes", 1), ("first_mode", 0)):
            value = getattr(self, name)
            if value is not None and not (least <= value <= 10**9 and value == int(value)):
                raise InputError(f"{name} must be a whole number from {least} to 1e9, not {value}")

    @property
    def waves(self) -> tuple[str, ...]:
        """The names of the waves that `wave` stands for."""
        return WAVES if self.wave == "both" else (self.wave,)

    @property
    def end_mode(self) -> int | None:
        """One more than the number of the last mode wanted; None for all."""
        return None if self.max_modes is None else int(self.first_mode + self.max_modes)
