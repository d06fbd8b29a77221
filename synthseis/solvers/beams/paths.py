"""A fan of rays and the speeds that bend it, as one table that `plot` can draw."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from synthseis.errors import InputError
from synthseis.experiment import Experiment
from synthseis.solvers.beams.acoustic import AcousticSection, places_of
from synthseis.solvers.beams.job import reference_modes
from synthseis.solvers.beams.medium import Medium
from synthseis.solvers.beams.surface.lateral import Earth
from synthseis.solvers.beams.surface.waves import Wave
from synthseis.solvers.protocol import Columns
from synthseis.solvers.rays.equations import Q2, TIME, X, Z
from synthseis.solvers.rays.fan import trace_fan
from synthseis.solvers.rays.spline import spline_values
from synthseis.synthesis.sets.mode_set import ModeSet

MOST_ROWS = 2e7
_RAYS, _POINTS, _NODES = 180, 200, 121


def fan_table(experiment: Experiment, frequency: float, mode_set: ModeSet | None, threads: int | None) -> Columns:
    count = experiment.beams.count or _RAYS
    if experiment.beams.wave == "acoustic":
        fans = _acoustic(experiment, frequency, count)
    else:
        fans = _surface(experiment, frequency, count, mode_set, threads)
    parts, rows = [], 0
    for part in fans:
        parts.append(part | {"frequency": np.full(len(part["item"]), float(frequency))})
        if (rows := rows + len(part["item"])) > MOST_ROWS:
            raise InputError(f"the table would pass {MOST_ROWS:g} rows; lower beams.count or modes.max_modes")
    if not parts:
        raise InputError(f"the model has none of the chosen modes at {frequency:g} Hz")
    order = "wave", "mode", "frequency", "item", "ray", "north", "east", "depth", "speed", "time", "spreading"
    return {name: np.concatenate([part[name] for part in parts]) for name in order}


def _acoustic(experiment: Experiment, frequency: float, count: int) -> Iterator[Columns]:
    section = AcousticSection(experiment, frequency)
    top = section.medium.z[0] if section.surface is None else section.surface
    points, rows = _rows(section.medium, np.split(places_of(experiment), [len(experiment.sources)]), count, top)
    depth = points.imag if section.surface is None else top + np.abs(points.imag - top)
    none = np.full(len(points), np.nan)
    labels = {"wave": np.full(len(points), "acoustic"), "mode": none}
    yield rows | labels | {"north": points.real, "east": none, "depth": depth}


def _surface(
    experiment: Experiment, frequency: float, count: int, mode_set: ModeSet | None, threads: int | None
) -> Iterator[Columns]:
    earth, modes = Earth(experiment), reference_modes(experiment, np.array([float(frequency)]), mode_set, threads)
    plane = earth.plane
    for name in (name for name, found in modes.waves.items() if len(found)):
        wave = Wave(earth, modes, name, threads)
        for mode in np.flatnonzero(~np.isnan(wave.reference.wavenumber[:, 0])).tolist():
            points, rows = _rows(wave.medium(mode, 0), (plane.sources, plane.receivers), count, plane.east[0])
            scale, true = plane.scale_at(points), plane.true(points)
            rows |= {"speed": rows["speed"] / scale, "spreading": rows["spreading"] / scale}
            labels = {"wave": np.full(len(points), name), "mode": np.full(len(points), wave.reference.first + mode)}
            yield rows | labels | {"north": true.real, "east": true.imag, "depth": np.full(len(points), np.nan)}


def _rows(medium: Medium, places: Sequence[np.ndarray], count: int, top: float) -> tuple[np.ndarray, Columns]:
    """Points x + iz of the speed map from z = `top` on, the rays, the sources and the receivers; and their columns."""
    x, z = np.linspace(medium.x[0], medium.x[-1], _NODES), np.linspace(top, medium.z[-1], _NODES)
    blocks: list[tuple] = [("map", np.nan, (x + 1j * z[:, None]).ravel(), np.nan, np.nan)]
    step, angles = min(medium.step, medium.longest / (4 * _POINTS)), np.pi / 2 - np.arange(count) * (2 * np.pi / count)
    for source, origin in enumerate(places[0]):
        for ray, angle in enumerate(angles, source * count + 1):
            fan = trace_fan(medium.spline, tuple(origin), angle, step=step, length=medium.longest)
            last = fan.counts[0] - 1
            states = fan.states[0, [*range(0, last, math.ceil(last / _POINTS) or 1), last]]
            points = np.clip(states[:, X], *medium.x[[0, -1]]) + 1j * np.clip(states[:, Z], *medium.z[[0, -1]])
            blocks.append(("ray", ray, points, states[:, TIME], states[:, Q2]))
    for name, at in zip(("source", "receiver"), places, strict=True):
        blocks.append((name, np.nan, at @ [1, 1j], np.nan, np.nan))
    columns = zip(*(np.broadcast_arrays(*block) for block in blocks), strict=True)
    item, rays, points, time, spreading = map(np.concatenate, columns)
    speed = spline_values(medium.spline, points.real, points.imag)
    return points, {"item": item, "ray": rays, "speed": speed, "time": time, "spreading": spreading}
