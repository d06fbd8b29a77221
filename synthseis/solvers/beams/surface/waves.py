"""Love and Rayleigh waves over a map: Lokchtanov (1990) section 6. Each mode has its own fan at each frequency."""

import math
from dataclasses import dataclass
from functools import partial

import numpy as np

from synthseis.errors import AccuracyWarning, InputError, warn
from synthseis.parallel import parallel_map, require_memory
from synthseis.solvers.beams import summation as sums
from synthseis.solvers.beams.correction import Correction, Reception
from synthseis.solvers.beams.estimate import Estimate
from synthseis.solvers.beams.fan import Fan, Sums, first_count, receiver_runs
from synthseis.solvers.beams.job import Job, Part, Result
from synthseis.solvers.beams.medium import Medium
from synthseis.solvers.beams.reliability import FAR_FIELD, Reliability, flags_of, is_cut_off, is_sparse
from synthseis.solvers.beams.surface.lateral import Earth
from synthseis.solvers.beams.surface.local_modes import Reference
from synthseis.solvers.modes.propagation import NEAR_FIELD
from synthseis.synthesis.paths import meridians, offsets
from synthseis.synthesis.sets.mode_set import ModeSet

MOST_FANS = 2e7
_FANS_AT_ONCE = 33
_LACKING = 0.1


@dataclass(frozen=True)
class _Task:
    wave: "Wave"
    source: int
    mode: int
    frequencies: np.ndarray
    receivers: slice


class Wave:
    """One wave type's modes over the `earth`."""

    def __init__(self, earth: Earth, mode_set: ModeSet, name: str, threads: int | None) -> None:
        self.earth, self.reference = earth, Reference(mode_set, name)
        self.slowness = self.reference.dense(self.reference.modes.slowness).real
        self._anomalies = earth.anomalies(self.reference, threads)

    def medium(self, mode: int, index: int) -> Medium:
        omega, wavenumber = 2 * np.pi * self.reference.frequencies[index], self.reference.wavenumber[mode, index]
        return self.earth.medium(self._anomalies(mode, index), omega, wavenumber, self.slowness[mode, index])


class _Ends:
    """A wave's `excitations` [source][mode, frequency, 5], and its `motions` [site, mode, frequency, 2].

    Receivers with one column and depth share a site. The `usual` ones are those in the reference model.
    """

    def __init__(self, job: Job, wave: Wave) -> None:
        sources, reference, earth = job.experiment.sources, wave.reference, wave.earth
        depths = np.array([receiver.place.depth for receiver in job.experiment.receivers])
        depths_and_changes = np.column_stack([depths, earth.changes[len(sources) :]])
        sites, indices = np.unique(depths_and_changes, axis=0, return_inverse=True)
        self.site = indices.ravel()
        size = reference.wavenumber.size * (96.0 * len(sites) + 160.0 * len(sources))
        require_memory(size, "set modes.max_modes, or use fewer receivers or sources")
        usual = {depth: reference.motion(depth) for depth in np.unique(depths).tolist()}

        def motion(site: np.ndarray) -> np.ndarray:
            column, depth = earth.column(site[1:]), float(site[0])
            return usual[depth] if column is earth.model else reference.local_motion(column, depth, usual[depth])

        def excitation(number: int) -> np.ndarray:
            return reference.excitation(earth.column(earth.changes[number]), sources[number])

        self.motions = np.array(list(parallel_map(motion, list(sites), job.threads)))
        self.excitations = list(parallel_map(excitation, range(len(sources)), job.threads))
        self.usual_motions = np.array([(np.abs(usual[depth]) ** 2).sum(axis=-1) for depth in sites[:, 0].tolist()])
        self.usual_excitations = [
            np.where(np.isnan(local), reference.excitation(earth.model, source), local)
            if np.isnan(local).any()
            else local
            for source, local in zip(sources, self.excitations, strict=True)
        ]


