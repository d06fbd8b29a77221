"""Run one job as a user would, and set it beside the oracle."""

import hashlib
import warnings
from pathlib import Path
from typing import NamedTuple

import numpy as np

import synthseis
from tests.extremes.truth import true_fields, true_records

_TESTS = Path(__file__).parent.parent
_COLUMNS = {"displacement": "u", "stress": "s", "strain": "e", "rotation": "r", "pressure": "p"}


class Verdict(NamedTuple):
    """The worst relative L2 `error`, how far the oracle itself is `unsure`, and what the run said of its accuracy."""

    error: float
    unsure: float
    estimate: float
    warning: str

    @property
    def kind(self):
        if self.warning:
            return "warned, but right" if self.error < 1e-3 else "warned"
        if self.unsure > max(3e-4, self.error / 3):
            return "beyond the oracle"
        return "right" if self.error <= 1e-3 else "SILENT MISS"


def as_records(stream, receivers):
    """[receiver, component, sample] in north, east, down, from traces in Z, N, E."""
    records = np.array([trace.data for trace in stream], float).reshape(receivers, -1, stream[0].stats.npts)
    return records[:, [1, 2, 0]] * [[1], [1], [-1]] if records.shape[1] == 3 else records


def _fields_of(job):
    return list(dict.fromkeys(["displacement", "stress", job.experiment.output.field]))


def computed(job):
    """The arrays that are judged, each of one receiver and quantity; the run's estimate; its warning, if any."""
    experiment, count, estimate = job.experiment, len(job.experiment.receivers), np.nan
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", synthseis.SynthseisWarning)
        if job.route == "frequency":
            table = synthseis.harmonic(experiment, job.frequency, threads=1)
            values = (table["real"] + 1j * table["imag"]).reshape(count, -1)[: job.judged]
            letters = np.array([name[0] for name in table["component"][: values.shape[1]]])
            parts = [row for field in _fields_of(job) for row in values[:, letters == _COLUMNS[field]]]
        else:
            if job.route == "synth":
                stream = synthseis.synth(experiment, synthseis.greens(experiment, threads=1), threads=1)
            else:
                stream = synthseis.dwn(experiment, threads=1)
            parts, estimate = (
                list(as_records(stream, count)[: job.judged]),
                max(t.stats.estimated_error for t in stream),
            )
    return parts, estimate, "; ".join(str(w.message) for w in caught if "tolerance" in str(w.message))


def _expected(job, care, store):
    if store:
        experiment = job.experiment
        key = job.route == "frequency", job.frequency, experiment.model.as_dict(), experiment.output.quantity, care
        places = [(point.place.north, point.place.east, point.place.depth) for point in experiment.receivers]
        source = experiment.sources[0]
        key += places, source.place.depth, source.force, source.tensor, source.line, source.stf, experiment.time.dt
        file = store / f"{hashlib.sha256(repr((key, experiment.time.npts)).encode()).hexdigest()[:24]}.npz"
        if not file.exists():
            np.savez(draft := file.with_suffix(".draft.npz"), *_expected(job, care, None))
            draft.replace(file)
        with np.load(file) as kept:
            return list(kept.values())
    if job.route != "frequency":
        return list(true_records(job.experiment, job.judged, care))
    fields = true_fields(job.experiment, job.frequency, job.judged, care)
    return [row for field in _fields_of(job) for row in fields[field]]


def oracle_store(folder):
    """Where the oracle's results are kept between sweeps: a folder named after its code."""
    files = [*sorted((_TESTS / "oracle").glob("*.py")), _TESTS / "extremes" / "truth.py"]
    store = Path(folder, hashlib.sha256(b"".join(file.read_bytes() for file in files)).hexdigest()[:12])
    store.mkdir(parents=True, exist_ok=True)
    return store


def _misfits(got, want):
    return np.array([np.linalg.norm(a - b) / max(np.linalg.norm(b), 1e-300) for a, b in zip(got, want, strict=True)])


def judge(job, store=None):
    """Two unrelated solvers do not agree by chance, so the oracle takes more care only where they differ."""
    got, estimate, warning = computed(job)
    want, unsure = _expected(job, 1, store), 0.0
    is_judged = np.ones(len(got), bool)
    if job.route == "frequency":  # a fluid's free surface has no stress, and the oracle's rounding is no yardstick
        is_judged = np.array(
            [a.any() or np.linalg.norm(b) > 1e-10 * _size(job, want) for a, b in zip(got, want, strict=True)]
        )
    for care in (1.25, 1.6):
        if (error := _misfits(got, want)[is_judged].max()) < 3e-4 or 0 < unsure < error / 10:
            break
        want, rough = _expected(job, care, store), want
        unsure = _misfits(rough, want)[is_judged].max()
    error = _misfits(got, want)[is_judged].max()
    return Verdict(float(error), float(unsure) * (error >= 3e-4), float(estimate), warning)


def _size(job, parts):
    """A scale for stress, Pa: the largest displacement times the fluid's modulus, per kilometre."""
    return 2e6 * max(np.linalg.norm(part) for part in parts[: job.judged])
