"""SPECFEM's STATIONS: `station network latitude longitude elevation burial`, or in 2-D x and z for the coordinates."""

import re
from pathlib import Path

from synthseis.errors import InputError, notice, warn
from synthseis.experiment import Place
from synthseis.formats.stations.epochs import Epoch
from synthseis.formats.stations.placing import Site, check_count
from synthseis.formats.text.columns import Row
from synthseis.formats.text.decoding import excerpt, parse_number
from synthseis.formats.text.number_rows import Numbers, as_numbers, split_rows

_LAYOUT = "station network latitude longitude elevation burial"


def is_specfem(text: str, name: str) -> bool:
    """Whether the file has SPECFEM's name for it, and no header that names the columns."""
    if not Path(name).name.lower().startswith("stations"):
        return False
    try:
        rows = split_rows(text[: 1 << 12].rpartition("\n")[0])[:4]
    except InputError:
        return False
    titles = next((rows[:index] for index, row in enumerate(rows) if _is_station(row)), None)
    if titles is None or not Path(name).name.startswith("STATIONS"):
        return titles == [] and not text.lstrip().startswith("#")
    return all(len(row.cells) != 6 for row in titles)


def parse_specfem(text: str, name: str) -> list[Epoch]:
    epochs = []
    for (station, network), (line, (latitude, longitude, elevation, burial)) in _stations(text, name).items():
        if abs(latitude) > 90 or abs(longitude) > 360:
            raise InputError(
                f"line {line}: {latitude:g} and {longitude:g} are not a latitude and a longitude; "
                'for x and z in m, give format = "specfem2d"'
            )
        epochs.append(Epoch(network, station, "", latitude, longitude, elevation, burial))
    return epochs


def parse_specfem2d(text: str, name: str, surface: float) -> list[Site]:
    """x runs north. z is up, and is `surface` km at the model's top."""
    return [
        Site(Place(x / 1e3, 0.0, round(surface - z / 1e3, 12)), 0.0, {"name": station, "network": network})
        for (station, network), (_, (x, z, _, _)) in _stations(text, name).items()
    ]


def _is_station(row: Row) -> bool:
    return len(row.cells) == 6 and all(parse_number(cell.replace(",", ".")) is not None for cell in row.cells[2:])


def _stations(text: str, name: str) -> dict[tuple[str, str], Numbers]:
    rows = split_rows(text)
    stated = None
    while rows and sum(parse_number(cell.replace(",", ".")) is not None for cell in rows[0].cells) < 2:
        line, cells = rows.pop(0)
        if re.fullmatch("[0-9]{1,9}", title := " ".join(cells).strip()):  # older versions start with the count
            stated = int(title)
        else:
            notice(f"{name}: line {line} is taken as a title: {excerpt(title)}")
    if not rows:
        raise InputError(f"has no rows of {_LAYOUT}")
    check_count(len(rows))
    for line, cells in rows:
        if len(cells) != 6 or not all(cells):
            raise InputError(f"line {line} has {sum(map(bool, cells))} columns, but a row is {_LAYOUT}")
    stations: dict[tuple[str, str], Numbers] = {}
    numbers = as_numbers([Row(line, ["0", "0", *cells[2:]]) for line, cells in rows], text)
    for (line, (station, network, *_)), (_, values) in zip(rows, numbers, strict=True):
        if (first := stations.setdefault((station, network), Numbers(line, values[2:])).line) != line:
            raise InputError(
                f"line {line}: the station {excerpt(f'{network}.{station}')} is repeated from line {first}"
            )
    if stated not in (None, len(rows)):
        warn(f"{name}: starts with a count of {stated}, but has {len(rows)} stations; all are used")
    return stations
