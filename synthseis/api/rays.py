"""Two-point rays."""

from collections.abc import Sequence

import numpy as np

from synthseis.api.inputs import Config
from synthseis.api.solving import prepare
from synthseis.experiment.checks import require_choice
from synthseis.solvers.table import METHODS


def trace_rays(
    config: Config, *, emit: str = "arrivals", overrides: Sequence[str] = (), threads: int | None = None
) -> dict[str, np.ndarray]:
    """Trace the rays of `[rays] phases` from the first source.

    Args:
        config: An `Experiment`, or the path of a config file; "-" is stdin.
        emit: "arrivals" for a row for each ray, "paths" for a row for each point of these rays, or "fan" for the points
            of rays that leave at even angles, whatever the receivers.
        overrides: Changes to a config file, such as "rays.phases=P,Pr3".
        threads: How many threads to use; by default, one for each CPU that this process may use.

    Returns:
        Columns by name. The arrivals have `receiver`, `phase`, `time` (s), `length` (km), `takeoff` (degrees from
        down), `sigma` (∫v ds, km²/s), `incidence` (degrees from down) and `spreading` (km per radian). The paths and
        the fan have `receiver`, `phase`, `ray`, `north`, `east`, `depth` (km) and `time` (s).

    Example:
        >>> table = synthseis.trace_rays("quake.toml", overrides=["receivers=", "rays.phases=P,S"])
        >>> dict(zip(table["phase"].tolist(), table["time"].round(2).tolist()))
        {'P': 3.01, 'S': 5.18}
    """
    require_choice("emit", emit, tuple(METHODS["rays"].products))
    return prepare("rays", emit, config, overrides, threads).compute(None)
