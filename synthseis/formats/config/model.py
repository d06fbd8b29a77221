"""The `[model]` table of a layered model: its file, the options that override the file's, and its gradients."""

import math
import os
import warnings
from dataclasses import dataclass, replace
from pathlib import Path

from synthseis.errors import AccuracyWarning, InputError, SynthseisWarning
from synthseis.experiment import Attenuation, Experiment, Model
from synthseis.experiment.checks import require_choice, require_positive, suggest
from synthseis.experiment.profile import Profile
from synthseis.formats.config.table import Table
from synthseis.formats.model_table import has_q
from synthseis.formats.models import parse_any, with_options
from synthseis.formats.models.layers import notice
from synthseis.formats.models.taup import NAMED, named_path
from synthseis.formats.text import blame, excerpt, read_text

FILE_KEYS = ("name", "format", "number", "max_depth", "max_frequency")
OPTION_KEYS = ("attenuation", "reference_frequency", "q_exponent", "top", "flatten", "radius")
_USUAL_FREQUENCY = 1.0  # Hz, where nothing tells the band
_RINGING = 32.0  # periods of fmax by which the band filter runs ahead of a wave


@dataclass(frozen=True)
class ModelFile:
    """What the file `name` holds, and the table that names it."""

    content: Model | Profile
    name: str
    table: Table

    @classmethod
    def named_in(cls, table: Table) -> "ModelFile":
        if "name" in table and table.either("file", "name"):
            path = named_path(name := table.require("name", str))
            if path is None:
                raise InputError(f"there is no built-in model {excerpt(name)}; {suggest(name, NAMED)}")
        else:
            path = standard_earth(table.require("file", str), table.folder) or table.path("file")
        return cls.parsed(read_text(path), os.fspath(path), table)

    @classmethod
    def parsed(cls, text: str, name: str, table: Table) -> "ModelFile":
        content = parse_any(text, name, table.get("format", str), table.get("number", int))
        limits = table.given(["max_depth", "max_frequency"], float)
        require_positive(**limits)
        if limits and not isinstance(content, Profile):
            raise InputError(
                f"{next(iter(limits))} applies to a model with gradients (.nd, .tvel), but {name} has layers"
            )
        if isinstance(content, Profile) and "radius" in table:
            require_positive(radius=(radius := table.require("radius", float)))
            content = replace(content, stated_radius=radius)
        is_standard = named_path(stem := Path(name).stem.partition("_")[0]) == Path(name)
        return cls(content, stem if is_standard else name, table)

    @property
    def has_gradients(self) -> bool:
        return isinstance(self.content, Profile)

    def model(self, experiment: Experiment | None = None) -> Model:
        """The layers. Gradients are cut to suit the `experiment`'s band and window, if it has any."""
        if isinstance(self.content, Model):
            return self._with_options(self.content)
        with blame(self.name):
            model = self._cut(self.content, experiment)
        depth = self.table.get("max_depth", float) or self.content.floor  # rays do not depend on the window
        return self._with_options(model).with_speed_profile(self.content.speeds_to(depth))

    def rough_model(self) -> Model:
        """With gradients cut as coarsely as they ever are."""
        with blame(self.name):
            model = self.content if isinstance(self.content, Model) else self.content.layers(0.0, self.content.floor)
        return self._with_options(model)

    def _with_options(self, model: Model) -> Model:
        table = self.table
        model = with_options(
            model,
            attenuation=read_attenuation(table, model.attenuation),
            top=read_top(table, model.top),
            flatten=table.get("flatten", bool, model.flatten),
            radius=table.get("radius", float, model.radius),
        )
        if "attenuation" in table and model.attenuation.law != "none" and not has_q(model):
            message = (
                f'attenuation = "{model.attenuation.law}" has no effect on {self.name}, which has no qp and qs columns'
            )
            warnings.warn(message, SynthseisWarning, stacklevel=2)
        return model

    def _cut(self, profile: Profile, experiment: Experiment | None) -> Model:
        frequency = self.table.get("max_frequency", float) or _highest_frequency(experiment)
        depth = self.table.get("max_depth", float)
        if depth is None:
            reach = _reach(profile, experiment)
            depth = min(profile.floor, math.inf if reach is None else reach)
            if reach is not None and profile.floor < min(reach, profile.bottom):
                message = (
                    f"{self.name}: the model ends above the core, at {depth:g} km, but the window is long enough for "
                    "echoes from it; set model.max_depth, deeper to have them or to that depth to do without"
                )
                warnings.warn(message, AccuracyWarning, stacklevel=2)
        if profile.bottom > 1000 and not profile.is_whole_earth and "flatten" not in self.table:
            message = (
                f"{self.name}: it ends at {profile.bottom:g} km, not at the Earth's centre, so it is taken as flat; "
                "set model.flatten to true or false"
            )
            warnings.warn(message, SynthseisWarning, stacklevel=2)
        model = profile.layers(frequency, depth)
        limits = f"max_depth = {min(depth, profile.bottom):g} km and max_frequency = {frequency:g} Hz"
        notice(self.name, f"{len(model)} layers for {limits}" + ("" if has_q(model) else "; it has no Q"))
        return model


def standard_earth(name: str, folder: Path = Path()) -> Path | None:
    """The file of a built-in model, unless the user has a file of that name."""
    return None if os.path.isfile(folder / name) else named_path(name)  # noqa: PTH113 (Path's fails on a long name)


def read_attenuation(table: Table, implied: Attenuation) -> Attenuation:
    """The table's keys, and for the rest what the file implies."""
    law = table.get("attenuation", str, implied.law)
    return Attenuation(
        law,
        table.get("reference_frequency", float, implied.reference_frequency),
        table.get("q_exponent", float, implied.q_exponent if law == implied.law else None),
    )


def read_top(table: Table, implied: str) -> str:
    top = table.get("top", str, implied)
    require_choice("top", top, ("free", "halfspace"))
    return top


def _highest_frequency(experiment: Experiment | None) -> float:
    """Rounded up to a power of two, so that configs with nearly the same band get the same layers."""
    wanted = []
    if experiment is not None:
        wanted += [*(experiment.modes.frequencies or ()), *(1 / period for period in experiment.modes.periods or ())]
        wanted += [experiment.time.band_limit] if experiment.time else []
    return 2.0 ** math.ceil(math.log2(min(max(wanted, default=_USUAL_FREQUENCY), 1e30)) - 1e-9)


def _reach(profile: Profile, experiment: Experiment | None) -> float | None:
    """The depth (km) below which nothing can show in the seismograms; None if no window limits it."""
    if experiment is None or experiment.time is None or experiment.modes.frequencies or experiment.modes.periods:
        return None
    from synthseis.synthesis.paths import offsets
    from synthseis.synthesis.timing import onset

    time, sources, receivers, nodes = experiment.time, experiment.sources, experiment.receivers, experiment.greens
    distances = [
        0.0,
        *(nodes.distances or ()),
        *(offsets(sources[:1], receivers)[0][0] if sources and receivers else ()),
    ]
    duration = float(time.ends(max(distances))) - min(onset(sources, 1e-3) if sources else 0.0, 0.0)
    source_depths = [0.0, *(source.place.depth for source in sources), *(nodes.source_depths or ())]
    receiver_depths = [0.0, *(receiver.place.depth for receiver in receivers), *(nodes.receiver_depths or ())]
    return profile.reach(duration + _RINGING / time.band_limit, max(source_depths), max(receiver_depths))
