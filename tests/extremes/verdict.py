"""Run one job as a user would, and set it beside the oracle."""

import hashlib
import warnings
from pathlib import Path
from typing import NamedTuple

import numpy as np

import synthseis
from tests.extremes.truth import true_fields, true_records

TOLERANCE = 1e-3
_TESTS = Path(__file__).parent.parent
_COLUMNS = {"displacement": "u", "stress": "s", "strain": "e", "rotation": "r", "pressure": "p"}


class Verdict(NamedTuple):
    """Worst relative L2 errors: at the receivers that no `warning` names, and at those that it does.

    `unsure` is how far the oracle's last two tries differ, if it needed more than one.
    """

    error: float
    warned_error: float
    unsure: float
    warning: str

    @property
    def kind(self):
        if self.error > TOLERANCE or self.unsure > TOLERANCE:
            return "beyond the oracle" if self.unsure > self.error / 3 else "silent miss"
        if self.warning:
            return "warned, and wrong" if self.warned_error > TOLERANCE else "warned, but right"
        return "right"


def as_records(stream, receivers):
    """[receiver, component, sample] in north, east, down, from traces in Z, N, E."""
    records = np.array([trace.data for trace in stream], float).reshape(receivers, -1, stream[0].stats.npts)
    return records[:, [1, 2, 0]] * [[1], [1], [-1]] if records.shape[1] == 3 else records


def _fields_of(job):
    return list(dict.fromkeys(["displacement", "stress", job.experiment.output.field]))


def computed(job):
    """The arrays that are judged, by field and then by receiver, and the run's warning of a missed tolerance."""
    experiment, count = job.experiment, len(job.experiment.receivers)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", synthseis.SynthseisWarning)
        if job.route == "frequency":
            table = synthseis.harmonic(experiment, job.frequency, threads=1)
            values = (table["real"] + 1j * table["imag"]).reshape(count, -1)[: job.judged]
            letters = np.array([name[0] for name in table["component"][: values.shape[1]]])
            parts = [row for field in _fields_of(job) for row in values[:, letters == _COLUMNS[field]]]
        elif job.route == "synth":
            parts = as_records(synthseis.synth(experiment, synthseis.greens(experiment, threads=1), threads=1), count)
        else:
            parts = as_records(synthseis.dwn(experiment, threads=1), count)[: job.judged]
    return list(parts), "; ".join(str(w.message) for w in caught if str(w.message).startswith("tolerance"))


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
    (got, warning), want = computed(job), _expected(job, 1, store)
    is_named = np.resize([repr(r.name) in warning for r in job.experiment.receivers[: job.judged]], len(got))
    is_judged, unsure = ~is_named, 0.0
    for care in (1.5, 1.7):
        error = _misfits(got, want)[is_judged].max(initial=0)
        if error < TOLERANCE / 3 or 0 < unsure < error / 10:
            break
        want, rough = _expected(job, care, store), want
        # Where a field is nil, as stress is on top of a fluid, the oracle gives rounding that it cannot repeat.
        is_judged &= [a.any() for a in got] | (_misfits(rough, want) < 0.1)
        unsure = _misfits(rough, want)[is_judged].max(initial=0)
    errors = _misfits(got, want)
    error = float(errors[is_judged].max(initial=0))
    return Verdict(error, float(errors[is_named].max(initial=0)), float(unsure) * (error > TOLERANCE / 3), warning)
