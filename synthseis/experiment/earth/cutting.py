"""How deep and how finely a model with gradients is cut into layers, which depends on the job."""

import math
from dataclasses import dataclass, replace
from typing import cast

from synthseis.errors import AccuracyWarning, InputError, notice, warn
from synthseis.experiment.earth.model import Model
from synthseis.experiment.earth.profile import Profile

USUAL_FREQUENCY = 1.0  # Hz, where nothing tells the band
_LOWEST_HARMONIC = 0.125  # Hz; the near field needs thin layers however long the waves are
_NEAR_CENTRE = 0.99  # of the radius; flattening takes the centre itself to infinity
_FADED = 1e-5  # the amplitude of an echo that no longer counts


@dataclass(frozen=True)
class Cut:
    """One way to cut a profile into uniform layers.

    Args:
        profile: The planet, at points in depth.
        name: Its file, for messages.
        frequency: The highest frequency that the layers must serve, Hz.
        depth: The depth of the half-space's top, km.
        given: Which of "frequency" and "depth" the user set. No job changes those.
        uncorrected: The table of a named Earth as ObsPy has it, if ours differs.

    Example:
        >>> gradient = Profile(np.array([[0, 5.0, 2.9, 2.6, 200, 100], [20, 6.5, 3.7, 2.9, 200, 100]]))
        >>> [len(Cut(gradient, "gradient.nd", frequency, 20.0).model()) for frequency in (0.25, 1.0)]
        [44, 86]
    """

    profile: Profile
    name: str
    frequency: float
    depth: float
    given: frozenset[str] = frozenset()
    uncorrected: Profile | None = None

    @property
    def limits(self) -> str:
        """In the words of a config."""
        return f"max_depth = {min(self.depth, self.profile.bottom):g} km and max_frequency = {self.frequency:g} Hz"

    def model(self, like: Model | None = None) -> Model:
        """The layers, with the options of the model `like`, or else those that the profile implies."""
        layers = self.profile.layers(self.frequency, self.depth)
        speeds = self.profile.speeds_to(self.depth if "depth" in self.given else self.profile.floor)  # for rays
        return (like or layers).replace(**layers.columns).with_speed_profile(speeds, self)

    def suited(self, frequency: float, depth: float) -> "Cut":
        """The cut to this `frequency` (Hz) and `depth` (km), but for those that the user set."""
        frequency = self.frequency if "frequency" in self.given else rounded_up(frequency)
        return replace(self, frequency=frequency, depth=self.depth if "depth" in self.given else depth)


def cut_of(model: Model) -> Cut | None:
    """How the model's layers were cut from gradients; None if they were given as layers."""
    return cast(Cut | None, model.cut)


def rounded_up(frequency: float) -> float:
    """A frequency (Hz) raised to a power of two, so that jobs with nearly the same band get the same layers.

    Example:
        >>> rounded_up(0.3), rounded_up(4.0)
        (0.5, 4.0)
    """
    return 2.0 ** math.ceil(math.log2(min(frequency, 1e30)) - 1e-9)


def for_harmonic(model: Model, frequency: float, extent: float) -> Model:
    """The model cut for a steady field.

    No window limits it: waves need all that echoes return from. A static field ends above a fluid core, which would
    bear no load.

    Args:
        model: Any model.
        frequency: Of the field, Hz; 0 for a static one.
        extent: The size of the region that holds the sources and receivers, km.

    Returns:
        The layers cut afresh; or `model` itself if its cut suits, or it has none.

    Example:
        >>> gradient = Profile(np.array([[0, 5.0, 2.9, 2.6, 200, 100], [20, 6.5, 3.7, 2.9, 200, 100]]))
        >>> cut_of(for_harmonic(Cut(gradient, "gradient.nd", 1.0, 10.0).model(), 3.0, 50.0)).limits
        'max_depth = 20 km and max_frequency = 4 Hz'
    """
    if (cut := cut_of(model)) is None:
        return model
    if not frequency > 0:
        return _recut(model, cut.suited(USUAL_FREQUENCY, cut.profile.floor))
    heard = math.inf if model.is_elastic else max(cut.profile.fading_depth(frequency, _FADED), extent)
    return _recut(model, cut.suited(max(frequency, _LOWEST_HARMONIC), min(heard, cut.profile.deepest)))


def cut_deepest(model: Model, with_inner_core: bool = False) -> Model:
    """The model as deep as it goes, for what owes nothing to a window: a mode's speed, or a planet for TauP.

    Args:
        model: Any model.
        with_inner_core: Whether a planet is to go on below its outer core, nearly to the centre.

    Returns:
        The layers cut afresh; or `model` itself if its cut suits, or it has none.

    Example:
        >>> gradient = Profile(np.array([[0, 5.0, 2.9, 2.6, 200, 100], [20, 6.5, 3.7, 2.9, 200, 100]]))
        >>> round(float(cut_deepest(Cut(gradient, "gradient.nd", 1.0, 10.0).model()).tops[-1]), 6)
        20.0
    """
    if (cut := cut_of(model)) is None:
        return model
    depth = min(cut.profile.bottom, _NEAR_CENTRE * model.radius) if with_inner_core else cut.profile.deepest
    return _recut(model, cut.suited(cut.frequency, depth))


def _recut(model: Model, cut: Cut) -> Model:
    if cut == model.cut:
        return model
    try:
        model = cut.model(model)
    except InputError as error:
        raise InputError(f"{cut.name}: {error}") from None
    notice(f"{cut.name}: this job takes {len(model)} layers instead, for {cut.limits}")
    return model


def is_earlier_cut(model: Model, stored: Model) -> bool:
    """Whether `stored` is `model` as sets of version 0.1.0 have it: with no core, and ObsPy's Q. If so, warn."""
    if (cut := cut_of(model)) is None:
        return False
    shallow = cut.suited(cut.frequency, min(cut.depth, cut.profile.floor))
    if stored.difference(replace(shallow, profile=cut.uncorrected or cut.profile).model(model)):
        return False
    lacks = ["the core"] * (shallow.depth < cut.depth) + ["the jump in Q at 80 km"] * (cut.uncorrected is not None)
    warn(f"the set was made without {' or '.join(lacks)}, which {cut.name} has; make it again", AccuracyWarning)
    return True
