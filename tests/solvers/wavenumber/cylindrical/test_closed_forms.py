"""Absolute amplitudes against Stokes's solution, for every field, source, Q law and kind of medium."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.special import hankel2

from synthseis.exact.stokes import stokes
from synthseis.experiment import Attenuation, Experiment, Model, Output, Place, PointSource, TimeAxis
from synthseis.experiment.sources.time_functions import Dirac, Gaussian, Ricker, Tanh
from synthseis.numerics.band_filter import band_filter, reach
from synthseis.solvers.wavenumber.quadrature import gauss_panels
from tests.solvers.wavenumber.helpers import (
    AS_MATRIX,
    FORCE,
    FULL_SPACE,
    TENSOR,
    fields,
    misfits,
    receivers_at,
    records,
)

POINTS = [(3, 4, 0), (-3, -4, 5), (1, 2, 1.5), (0, 0, 2), (0.05, 0, 1.501), (12, 1, 1.5)]
WATER = Model([0], [1.5], [0], [1.03], top="halfspace")
SOURCES = {
    "force": (FULL_SPACE, {"force": FORCE}),
    "tensor": (FULL_SPACE, {"tensor": TENSOR}),
    "force in water": (WATER, {"force": FORCE}),
    "explosion in water": (WATER, {"tensor": (1e12, 1e12, 1e12, 0, 0, 0)}),
}


def gradient(model, source, point, omega):
    """[i, j]: ∂u_i/∂x_j by fourth-order differences."""
    step = 1e-3 * min(np.linalg.norm(np.subtract(point, (0, 0, source.place.depth))), 0.3)
    shares = {-2: 1, -1: -8, 1: 8, 2: -1}
    columns = [
        sum(w * stokes(model, source, point + n * step * axis, omega)[0] for n, w in shares.items())
        for axis in np.eye(3)
    ]
    return np.array(columns).T / (12e3 * step)


@pytest.mark.parametrize("name", SOURCES)
@pytest.mark.parametrize("is_lossy", [False, True])
def test_harmonic_fields(name, is_lossy):
    model, mechanism = SOURCES[name]
    if is_lossy:
        model = Model(model.thickness, model.vp, model.vs, model.rho, [40], [20], top="halfspace")
    source, omega = PointSource(Place(depth=1.5), **mechanism), 2 * np.pi * 0.7
    got = fields(model, source, POINTS, 0.7, "strain", "rotation", "pressure")
    slopes = np.array([gradient(model, source, point, omega) for point in POINTS])
    strain = (slopes + slopes.transpose(0, 2, 1)) / 2
    stiffness, rigidity = (1e9 * model.rho[0] * speed[0] ** 2 for speed in model.speeds(omega))
    stress = 2 * rigidity * strain + (stiffness - 2 * rigidity) * np.einsum("rii,jk->rjk", strain, np.eye(3))
    curl = (slopes - slopes.transpose(0, 2, 1))[:, [2, 0, 1], [1, 2, 0]]
    assert misfits(got["displacement"], np.array([stokes(model, source, p, omega)[0] for p in POINTS])).max() < 1e-6
    assert misfits(got["strain"][:, AS_MATRIX], strain).max() < 1e-5
    assert misfits(got["stress"][:, AS_MATRIX], stress).max() < 1e-5
    assert misfits(got["pressure"][:, 0], -np.einsum("rii->r", stress) / 3).max() < 1e-5
    assert (np.abs(got["rotation"] - curl / 2).max(axis=1) < 1e-5 * np.abs(slopes).max(axis=(1, 2))).all()


def exact_records(model, source, points, time, derivatives=0, spectrum=stokes):
    """By Gauss's rule just below the real frequency axis; on it for the acausal law, from a time before the source."""
    is_acausal = model.attenuation.law == "nondispersive"
    edges = np.append(np.geomspace(0.01, 0.3, 6), np.arange(0.7, 2.2 * np.pi * time.band_limit, 0.4))
    omega, weights = (values.ravel() for values in gauss_panels(np.append(0, edges[:-1]), edges))
    omega = omega - 0.05j * (not is_acausal)
    history = source.stf.spectrum(omega, source.delay) * band_filter(omega, time.band_limit)
    history *= weights / np.pi * (1j * omega) ** (derivatives - 1)
    spectra = np.array([spectrum(model, source, point, omega).T for point in points]) * history
    waves = np.exp(1j * np.outer(omega, time.start + time.dt * np.arange(time.npts)))
    if is_acausal and not derivatives:
        waves -= np.exp(-1j * omega[:, None] * reach(time.band_limit, 1e-4))
    return (spectra @ waves).real


