"""Green's function sets: compute once with `greens`, apply any source with `synth`."""

import os
from collections.abc import Sequence
from typing import TYPE_CHECKING

from synthseis.api.inputs import Config, as_experiment, read_greens
from synthseis.api.solving import keep_set, prepare
from synthseis.parallel import Progress
from synthseis.solvers.synth import FromSet
from synthseis.synthesis.sets.greens_set import GreensSet

if TYPE_CHECKING:
    from obspy import Stream

    from synthseis.solvers.wavenumber.cost import Plan


def greens(
    config: Config,
    *,
    output: str | os.PathLike | None = None,
    overrides: Sequence[str] = (),
    threads: int | None = None,
    progress: Progress | None = None,
) -> GreensSet | None:
    """Compute a Green's function set on the nodes of `[greens]`, or else on those of the sources and receivers.

    Args:
        config: An `Experiment`, or the path of a config file; "-" is stdin.
        output: A file ending in .npz, or "-" for stdout. The set is then written as it comes, and need not fit in
            memory.
        overrides: Changes to a config file, such as "time.dt=0.02".
        threads: How many threads to use; by default, one for each CPU that this process may use.
        progress: Called now and then with the share of the work that is done, from 0 to 1.

    Returns:
        The set of band-limited step responses, in SI units; or None if it went to `output`.

    Example:
        >>> library = synthseis.greens("quake.toml", overrides=["time.fmax=0.5", "greens.source_depths=5,8"])
        >>> library.layout.source_depths.tolist()
        [5.0, 8.0]
    """
    return keep_set(prepare("greens", "greens", config, overrides, threads), output, progress)


def plan_greens(config: Config, *, overrides: Sequence[str] = (), threads: int | None = None) -> "Plan":
    """Check a job for `greens`, and choose its sampling without computing anything.

    Args:
        config: An `Experiment`, or the path of a config file; "-" is stdin.
        overrides: Changes to a config file, such as "time.dt=0.02".
        threads: How many threads to use; by default, one for each CPU that this process may use.

    Returns:
        The sampling, with the `seconds`, the `memory` (bytes) and the set's `output_size` (bytes) to expect. It prints
        as `--dry-run` does.

    Example:
        >>> print(f"{synthseis.plan_greens('quake.toml').output_size / 1e6:.1f} MB")
        0.3 MB
    """
    return prepare("greens", "greens", config, overrides, threads).plan()


def synth(
    config: Config,
    greens_set: GreensSet | str | os.PathLike,
    *,
    overrides: Sequence[str] = (),
    threads: int | None = None,
    progress: Progress | None = None,
) -> "Stream":
    """Apply a config's sources to a Green's function set, at its receivers.

    Without `[time]` the set's own window is used.

    Args:
        config: An `Experiment`, or the path of a config file; "-" is stdin.
        greens_set: A set from `greens` or `mode_greens`, or its file; "-" is stdin.
        overrides: Changes to a config file, such as "source.strike=45".
        threads: How many threads to use; by default, one for each CPU that this process may use.
        progress: Called now and then with the share of the work that is done, from 0 to 1.

    Returns:
        The traces of `[output]`, in SI units. Each trace's `stats.estimated_error` is its receiver's estimated relative
        L2 error, interpolation included.

    Example:
        >>> library = synthseis.greens("quake.toml", overrides=["time.fmax=0.5"])
        >>> vertical = synthseis.synth("quake.toml", library, overrides=["time.fmax=0.5"])[0]
        >>> print(f"{vertical.id}: peak {abs(vertical.data).max():.1e} m/s")
        SY.ST01..BXZ: peak 8.4e-05 m/s
    """
    experiment = as_experiment(config, overrides)
    experiment.require_geometry()
    if not isinstance(greens_set, GreensSet):
        greens_set = read_greens(greens_set)
    return FromSet(experiment, threads, greens_set=greens_set).compute(progress)
