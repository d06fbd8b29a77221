"""How deep and how finely a model with gradients is cut into layers, which depends on the job."""

import logging
import math
import warnings
from dataclasses import dataclass, replace

from synthseis.errors import AccuracyWarning, InputError
from synthseis.experiment.earth.model import COLUMNS, Model
from synthseis.experiment.earth.profile import Profile

USUAL_FREQUENCY = 1.0  # Hz, where nothing tells the band
_LOWEST_HARMONIC = 0.125  # Hz; the near field needs thin layers however long the waves are
_NEAR_CENTRE = 0.99  # of the radius; flattening takes the centre itself to infinity
_FADED = 1e-5  # the amplitude of an echo that no longer counts


@dataclass(frozen=True)
class Cut:
    """The layers of `profile`, from the file `name`, for waves up to `frequency` Hz and down to `depth` km.

    `given` names those of the two that the user set. `uncorrected` is the table of a named Earth as ObsPy has it.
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
        like = like or layers
        options = {name: getattr(like, name) for name in ("attenuation", "top", "flatten", "radius")}
        speeds = self.profile.speeds_to(self.depth if "depth" in self.given else self.profile.floor)  # for rays
        return Model(*(getattr(layers, name) for name in COLUMNS), **options).with_speed_profile(speeds).with_cut(self)

    def suited(self, frequency: float, depth: float) -> "Cut":
        """The cut to these limits, but for those that the user set."""
        frequency = self.frequency if "frequency" in self.given else rounded_up(frequency)
        return replace(self, frequency=frequency, depth=self.depth if "depth" in self.given else depth)


def rounded_up(frequency: float) -> float:
    """To a power of two, so that jobs with nearly the same band get the same layers."""
    return 2.0 ** math.ceil(math.log2(min(frequency, 1e30)) - 1e-9)


def for_harmonic(model: Model, frequency: float, extent: float) -> Model:
    """The model for a steady field at `frequency` Hz, between points that lie within `extent` km.

    No window limits it: waves need all that echoes return from. A static field ends above a fluid core, which would
    bear no load.
    """
    if (cut := model.cut) is None:
        return model
    if not frequency > 0:
        return _recut(model, cut.suited(USUAL_FREQUENCY, cut.profile.floor))
    heard = math.inf if model.is_elastic else max(cut.profile.fading_depth(frequency, _FADED), extent)
    return _recut(model, cut.suited(max(frequency, _LOWEST_HARMONIC), min(heard, cut.profile.deepest)))


def cut_deepest(model: Model, with_inner_core: bool = False) -> Model:
    """The model as deep as it goes, for what owes nothing to a window: a mode's speed, or a planet for TauP."""
    cut = model.cut
    if cut is None:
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
    logging.getLogger("synthseis").info(f"{cut.name}: this job takes {len(model)} layers instead, for {cut.limits}")
    return model


def is_earlier_cut(model: Model, stored: Model) -> bool:
    """Whether `stored` is `model` as sets of version 0.1.0 have it: with no core, and ObsPy's Q. If so, warn."""
    if (cut := model.cut) is None:
        return False
    shallow = cut.suited(cut.frequency, min(cut.depth, cut.profile.floor))
    if stored.difference(replace(shallow, profile=cut.uncorrected or cut.profile).model(model)):
        return False
    lacks = ["the core"] * (shallow.depth < cut.depth) + ["the jump in Q at 80 km"] * (cut.uncorrected is not None)
    message = f"the set was made without {' or '.join(lacks)}, which {cut.name} has; make it again"
    warnings.warn(message, AccuracyWarning, stacklevel=2)
    return True
