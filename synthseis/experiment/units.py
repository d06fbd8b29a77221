"""Warnings of inputs that can be computed, but that are far likelier to be in the wrong unit than to be meant."""

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

from synthseis.errors import warn
from synthseis.experiment.earth.model import EARTH_RADIUS, Model
from synthseis.experiment.experiment import Experiment
from synthseis.experiment.fault_points import positions
from synthseis.experiment.sources.point import PointSource
from synthseis.experiment.sources.rupture import Rupture
from synthseis.experiment.sources.source import Source, by_whole
from synthseis.experiment.sources.subfaults import magnitude_of, scalar_moments

_GREATEST_MOMENT = 1e24  # N·m; Chile in 1960 had 2e23
_LARGE_MOMENT = 1e20  # N·m; smaller ones serve as unit sources at any scale
_GREATEST_STRAIN = 0.01  # M/(μR³); faults break at about 1e-4
_ROCK_RIGIDITY = 3e10  # Pa
_GREATEST_FORCE = 1e16  # N; the largest landslides have 1e13
_GREATEST_SLIP = 150.0  # m; Tohoku in 2011 had up to 80
_LARGE_SLIP, _GREATEST_SLIP_STRAIN = 5.0, 1.5e-3  # m, and over √area: a stress drop of about 100 MPa
_LARGE_FAULT = 1e18  # N·m; a smaller fault may be shrunk on purpose, to stand for a line or a point
_LONGEST_FAULT = 2500.0  # km; Sumatra in 2004 had 1500
_DEEPEST_SOURCE = 800.0  # km; the deepest earthquakes are at 700
_SPEEDS_IN_METRES = 50.0, 2e4  # km/s; a still faster one stands for infinity
_RIGIDITIES = 1e5, 1e12  # Pa
_CRUST_SPEED, _DEEPEST_CRUST = 7.5, 1000.0  # km/s of P, km; far beyond any crust, to spare idealized models
_SEDIMENT_SPEED, _DEEPEST_SEDIMENT, _DEEPEST_OCEAN = 1.0, 15.0, 12.0  # km/s, km, km


def warn_of_units(experiment: Experiment) -> None:
    """At most one warning each for the model, for all the sources, and for the other settings."""
    if isinstance(experiment.model, Model):
        warn_of_thickness(experiment.model)
    for number, (source, points) in enumerate(by_whole(experiment.sources), 1):
        if problem := next(_source_problems(source, points, experiment), None):
            warn(f"source {number}: {problem}")
            break
    if problem := next(_setting_problems(experiment), None):
        warn(problem)


def warn_of_thickness(model: Model) -> None:
    """Water, soil or crust that goes deeper than any does. The half-space may be anything."""
    if model.top != "free" or model.radius != EARTH_RADIUS or model.thickness.sum() <= _DEEPEST_OCEAN:
        return
    bases, vs = model.tops[1:], model.vs[:-1]
    is_ocean = np.logical_and.accumulate((vs == 0) & (model.rho[:-1] > 0.5))
    is_soil = np.logical_and.accumulate(vs < _SEDIMENT_SPEED) & (vs > 0)
    # A layer on more of the same stands for a half-space.
    is_crust = np.logical_and.accumulate(model.vp[:-1] < _CRUST_SPEED) & (np.diff(model.vp) != 0) & (vs > 0)
    deepest = np.select([is_ocean, is_soil, is_crust], [_DEEPEST_OCEAN, _DEEPEST_SEDIMENT, _DEEPEST_CRUST], np.inf)
    for row in np.flatnonzero(bases > deepest)[:1]:
        what = "water" if is_ocean[row] else f"{'soil' if is_soil[row] else 'rock'} with vs = {vs[row]:g} km/s"
        warn(f"layer {row + 1} takes {what} down to {bases[row]:g} km; thickness is in km, not m")


def warn_of_radians(strike: float, dip: float, rake: float = 0.0) -> None:
    for problem in _angle_problems(strike, dip, rake):
        warn(problem)


def _angle_problems(strike: ArrayLike, dip: ArrayLike, rake: ArrayLike) -> Iterator[str]:
    """Angles that are all within a turn in radians, and not all whole."""
    angles = np.nan_to_num(np.array([strike, dip, rake], float).reshape(3, -1))
    is_small = (np.abs(angles) <= 1.01 * np.pi * np.array([[2], [0.5], [2]])).all()
    if is_small and angles[1].any() and (angles != angles.round()).any():
        strike, dip, rake = angles[:, 0]
        yield f"strike {strike:.4g}, dip {dip:.4g} and rake {rake:.4g} look like radians; angles are in degrees"


def _speed_problems(key: str, speed: float | None) -> Iterator[str]:
    if speed and _SPEEDS_IN_METRES[0] < speed < _SPEEDS_IN_METRES[1]:
        yield f"{key} = {speed:.4g} looks like m/s; speeds are in km/s"


