"""Maps of the wavefield by the (kx, ky) sum, checked at some of their nodes against the cylindrical sum."""

import math
import warnings
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import tee

import numpy as np

from synthseis.errors import AccuracyWarning, InputError, warn
from synthseis.experiment import Experiment, Place, Receiver
from synthseis.experiment.fault_points import fit_to_band, is_on_fault, positions, resampled, sampled_ruptures
from synthseis.experiment.options.wavenumber import TIGHTEST_TOLERANCE
from synthseis.numerics.fourier import fast_size
from synthseis.parallel import Progress, require_memory
from synthseis.solvers.protocol import Solver
from synthseis.solvers.wavenumber.cartesian.surface import MapGrid, SurfaceSum
from synthseis.solvers.wavenumber.control import share_of
from synthseis.solvers.wavenumber.cost import PROCESS_BYTES, Plan
from synthseis.solvers.wavenumber.cylindrical.seismograms import SeismogramRun, extent_of
from synthseis.solvers.wavenumber.periodic import PeriodicPlan, affordable
from synthseis.solvers.wavenumber.sampling import Precision, choose_sampling
from synthseis.synthesis.accuracy_warnings import warn_of_undersampling
from synthseis.synthesis.paths import reference_source, source_groups
from synthseis.synthesis.snapshots import Snapshots
from synthseis.synthesis.timing import onset, silent_receivers

_DEFAULT_COUNT = 6
_DEFAULT_REACH = 200  # nodes from the centre to an edge
_MARGIN = 1.1  # round the receivers
_BLUR = 0.1  # of the radius
_SOURCES_AT_ONCE = 4
_SPOTS = 16
_TRUSTED_SHARE = 0.3  # of the tolerance; the check is made at a few nodes
_FAULT_ADVICE = (
    ", because a fault's points suit the config's receivers and not the whole map; "
    "add receivers near the fault, and leave out its spacing"
)
_ADVICE = "lower time.fmax or dwn.snapshot_radius, or take fewer or earlier dwn.snapshot_times"


