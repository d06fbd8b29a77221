"""The `[beams]` table with its map files, and the acoustic source."""

from synthseis.experiment import BeamsOptions, Place
from synthseis.experiment.earth.maps import PhaseMap
from synthseis.experiment.sources.acoustic import AcousticSource
from synthseis.experiment.sources.time_functions import TimeFunction
from synthseis.formats.config.table import Table, keys_of
from synthseis.formats.models.maps import read_column_map, read_phase_values
from synthseis.formats.text.decoding import blame

_PHASE_MAP_KEYS = ("file", "wave", "period", "mode", "unit", "reference")


def read_acoustic(table: Table, place: Place, stf: TimeFunction, delay: float) -> AcousticSource:
    return AcousticSource(place, amplitude=table.require("amplitude", float), stf=stf, delay=delay)


def read_beams(table: Table) -> BeamsOptions:
    table.allow(keys_of(BeamsOptions))
    entries, phase_maps = table.values.get("phase_map", []), []
    for number, entry in enumerate(entries if isinstance(entries, list) else [entries], 1):
        with blame(f"phase_map {number}"):
            phase_maps.append(_phase_map(Table(entry, table.folder)))
    columns = read_column_map(table.path("map")) if "map" in table else None
    return table.build(BeamsOptions, map=columns, phase_map=tuple(phase_maps))


def _phase_map(table: Table) -> PhaseMap:
    table.allow(_PHASE_MAP_KEYS)
    keys = {"wave": table.require("wave", str), "period": table.require("period", float)}
    keys |= table.given(["mode"], int) | table.given(["unit"], str) | table.given(["reference"], float)
    return PhaseMap(*read_phase_values(table.path("file")), **keys)
