"""What the exports share: a set's functions on a window of its samples, and SAC files of them."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from synthseis.errors import InputError, warn
from synthseis.formats.traces.sac import encode_sac
from synthseis.processing import filters
from synthseis.synthesis.basis import FORCES
from synthseis.synthesis.sets.greens_set import GreensSet
from synthseis.synthesis.timing import rest_time

PER_MOMENT, PER_FORCE = 1e15, 1e12
"""cm for 1e20 dyn·cm over m for 1 N·m; cm for 1e15 dyn over m for 1 N."""

Node = tuple[int, int, int]
Functions = dict[tuple[str, str], np.ndarray]
"""Samples by (component, elementary source), in the set's own signs and units."""

_EPOCH = {"nzyear": 1970, "nzjday": 1, "nzhour": 0, "nzmin": 0, "nzsec": 0, "nzmsec": 0, "o": 0.0, "iztype": 11}
_UNITS = {"displacement": (6, "cm"), "velocity": (7, "cm/s")}


@dataclass(frozen=True)
class Band:
    """A Butterworth band-pass, as in `filter`."""

    low: float
    high: float
    corners: int
    zerophase: bool


@dataclass(frozen=True)
class Sampler:
    """The motion in a set, as `quantity` ("displacement" or "velocity") for a step, perhaps band-passed."""

    greens: GreensSet
    quantity: str
    band: Band | None = None

    def __post_init__(self) -> None:
        layout = self.greens.layout
        if "displacement" not in layout.basis.fields:
            raise InputError('the set holds no motion; make it with greens.quantities = ["displacement"]')
        if self.band and self.band.high * layout.time.dt >= 0.5:
            raise InputError(f"the band-pass must lie below the set's Nyquist frequency, {0.5 / layout.time.dt:g} Hz")
        for node in np.ndindex(layout.nodes):  # a damaged set is found before the first file is written
            self.greens.record(*node)

    @property
    def first_sample(self) -> int:
        """Records start this many samples after the step; it is negative."""
        return round(self.greens.layout.start / self.greens.layout.time.dt)

    def whole(self, node: Node) -> Functions:
        layout = self.greens.layout
        rows = {index: key[1:] for index, key in enumerate(layout.basis.functions) if key.field == "displacement"}
        samples = self.greens.record(*node)[list(rows)].astype(float)
        if self.quantity == "velocity":
            samples = filters.differentiate(samples, layout.time.dt)
        elif (rest := rest_time(layout.model, 0.0, layout.time.band_limit)) is not None:
            samples -= samples[:, [max(round(rest / layout.time.dt) - self.first_sample, 0)]]
        return dict(zip(rows.values(), samples, strict=True))

    def window(self, node: Node, first: int, count: int) -> Functions:
        """Up to `count` samples from number `first` after the step. A band-pass acts on just these."""
        functions = self.whole(node)
        skipped = first - self.first_sample
        samples = np.array(list(functions.values()))[:, max(skipped, 0) :]
        samples = np.pad(samples, ((0, 0), (min(max(-skipped, 0), count), 0)))[:, :count]
        if band := self.band:
            dt = self.greens.layout.time.dt
            samples = filters.butterworth(samples, dt, band.low, band.high, band.corners, band.zerophase)
        return dict(zip(functions, samples, strict=True))

    def own_window(self, distance: float) -> tuple[int, int]:
        """The first sample and the count of the window that the set was made for."""
        time = self.greens.layout.time
        return math.floor(float(time.starts(distance)) / time.dt + 1e-6), time.npts

    def usable_distances(self, source_index: int) -> Iterator[tuple[int, float]]:
        """(index, km) of the distances for the set's one receiver depth, less a node that is at the source."""
        layout = self.greens.layout
        for index, distance in enumerate(layout.distances.tolist()):
            if layout.is_singular[index, source_index, 0]:
                warn(f"distance 0 at depth {layout.source_depths[source_index]:g} km is at the source: left out")
            else:
                yield index, distance

    def require_one_receiver_depth(self, format: str) -> None:
        if (count := len(self.greens.layout.receiver_depths)) > 1:
            raise InputError(
                f"the {format} layout has one receiver depth, and the set has {count}; make a set for each"
            )

    def sac_file(self, samples: np.ndarray, source: str, first: int, node: Node, **header: Any) -> bytes:
        """A function in CPS's units, from sample `first`. The origin is 1970-01-01, as MTUQ needs it."""
        from obspy import Trace, UTCDateTime

        layout = self.greens.layout
        kind, unit = _UNITS[self.quantity]
        header |= _EPOCH | {"b": first * layout.time.dt, "idep": kind, "kuser0": unit, "kevnm": "synthetic"}
        header |= {"dist": layout.distances[node[0]], "evdp": layout.source_depths[node[1]]}
        header["stdp"] = 1e3 * layout.receiver_depths[node[2]]
        codes = {key: header.pop(key, "") for key in ("network", "station", "location", "channel")}
        timing = {"delta": layout.time.dt, "starttime": UTCDateTime(ns=round(header["b"] * 1e9))}
        scaled = samples * (PER_FORCE if source in FORCES else PER_MOMENT)
        return encode_sac(Trace(scaled, codes | timing | {"sac": header}))[0]


def require_distinct(names: list[str], values: np.ndarray, what: str, rule: str) -> None:
    """Refuse two nodes that a layout's file names would merge."""
    seen: dict[str, float] = {}
    for name, value in zip(names, values.tolist(), strict=True):
        if seen.setdefault(name, value) != value:
            raise InputError(f"the {what} {seen[name]:.10g} and {value:.10g} km would share one name, since {rule}")
