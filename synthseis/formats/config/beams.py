"""The `[beams]` table with its map files."""

from synthseis.experiment import BeamsOptions
from synthseis.experiment.earth.maps import PhaseMap
from synthseis.formats.config.table import Table, keys_of
from synthseis.formats.models.maps import read_column_map, read_phase_values
from synthseis.formats.text.decoding import blame

_PHASE_MAP_KEYS = ("file", "wave", "period", "mode", "unit", "reference")


def read_beams(table: Table) -> BeamsOptions:
    table.allow(keys_of(BeamsOptions))
    phase_maps = []
    for number, entry in enumerate(table.entries("phase_map"), 1):
        with blame(f"phase_map {number}"):
            phase_maps.append(_phase_map(Table(entry, table.folder)))
    columns = read_column_map(table.path("map")) if "map" in table else None
    return table.build(BeamsOptions, map=columns, phase_map=tuple(phase_maps))


def _phase_map(table: Table) -> PhaseMap:
    table.allow(_PHASE_MAP_KEYS)
    keys = {"wave": table.require("wave", str), "period": table.require("period", float)}
    keys |= table.given(["mode"], int) | table.given(["unit"], str) | table.given(["reference"], float)
    return PhaseMap(*read_phase_values(table.path("file")), **keys)
