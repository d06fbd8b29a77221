"""Seismograms of faults, from each solver."""

from dataclasses import replace

import numpy as np
import pytest

from synthseis.api.dwn import dwn
from synthseis.api.greens import greens, synth
from synthseis.api.harmonic import harmonic
from synthseis.api.modes import sum_modes
from synthseis.errors import AccuracyWarning, InputError
from synthseis.experiment import GreensOptions, PointSource
from synthseis.solvers.wavenumber.cylindrical.many_paths import NodePlan
from synthseis.synthesis.accuracy_warnings import warn_of_sampling
from tests.experiment.sources.faults.conftest import CRUST, by_receiver, misfit, receivers

SMALL = """
[time]
dt = 1.0
npts = 40
fmax = 0.25
[[source]]
type = "fault"
strike = 20
dip = 50
rake = [60, 100]
length = 8
width = 2
top_depth = 2
hypocentre = [1, 1.5]
slip = [1, 2]
stf = { type = "gaussian", sigma = 2, peak_time = 7 }
rupture_velocity = { forward = 3, backward = 2 }
"""
PLACES = receivers([(3, -8), (20, 9), (-15, 4), (0, 25), (9, 9)])


def test_directivity_is_ben_menahems_factor(load):
    """Panza's eq 113: sin X/X exp(−iX), X = ωL/2 (1/v − cos ψ/c), for the S wave of a full space."""
    length, speed, frequency, azimuths = 4.0, 2.5, 0.3, np.array([0, 30, 100, 180])
    text = 'top = "halfspace"\n[time]\ndt = 0.5\nnpts = 64\nfmax = 0.5\nstart = -12\nreduction_velocity = 3.5\n'
    text += f'[receivers]\ndistance = 400\nazimuths = {azimuths.tolist()}\n[output]\ncomponents = "ZRT"\n[[source]]\n'
    text += 'strike = 0\ndip = 90\nrake = 0\ndepth = 0\nmoment = 1e17\nstf = { type = "ricker", frequency = 0.15 }\n'
    fault = f'type = "fault"\nlength = {length}\nwidth = 0.01\nhypocentre = [0, 0]\nrupture_velocity = {speed}\n'
    spectra = []
    for source in (fault, 'type = "double-couple"\n'):
        traces = np.array([trace.data for trace in dwn(load(text + source, "0 6 3.5 2.7\n"), threads=1)[2::3]])
        spectra.append(traces @ np.exp(-2j * np.pi * frequency * 0.5 * np.arange(64)))
    x = np.pi * frequency * length * (1 / speed - np.cos(np.radians(azimuths)) / 3.5)
    assert np.abs(spectra[0] / spectra[1] - np.sin(x) / x * np.exp(-1j * x)).max() < 0.015


def test_nodes_in_distance_give_what_each_path_gives(load, monkeypatch):
    experiment, results = load(SMALL + PLACES, CRUST), []
    for choice in (True, False):
        monkeypatch.setattr(NodePlan, "is_cheaper", lambda *_, choice=choice: choice)
        results.append(by_receiver(dwn(experiment, threads=1)))
    assert 0 < misfit(*results) < 1e-5


def test_a_large_grid_of_receivers_gets_what_a_few_do(load):
    source = '[[source]]\ntype = "moment-tensor"\ntensor = [1e15, -4e14, 3e14, 6e14, -2e14, 5e14]\ndepth = 0.2\n'
    grid = "[receivers]\ndistances = { start = 0, stop = 40, count = 600 }\nazimuth = 70\n"
    experiment = load("[time]\ndt = 1\nnpts = 30\n" + source + grid, CRUST)
    few = by_receiver(dwn(replace(experiment, receivers=experiment.receivers[::59]), threads=1))
    assert misfit(by_receiver(dwn(experiment, threads=1))[::59], few) < 1e-4


def test_the_default_points_have_converged(load):
    default, fine = (load(SMALL + PLACES, CRUST, [f"dwn.tolerance={tolerance}"]) for tolerance in (1e-3, 1e-8))
    assert len(fine.sources) > 2 * len(default.sources)
    results = (by_receiver(dwn(replace(each, dwn=default.dwn), threads=1)) for each in (default, fine))
    assert misfit(*results) < 1e-3


