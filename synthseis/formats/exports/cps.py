"""The SAC files of Computer Programs in Seismology: Z up, R away and T clockwise, in cm for 1e20 dyn·cm or 1e15 dyn.

    Z = a2 ZSS + a1 ZDS + a0 ZDD + e ZEX,  R likewise,  T = b2 TSS + b1 TDS

The weights a and e are those of our basis, and b2 and b1 are the negatives of ours. So Z and T change sign.
"""

import math
import os
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from synthseis.errors import InputError, warn
from synthseis.experiment import Receiver
from synthseis.formats.destination import PathName, write_folder
from synthseis.formats.exports.functions import Node, Sampler, require_distinct
from synthseis.formats.traces.sac import CODE_LENGTHS
from synthseis.synthesis.arrivals import first_arrival

_COMPONENTS = {"d": ("Z", -1.0, 0.0, 0.0), "r": ("R", 1.0, 0.0, 90.0), "t": ("T", -1.0, 90.0, 90.0)}
_FARTHEST_NODE = 0.5  # km from a station; MTTime's own examples round distances to whole km
_SAME_PLACE = 1e-3  # km


def write_cps_tree(sampler: Sampler, folder: PathName) -> None:
    """`ZZZz/RRRRrZZZz.ZSS`, with depth and distance in tenths of a km, as MTUQ reads them."""
    layout = sampler.greens.layout
    sampler.require_one_receiver_depth("cps")
    depths = _tenths(layout.source_depths, 4, "source depths")
    distances = _tenths(layout.distances, 5, "distances")
    for source_index, depth in enumerate(depths):
        files = (
            (f"{distances[index]}{depth}.{ending}", content)
            for index, distance in sampler.usable_distances(source_index)
            for ending, content in _files(sampler, (index, source_index, 0), *sampler.own_window(distance))
        )
        write_folder(Path(folder, depth), files)


def write_cps_stations(
    sampler: Sampler, folder: PathName, receivers: Sequence[Receiver], distances: Sequence[float]
) -> None:
    """`NET.STA.LOC.DEPTH.ZSS` for each of the set's source depths, from the origin time, as MTTime reads them."""
    layout = sampler.greens.layout
    depths = [f"{depth:.4f}" for depth in layout.source_depths]
    require_distinct(depths, layout.source_depths, "source depths", "names have four decimals")
    _check_codes(receivers)
    nodes = [_nearest(sampler, receiver, distance) for receiver, distance in zip(receivers, distances, strict=True)]
    misses = np.abs(layout.distances[[index for index, _ in nodes]] - distances)
    if misses.max() > _SAME_PLACE:
        name = receivers[int(misses.argmax())].name
        warn(f"stations take the set's nearest distances, which miss by up to {misses.max():.3g} km, at {name!r}")
    count = math.floor(float(layout.time.ends(layout.distances[-1])) / layout.time.dt + 1e-6) + 1
    if count < 1:
        raise InputError("the set's window ends before the origin time")
    files = (
        (f"{'.'.join(receiver.code)}.{depth}.{ending}", content)
        for receiver, (index, level) in zip(receivers, nodes, strict=True)
        for source_index, depth in enumerate(depths)
        for ending, content in _files(sampler, (index, source_index, level), 0, count, **_header_codes(receiver))
    )
    write_folder(folder, files)


def _files(sampler: Sampler, node: Node, first: int, count: int, **header: Any) -> Iterator[tuple[str, bytes]]:
    layout = sampler.greens.layout
    path = layout.source_depths[node[1]], layout.receiver_depths[node[2]], layout.distances[node[0]]
    for key, wave in (("a", "P"), ("t0", "S")):
        header |= {key: float(first_arrival(layout.model, wave, *path)), f"k{key}": wave}
    for (component, source), samples in sampler.window(node, first, count).items():
        letter, sign, heading, tilt = _COMPONENTS[component]
        fields = header | {"channel": letter + source, "az": 0.0, "baz": 180.0, "cmpaz": heading, "cmpinc": tilt}
        yield letter + source, sampler.sac_file(sign * samples, source, first, node, **fields)


def _tenths(values: np.ndarray, digits: int, what: str) -> list[str]:
    tenths = np.round(10 * values).astype(int)
    if tenths.min() < 0 or tenths.max() >= 10**digits:
        raise InputError(f"CPS's file names hold {what} from 0 to {10 ** (digits - 1) - 0.1:g} km only")
    names = [f"{tenth:0{digits}}" for tenth in tenths]
    require_distinct(names, values, what, "CPS's names count tenths of a km")
    if (miss := np.abs(tenths / 10 - values).max()) > _SAME_PLACE:
        message = f"the file names round the {what} to tenths of a km, by up to {miss:.2g} km; the headers are exact"
        warn(message)
    return names


def _nearest(sampler: Sampler, receiver: Receiver, distance: float) -> tuple[int, int]:
    """The indices of the distance and of the receiver depth that stand for a receiver."""
    layout = sampler.greens.layout
    index = int(np.abs(layout.distances - distance).argmin())
    level = int(np.abs(layout.receiver_depths - receiver.place.depth).argmin())
    is_near = abs(layout.distances[index] - distance) <= _FARTHEST_NODE
    if not is_near or abs(layout.receiver_depths[level] - receiver.place.depth) > _SAME_PLACE:
        raise InputError(
            f"the set has no node for receiver {receiver.name!r}, at distance {distance:g} km and depth "
            f"{receiver.place.depth:g} km; make the set from the same config"
        )
    if layout.is_singular[index, :, level].any():
        raise InputError(f"receiver {receiver.name!r} is at one of the set's sources, where motion is infinite")
    return index, level


def _check_codes(receivers: Sequence[Receiver]) -> None:
    """MTTime builds the names from the codes, so they cannot be escaped."""
    names: dict[str, Receiver] = {}
    for receiver in receivers:
        name = ".".join(receiver.code)
        if not name.isprintable() or {"/", "\\", os.sep} & set(name) or len(name.encode()) > 200:
            raise InputError(f"the codes {name!r} cannot be a file's name; rename the receiver")
        if (other := names.setdefault(name.lower(), receiver)) is not receiver:
            raise InputError(f"the receivers {other.code} and {receiver.code} would share their files; rename one")


def _header_codes(receiver: Receiver) -> dict[str, str]:
    """The codes that SAC can hold whole. The file's name has them all."""
    codes = zip(("network", "station", "location"), receiver.code, CODE_LENGTHS, strict=False)
    return {key: code for key, code, length in codes if code.isascii() and len(code) <= length}