def _setting_problems(experiment: Experiment) -> Iterator[str]:
    time, rupture, plane = experiment.time, experiment.modes.rupture, experiment.output.plane
    yield from _speed_problems("time.reduction_velocity", time.reduction_velocity if time else None)
    yield from _water_surface_problems(experiment)
    if rupture:
        yield from _speed_problems("modes.rupture.velocity", rupture.velocity)
    if plane:
        yield from (f"output.plane: {problem}" for problem in _angle_problems(plane.strike, plane.dip, plane.rake))


def _water_surface_problems(experiment: Experiment) -> Iterator[str]:
    """Depth is 0 by default, and on top of a fluid there is no pressure."""
    model, sources, receivers = experiment.model, experiment.sources, experiment.receivers
    if not isinstance(model, Model) or model.top != "free" or not model.is_fluid[0]:
        return
    if sources and not any(source.place.depth or any(source.force) for source in sources):
        yield "an explosion at depth 0, on the free surface of a fluid, sends out nothing; give source.depth"
    if receivers and experiment.output.field in ("pressure", "stress") and not any(r.place.depth for r in receivers):
        yield f"{experiment.output.field} is zero at depth 0, on the free surface of a fluid; give a receiver depth"


def _source_problems(source: Source, points: list[PointSource], experiment: Experiment) -> Iterator[str]:
    model = experiment.model
    if source.place.depth > _DEEPEST_SOURCE and model.top == "free" and model.radius == EARTH_RADIUS:
        yield f"a depth of {source.place.depth:g} km is below any earthquake; depths are in km, not m"
    if isinstance(source, Rupture):
        yield from _rupture_problems(source, experiment.layers)
    else:
        for point in points:
            yield from _strength_problems(point, experiment)


def _strength_problems(source: PointSource, experiment: Experiment) -> Iterator[str]:
    moment, force = source.moment * source.stf.peak, math.hypot(*source.force) * source.stf.peak
    scaled = "" if source.stf.peak == 1 else f" (with its history's peak of {source.stf.peak:g})"
    advice = "moments are in N·m, and 1 dyn·cm is 1e-7 N·m"
    if moment > _GREATEST_MOMENT:
        yield f"{_moment_words(moment)}{scaled} is beyond any earthquake; {advice}"
    if force > _GREATEST_FORCE:
        yield f"a force of {force:.3g} N{scaled} is beyond any landslide or eruption; forces are in N, not dyn"
    if moment > _LARGE_MOMENT and experiment.receivers:
        reach = np.linalg.norm(positions(experiment.receivers) - positions([source]), axis=1).max()
        if moment > _GREATEST_STRAIN * _ROCK_RIGIDITY * (1e3 * reach) ** 3:
            yield f"{_moment_words(moment)}{scaled} would break the rock at every receiver; {advice}"


def _moment_words(moment: float) -> str:
    return f"a moment of {moment:.3g} N·m, or magnitude {magnitude_of(moment):.1f},"


def _rupture_problems(rupture: Rupture, model: Model) -> Iterator[str]:
    parts = rupture.active
    extent = max(np.ptp(parts.north), np.ptp(parts.east), parts.length.max())
    if extent > _LONGEST_FAULT and parts.area.any():
        yield f"it is {extent:.0f} km long, which no rupture is; lengths are in km, not m"
    for rigidity in parts.rigidity[(parts.rigidity < _RIGIDITIES[0]) | (parts.rigidity > _RIGIDITIES[1])][:1]:
        yield f"its file gives a rigidity of {rigidity:.3g} Pa, which no rock has; check the units of its columns"
    moment = float(scalar_moments(parts.tensors(model)).sum()) * rupture.typical_stf.peak
    advice = "slip is in m, not cm, and moments are in N·m, not dyn·cm"
    if moment > _GREATEST_MOMENT:
        yield f"{_moment_words(moment)} is beyond any earthquake; {advice}"
    if parts.area.any():
        net = parts.net()
        slips, size = np.hypot(net.slip, net.opening) * rupture.typical_stf.peak, math.sqrt(net.area.sum())
        mean = np.average(slips, weights=net.area)
        is_excessive = slips.max() > _GREATEST_SLIP or mean > max(_LARGE_SLIP, _GREATEST_SLIP_STRAIN * size)
        if is_excessive and moment > _LARGE_FAULT:
            yield (
                f"a slip of up to {slips.max():.3g} m on {size**2 / 1e6:.3g} km² is beyond any fault of that size, "
                f"and gives magnitude {magnitude_of(moment):.1f}; {advice}"
            )
        yield from _angle_problems(parts.strike, parts.dip, parts.rake)
    if rupture.front is not None and rupture.front.slowness.max() > 0:
        yield from _speed_problems("rupture_velocity", 1 / rupture.front.slowness.max())
