"""The `[[source]]` tables of a config, and the table of their types."""

from collections.abc import Sequence
from dataclasses import replace

from synthseis.errors import InputError, warn
from synthseis.experiment import Model, Section, TimeAxis
from synthseis.experiment.sources.source import Source
from synthseis.formats.config import faults, points
from synthseis.formats.config.source_table import COMMON_KEYS, SourceType
from synthseis.formats.config.table import Table
from synthseis.formats.text.decoding import blame

SOURCE_TYPES: dict[str, SourceType] = {
    "double-couple": points.DOUBLE_COUPLE,
    "explosion": points.EXPLOSION,
    "force": points.FORCE,
    "moment-tensor": points.MOMENT_TENSOR,
    "tensile": points.TENSILE,
    "acoustic": points.ACOUSTIC,
    "fault": faults.FAULT,
    "file": faults.SOURCE_FILE,
}
_DAY = 86_400.0


def source_keys() -> tuple[str, ...]:
    """The keys of all types."""
    return (*COMMON_KEYS, *dict.fromkeys(key for each in SOURCE_TYPES.values() for key in each.keys))


def read_sources(config: Table, model: Model | Section) -> list[Source]:
    """The sources as the config states them, each with the projection about the first."""
    keys = {name: each.keys for name, each in SOURCE_TYPES.items()}
    sources: list[Source] = []
    for label, values in config.labelled("source", "[[source]]"):
        with blame(label):
            table, origin = config.child(values), sources[0].place if sources else None
            name = table.type_among(keys, (*COMMON_KEYS, "line"))
            source = SOURCE_TYPES[name].read(table, model, origin)
            if table.get("line", bool, False) and not getattr(source, "line", False):
                raise InputError(f'line = true does not go with type = "{name}"')
            sources.append(source.projected((origin or source.place).projection_for(model.radius, model.flatten)))
    return sources


def on_one_clock(
    sources: Sequence[Source], time: TimeAxis | None, has_origin: bool
) -> tuple[list[Source], TimeAxis | None]:
    """Sources with a date of their own keep their true times, and the first of them gives the default origin."""
    origin = next((source.origin for source in sources if source.origin), None)
    if time and origin:
        origin = time.origin if has_origin or time.origin != TimeAxis.origin else origin
        time = replace(time, origin=origin)
    timed = list(sources)
    for index, source in enumerate(sources):
        if source.origin and origin:
            delay = source.delay + (source.origin - origin).total_seconds()
            if time and abs(delay) > _DAY:
                raise InputError(
                    f"{source.name}: its time, {source.origin:%Y-%m-%d %H:%M:%S}, is more than a day from the origin, "
                    f"{origin:%Y-%m-%d %H:%M:%S}; leave out time.origin, or give a delay"
                )
            timed[index] = replace(source, delay=delay)
        if time and not source.is_timed:
            warn(f"{source.name} has no rupture times, so all of it slips at once; give rupture_velocity")
    return timed, time