def motion_spectra(job: Job, mode_set: ModeSet) -> Result:
    """[receiver, (north, east, down), frequency], m."""
    experiment, earth = job.experiment, Earth(job.experiment)
    distances = offsets(experiment.sources, experiment.receivers)[0]
    for source, receiver in np.argwhere(distances == 0)[:1]:
        name = experiment.receivers[receiver].name
        raise InputError(f"receiver {name!r} is at the epicentre of source {source + 1}, where a mode has no value")
    if (fans := len(distances) * sum(map(len, mode_set.waves.values()))) > MOST_FANS:
        raise InputError(
            f"the job is too large: {fans:.3g} fans of beams, one for each source, mode and frequency, and the limit "
            f"is {MOST_FANS:g}; set modes.max_modes, or lower time.fmax"
        )
    _warn_of_missing(earth, mode_set)
    waves = [Wave(earth, mode_set, name, job.threads) for name, modes in mode_set.waves.items() if len(modes)]
    ends, tasks = {wave: _Ends(job, wave) for wave in waves}, []
    for wave in waves:
        rays = first_count(experiment.beams, wave.reference.modes.wavenumber.real.max() * distances.max())
        for mode, wavenumbers in enumerate(wave.reference.wavenumber):
            present = np.flatnonzero(~np.isnan(wavenumbers))
            tasks += [
                _Task(wave, source, mode, present[first : first + _FANS_AT_ONCE], run)
                for first in reversed(range(0, len(present), _FANS_AT_ONCE))
                for source in range(len(distances))
                for run in receiver_runs(len(experiment.receivers), rays, _FANS_AT_ONCE)
            ]
    totals, terms = {wave: np.zeros(distances.shape) for wave in waves}, sum(len(task.frequencies) for task in tasks)
    for task in tasks:
        energy = _energy(job, ends[task.wave], distances[task.source], task)[1]
        totals[task.wave][task.source, task.receivers] += energy.sum(axis=1)
    total = np.maximum(sum(totals.values()), 1e-300)

    def work(task: _Task) -> Part:
        here = task.source, task.receivers, None
        mean, others = total[here] * (len(distances) / fans), 1 - totals[task.wave][here] / total[here]
        return _part(job, ends[task.wave], distances[task.source], task, mean, others, len(task.frequencies) / terms)

    return job.gather(work, tasks, 3)


def _warn_of_missing(earth: Earth, mode_set: ModeSet) -> None:
    for name, modes in mode_set.waves.items():
        if modes.is_backward.any():
            first = modes.frequency[modes.is_backward][0]
            message = f"beams leave out {name} modes with a negative group velocity; the first is at {first:.4g} Hz"
            warn(message, AccuracyWarning)
        column = earth.column(earth.changes[0])
        if column is not earth.model and (share := Reference(mode_set, name).share_lacking(column)) > _LACKING:
            warn(
                f"{share:.0%} of the {name} modes at the source are cut off in the reference model, and are left out; "
                "take the slowest column of the map as the reference",
                AccuracyWarning,
            )


def _energy(job: Job, ends: _Ends, distances: np.ndarray, task: _Task) -> tuple[np.ndarray, np.ndarray]:
    """[receiver, frequency]: the source's spectrum, and the energy that arrives in the reference model."""
    run, indices = task.receivers, task.frequencies
    k = task.wave.reference.wavenumber[task.mode, indices]
    phase = distances[run, None] * k.real
    history = job.histories[task.source, indices] * np.ones(phase.shape)
    if job.window < np.inf:  # as in a sum of modes
        history *= -np.expm1(-((phase / NEAR_FIELD) ** 4))
    sent = (np.abs(ends.usual_excitations[task.source][task.mode, indices]) ** 2).sum(axis=-1)
    energy = np.abs(history) ** 2 * sent * ends.usual_motions[ends.site[run, None], task.mode, indices]
    return history, np.nan_to_num(energy * np.exp(2 * distances[run, None] * k.imag) / np.maximum(phase, 1.0))


