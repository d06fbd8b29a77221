"""Gaussian beams: seismograms, harmonic fields and fans of rays."""

import os
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from synthseis.api.inputs import Config
from synthseis.api.solving import prepare
from synthseis.parallel import Progress

if TYPE_CHECKING:
    from obspy import Stream

    from synthseis.synthesis.sets.mode_set import ModeSet


def sum_beams(
    config: Config,
    *,
    mode_set: "ModeSet | str | os.PathLike | None" = None,
    overrides: Sequence[str] = (),
    threads: int | None = None,
    progress: Progress | None = None,
) -> "Stream":
    """Compute pressure in a section, or surface waves over a map, as a sum of Gaussian beams.

    An `AccuracyWarning` names the receivers that may be off by more than 5 %.

    Args:
        config: An `Experiment`, or the path of a config file; "-" is stdin.
        mode_set: For surface waves: a set of the reference model from `find_modes`, or its file ("-" is stdin), which
            saves the search for the modes.
        overrides: Changes to a config file, such as "beams.method=rays".
        threads: How many threads to use; by default, one for each CPU that this process may use.
        progress: Called now and then with the share of the work that is done, from 0 to 1.

    Returns:
        The traces of `[output]`, in SI units. Each trace's `stats.estimated_error` is its receiver's estimated relative
        L2 error.

    Example:
        >>> love = ["modes.wave=love", "modes.max_modes=1", "receiver=", "receivers.distances=[1000]"]
        >>> window = ["time.dt=0.5", "time.fmax=0.2", "time.duration=400"]
        >>> traces = synthseis.sum_beams("quake.toml", overrides=love + window)
        >>> transverse = traces.select(component="T")[0]
        >>> print(f"Love waves peak at {transverse.times()[abs(transverse.data).argmax()]:.0f} s")
        Love waves peak at 311 s
    """
    return prepare("beams", "traces", config, overrides, threads, mode_set=mode_set).compute(progress)


def beam_field(
    config: Config,
    frequency: float,
    *,
    mode_set: "ModeSet | str | os.PathLike | None" = None,
    overrides: Sequence[str] = (),
    threads: int | None = None,
    progress: Progress | None = None,
) -> dict[str, np.ndarray]:
    """Compute by Gaussian beams the amplitude U of Re[U exp(iωt)], for sources that go as cos ωt.

    Args:
        config: An `Experiment`, or the path of a config file; "-" is stdin.
        frequency: In Hz.
        mode_set: For surface waves: a set of the reference model from `find_modes`, or its file ("-" is stdin), which
            saves the search for the modes.
        overrides: Changes to a config file, such as "beams.method=rays".
        threads: How many threads to use; by default, one for each CPU that this process may use.
        progress: Called now and then with the share of the work that is done, from 0 to 1.

    Returns:
        The columns receiver, component, real, imag, the receiver's north, east and depth (km), and its relative
        estimated_error. The component is p (Pa), or un, ue and ud (m).

    Example:
        >>> love = ["modes.wave=love", "modes.max_modes=1", "receiver=", "receivers.distances=[1000]"]
        >>> table = synthseis.beam_field("quake.toml", 0.1, overrides=love)
        >>> print(table["component"][0], f"{np.hypot(table['real'], table['imag'])[0]:.1e} m")
        un 1.2e-05 m
    """
    return prepare("beams", "field", config, overrides, threads, frequency=frequency, mode_set=mode_set).compute(
        progress
    )


def beam_rays(
    config: Config,
    frequency: float,
    *,
    mode_set: "ModeSet | str | os.PathLike | None" = None,
    overrides: Sequence[str] = (),
    threads: int | None = None,
) -> dict[str, np.ndarray]:
    """Trace a fan of rays from each source, with the speeds that they cross.

    Args:
        config: An `Experiment`, or the path of a config file; "-" is stdin.
        frequency: In Hz.
        mode_set: For surface waves: a set of the reference model from `find_modes`, or its file ("-" is stdin), which
            saves the search for the modes.
        overrides: Changes to a config file, such as "beams.count=60".
        threads: How many threads to use; by default, one for each CPU that this process may use.

    Returns:
        The columns wave, mode, frequency, item ("map", "ray", "source" or "receiver"), ray, north, east, depth (km),
        speed (km/s), time (s) and spreading (km per radian, whose sign changes at a caustic). NaN has no meaning there.

    Example:
        >>> love = ["modes.wave=love", "modes.max_modes=1", "receiver=", "receivers.distances=[1000]"]
        >>> table = synthseis.beam_rays("quake.toml", 0.1, overrides=[*love, "beams.count=12"])
        >>> len(set(table["ray"][table["item"] == "ray"]))
        12
    """
    return prepare("beams", "rays", config, overrides, threads, frequency=frequency, mode_set=mode_set).compute(None)
