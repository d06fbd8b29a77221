"""Static and harmonic fields of an experiment's sources."""

from collections.abc import Sequence
from itertools import product

import numpy as np

from synthseis.errors import InputError
from synthseis.experiment import Experiment
from synthseis.experiment.checks import require_between
from synthseis.experiment.fault_points import ruptures_of, sampled_ruptures
from synthseis.experiment.sources.source import by_whole
from synthseis.parallel import Progress, batch_map, parallel_map, require_memory
from synthseis.solvers.wavenumber.control import share_of
from synthseis.solvers.wavenumber.geometry import Geometry, geometry_of
from synthseis.solvers.wavenumber.harmonic.adaptive import Effort, Integrand
from synthseis.solvers.wavenumber.harmonic.fault_fields import rupture_field
from synthseis.solvers.wavenumber.layers.integrands import Expansion
from synthseis.solvers.wavenumber.quadrature import octaves
from synthseis.synthesis.accuracy_warnings import warn_of_misses
from synthseis.synthesis.basis import Basis
from synthseis.synthesis.fault_error import sampling_cause
from synthseis.synthesis.paths import Paths, refuse_receivers_at_sources, source_groups

_PATHS_AT_ONCE, _SOURCES_AT_ONCE = 100_000, 1000
_LOWEST_FREQUENCY, _HIGHEST_FREQUENCY = 1e-12, 1e12


def check_harmonic(experiment: Experiment, frequency: float) -> None:
    """Refuse what has no solution at `frequency` Hz."""
    experiment.require_geometry()
    if frequency:
        require_between(_LOWEST_FREQUENCY, _HIGHEST_FREQUENCY, **{"--frequency, unless it is 0,": frequency})
    refuse_receivers_at_sources(experiment)
    model = experiment.layers
    for number, (source, points) in enumerate(by_whole(experiment.sources), 1):
        if not frequency and model.is_fluid[model.layer_at(source.shallowest) :].any():
            raise InputError(
                f"source {number} is in or above a fluid, which without gravity gives way for ever, so there is no "
                "static field; use a small --frequency"
            )
        if not frequency and any(point.line and any(point.force) for point in points):
            raise InputError(f"source {number} is a line force, whose static displacement is infinite")
    if frequency and (model.speeds(2 * np.pi * frequency)[1].real < 0.1 * model.vs).any():
        raise InputError(f'Q is too low for attenuation = "{model.attenuation.law}" at {frequency:g} Hz')


def harmonic_fields(
    experiment: Experiment,
    frequency: float,
    fields: Sequence[str],
    threads: int | None = None,
    progress: Progress | None = None,
) -> dict[str, np.ndarray]:
    """For each of `fields`, the complex amplitudes [receiver, component] in north, east, down, SI units.

    Displacement must be among the fields. All is computed twice on different panels, and the difference is the error.
    """
    check_harmonic(experiment, frequency)
    sources, receivers, tolerance = experiment.sources, experiment.receivers, experiment.dwn.tolerance
    expansion = Expansion(Basis.for_sources(fields, sources))
    components = expansion.basis.components
    require_memory(500.0 * len(receivers) * len(components), "use fewer receivers")
    values = np.zeros((len(receivers), len(components), 2), complex)
    ruptures = ruptures_of(sources)  # these are integrated afresh for each receiver
    points = [point for source, group in by_whole(sources) if source not in ruptures for point in group]
    at_once = max(_PATHS_AT_ONCE // min(len(points) or 1, _SOURCES_AT_ONCE), 1)
    runs = [slice(first, first + at_once) for first in range(0, len(receivers), at_once)]
    batches = list(product(source_groups(points, _SOURCES_AT_ONCE), runs))

    def batch_field(index: int) -> np.ndarray:
        group, run = batches[index]
        paths = Paths(expansion.basis, group, receivers[run])
        share = share_of(progress, index, len(batches) + len(ruptures))
        functions = _functions(experiment, expansion, geometry_of(group[0].line), paths, frequency, threads, share)
        return paths.combine(functions, np.ones((len(group), 2)))

    for (_, run), part in zip(batches, batch_map(batch_field, range(len(batches))), strict=True):
        values[run] += part
    for index, rupture in enumerate(ruptures, len(batches)):
        share = share_of(progress, index, len(batches) + len(ruptures))
        values += rupture_field(experiment, rupture, expansion, frequency, threads, share)
    if not np.isfinite(values).all():
        raise FloatingPointError("the result is not finite; nothing was written")

    results = {field: values[:, [name == field for name, _ in components]] for field in fields}
    errors = np.zeros(len(receivers))
    for field in {"displacement", "stress"} & set(fields):  # the others follow from these, and may vanish
        size = np.linalg.norm(results[field][..., 0], axis=1)
        floor = 1e-12 * size.max() + 1e-300  # on a nodal line only the neighbours give a scale
        errors = np.maximum(errors, np.linalg.norm(np.diff(results[field])[..., 0], axis=1) / (size + floor))
    cause = "the field is too faint there, or an elastic model is at a resonance"
    warn_of_misses(receivers, errors, tolerance, sampling_cause(experiment) if sampled_ruptures(sources) else cause)
    return {field: result[..., 0] if frequency else result[..., 0].real + 0j for field, result in results.items()}


def _functions(
    experiment: Experiment,
    expansion: Expansion,
    geometry: Geometry,
    paths: Paths,
    frequency: float,
    threads: int | None,
    progress: Progress | None,
) -> list[np.ndarray]:
    """For each depth pair, [distance, function, first or second run]."""
    effort, model = Effort.of(experiment.dwn.tolerance), experiment.layers
    results = [np.empty((len(pair.distances), len(expansion.basis.functions), 2), complex) for pair in paths.pairs]

    def integrate(job: tuple[int, slice, int]) -> np.ndarray:
        slot, run, turn = job
        pair = paths.pairs[slot]._replace(distances=paths.pairs[slot].distances[run])
        integrand = Integrand(model, pair, expansion, geometry, frequency, effort.rougher() if turn else effort)
        return integrand.functions(pair.distances) * geometry.spreading(model, pair.distances)[:, None]

    jobs = [
        (slot, run, turn) for slot, pair in enumerate(paths.pairs) for run in octaves(pair.distances) for turn in (0, 1)
    ]
    integrals = parallel_map(integrate, jobs[::-1], threads, shared=True, progress=progress)
    for (slot, run, turn), values in zip(jobs[::-1], integrals, strict=True):
        results[slot][run, :, turn] = values
    return results
