"""A full space, in which the line source's and the point source's traces have closed forms."""

import numpy as np
import pytest
from obspy import Stream, Trace
from scipy.special import hankel2

from synthseis.exact.stokes import stokes
from synthseis.formats.config import read_config

VP, VS, RHO = 6000.0, 3500.0, 2700.0
CONFIG = """
[model]
file = "model.txt"
top = "halfspace"

[time]
dt = 0.05
npts = 1000

[[source]]
type = "force"
force = [1e12, 2e12, -1.5e12]
depth = 70.0
delay = 3.0
stf = { type = "ricker", frequency = 1.5, peak_time = 2.0 }

[[receiver]]
name = "A"
north = 100.0

[[receiver]]
name = "B"
north = -60.0
depth = 130.0
"""


def line_force(source, place, omega):
    """[frequency, north | east | down] for a force per metre: G = [k_s² g_s I + ∇∇(g_s − g_p)]/(ρω²)."""
    x = 1e3 * np.array([place.north - source.place.north, 0, place.depth - source.place.depth])
    r, force = np.linalg.norm(x), np.array(source.force)
    radial = x * (x @ force) / r**2

    def gradients(k):
        return -0.25j * k * (k * hankel2(2, k * r) * radial - hankel2(1, k * r) / r * force * (1, 0, 1))

    shear, compression = omega[:, None] / VS, omega[:, None] / VP
    total = -0.25j * shear**2 * hankel2(0, shear * r) * force + gradients(shear) - gradients(compression)
    return total / (RHO * omega[:, None] ** 2)


def exact_traces(experiment, response):
    source, time, size = experiment.sources[0], experiment.time, 8192
    omega = 2 * np.pi * np.fft.rfftfreq(size, time.dt)[1:]
    history = source.stf.spectrum(omega, source.delay) / (1j * omega * time.dt)
    stream = Stream()
    for receiver in experiment.receivers:
        spectra = np.vstack([np.zeros(3), response(source, receiver.place, omega) * history[:, None]])
        for letter, data in zip("NEZ", np.fft.irfft(spectra * (1, 1, -1), axis=0)[: time.npts].T, strict=True):
            stats = {"network": "SY", "station": receiver.name, "channel": "BX" + letter, "delta": time.dt}
            stream.append(Trace(data.copy(), stats))
    return stream


@pytest.fixture
def config(tmp_path):
    (tmp_path / "model.txt").write_text("0 6.0 3.5 2.7\n")
    (tmp_path / "case.toml").write_text(CONFIG)
    return tmp_path / "case.toml"


@pytest.fixture
def line(config):
    return exact_traces(read_config(config), line_force)


@pytest.fixture
def point(config):
    experiment = read_config(config)
    return exact_traces(experiment, lambda s, p, omega: stokes(experiment.model, s, (p.north, 0, p.depth), omega))


def misfit(stream, reference):
    got, want = (np.concatenate([trace.data for trace in side]) for side in (stream, reference))
    return np.linalg.norm(got - want) / np.linalg.norm(want)
