"""Love and Rayleigh waves over a map: section 6 of the notes. Each mode has its own fan at each frequency."""

import warnings
from dataclasses import dataclass
from functools import partial

import numpy as np

from synthseis.beams import summation as sums
from synthseis.beams.doubts import Doubts, flags_of
from synthseis.beams.fan import Fan, Sums, first_count, receiver_runs
from synthseis.beams.job import Job, Part
from synthseis.beams.lateral import Earth
from synthseis.beams.local_modes import Reference
from synthseis.beams.medium import Medium
from synthseis.errors import AccuracyWarning, InputError
from synthseis.modes.outgoing import NEAR_FIELD
from synthseis.parallel import parallel_map, require_memory
from synthseis.synthesis.mode_set import ModeSet
from synthseis.synthesis.paths import offsets

MOST_FANS = 2e7
_FANS_AT_ONCE = 16
_LACKING = 0.1


@dataclass(frozen=True)
class _Piece:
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
        sources, receivers, reference, earth = (
            job.experiment.sources,
            job.experiment.receivers,
            wave.reference,
            wave.earth,
        )
        depths = np.array([receiver.place.depth for receiver in receivers])
        sites, self.site = np.unique(
            np.column_stack([depths, earth.changes[len(sources) :]]), axis=0, return_inverse=True
        )
        self.site = self.site.ravel()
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


def motion_spectra(job: Job, mode_set: ModeSet) -> np.ndarray:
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
    ends, pieces = {wave: _Ends(job, wave) for wave in waves}, []
    for wave in waves:
        rays = first_count(experiment.beams, wave.reference.modes.wavenumber.real.max() * distances.max())
        for mode, wavenumbers in enumerate(wave.reference.wavenumber):
            present = np.flatnonzero(~np.isnan(wavenumbers))
            pieces += [
                _Piece(wave, source, mode, present[first : first + _FANS_AT_ONCE], run)
                for first in reversed(range(0, len(present), _FANS_AT_ONCE))
                for source in range(len(distances))
                for run in receiver_runs(len(experiment.receivers), rays, _FANS_AT_ONCE)
            ]
    return job.gather(lambda piece: _part(job, ends[piece.wave], distances[piece.source], piece), pieces, 3)


def _warn_of_missing(earth: Earth, mode_set: ModeSet) -> None:
    for name, modes in mode_set.waves.items():
        if modes.is_backward.any():
            first = modes.frequency[modes.is_backward][0]
            message = f"beams leave out {name} modes with a negative group velocity; the first is at {first:.4g} Hz"
            warnings.warn(message, AccuracyWarning, stacklevel=4)
        column = earth.column(earth.changes[0])
        if column is not earth.model and (share := Reference(mode_set, name).share_lacking(column)) > _LACKING:
            warnings.warn(
                f"{share:.0%} of the {name} modes at the source are cut off in the reference model, and are left out; "
                "take the slowest column of the map as the reference",
                AccuracyWarning,
                stacklevel=4,
            )


def _part(job: Job, ends: _Ends, distances: np.ndarray, piece: _Piece) -> Part:
    experiment, wave, run, indices = job.experiment, piece.wave, piece.receivers, piece.frequencies
    plane, omega, k = wave.earth.plane, job.omega[indices], wave.reference.wavenumber[piece.mode, indices]
    phase, sites = distances[run, None] * k.real, ends.site[run, None]
    history = job.histories[piece.source, indices] * np.ones(phase.shape)
    if job.window < np.inf:  # as in a sum of modes
        history *= -np.expm1(-((phase / NEAR_FIELD) ** 4))
    motion, excitation = ends.motions[sites, piece.mode, indices], ends.excitations[piece.source][piece.mode, indices]
    sent = (np.abs(ends.usual_excitations[piece.source][piece.mode, indices]) ** 2).sum(axis=-1)
    energy = np.abs(history) ** 2 * sent * ends.usual_motions[sites, piece.mode, indices]
    energy = np.nan_to_num(energy * np.exp(2 * distances[run, None] * k.imag) / np.maximum(phase, 1.0))
    is_cut = np.isnan(motion).any(axis=-1) | np.isnan(excitation).any(axis=-1)

    result = Sums.none(*phase.shape)
    is_traced = (~is_cut & (energy > 0)).any(axis=0)
    for at in np.flatnonzero(is_traced):
        pattern = partial(_pattern, job, piece.source, excitation[at], omega[at], k[at])
        origin, medium = tuple(plane.sources[piece.source].tolist()), wave.medium(piece.mode, indices[at])
        fan = Fan(medium, origin, plane.receivers[run], experiment.beams, pattern, job.late)
        result.values[:, at : at + 1], result.tallies[:, at : at + 1] = fan.field(omega[[at]], omega[[at]] + 0j)
    flags = flags_of(result, omega, phase, experiment.beams, job.window)
    flags = {reason: mask & ~is_cut & is_traced for reason, mask in flags.items()}
    flags["cut"] |= is_cut
    flags["unmapped"] = wave.earth.is_unmapped(wave.reference, piece.mode)[indices] & ~is_cut

    horizontal, vertical = np.moveaxis(np.where(is_cut[..., None], 0.0, motion) * history[..., None], -1, 0)
    turn = np.radians([receiver.place.meridian for receiver in experiment.receivers[run]])[:, None]
    turn -= np.pi / 2 * (wave.reference.wave == "love")
    x, z = horizontal * result.values[..., sums.ALONG_X], horizontal * result.values[..., sums.ALONG_Z]
    north, east = x * np.cos(turn) + z * np.sin(turn), z * np.cos(turn) - x * np.sin(turn)
    spectra = np.stack([north, east, vertical * result.values[..., sums.SCALAR]], axis=1)
    return Part(run.start, indices, spectra, Doubts.of(energy, omega, flags))


def _pattern(job: Job, number: int, terms: np.ndarray, omega: float, k: complex, angles: np.ndarray) -> np.ndarray:
    """A source's strength at take-off `angles`, with the finiteness factor of `modes.rupture`."""
    azimuth, rupture = angles - np.radians(job.experiment.sources[number].place.meridian), job.experiment.modes.rupture
    cos, sin = np.cos(azimuth), np.sin(azimuth)
    pattern = terms[0] + terms[1] * cos + terms[2] * sin + terms[3] * (2 * cos**2 - 1) + terms[4] * (2 * cos * sin)
    if rupture:
        half = rupture.length / 2 * (omega / rupture.velocity - k * np.cos(azimuth - np.radians(rupture.direction)))
        pattern *= np.exp(-1j * half) * np.sinc(half / np.pi)
    return np.asarray(pattern)