@dataclass
class Maps(Solver):
    """The motion at `dwn.snapshot_times`, to the nearest sample. Making it refuses what cannot be done."""

    result = "snapshots"

    def __post_init__(self) -> None:
        _refuse_unsuited(self.experiment)
        experiment = fit_to_band(self.experiment)
        time, options = experiment.require_time(), experiment.dwn
        samples = np.arange(1, _DEFAULT_COUNT + 1) / _DEFAULT_COUNT * (time.npts - 1)
        if options.snapshot_times is not None:
            samples = (np.array(options.snapshot_times) - time.start) / time.dt
        samples = np.unique(np.rint(samples))
        times, self._samples = time.start + time.dt * samples, samples - samples[0]
        time = replace(time, start=float(times[0]), npts=int(self._samples[-1]) + 1, reduction_velocity=None)
        self.experiment = replace(experiment, time=time)
        radius = options.snapshot_radius or _default_radius(experiment, float(times[-1]))
        spacing = options.snapshot_spacing or radius / _DEFAULT_REACH
        self._kept_bytes = 72.0 * len(times) * (2 * radius / spacing + 2) ** 2
        require_memory(PROCESS_BYTES + self._kept_bytes, f"raise dwn.snapshot_spacing, {_ADVICE}")
        epicentre = reference_source(experiment).place
        centre = Place(epicentre.north, epicentre.east, options.snapshot_depth)
        self._map_grid = MapGrid(centre, spacing, math.ceil(radius / spacing - 1e-9), times, _BLUR * radius)
        self._plan(Precision.of(options.tolerance))
        warn_of_undersampling(experiment)

    def _at_nodes(self, nodes: Sequence[Sequence[int]]) -> Experiment:
        """The experiment with its receivers at these (north, east) nodes of the map."""
        centre, offsets = self._map_grid.centre, self._map_grid.offsets.tolist()
        places = [Place(centre.north + offsets[i], centre.east + offsets[j], centre.depth) for i, j in nodes]
        return replace(self.experiment, receivers=[Receiver(str(n), place) for n, place in enumerate(places)])

    def _plan(self, precision: Precision) -> None:
        corners, spacing = self._at_nodes([(0, 0), (0, -1), (-1, 0), (-1, -1)]), self._map_grid.spacing
        sampling = choose_sampling(corners.layers, extent_of(corners), precision)
        sampling = replace(sampling, period=spacing * fast_size(math.ceil(sampling.period / spacing)))
        groups = source_groups(corners.sources, _SOURCES_AT_ONCE)
        priced, kept = tee(SurfaceSum(corners, sources, self._map_grid, sampling) for sources in groups)
        self._costs = affordable((total.cost for total in priced), _ADVICE)
        self._sampling, self._sums = sampling, list(kept)

    def plan(self) -> Plan:
        tolerance = self.experiment.dwn.tolerance
        return PeriodicPlan.of([self._sampling], self._costs, tolerance, self.threads, self._kept_bytes)

    def compute(self, progress: Progress | None) -> Snapshots:
        tolerance = self.experiment.dwn.tolerance
        motion, error = self._attempt(progress)
        if error > _TRUSTED_SHARE * tolerance:
            self._plan(Precision.of(tolerance).tightened(error, error))
            motion, error = self._attempt(progress)
        sampling = self._fault_error(motion)
        if (total := math.hypot(error, sampling)) > tolerance:
            message = f"tolerance {tolerance:g} was not met: at the nodes checked, the snapshots err by {total:.1e}"
            message += _FAULT_ADVICE * (sampling > error)
            warn(message, AccuracyWarning)
        if any(total.smoothed for total in self._sums):
            warn(
                f"a source is at or very near the depth of the snapshots, so they are smoothed within "
                f"{self._map_grid.blur:.3g} km of it, a tenth of dwn.snapshot_radius; beyond that the tolerance holds"
            )
        return self._snapshots(motion)

    def _attempt(self, progress: Progress | None) -> tuple[np.ndarray, float]:
        """[time, component, north, east], and its relative L2 difference from the cylindrical sum at some nodes."""
        motion = self._sums[0].pictures(self.threads, share_of(progress, 0, len(self._sums)))
        for index, total in enumerate(self._sums[1:], 1):
            motion += total.pictures(self.threads, share_of(progress, index, len(self._sums)))
        if not np.isfinite(motion).all():
            raise FloatingPointError("the result is not finite; nothing was written")
        nodes = self._spots(motion)
        tolerance = max(self.experiment.dwn.tolerance / 10, TIGHTEST_TOLERANCE)
        spots = replace(self._at_nodes(nodes.tolist()), dwn=replace(self.experiment.dwn, tolerance=tolerance))
        if not len(nodes) or silent_receivers(spots).all():
            return motion, 0.0
        return motion, self._misfit(motion, nodes, *SeismogramRun(spots).solve(self.threads, None)[:2])

    def _fault_error(self, motion: np.ndarray) -> float:
        """The relative L2 difference at some nodes from the cylindrical sum over points that suit those nodes."""
        if not sampled_ruptures(self.experiment.sources):
            return 0.0
        nodes = self._spots(motion)
        nodes = nodes[~is_on_fault(self._at_nodes(nodes.tolist()))] if len(nodes) else nodes
        if not len(nodes) or silent_receivers(spots := self._at_nodes(nodes.tolist())).all():
            return 0.0
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", AccuracyWarning)  # the misfit takes in the estimates
            return self._misfit(motion, nodes, *SeismogramRun(resampled(spots, 0)).compute(self.threads, None))

    def _misfit(self, motion: np.ndarray, nodes: np.ndarray, records: np.ndarray, errors: np.ndarray) -> float:
        """Of the pictures against `records` at `nodes`, with those records' own relative `errors`.

        All nodes are taken together, so a faint one counts for little.
        """
        exact = records[..., self._samples.astype(int)].T
        own = np.linalg.norm(exact * errors)
        misfit = math.hypot(np.linalg.norm(motion[..., nodes[:, 0], nodes[:, 1]] - exact), own)
        return float(misfit / (np.linalg.norm(exact) + 1e-300))

    def _spots(self, motion: np.ndarray) -> np.ndarray:
        """[spot, north or east]: the strongest node of each picture and some scattered ones, outside any blur."""
        map_grid = self._map_grid
        is_sharp = np.ones(motion.shape[-2:], bool)
        for place in (source.place for total in self._sums for source in total.smoothed):
            north, east = place.north - map_grid.centre.north, place.east - map_grid.centre.east
            is_sharp &= np.hypot(map_grid.offsets[:, None] - north, map_grid.offsets - east) >= map_grid.blur
        strongest = [np.argmax(abs(frame).max(axis=0) * is_sharp) for frame in motion[:: 1 + len(motion) // _SPOTS]]
        chosen = np.unique([*strongest, *np.random.default_rng(0).integers(is_sharp.size, size=_SPOTS)])
        return np.transpose(np.unravel_index(chosen[is_sharp.ravel()[chosen]], is_sharp.shape))

    def _snapshots(self, motion: np.ndarray) -> Snapshots:
        experiment, map_grid = self.experiment, self._map_grid
        model, centre = experiment.layers, map_grid.centre
        upright = np.stack([-motion[:, 2], motion[:, 0], motion[:, 1]], axis=1)
        return Snapshots(
            times=map_grid.times,
            north=centre.north + map_grid.offsets,
            east=centre.east + map_grid.offsets,
            depth=np.array([centre.depth], float),
            motion=upright.astype(np.float32) if experiment.dwn.tolerance >= 1e-6 else upright,
            quantity=experiment.output.quantity,
            unit=experiment.output.unit,
            vs=np.full(motion.shape[-2:], model.vs[model.layer_at(centre.depth)], np.float32),
            sources=positions(experiment.sources)[:, :2],
            receivers=positions(experiment.receivers)[:, :2],
        )


def _refuse_unsuited(experiment: Experiment) -> None:
    model, depth = experiment.layers, experiment.dwn.snapshot_depth
    if not experiment.sources:
        raise InputError("there is no [[source]]")
    if experiment.output.field != "displacement":
        raise InputError(f"snapshots show displacement, velocity or acceleration, not {experiment.output.quantity}")
    if experiment.borehole or model.flatten:
        raise InputError(
            f"snapshots are maps of flat layers: remove {'model.flatten' if model.flatten else '[borehole]'}"
        )
    if any(source.line for source in experiment.sources):
        raise InputError("dwn makes snapshots of point sources; for a line source use fd2d --emit snapshots")
    if depth < 0 and model.top == "free":
        raise InputError(f"dwn.snapshot_depth {depth:g} km is above the free surface; depth is positive down")


def _default_radius(experiment: Experiment, last_time: float) -> float:
    """Enough (km) to show every receiver and source, or without receivers as far as a P wave can have come."""
    places = [point.place for points in (experiment.sources, experiment.receivers) for point in points]
    centre = reference_source(experiment).place
    radius = _MARGIN * max(max(abs(at.north - centre.north), abs(at.east - centre.east)) for at in places)
    if experiment.receivers and radius:
        return radius
    duration = max(last_time - onset(experiment.sources, 0.01), experiment.require_time().dt)
    return radius + float(experiment.layers.vp.max()) * duration
