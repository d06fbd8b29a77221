"""Seismograms by finite differences in a vertical section."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from synthseis.api.inputs import Config
from synthseis.api.solving import prepare
from synthseis.parallel import Progress

if TYPE_CHECKING:
    from obspy import Stream

    from synthseis.solvers.fd2d.plan import GridPlan
    from synthseis.synthesis.snapshots import Snapshots


def fd2d(
    config: Config, *, overrides: Sequence[str] = (), threads: int | None = None, progress: Progress | None = None
) -> "Stream":
    """Compute seismograms by finite differences, in a 2-D section or in flat layers.

    Every source is a line along east, or with `fd2d.spreading = "point"` a point. An `AccuracyWarning` is issued if
    `fd2d.tolerance` may be missed, and a `SynthseisWarning` if a point becomes a line and so loses its `east`.

    Args:
        config: An `Experiment`, or the path of a config file; "-" is stdin.
        overrides: Changes to a config file, such as "fd2d.spacing=0.05".
        threads: How many threads to use; by default, one for each CPU that this process may use.
        progress: Called now and then with the share of the work that is done, from 0 to 1.

    Returns:
        The traces of `[output]`, in SI units.

    Example:
        >>> small = ["time.fmax=0.3", "time.duration=15", "receivers=", "receiver.east=0", "source.line=true"]
        >>> grid = synthseis.fd2d("quake.toml", overrides=small)[0].data
        >>> exact = synthseis.dwn("quake.toml", overrides=small)[0].data
        >>> bool(np.linalg.norm(grid - exact) < 0.05 * np.linalg.norm(exact))
        True
    """
    return prepare("fd2d", "traces", config, overrides, threads).compute(progress)


def fd2d_snapshots(
    config: Config, *, overrides: Sequence[str] = (), threads: int | None = None, progress: Progress | None = None
) -> "Snapshots":
    """Compute the wavefield of `fd2d` at `fd2d.snapshot_times`, or else at six times that divide the window evenly.

    Args:
        config: An `Experiment`, or the path of a config file; "-" is stdin.
        overrides: Changes to a config file, such as "fd2d.spacing=0.05".
        threads: How many threads to use; by default, one for each CPU that this process may use.
        progress: Called now and then with the share of the work that is done, from 0 to 1.

    Returns:
        The motion in the section, in SI units, with its times (s) and coordinates (km).

    Example:
        >>> small = ["time.fmax=0.3", "time.duration=15", "receivers=", "receiver.east=0", "source.line=true"]
        >>> waves = synthseis.fd2d_snapshots("quake.toml", overrides=[*small, "fd2d.snapshot_times=4,8"])
        >>> waves.times.round().tolist(), waves.unit
        ([4.0, 8.0], 'm/s')
    """
    return prepare("fd2d", "snapshots", config, overrides, threads).compute(progress)


def plan_fd2d(
    config: Config, *, overrides: Sequence[str] = (), threads: int | None = None, snapshots: bool = False
) -> "GridPlan":
    """Check a job for `fd2d` or `fd2d_snapshots`, and choose its first grid without computing anything.

    Args:
        config: An `Experiment`, or the path of a config file; "-" is stdin.
        overrides: Changes to a config file, such as "fd2d.spacing=0.05".
        threads: How many threads to use; by default, one for each CPU that this process may use.
        snapshots: Whether to plan the snapshots, and not the traces.

    Returns:
        The grid's `spacing` (km) and `time_step` (s), with the relative `error`, the `seconds` and the `memory` (bytes)
        to expect. It prints as `--dry-run` does.

    Example:
        >>> small = ["time.fmax=0.3", "time.duration=15", "receivers=", "receiver.east=0", "source.line=true"]
        >>> synthseis.plan_fd2d("quake.toml", overrides=[*small, "fd2d.spacing=0.25"]).spacing
        0.25
    """
    return prepare("fd2d", "snapshots" if snapshots else "traces", config, overrides, threads).plan()
