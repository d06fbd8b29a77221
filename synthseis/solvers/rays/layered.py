"""The rays of a layered model, by the method that suits it, and the reasons why some receivers have none."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from synthseis.experiment import Model
from synthseis.experiment.options.rays import Phase
from synthseis.solvers.rays.arrival import Arrival
from synthseis.solvers.rays.flat import flat_arrivals
from synthseis.solvers.rays.gradients import has_gradient, layer_points, report_gradients, speed_points
from synthseis.solvers.rays.turning import TurningRays

NO_SHEAR = "S cannot travel in a fluid"
_NO_ROUTE = "no ray between the two depths meets its interfaces in that order"
_SAME_TIME, _SAME_ANGLE = 1e-7, 1e-3  # relative, and in degrees


class LayeredRays:
    """Straight legs in flat, uniform layers; `TurningRays` in gradients and in a sphere."""

    def __init__(self, model: Model, phases: Sequence[Phase], gradients: bool) -> None:
        self.model = model
        waves = sorted({wave for phase in phases for wave in phase.waves})
        self.points = {wave: (speed_points if gradients else layer_points)(model, wave) for wave in waves}
        report_gradients(model, self.points)

    def is_straight(self, phase: Phase) -> bool:
        return not self.model.flatten and not any(has_gradient(self.points[wave]) for wave in phase.waves)

    def arrivals(
        self, phase: Phase, source_depth: float, offsets: np.ndarray, depths: np.ndarray, with_paths: bool
    ) -> tuple[list[Arrival], dict[int, str]]:
        """Every ray to receivers at these offsets and depths (km), and for each receiver that has none, why."""
        found: list[Arrival] = []
        reasons: dict[int, str] = {}
        order = np.argsort(depths, kind="stable")
        for group in np.split(order, np.flatnonzero(np.diff(depths[order])) + 1):
            depth = float(depths[group[0]])
            too_deep: set[int] = set()
            if self.is_straight(phase):
                rays = list(flat_arrivals(self.model, phase, source_depth, offsets[group], depth, with_paths))
                farthest = floor = math.inf
            else:
                tracer = self._tracer(phase, source_depth, depth, float(offsets[group].max()))
                rays, too_deep = _distinct(tracer.arrivals(offsets[group], with_paths))
                farthest, floor = tracer.farthest, tracer.floor
            found += [ray._replace(receiver=int(group[ray.receiver])) for ray in rays]
            for i in sorted(set(range(len(group))) - {ray.receiver for ray in rays}):
                if i in too_deep:
                    advice = "" if self.model.speed_profile is None else " (see model.max_depth)"
                    reason = f"the ray would dive below {floor:g} km, where the model ends{advice}"
                else:
                    reason = self._reason(phase, (source_depth, depth), offsets[group[i]], farthest)
                reasons[int(group[i])] = reason
        return found, reasons

    def spread(self, phase: Phase, source_depth: float, reach: float, count: int) -> Iterator[np.ndarray]:
        """Paths, rows (signed offset, depth, time), of rays that leave at even angles, out to the offset `reach`."""
        return self._tracer(phase, source_depth, source_depth, reach).spread(count)

    def _tracer(self, phase: Phase, source_depth: float, depth: float, reach: float) -> TurningRays:
        points = {wave: self.points[wave] for wave in sorted(phase.waves)}
        return TurningRays(self.model, points, phase, source_depth, depth, reach)

    def _reason(self, phase: Phase, ends: tuple[float, float], offset: float, farthest: float) -> str:
        model = self.model
        first, last = sorted(model.layer_at(ends))
        if phase.events:
            waves = phase.wave, phase.events[-1].leaving
            if any(wave == "S" and model.is_fluid[model.layer_at(end)] for wave, end in zip(waves, ends, strict=True)):
                return NO_SHEAR
            if any(event.kind == "h" for event in phase.events):
                return "a head wave needs a faster layer beneath its legs, and an offset beyond the critical one"
            if not 0 < farthest < math.inf:
                return _NO_ROUTE
        elif phase.wave == "S" and model.is_fluid[first : last + 1].any():
            return NO_SHEAR
        if offset <= farthest:
            return "it is in the shadow of a core or of a zone where the speed falls with depth"
        if model.flatten or phase.events:
            return f"it is in a shadow, as its rays reach no farther than {farthest:.4g} km"
        return f"its rays reach no farther than {farthest:.4g} km, as the model has no deeper gradient to turn them"


def _distinct(hits: Iterator[tuple[Arrival, bool]]) -> tuple[list[Arrival], set[int]]:
    """Each ray once, unless it dives out of the model; and the receivers whose first ray does, which keep none."""
    kept: list[Arrival] = []
    too_deep: set[int] = set()
    for ray, dives in sorted(hits, key=lambda hit: (hit[0].receiver, hit[0].time)):
        last = kept[-1] if kept and kept[-1].receiver == ray.receiver else None
        if dives and last is None:
            too_deep.add(ray.receiver)
        if dives or ray.receiver in too_deep:
            continue
        if last is None or ray.time > last.time * (1 + _SAME_TIME) or abs(ray.takeoff - last.takeoff) > _SAME_ANGLE:
            kept.append(ray)
    return kept, too_deep
