"""FDSN StationXML, through ObsPy."""

import io
import re
import warnings
from datetime import datetime, timezone
from typing import Any

from synthseis.errors import InputError, warn
from synthseis.formats.stations.epochs import Epoch

_DECLARATION = re.compile(r"\A\s*<\?xml[^>]*\?>")


def is_xml(text: str, name: str) -> bool:
    return bool(re.match(r"\s*<(\?xml|!|(\w+:)?FDSNStationXML)", text))


def parse_inventory(text: str, name: str, level: str = "response") -> Any:
    """ObsPy's inventory, down to `level`. What ObsPy leaves out with a warning becomes a warning of ours."""
    from obspy import read_inventory

    if "FDSNStationXML" not in text or "<!DOCTYPE" in text:
        raise InputError("is not FDSN StationXML")
    content = io.BytesIO(_DECLARATION.sub("", text).encode())  # the declaration may name another encoding
    try:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            inventory = read_inventory(content, format="STATIONXML", level=level)
    except MemoryError:
        raise
    except Exception as error:  # lxml's errors, and whatever a missing element sets off in ObsPy
        raise InputError(f"is damaged StationXML: {' '.join(str(error).split()) or type(error).__name__}") from None
    for message in dict.fromkeys(str(warning.message) for warning in caught if warning.category is UserWarning):
        warn(f"{name}: {message}")
    return inventory


def parse_stationxml(text: str, name: str) -> list[Epoch]:
    """A station without channels stands for itself, at depth 0."""
    return [
        Epoch(
            network.code or "",
            station.code or "",
            getattr(sensor, "location_code", "").strip("- "),
            float(sensor.latitude),
            float(sensor.longitude),
            float(sensor.elevation or 0),
            float(getattr(sensor, "depth", 0) or 0),
            _time(sensor.start_date),
            _time(sensor.end_date),
        )
        for network in parse_inventory(text, name, "channel")
        for station in network
        for sensor in station.channels or [station]
    ]


def _time(time: Any) -> datetime | None:
    return None if time is None else time.datetime.replace(tzinfo=timezone.utc)
