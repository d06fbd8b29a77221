"""Acoustic logs: seismograms in the fluid of a borehole."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from synthseis.errors import InputError
from synthseis.experiment import Experiment, Model, PointSource, Receiver
from synthseis.solvers.wavenumber.borehole.axial_sum import BoreholeSum
from synthseis.solvers.wavenumber.cost import Cost
from synthseis.solvers.wavenumber.periodic import PeriodicJob, PeriodicRun, already_reduced
from synthseis.solvers.wavenumber.sampling import Sampling
from synthseis.synthesis.arrivals import first_arrival
from synthseis.synthesis.timing import history_spectra

if TYPE_CHECKING:
    from obspy import Stream


@dataclass(frozen=True)
class _BoreholeJob(PeriodicJob):
    """Its `model` is the unrolled borehole, in which `fluid` is the layer of the sources and receivers."""

    fluid: int

    def _sums(self, sampling: Sampling) -> Iterator[BoreholeSum]:
        is_vector, band_limit = self.groups.shape[1] > 1, self.extent.time.band_limit
        for sources in self._groups(sampling):
            histories = history_spectra(sources, sampling.omega, sampling.grid.begin, band_limit, self.derivatives)
            yield BoreholeSum(self.model, self.fluid, sources, self.receivers, is_vector, sampling, histories)

    def costs(self, sampling: Sampling) -> Iterator[Cost]:
        return (total.cost for total in self._sums(sampling))

    def sums(self, sampling: Sampling) -> Iterator[Any]:
        return ((total, already_reduced) for total in self._sums(sampling))


class BoreholeRun(PeriodicRun):
    """For an experiment with a borehole."""

    advice = "lower time.fmax or time.npts, or move the sources and receivers apart or away from the wall"

    def __init__(self, experiment: Experiment) -> None:
        assert experiment.borehole is not None
        if experiment.output.field not in ("pressure", "displacement"):
            raise InputError(
                "output.quantity in a borehole's fluid is pressure, displacement, velocity or acceleration, "
                f"not {experiment.output.quantity}"
            )
        if experiment.dwn.scheme != "cylindrical":
            raise InputError(f'dwn.scheme = "{experiment.dwn.scheme}" is for flat layers, and cannot do a [borehole]')
        if experiment.require_time().reduction_velocity:
            raise InputError("time.reduction_velocity goes by horizontal distance, so it has no use in a [borehole]")
        self._model, self._fluid = experiment.borehole.unrolled(experiment.layers), len(experiment.borehole.tool)
        super().__init__(experiment)

    def _job(self, fields: dict[str, Any]) -> PeriodicJob:
        extent, sources, receivers = fields["extent"], fields["sources"], fields["receivers"]
        above, below = ([point.place.depth for point in points] for points in (sources, receivers))
        farthest = max(max(below) - min(above), max(above) - min(below))
        arrivals = [
            _arrivals(self._model, "P", source, receivers) + source.delay + source.stf.onset(0.1) for source in sources
        ]
        changes = {
            "model": self._model,
            # Unrolled, the waves travel horizontally, and pressure is two derivatives of a monopole's history.
            "extent": replace(extent, distance=farthest, depths=(0.0, self._model.tops[-1]), slope=extent.slope + 1),
            "is_silent": extent.latest < np.min(arrivals, axis=0),
        }
        return _BoreholeJob(**(fields | changes), fluid=self._fluid)


def mark_arrivals(experiment: Experiment, stream: "Stream") -> None:
    """Put the times of the waves that run along the hole into the P and S picks of the SAC headers."""
    assert experiment.borehole is not None
    model = experiment.borehole.unrolled(experiment.layers)
    source, receivers = experiment.sources[0], experiment.receivers
    for key, wave in (("a", "P"), ("t0", "S")):
        times = _arrivals(model, wave, source, receivers) + source.delay
        for trace, time in zip(stream, np.repeat(times, len(stream) // len(receivers)).tolist(), strict=True):
            trace.stats.sac[key] = trace.stats.sac["o"] + time


def _arrivals(model: Model, wave: str, source: PointSource, receivers: Sequence[Receiver]) -> np.ndarray:
    """Travel times (s) of the first "P" or "S" wave, direct or head wave, as if all were on one side of the axis."""
    radii = np.array([np.hypot(receiver.place.north, receiver.place.east) for receiver in receivers])
    distances = np.array([abs(receiver.place.depth - source.place.depth) for receiver in receivers])
    times, start = np.empty(len(receivers)), float(np.hypot(source.place.north, source.place.east))
    for radius in np.unique(radii).tolist():
        times[radii == radius] = first_arrival(model, wave, start, radius, distances[radii == radius])
    return times
