"""The `[model]` table of a layered model: its file, the options that override the file's, and its gradients."""

import os
from dataclasses import dataclass, replace
from pathlib import Path

from synthseis.errors import InputError, notice, warn
from synthseis.experiment import Attenuation, Experiment, Model
from synthseis.experiment.checks import require_choice, require_positive, suggest
from synthseis.experiment.earth.cutting import USUAL_FREQUENCY, Cut, rounded_up
from synthseis.experiment.earth.model import EARTH_RADIUS
from synthseis.experiment.earth.profile import Profile
from synthseis.formats.config.table import Table
from synthseis.formats.models.layouts import parse_any
from synthseis.formats.models.taup import NAMED, named_path, with_published_q
from synthseis.formats.text.decoding import blame, excerpt, read_text

FILE_KEYS = ("name", "format", "number", "max_depth", "max_frequency")
OPTION_KEYS = ("attenuation", "reference_frequency", "q_exponent", "top", "flatten", "radius")
_DEEP_DENSITY = 4.3  # g/cm³; the Earth is denser than this below 700 km
_RINGING = 32.0  # periods of fmax by which the band filter runs ahead of a wave


@dataclass(frozen=True)
class ModelFile:
    """What the file `name` holds, and the table that names it. `uncorrected` is as for a `Cut`."""

    content: Model | Profile
    name: str
    table: Table
    uncorrected: Profile | None = None

    @classmethod
    def named_in(cls, table: Table) -> "ModelFile":
        if "name" in table and table.either("file", "name"):
            path = named_path(name := table.require("name", str))
            if path is None:
                raise InputError(f"there is no built-in model {excerpt(name)}; {suggest(name, NAMED)}")
        elif (path := standard_earth(name := table.require("file", str), table.folder)) is None:
            return cls.parsed(read_text(table.path("file")), os.fspath(table.path("file")), table)
        return cls.standard(name, path, table)

    @classmethod
    def standard(cls, name: str, path: Path, table: Table) -> "ModelFile":
        """The built-in model `name`, from ObsPy's file at `path`."""
        file = cls.parsed(read_text(path), os.fspath(path), table)
        assert isinstance(file.content, Profile)
        published = with_published_q(file.content, name.lower())
        return cls(published, name.lower(), table, None if published is file.content else file.content)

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
        return cls(content, name, table)

    @property
    def has_gradients(self) -> bool:
        return isinstance(self.content, Profile)

    def model(self, experiment: Experiment | None = None) -> Model:
        """The layers. Gradients are cut to suit the `experiment`'s band and window, if it has any."""
        if isinstance(self.content, Model):
            return self._with_options(self.content)
        self._warn_of_shape(self.content)
        with blame(self.name):
            model = (cut := self._cut(self.content, experiment)).model()
        model = cut.model(self._with_options(model))
        planet = f", in a sphere of radius {model.radius:g} km" * (model.flatten and model.radius != EARTH_RADIUS)
        notice(f"{self.name}: {len(model)} layers for {cut.limits}{planet}" + ("" if model.has_q else "; it has no Q"))
        return model

    def rough_model(self) -> Model:
        """With gradients cut as coarsely as they ever are."""
        with blame(self.name):
            model = self.content if isinstance(self.content, Model) else self.content.layers(0.0, self.content.floor)
        return self._with_options(model)

    def _with_options(self, model: Model) -> Model:
        table = self.table
        model = model.replace(
            attenuation=read_attenuation(table, model.attenuation),
            top=read_top(table, model.top),
            flatten=table.get("flatten", bool, model.flatten),
            radius=table.get("radius", float, model.radius),
        )
        if "radius" in table and not model.flatten and "flatten" not in table:
            warn("radius leaves the layers flat; set model.flatten to true or false")
        if "attenuation" in table and model.attenuation.law != "none" and not model.has_q:
            warn(
                f'attenuation = "{model.attenuation.law}" has no effect on {self.name}, which has no qp and qs columns'
            )
        return model

    def _cut(self, profile: Profile, experiment: Experiment | None) -> Cut:
        limits = self.table.given(["max_frequency", "max_depth"], float)
        frequency = limits.get("max_frequency") or _highest_frequency(experiment)
        depth = limits.get("max_depth") or _depth(profile, experiment)
        given = frozenset(key.removeprefix("max_") for key in limits)
        return Cut(profile, self.name, frequency, depth, given, self.uncorrected)

    def _warn_of_shape(self, profile: Profile) -> None:
        """Of a deep file that may be a whole planet with no fluid core to show it."""
        if profile.bottom <= 1000 or profile.is_whole_earth or profile.is_flat:
            return
        if "flatten" not in self.table:
            taken = "flat; set model.flatten to true or false"
        elif self.table.get("flatten", bool) and "radius" not in self.table and profile.points[-1, 3] < _DEEP_DENSITY:
            taken = "the top of the Earth, though it is too light for that; set model.radius"
        else:
            return
        warn(f"{self.name}: it ends at {profile.bottom:g} km, not at the Earth's centre, so it is taken as {taken}")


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
    wanted = []
    if experiment is not None:
        wanted += [*(experiment.modes.frequencies or ()), *(1 / period for period in experiment.modes.periods or ())]
        wanted += [experiment.time.band_limit] if experiment.time else []
    return rounded_up(max(wanted, default=USUAL_FREQUENCY))


def _depth(profile: Profile, experiment: Experiment | None) -> float:
    """The depth (km) below which nothing can show in the seismograms, or in a table of modes."""
    if experiment is not None and (experiment.modes.frequencies or experiment.modes.periods):
        return profile.deepest
    if experiment is None or experiment.time is None:
        return profile.floor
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
    reach = profile.reach(duration + _RINGING / time.band_limit, max(source_depths), max(receiver_depths))
    return min(reach, profile.deepest)
