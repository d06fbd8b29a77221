"""From the rows of a station list, which has one for each channel and epoch, to one receiver a place."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import datetime
from typing import NamedTuple

from synthseis.errors import InputError, first_few, notice, warn
from synthseis.experiment import Place
from synthseis.formats.stations.placing import Site, check_count


class Epoch(NamedTuple):
    """Where a sensor was from `start` to `end` (None is open). `elevation` and `depth` below the ground are in m."""

    network: str
    station: str
    location: str
    latitude: float
    longitude: float
    elevation: float
    depth: float
    start: datetime | None = None
    end: datetime | None = None

    @property
    def code(self) -> str:
        return f"{self.network}.{self.station}.{self.location}".strip(".")

    def holds(self, when: datetime) -> bool:
        return (self.start is None or self.start <= when) and (self.end is None or when < self.end)


def sites_of(epochs: Sequence[Epoch], name: str, origin: Place, when: datetime | None) -> list[Site]:
    """A site for each network, station and location, where it was at the time `when`, or else where it was last."""
    groups = defaultdict(list)
    for epoch in epochs:
        groups[epoch[:3]].append(epoch)
    if not groups:
        raise InputError("has no stations")
    check_count(len(groups))
    sites, moved, closed = [], [], []
    for group in groups.values():
        current = [epoch for epoch in group if when is not None and epoch.holds(when)]
        candidates = current or group
        chosen = max(candidates, key=lambda epoch: (epoch.start is not None, epoch.start))
        if when is not None and not current:
            closed.append(chosen.code)
        if len({(epoch.latitude, epoch.longitude, epoch.depth) for epoch in candidates}) > 1:
            moved.append(chosen.code)
        sites.append(_site(chosen, origin))
    if moved:
        advice = "; time.origin picks the epoch" if when is None else ""
        warn(f"{name}: there are several positions for {first_few(moved)}, and the latest is used{advice}")
    if closed:
        notice(f"{name}: kept, although not running at time.origin: {first_few(closed)}")
    if any(epoch.elevation for epoch in epochs):
        notice(f"{name}: elevations are not used; each depth is below the model's top")
    return sites


def _site(epoch: Epoch, origin: Place) -> Site:
    try:
        if not epoch.station:
            raise InputError("the station code is empty")
        place = origin.locate(epoch.latitude, epoch.longitude, epoch.depth / 1e3)
    except InputError as error:
        raise InputError(f"station {epoch.code}: {error}") from None
    codes = {"name": epoch.station, "network": epoch.network, "location": epoch.location}
    return Site(place, 0.0, {key: code for key, code in codes.items() if code})