@pytest.mark.parametrize(
    "stf", [Dirac(), Gaussian(0.2), Tanh(0.1, 1.0), Ricker(1.5, 0.3)], ids=lambda s: type(s).__name__
)
@pytest.mark.parametrize(("quantity", "derivatives"), [("displacement", 0), ("acceleration", 2)])
def test_seismograms_in_a_full_space(stf, quantity, derivatives):
    source = PointSource(Place(depth=1.5), tensor=TENSOR, force=FORCE, stf=stf, delay=0.013)
    time = TimeAxis(0.05, 131, start=-0.52)
    got = records(Experiment(FULL_SPACE, [source], receivers_at(*POINTS), time, Output(quantity)))
    assert misfits(got, exact_records(FULL_SPACE, source, POINTS, time, derivatives)).max() < 1e-4


@pytest.mark.parametrize(
    "attenuation",
    [
        Attenuation("futterman", 2.0),
        Attenuation("kjartansson"),
        Attenuation("power-law", 1.0, 0.2),
        Attenuation("power-law", 1.0, -0.3),
        Attenuation("nondispersive"),
    ],
    ids=lambda attenuation: attenuation.law,
)
@pytest.mark.parametrize(("quantity", "derivatives"), [("displacement", 0), ("velocity", 1)])
def test_every_q_law(attenuation, quantity, derivatives):
    model = Model([0], [6.0], [3.5], [2.7], [60], [30], attenuation=attenuation, top="halfspace")
    source = PointSource(Place(depth=1.5), tensor=TENSOR, force=FORCE, stf=Gaussian(0.12, 0.7))
    time = TimeAxis(0.05, 140)
    got = records(Experiment(model, [source], receivers_at(*POINTS), time, Output(quantity)))
    assert misfits(got, exact_records(model, source, POINTS, time, derivatives)).max() < 1e-4


def test_the_sea_surface_is_a_mirror():
    source = PointSource(Place(depth=0.4), tensor=(1e9, 1e9, 1e9, 0, 0, 0), stf=Gaussian(0.05, 0.3))
    image = replace(source, place=Place(depth=-0.4))
    points, time = [(1, 0, 0.1), (0, 2, 0.4), (1, 1, 3)], TimeAxis(0.02, 170)
    got = records(Experiment(Model([0], [1.5], [0], [1.03]), [source], receivers_at(*points), time))
    assert (
        misfits(got, exact_records(WATER, source, points, time) - exact_records(WATER, image, points, time)).max()
        < 1e-4
    )


def test_a_line_force_makes_hankel_waves():
    def sh_wave(model, source, point, omega):
        distance = np.hypot(point[0], point[2] - 1.5)
        return np.outer(-0.25j * hankel2(0, omega * distance / 3.5) / (2.7e9 * 3.5**2), source.force)

    source = PointSource(Place(depth=1.5), force=(0, 1e9, 0), stf=Ricker(1.5, 0.8), line=True)
    time = TimeAxis(0.05, 120)
    got = records(Experiment(FULL_SPACE, [source], receivers_at(*POINTS), time))
    assert misfits(got, exact_records(FULL_SPACE, source, POINTS, time, spectrum=sh_wave)).max() < 1e-4
    harmonic = fields(FULL_SPACE, source, POINTS, 0.7)["displacement"]
    assert misfits(harmonic, np.array([sh_wave(None, source, p, 1.4 * np.pi)[0] for p in POINTS])).max() < 1e-6
