"""Each shortcut in the sum over a fault meets an independent truth, and is noticed when it is made too bold."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from synthseis.api.dwn import dwn_snapshots
from synthseis.api.greens import greens
from synthseis.api.modes import sum_modes
from synthseis.errors import AccuracyWarning
from synthseis.experiment import DwnOptions, Experiment, GreensOptions, Place, PointSource, TimeAxis
from synthseis.experiment.output import Output
from synthseis.experiment.sources import fault_cells
from synthseis.solvers.wavenumber.cylindrical import seismograms
from synthseis.solvers.wavenumber.cylindrical.many_paths import NodePlan
from synthseis.solvers.wavenumber.cylindrical.seismograms import SeismogramRun
from synthseis.solvers.wavenumber.harmonic import fault_fields, static_panels
from synthseis.synthesis import fault_error, nodes
from synthseis.synthesis.sets.from_set import synthesize
from tests.experiment.sources.faults.conftest import by_receiver, misfit, receivers
from tests.experiment.sources.faults.plain import PULSE, Plain, stokes_records, stokes_spectra
from tests.experiment.sources.faults.test_static import FAULT, field, okada
from tests.solvers.wavenumber.helpers import FULL_SPACE, TENSOR, misfits, receivers_at, records

ROCK, PLACES = "0 6 3.5 2.7\n", [(-6, 2, 0), (3, 4, 0)]
SLOW = Plain(speeds=(1.0,))
SURFACE_RUPTURE = FAULT + "dip = 90\ntop_depth = 0\nrake = 0\nslip = 1\n"


def in_full_space(load, fault, extra=""):
    return load('top = "halfspace"\n' + fault.toml() + extra + receivers(PLACES), ROCK)


@cache
def truth(fault):
    return stokes_records(Experiment(FULL_SPACE, fault.points(FULL_SPACE), receivers_at(*PLACES), TimeAxis(0.25, 60)))


def by_dwn(experiment):
    return SeismogramRun(experiment).compute(1, None)


def by_synth(experiment):
    return synthesize(experiment, greens(experiment, threads=1), 1)


def slow(*values):
    return pytest.param(*values, marks=pytest.mark.slow)


@pytest.fixture
def too_few_points(monkeypatch):
    """The usual rule takes waves for three times as long as they are."""
    limits = fault_cells._phase_limits
    monkeypatch.setattr(fault_cells, "_phase_limits", lambda *arguments: 3 * limits(*arguments))


@pytest.mark.parametrize("solver", [by_dwn, slow(by_synth)])
@pytest.mark.parametrize("speeds", [slow((1.0,)), slow((5.5,)), (3.2, 1.2)], ids=str)
def test_slow_supershear_and_uneven_ruptures_are_stokess(load, solver, speeds):
    got, estimates = solver(in_full_space(load, fault := Plain(speeds=speeds)))
    errors = misfits(got, truth(fault))
    assert errors.max() < 1e-3
    assert (errors < 2 * estimates).all()


@pytest.mark.slow
def test_the_estimate_covers_the_cusp_of_the_rupture_time_at_the_hypocentre(load):
    changes = ["source.hypocentre=[1,0.5]", "source.stf=", "output.quantity=acceleration", "time.dt=0.5"]
    text = Plain(length=2.0, speeds=(0.5,)).toml(30) + receivers(PLACES[:1])
    usual, dense = (load(text, ROCK, [*changes, f"dwn.tolerance={each}"]) for each in (1e-3, 1e-9))
    got, estimates = by_dwn(usual)
    assert 1e-4 < misfits(got, SeismogramRun(replace(dense, dwn=usual.dwn)).solve(1, None).records)[0] < estimates[0]


def test_the_usual_points_alone_miss_the_kinks_of_a_rupture_front(load):
    experiment = in_full_space(load, fault := Plain(speeds=(3.2, 1.2)))
    assert misfits(SeismogramRun(experiment).solve(1, None).records, truth(fault)).max() > 2e-3


@pytest.mark.usefixtures("too_few_points")
@pytest.mark.parametrize("solver", [by_dwn, slow(by_synth)])
def test_too_few_points_for_the_waves_are_reported(load, monkeypatch, solver):
    monkeypatch.setattr(fault_error, "MOST_REFINEMENTS", 1)
    with pytest.warns(AccuracyWarning, match="fault's points has not converged"):
        got, estimates = solver(in_full_space(load, SLOW))
    assert 1e-3 < misfits(got, truth(SLOW)).max() < estimates.max()


@pytest.mark.usefixtures("too_few_points")
@pytest.mark.slow
def test_too_few_points_for_the_waves_are_cured(load):
    assert misfits(by_dwn(in_full_space(load, SLOW))[0], truth(SLOW)).max() < 1e-3


@pytest.mark.parametrize("solver", [by_dwn, slow(by_synth)])
def test_the_error_of_an_even_grid_is_measured(load, solver):
    with pytest.warns(AccuracyWarning, match="leave out spacing"):
        got, estimates = solver(in_full_space(load, SLOW, "spacing = 0.2\n"))
    assert estimates == pytest.approx(misfits(got, truth(SLOW)), rel=0.05)


@pytest.mark.slow
def test_an_even_grid_that_is_fine_enough_is_not_warned_of(load):
    experiment = replace(in_full_space(load, Plain(), "spacing = 0.1\n"), dwn=DwnOptions(tolerance=0.01))
    assert misfits(by_dwn(experiment)[0], truth(Plain())).max() < 0.01


@pytest.mark.slow
def test_a_set_with_only_the_usual_depths_is_checked_along_strike(load, request):
    def run():
        experiment = in_full_space(load, SLOW)
        depths = tuple({source.place.depth for source in experiment.sources})
        return by_synth(replace(experiment, greens=replace(experiment.greens, source_depths=depths)))

    assert misfits(run()[0], truth(SLOW)).max() < 1e-3
    request.getfixturevalue("too_few_points")
    with pytest.warns(AccuracyWarning, match="has not converged"):
        assert misfits(run()[0], truth(SLOW)).max() > 1e-3


def test_a_set_that_serves_no_other_points_says_so(load):
    experiment = load('top = "halfspace"\n' + Plain().toml(20) + "spacing = 4\n" + receivers([(2, 9, 0)]), ROCK)
    experiment = replace(experiment, greens=GreensOptions(source_depths=(2.5,), distances=(9.0,)))
    with pytest.warns(AccuracyWarning, match="error from sampling the fault is unknown"):
        by_synth(experiment)


@pytest.mark.slow
def test_a_receiver_on_the_fault_has_no_accuracy_and_spoils_no_other(load):
    experiment = load('top = "halfspace"\n' + SLOW.toml() + receivers([*PLACES, (2, 0, 2.5)]), ROCK)
    got, estimates = by_dwn(experiment)
    assert estimates[2] == 1
    assert max(misfits(got[:2], truth(SLOW)).max(), estimates[:2].max()) < 1e-3


@pytest.mark.slow
def test_forgetting_the_slow_waves_of_soft_soil_is_noticed(load, monkeypatch):
    fault = Plain(length=3.0, width=0.2, top=0.05, speeds=(6.0,))
    text, soil = fault.toml(80) + receivers([(-1.5, 0.5)]), "0.3 1.5 0.4 1.8\n0 3 1.5 2.2\n"
    expected = records(fault.as_points(load(text, soil)))
    assert misfits(by_dwn(load(text, soil))[0], expected).max() < 1e-3
    monkeypatch.setattr(fault_cells, "wave_slowness", lambda model, depths, demand: 0 * depths)
    monkeypatch.setattr(fault_error, "MOST_REFINEMENTS", 1)
    with pytest.warns(AccuracyWarning, match="has not converged"):
        assert misfits(by_dwn(load(text, soil))[0], expected).max() > 1e-3


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:the mode sum lacks")
def test_modes_measure_the_sampling_too(load, monkeypatch, request):
    text, crust = SLOW.toml(200) + receivers([(-80, 30)]), "4 4 2.2 2.3\n0 6 3.5 2.7\n"
    expected = by_receiver(sum_modes(SLOW.as_points(load(text, crust)), threads=1))
    assert misfit(by_receiver(sum_modes(load(text, crust), threads=1)), expected) < 1e-3
    request.getfixturevalue("too_few_points")
    monkeypatch.setattr(fault_error, "MOST_REFINEMENTS", 1)
    with pytest.warns(AccuracyWarning, match="has not converged"):
        assert misfit(by_receiver(sum_modes(load(text, crust), threads=1)), expected) > 1e-3


@pytest.mark.slow
@pytest.mark.parametrize("is_near", [False, True])
def test_snapshots_are_warned_of_only_where_the_points_do_not_suit_the_map(load, is_near):
    options = "[dwn]\nsnapshot_times = [3]\nsnapshot_radius = 2\nsnapshot_spacing = 1\n"
    text = Plain(0.5, 0.3, 8.0).toml() + "spacing = 0.5\n" * is_near + options
    experiment = load(text, ROCK, ["source.stf.sigma=0.7", "source.rupture_velocity=0.8"])
    if is_near:
        with pytest.warns(AccuracyWarning, match="not the whole map"):
            dwn_snapshots(experiment, threads=1)
    else:
        assert dwn_snapshots(experiment, threads=1).motion.any()


@pytest.mark.parametrize(
    ("module", "name", "value"),
    [(fault_cells, "_NEAR_SHARE", 1e6), (static_panels, "_NEGLIGIBLE", 0)],
    ids=["cells near a receiver", "small wavenumbers"],
)
def test_static_shortcuts_against_okada(load, monkeypatch, module, name, value):
    def error():
        values = field(load(SURFACE_RUPTURE + receivers([(13, 0.05)])))
        return misfit(values[:, :3].real, okada(np.array([13]), np.array([0.05]), 90, 0, (1, 0, 0)))

    assert error() < 1e-4
    monkeypatch.setattr(module, name, value)
    monkeypatch.setattr(fault_fields, "MOST_REFINEMENTS", 1)
    with pytest.warns(AccuracyWarning, match="was not met"):
        assert error() > 1e-3


@pytest.mark.parametrize("shortcut", ["points", slow("panels")])
def test_harmonic_shortcuts_against_stokes(load, monkeypatch, request, shortcut):
    def error():
        return misfit(field(load(text, ROCK), 1.0)[:, :3], expected)

    text = 'top = "halfspace"\n' + SLOW.toml() + receivers([(-60, 20, 0)] if shortcut == "panels" else PLACES[:1])
    expected = stokes_spectra(SLOW.as_points(load(text, ROCK)), np.array([2 * np.pi]))[:, 0]
    assert error() < 1e-3
    if shortcut == "points":
        request.getfixturevalue("too_few_points")
    else:
        monkeypatch.setattr(fault_fields, "_TIGHTER", 1e12)
    monkeypatch.setattr(fault_fields, "MOST_REFINEMENTS", 1)
    with pytest.warns(AccuracyWarning, match="was not met"):
        assert error() > 1e-3


def test_panels_of_distance_that_are_too_wide_are_noticed_and_cured(monkeypatch):
    line = receivers_at(*((north, 1, 0) for north in np.linspace(2, 30, 200)))
    source = PointSource(Place(depth=4), tensor=TENSOR, stf=PULSE)
    experiment = Experiment(FULL_SPACE, [source], line, TimeAxis(0.25, 60), Output("velocity"))
    expected = stokes_records(experiment)
    monkeypatch.setattr(NodePlan, "is_cheaper", lambda *_: True)
    assert misfits(by_dwn(experiment)[0], expected).max() < 1e-4
    monkeypatch.setattr(nodes, "_SHARE", 1e12)
    assert misfits(by_dwn(experiment)[0], expected).max() < 1e-3
    monkeypatch.setattr(seismograms, "_INTERPOLATION_SHARE", np.inf)
    with pytest.warns(AccuracyWarning, match="was not met"):
        got, estimates = by_dwn(experiment)
    errors = misfits(got, expected)
    assert errors.max() > 1e-2
    assert (errors < np.maximum(2 * estimates, 1e-4)).all()
