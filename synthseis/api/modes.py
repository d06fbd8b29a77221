"""Love and Rayleigh modes: tables, mode sets, seismograms and Green's function sets."""

import os
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from synthseis.api.inputs import Config
from synthseis.api.solving import keep_set, prepare, write_result
from synthseis.experiment.checks import require_choice
from synthseis.parallel import Progress

if TYPE_CHECKING:
    from obspy import Stream

    from synthseis.synthesis.sets.greens_set import GreensSet
    from synthseis.synthesis.sets.mode_set import ModeSet


def mode_table(
    config: Config,
    *,
    emit: str = "dispersion",
    mode_set: "ModeSet | str | os.PathLike | None" = None,
    overrides: Sequence[str] = (),
    threads: int | None = None,
    progress: Progress | None = None,
) -> dict[str, np.ndarray]:
    """Tabulate the trapped modes at the frequencies of `[modes]`, or else at those of `[time]`.

    Args:
        config: An `Experiment`, or the path of a config file; "-" is stdin.
        emit: Which table: "dispersion", "eigenfunctions" or "kernels".
        mode_set: A set from `find_modes`, or its file ("-" is stdin), which saves the search for the modes.
        overrides: Changes to a config file, such as "modes.wave=love".
        threads: How many threads to use; by default, one for each CPU that this process may use.
        progress: Called now and then with the share of the work that is done, from 0 to 1.

    Returns:
        Columns by name, with rising frequencies. All tables have wave, mode and frequency (Hz). The dispersion adds
        phase_velocity and group_velocity (km/s), attenuation (1/km), ellipticity and energy_integral. Eigenfunctions
        add depth (km), horizontal, vertical, shear_stress and normal_stress, in SI units. Kernels add layer, top and
        thickness (km), and the derivatives of phase velocity, such as dc_dvs. NaN marks a value with no meaning.

    Example:
        >>> table = synthseis.mode_table("quake.toml", overrides=["modes.periods=20", "modes.max_modes=1"])
        >>> dict(zip(table["wave"].tolist(), table["phase_velocity"].round(2).tolist()))
        {'love': 3.85, 'rayleigh': 3.58}
    """
    require_choice("emit", emit, ("dispersion", "eigenfunctions", "kernels"))
    return prepare("modes", emit, config, overrides, threads, mode_set=mode_set).compute(progress)


def find_modes(
    config: Config,
    *,
    output: str | os.PathLike | None = None,
    overrides: Sequence[str] = (),
    threads: int | None = None,
    progress: Progress | None = None,
) -> "ModeSet":
    """Find the modes for the seismograms of `[time]`, or without that table at the frequencies of `[modes]`.

    Args:
        config: An `Experiment`, or the path of a config file; "-" is stdin.
        output: A file ending in .npz, or "-" for stdout, to which the set is also written.
        overrides: Changes to a config file, such as "modes.wave=love".
        threads: How many threads to use; by default, one for each CPU that this process may use.
        progress: Called now and then with the share of the work that is done, from 0 to 1.

    Returns:
        The set, with its frequencies in Hz and wavenumbers in 1/km.

    Example:
        >>> found = synthseis.find_modes("quake.toml", overrides=["time=", "modes.frequencies=0.2"])
        >>> found.waves["love"].number.tolist()
        [0, 1, 2]
    """
    solver = prepare("modes", "modes", config, overrides, threads)
    return solver.compute(progress) if output is None else write_result(solver, output, progress)


def sum_modes(
    config: Config,
    *,
    mode_set: "ModeSet | str | os.PathLike | None" = None,
    overrides: Sequence[str] = (),
    threads: int | None = None,
    progress: Progress | None = None,
) -> "Stream":
    """Compute seismograms as a sum of the trapped modes, after Panza (1988).

    An `AccuracyWarning` names the receivers whose signal the modes lack.

    Args:
        config: An `Experiment`, or the path of a config file; "-" is stdin.
        mode_set: A set from `find_modes`, or its file ("-" is stdin), which saves the search for the modes.
        overrides: Changes to a config file, such as "modes.wave=love".
        threads: How many threads to use; by default, one for each CPU that this process may use.
        progress: Called now and then with the share of the work that is done, from 0 to 1.

    Returns:
        The traces of `[output]`, in SI units.

    Example:
        >>> far = ["time.dt=0.5", "time.fmax=0.2", "time.duration=400", "receiver=", "receivers.distances=[1000]"]
        >>> transverse = synthseis.sum_modes("quake.toml", overrides=[*far, "modes.wave=love"]).select(component="T")[0]
        >>> print(f"Love waves peak at {transverse.times()[abs(transverse.data).argmax()]:.0f} s")
        Love waves peak at 311 s
    """
    return prepare("modes", "traces", config, overrides, threads, mode_set=mode_set).compute(progress)


def mode_greens(
    config: Config,
    *,
    mode_set: "ModeSet | str | os.PathLike | None" = None,
    output: str | os.PathLike | None = None,
    overrides: Sequence[str] = (),
    threads: int | None = None,
    progress: Progress | None = None,
) -> "GreensSet | None":
    """Compute a Green's function set of the trapped modes, for `synth`.

    Args:
        config: An `Experiment`, or the path of a config file; "-" is stdin.
        mode_set: A set from `find_modes`, or its file ("-" is stdin), which saves the search for the modes.
        output: A file ending in .npz, or "-" for stdout. The set is then written as it comes, and need not fit in
            memory.
        overrides: Changes to a config file, such as "modes.wave=love".
        threads: How many threads to use; by default, one for each CPU that this process may use.
        progress: Called now and then with the share of the work that is done, from 0 to 1.

    Returns:
        The set of band-limited step responses, in SI units; or None if it went to `output`.

    Example:
        >>> far = ["time.dt=0.5", "time.fmax=0.2", "time.duration=400", "receiver=", "receivers.distances=[1000]"]
        >>> library = synthseis.mode_greens("quake.toml", overrides=[*far, "modes.wave=love"])
        >>> library.layout.method, library.layout.distances.round().tolist()
        ('modes', [1000.0])
    """
    return keep_set(prepare("modes", "greens", config, overrides, threads, mode_set=mode_set), output, progress)
