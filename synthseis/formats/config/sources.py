"""The `[[source]]` tables of a config."""

from synthseis.errors import InputError
from synthseis.experiment import Model, Place, PointSource, Section
from synthseis.experiment.checks import require_choice, require_positive
from synthseis.experiment.sources.point import double_couple, explosion, moment_of, tensile_crack
from synthseis.experiment.sources.rupture import Rupture
from synthseis.experiment.sources.time_functions import TIME_FUNCTIONS, TimeFunction
from synthseis.experiment.units import warn_of_radians
from synthseis.formats.config.beams import read_acoustic
from synthseis.formats.config.faults import FAULT_KEYS, FILE_KEYS, read_fault, read_source_file
from synthseis.formats.config.table import Numbers, Table, keys_of
from synthseis.formats.sources.rate_table import read_time_function
from synthseis.formats.stations.placing import PLACE_KEYS, place_of, way_of
from synthseis.formats.text.decoding import blame

_MECHANISM_KEYS = {
    "double-couple": ("strike", "dip", "rake", "moment", "magnitude"),
    "explosion": ("moment", "magnitude"),
    "force": ("force",),
    "moment-tensor": ("tensor",),
    "tensile": ("strike", "dip", "volume"),
    "acoustic": ("amplitude",),
}
_RUPTURE_KEYS = {"fault": FAULT_KEYS, "file": FILE_KEYS}
_COMMON_KEYS = ("type", *PLACE_KEYS, "delay", "stf")
SOURCE_KEYS = (
    *_COMMON_KEYS,
    *dict.fromkeys(key for keys in (_MECHANISM_KEYS | _RUPTURE_KEYS).values() for key in keys),
)
_STF_KEYS = {
    kind: ("file", "holds") if kind == "file" else tuple(keys_of(shape)) for kind, shape in TIME_FUNCTIONS.items()
}
STF_KEYS = tuple(dict.fromkeys(key for keys in _STF_KEYS.values() for key in keys))


def read_source(table: Table, model: Model | Section, origin: Place | None) -> PointSource | Rupture:
    """`origin` is the place of the first source, or None if this is the first."""
    kind = _kind(table, _MECHANISM_KEYS | _RUPTURE_KEYS, (*_COMMON_KEYS, "line"))
    if kind in _RUPTURE_KEYS:
        return _rupture(table, kind, model, origin)
    place, stf = _place(table, origin), _time_function(table)
    delay, line = table.get("delay", float, 0.0), table.get("line", bool, False)
    if kind == "acoustic":
        return read_acoustic(table, place, stf, delay)
    if kind == "force":
        return PointSource(place, force=table.require("force", Numbers), stf=stf, delay=delay, line=line)
    return PointSource(place, tensor=_tensor(table, kind, model, place), stf=stf, delay=delay, line=line)


def _rupture(table: Table, kind: str, model: Model | Section, origin: Place | None) -> Rupture:
    if isinstance(model, Section):
        raise InputError(f'type = "{kind}" needs flat layers ([model] file), but the model is a 2-D section')
    if table.get("line", bool, False):
        raise InputError(f'line = true does not go with type = "{kind}"')
    if kind == "file":
        return read_source_file(table, model, origin, _time_function)
    depth = table.require(table.either("depth", "top_depth"), float)
    return read_fault(table, model, _place(table.child(table.values | {"depth": depth}), origin), _time_function)


def _kind(table: Table, keys_by_kind: dict[str, tuple[str, ...]], common: tuple[str, ...]) -> str:
    """The table's `type`, once its keys are seen to suit it."""
    every_key = dict.fromkeys(key for keys in keys_by_kind.values() for key in keys)
    if "type" not in table:
        table.allow([*common, *every_key])
        raise InputError(f"type is missing; choose from {', '.join(keys_by_kind)}")
    kind = table.require("type", str)
    require_choice("type", kind, keys_by_kind)
    for key in every_key:
        if key in table and key not in keys_by_kind[kind]:
            own = ", ".join(keys_by_kind[kind]) or "no other key"
            raise InputError(f'{key} does not go with type = "{kind}", which takes {own}')
    table.allow([*common, *keys_by_kind[kind]])
    return kind


def _place(table: Table, origin: Place | None) -> Place:
    depth = table.require("depth", float)
    values = table.given(PLACE_KEYS, float)
    if origin is not None:
        return place_of(origin, values)
    if "distance" in values or "azimuth" in values:
        raise InputError("distance and azimuth are measured from the first source, so it cannot have them")
    if "latitude" in way_of(values):
        return Place(0.0, 0.0, depth, latitude=values["latitude"], longitude=values["longitude"])
    return place_of(Place(), values)


def _tensor(table: Table, kind: str, model: Model | Section, place: Place) -> tuple[float, ...]:
    if kind == "moment-tensor":
        return table.require("tensor", Numbers)
    if kind == "explosion":
        return explosion(_moment(table))
    strike, dip = table.require("strike", float), table.require("dip", float)
    warn_of_radians(strike, dip, table.get("rake", float, 0.0))
    if kind == "tensile":
        if isinstance(model, Section):
            model.require("vp", "vs", "rho", user="a tensile source")
            model = Model(0.0, *model.sample(place.north, place.depth)[:3])
        return tensile_crack(strike, dip, table.require("volume", float), model, place.depth)
    moment = _moment(table)
    require_positive(moment=moment)
    return double_couple(strike, dip, table.require("rake", float), moment)


def _moment(table: Table) -> float:
    key = table.either("moment", "magnitude")
    value = table.require(key, float)
    return value if key == "moment" else moment_of(value)


def _time_function(source: Table) -> TimeFunction:
    values = source.values.get("stf", "dirac")
    with blame("stf"):
        table = source.child({"type": values} if isinstance(values, str) else values)
        kind = _kind(table, _STF_KEYS, ("type",))
        if kind == "file":
            return read_time_function(table.path("file"), table.get("holds", str, "rate"))
        return table.build(TIME_FUNCTIONS[kind], also=["type"])