@pytest.mark.parametrize(
    "change",
    [
        lambda points: [replace(point, delay=point.delay + 5) for point in points],
        lambda points: [replace(points[0], tensor=tuple(50 * np.array(points[0].tensor))), *points[1:]],
        lambda points: points[::2],
    ],
    ids=["later", "one stronger", "half"],
)
def test_points_that_are_changed_count_as_they_are(load, change):
    fault = load(SMALL + PLACES, CRUST)
    points = change(fault.sources)
    plain = [PointSource(each.place, tensor=each.tensor, stf=each.stf, delay=each.delay) for each in points]
    found, expected = (replace(fault, sources=sources) for sources in (points, plain))
    assert misfit(by_receiver(dwn(found, threads=1)), by_receiver(dwn(expected, threads=1))) < 1e-9
    assert harmonic(found, 0.1)["real"] == pytest.approx(harmonic(expected, 0.1)["real"], rel=1e-9)
    assert replace(fault, sources=list(fault.sources)).source_kinds == {"fault"}


def test_the_ground_is_left_at_the_static_offset(load):
    experiment = load(SMALL + receivers([(4, 3)]), overrides=["time.npts=100"])
    down, north, east = (trace.data[-1] for trace in dwn(experiment, threads=1))
    static = harmonic(experiment, 0, threads=1)["real"][:3]
    assert misfit(np.array([[north, east, -down]]), static[None]) < 5e-3


def test_headers_refer_to_the_hypocentre(load):
    overrides = ["time.reduction_velocity=10", "source.north=5", "output.components=ZRT"]
    header = dwn(load(SMALL + receivers([(35, 40)]), overrides=overrides), threads=1)[1].stats.sac
    assert (header.dist, header.b, header.cmpaz) == pytest.approx((50, 5, np.degrees(np.arctan2(4, 3))))
    assert header.evdp == pytest.approx(2 + 1.5 * np.sin(np.radians(50)))
    assert header.a == pytest.approx(np.hypot(50, header.evdp) / 6, 1e-4)


def test_synth_gives_what_dwn_does(load):
    experiment = load(SMALL + PLACES, CRUST)
    expected = by_receiver(dwn(experiment, threads=1))
    own = greens(experiment, threads=1)
    assert len(own.layout.distances) < len(experiment.sources) * len(experiment.receivers) / 3
    assert misfit(by_receiver(synth(experiment, own, threads=1)), expected) < 1e-3

    nodes = GreensOptions(distances=tuple(np.arange(4, 35.0)), source_depths=(1.6, 2.1, 2.6, 3.1, 3.6, 4.1))
    regular = greens(replace(experiment, greens=nodes), threads=1)
    untimed = load(SMALL[SMALL.index("[[source]]") :] + PLACES, CRUST)
    assert misfit(by_receiver(synth(untimed, regular, threads=1)), expected) < 1e-3
    with pytest.raises(InputError, match="outside the set"):
        synth(load(SMALL + PLACES + receivers([(60, 0)]), CRUST), regular, threads=1)


def test_synth_refuses_a_set_that_is_too_coarse(load):
    experiment = load(SMALL + PLACES + "[greens]\ndistances = [1, 12, 23, 34]\nsource_depths = [2, 4]\n", CRUST)
    with pytest.raises(InputError, match=r"too coarse.*distances"):
        synth(experiment, greens(experiment, threads=1), threads=1)


def test_modes_add_the_points_and_measure_from_the_hypocentre(load):
    experiment = load(
        SMALL + "spacing = 2\n" + receivers([(300, 400)]), "8 4 2.2 2.3\n0 6 3.5 2.7\n", ["time.npts=300"]
    )
    plain = [PointSource(p.place, tensor=p.tensor, stf=p.stf, delay=p.delay) for p in experiment.sources]
    with pytest.warns(AccuracyWarning, match="leave out spacing"):
        whole, parts = (sum_modes(each, threads=1) for each in (experiment, replace(experiment, sources=plain)))
    assert whole[0].stats.sac.dist == pytest.approx(500)
    assert misfit(by_receiver(whole), by_receiver(parts)) < 1e-9


def test_a_spacing_that_aliases_the_waves_is_reported(load):
    with pytest.warns(AccuracyWarning, match="4 km apart.*aliased"):
        warn_of_sampling(load(SMALL + "spacing = 4\n" + receivers([(30, 0)])))