def _part(
    job: Job, ends: _Ends, distances: np.ndarray, task: _Task, mean: np.ndarray, others: np.ndarray, share: float
) -> Part:
    """For each receiver [receiver, 1]: the `mean` energy of a mode and frequency, and the part of all energy that
    `others` bring, which are of the other wave type. `share` is the task's share of the job.

    The spectra are Lokchtanov (1990) eqs 37 to 40: the scalar sum of beams, times the mode's motion at the receiver.
    """
    experiment, wave, run, indices = job.experiment, task.wave, task.receivers, task.frequencies
    plane, omega, options = wave.earth.plane, job.omega[indices], experiment.beams
    history, energy = _energy(job, ends, distances, task)
    motion = ends.motions[ends.site[run, None], task.mode, indices]
    excitation = ends.excitations[task.source][task.mode, indices]
    is_cut = np.isnan(motion).any(axis=-1) | np.isnan(excitation).any(axis=-1)
    horizontal, vertical = np.moveaxis(np.where(is_cut[..., None], 0.0, motion), -1, 0)
    origin, rupture = plane.sources[task.source], experiment.modes.rupture

    def fan_at(at: int) -> Fan:
        medium, scale = wave.medium(task.mode, indices[at]), float(plane.scale_at(origin @ [1, 1j]))
        k = scale * medium.wavenumbers(omega[at], omega[at], origin[None])[0] if rupture else 0j
        pattern = partial(_pattern, job, task.source, excitation[at], omega[at], k)
        extent = scale * rupture.length if rupture else 0.0
        return Fan(medium, tuple(origin.tolist()), plane.receivers[run], options, pattern, job.late, extent)

    result, beams, loss = Sums.none(*energy.shape), Estimate.none(*energy.shape), omega + 0j
    is_traced = (~is_cut & (energy > 0)).any(axis=0)
    for at in np.flatnonzero(is_traced).tolist():
        fan = fan_at(at)
        result.values[:, at : at + 1], result.tallies[:, at : at + 1] = one = fan.field(omega[[at]], loss[[at]])
        beams.put(at, Estimate.of(fan, one, omega[[at]], loss[[at]]))
    weights = np.abs(np.stack([vertical, horizontal, horizontal], axis=-1))
    field = Correction(beams, Reception(weights, energy / mean, others=others), fan_at, omega, loss, job.window)
    is_near = beams.phase < FAR_FIELD  # there the modes themselves lack much of the field
    job.correct(field, is_cut | is_near | is_cut_off(result) | is_sparse(result, options), share)

    phase = distances[run, None] * wave.reference.wavenumber[task.mode, indices].real
    flags = flags_of(result, field, omega, phase, options, job.window)
    flags = {reason: touched * (~is_cut & is_traced) for reason, touched in flags.items()}
    flags["cut"] |= is_cut
    flags["unmapped"] = wave.earth.is_unmapped(wave.reference, task.mode)[indices] & ~is_cut

    # Eqs 39 and 40: a Rayleigh wave moves along the wave's direction, and a Love wave at right angles to it.
    turn = meridians(experiment.receivers[run])[:, None]
    turn -= np.pi / 2 * (wave.reference.wave == "love")
    x, z = horizontal * field.values[..., sums.ALONG_X], horizontal * field.values[..., sums.ALONG_Z]
    north, east = x * np.cos(turn) + z * np.sin(turn), z * np.cos(turn) - x * np.sin(turn)
    spectra = np.stack([north, east, vertical * field.values[..., sums.SCALAR]], axis=1) * history[:, None]
    return Part(run.start, indices, spectra, Reliability.of(energy, omega, flags, field, history))


def _pattern(
    job: Job, number: int, terms: np.ndarray, omega: float, k: complex, x: np.ndarray, z: np.ndarray
) -> np.ndarray:
    """A source's strength in the take-off direction (x, z), with the finiteness factor of `modes.rupture`."""
    turn, rupture = math.radians(job.experiment.sources[number].place.meridian), job.experiment.modes.rupture
    cos, sin = x * math.cos(turn) + z * math.sin(turn), z * math.cos(turn) - x * math.sin(turn)
    pattern = terms[0] + terms[1] * cos + terms[2] * sin + terms[3] * (cos**2 - sin**2) + terms[4] * (2 * cos * sin)
    if rupture:
        direction = math.radians(rupture.direction)
        along = cos * math.cos(direction) + sin * math.sin(direction)
        half = rupture.length / 2 * (omega / rupture.velocity - k * along)
        pattern *= np.exp(-1j * half) * np.sinc(half / np.pi)
    return np.asarray(pattern)
