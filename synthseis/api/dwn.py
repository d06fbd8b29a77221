"""Complete seismograms by discrete wavenumber summation."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from synthseis.api.inputs import Config
from synthseis.api.solving import prepare
from synthseis.parallel import Progress

if TYPE_CHECKING:
    from obspy import Stream

    from synthseis.solvers.wavenumber.cost import Plan
    from synthseis.synthesis.snapshots import Snapshots


def dwn(
    config: Config, *, overrides: Sequence[str] = (), threads: int | None = None, progress: Progress | None = None
) -> "Stream":
    """Compute complete seismograms in flat layers or a borehole, by the wavenumber sums of Bouchon (2003).

    The sum is the one that `dwn.scheme` names, or that for a `[borehole]`. An `AccuracyWarning` is issued if
    `dwn.tolerance` is missed.

    Args:
        config: An `Experiment`, or the path of a config file; "-" is stdin.
        overrides: Changes to a config file, such as "time.dt=0.02".
        threads: How many threads to use; by default, one for each CPU that this process may use.
        progress: Called now and then with the share of the work that is done, from 0 to 1.

    Returns:
        The traces of `[output]`, in SI units. Each trace's `stats.estimated_error` is its receiver's estimated relative
        L2 error.

    Example:
        >>> traces = synthseis.dwn("quake.toml", overrides=["time.fmax=0.5"])
        >>> vertical = traces.select(station="ST01", component="Z")[0]
        >>> print(f"{len(traces)} traces, peak {abs(vertical.data).max():.1e} m/s")
        18 traces, peak 8.4e-05 m/s
    """
    return prepare("dwn", "traces", config, overrides, threads).compute(progress)


def dwn_snapshots(
    config: Config, *, overrides: Sequence[str] = (), threads: int | None = None, progress: Progress | None = None
) -> "Snapshots":
    """Compute maps of the motion at `dwn.snapshot_times`, or else at six times that divide the window evenly.

    Args:
        config: An `Experiment`, or the path of a config file; "-" is stdin.
        overrides: Changes to a config file, such as "time.dt=0.02".
        threads: How many threads to use; by default, one for each CPU that this process may use.
        progress: Called now and then with the share of the work that is done, from 0 to 1.

    Returns:
        The maps, in SI units, with their times (s) and coordinates (km).

    Example:
        >>> small = ["time.fmax=2", "receivers=", "dwn.tolerance=0.01", "dwn.snapshot_spacing=1"]
        >>> maps = synthseis.dwn_snapshots("quake.toml", overrides=[*small, "dwn.snapshot_times=4,6"])
        >>> maps.times.round(1).tolist(), maps.unit
        ([4.0, 6.0], 'm/s')
    """
    return prepare("dwn", "snapshots", config, overrides, threads).compute(progress)


def plan_dwn(
    config: Config, *, overrides: Sequence[str] = (), threads: int | None = None, snapshots: bool = False
) -> "Plan":
    """Check a job for `dwn` or `dwn_snapshots`, and choose its sampling without computing anything.

    Args:
        config: An `Experiment`, or the path of a config file; "-" is stdin.
        overrides: Changes to a config file, such as "time.dt=0.02".
        threads: How many threads to use; by default, one for each CPU that this process may use.
        snapshots: Whether to plan the snapshots, and not the traces.

    Returns:
        The sampling, with the `seconds` and the `memory` (bytes) to expect. It prints as `--dry-run` does.

    Example:
        >>> print(synthseis.plan_dwn("quake.toml"))
        tolerance        0.001
        frequencies      ...
    """
    return prepare("dwn", "snapshots" if snapshots else "traces", config, overrides, threads).plan()
