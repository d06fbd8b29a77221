"""The directories of Zhu's fk, as gCAP and MTUQ read them: `MODEL_DEPTH/DISTANCE.grn.N`.

    Z = −a2 g6 − a1 g3 + a0 g0 + e ga,   R = −a2 g7 − a1 g4 + a0 g1 + e gb,   T = −b2 g8 − b1 g5

The units are CPS's, the quantity is velocity for a step, and the dip-slip and strike-slip functions have the opposite
sign to CPS's.
"""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from synthseis.errors import InputError, warn
from synthseis.formats.destination import PathName, write_folder
from synthseis.formats.exports.functions import Sampler, require_distinct
from synthseis.synthesis.arrivals import first_arrival
from synthseis.synthesis.takeoff import takeoff_angle

_BEFORE_P = 50  # samples
_SOURCES = {"DD": ("012", 1.0), "DS": ("345", -1.0), "SS": ("678", -1.0), "EX": ("abc", 1.0)}
_COMPONENTS = {"d": -1.0, "r": 1.0, "t": -1.0}


def write_fk(sampler: Sampler, folder: PathName, name: str) -> None:
    """A folder `name_DEPTH` for each source depth. Each record starts 50 samples before P."""
    layout = sampler.greens.layout
    sampler.require_one_receiver_depth("fk")
    if not name or not name.isprintable() or {"/", "\\"} & set(name):
        raise InputError(f"{name!r} cannot name a model's folders; give another --name")
    depths, distances = ([f"{value:.6g}" for value in axis] for axis in (layout.source_depths, layout.distances))
    require_distinct(depths, layout.source_depths, "source depths", "names have six digits")
    require_distinct(distances, layout.distances, "distances", "names have six digits")
    _check_window(sampler)
    if "_" in name or not all(text.isdigit() for text in (*depths, *distances)):
        warn("MTUQ finds fk's files only if depths and distances are whole km, and the model's name has no _")
    for source_index, depth in enumerate(depths):
        write_folder(Path(folder, f"{name}_{depth}"), _files(sampler, source_index, distances))


def _check_window(sampler: Sampler) -> None:
    layout = sampler.greens.layout
    for wave in "PS":
        paths = ((depth, layout.receiver_depths[0], layout.distances) for depth in layout.source_depths)
        times = np.array([first_arrival(layout.model, wave, *path) for path in paths])
        if times.max() > layout.end:
            message = f"the set ends at {layout.end:.4g} s, before its last {wave} wave at {times.max():.4g} s"
            if wave == "P":
                raise InputError(f"{message}; make it with a longer time.npts")
            warn(message)


def _files(sampler: Sampler, source_index: int, names: list[str]) -> Iterator[tuple[str, bytes]]:
    layout = sampler.greens.layout
    paths = layout.source_depths[source_index], layout.receiver_depths[0], layout.distances
    picks = {key: first_arrival(layout.model, wave, *paths) for key, wave in (("t1", "P"), ("t2", "S"))}
    picks |= {key: takeoff_angle(layout.model, wave, *paths) for key, wave in (("user1", "P"), ("user2", "S"))}
    for index, _ in sampler.usable_distances(source_index):
        node, header = (index, source_index, 0), {key: float(values[index]) for key, values in picks.items()}
        first = round(header["t1"] / layout.time.dt) - _BEFORE_P
        functions = sampler.window(node, first, layout.time.npts)
        for source, (endings, source_sign) in _SOURCES.items():
            for ending, (component, sign) in zip(endings, _COMPONENTS.items(), strict=True):
                samples = source_sign * sign * functions.get((component, source), 0 * functions["d", source])
                yield f"{names[index]}.grn.{ending}", sampler.sac_file(samples, source, first, node, **header)
