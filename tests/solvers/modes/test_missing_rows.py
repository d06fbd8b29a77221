"""A frequency that has no row in a table is named, with the reason."""

import logging

import numpy as np
import pytest

import synthseis
from synthseis.errors import SynthseisWarning
from synthseis.experiment import Experiment, Model, ModesOptions
from tests.solvers.modes.samples import CRUST

STIFF_FILL = Model([0.0025, 0.004, 0], [0.82, 0.6, 0.5], [0.41, 0.3, 0.24], [1.9, 1.8, 1.8])
GAP = r"no Rayleigh mode at 8 to 20 Hz \(3 of 4 frequencies\): .* faster than the half-space's S speed, 0.24 km/s"


@pytest.mark.parametrize("emit", ["dispersion", "eigenfunctions", "kernels"])
def test_every_table_names_its_gaps(emit):
    experiment = Experiment(STIFF_FILL, modes=ModesOptions(wave="rayleigh", frequencies=(4, 8, 12, 20)))
    with pytest.warns(SynthseisWarning, match=GAP):
        mode_set = synthseis.find_modes(experiment)
    for given in None, mode_set:
        with pytest.warns(SynthseisWarning, match=GAP) as caught:
            table = synthseis.mode_table(experiment, emit=emit, mode_set=given)
        assert len(caught) == 1 and set(table["frequency"]) == {4}


def test_dispersion_names_its_gaps():
    columns = STIFF_FILL.thickness, STIFF_FILL.vp, STIFF_FILL.vs, STIFF_FILL.rho
    with pytest.warns(SynthseisWarning, match=GAP):
        speeds = synthseis.dispersion(*columns, frequencies=[20, 4, 8, 12]).phase_velocity
    assert np.isnan(speeds).tolist() == [True, False, True, True]
    with pytest.warns(SynthseisWarning, match="no Love mode at 4 Hz .* nothing traps SH waves"):
        synthseis.dispersion(*columns, frequencies=4, wave="love")


def test_an_overtone_below_its_cutoff_gets_at_most_a_notice(caplog):
    with caplog.at_level(logging.INFO, "synthseis"):
        for first in 0, 1:
            options = ModesOptions(wave="love", periods=(2, 100), first_mode=first, max_modes=3)
            synthseis.mode_table(Experiment(CRUST, modes=options))
    (notice,) = (message for message in caplog.messages if "mode" in message)
    assert notice.startswith("there is no Love mode 1 at 0.01 Hz (1 of 2 frequencies)")


def test_the_sh_modes_of_floating_ice_are_named_as_left_out():
    with pytest.warns(SynthseisWarning, match="solid above the fluid .* left out"):
        synthseis.dispersion(
            [0.001, 0.02, 0], [3.8, 1.45, 1.8], [1.85, 0, 0.5], [0.92, 1, 1.9], frequencies=20, wave="love"
        )
