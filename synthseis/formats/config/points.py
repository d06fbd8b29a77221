"""The types of source that act at one point, or along one line."""

from collections.abc import Callable
from typing import Any

from synthseis.experiment import AcousticSource, Model, Place, PointSource, Section
from synthseis.experiment.checks import require_positive
from synthseis.experiment.sources.point import double_couple, explosion, moment_of, tensile_crack
from synthseis.experiment.units import warn_of_radians
from synthseis.formats.config.source_table import SourceType, read_place, read_stf
from synthseis.formats.config.table import Numbers, Table


def point_type(keys: tuple[str, ...], mechanism: Callable[[Table, Model | Section, Place], dict]) -> SourceType:
    """The type of point source whose `mechanism` reads its {"force": ...} or {"tensor": ...} from these keys."""

    def read(table: Table, model: Model | Section, origin: Place | None) -> PointSource:
        place, shared = _shared(table, origin)
        return PointSource(place, **shared, **mechanism(table, model, place))

    return SourceType(keys, read)


def _shared(table: Table, origin: Place | None) -> tuple[Place, dict[str, Any]]:
    place = read_place(table, origin)
    return place, {"stf": read_stf(table), **table.given(["delay"], float), **table.given(["line"], bool)}


def read_moment(table: Table) -> float:
    """N·m, from `moment` or `magnitude`."""
    key = table.either("moment", "magnitude")
    value = table.require(key, float)
    return value if key == "moment" else moment_of(value)


def _plane(table: Table) -> tuple[float, float]:
    strike, dip = table.require("strike", float), table.require("dip", float)
    warn_of_radians(strike, dip, table.get("rake", float, 0.0))
    return strike, dip


def _double_couple(table: Table, model: Model | Section, place: Place) -> dict[str, Any]:
    plane, moment = _plane(table), read_moment(table)
    require_positive(moment=moment)
    return {"tensor": double_couple(*plane, table.require("rake", float), moment)}


def _tensile(table: Table, model: Model | Section, place: Place) -> dict[str, Any]:
    plane = _plane(table)
    if isinstance(model, Section):
        model.require("vp", "vs", "rho", user="a tensile source")
        model = Model(0.0, *model.sample(place.north, place.depth)[:3])
    return {"tensor": tensile_crack(*plane, table.require("volume", float), model, place.depth)}


def _acoustic(table: Table, model: Model | Section, origin: Place | None) -> AcousticSource:
    place, shared = _shared(table, origin)
    shared.pop("line", None)  # it is one in any case
    return AcousticSource(place, amplitude=table.require("amplitude", float), **shared)


DOUBLE_COUPLE = point_type(("strike", "dip", "rake", "moment", "magnitude"), _double_couple)
EXPLOSION = point_type(("moment", "magnitude"), lambda table, *_: {"tensor": explosion(read_moment(table))})
FORCE = point_type(("force",), lambda table, *_: {"force": table.require("force", Numbers)})
MOMENT_TENSOR = point_type(("tensor",), lambda table, *_: {"tensor": table.require("tensor", Numbers)})
TENSILE = point_type(("strike", "dip", "volume"), _tensile)
ACOUSTIC = SourceType(("amplitude",), _acoustic)
