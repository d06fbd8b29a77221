"""What `fd2d.spreading` means for a job: lines cannot be sharded, and a point that becomes one loses its `east`."""

import numpy as np

from synthseis.errors import warn
from synthseis.experiment import Experiment
from synthseis.experiment.fault_points import positions
from synthseis.parallel import refuse_shard
from synthseis.solvers.fd2d.simulation import as_spread

_OFF_PLANE = 0.01  # of a path's length; less than this turns the path by about half a degree


def checked_spread(experiment: Experiment) -> Experiment:
    """The experiment with all its sources as lines, which are one task, or all as points."""
    if experiment.fd2d.spreading == "line":
        refuse_shard()
    return as_spread(experiment)


def warn_of_east(experiment: Experiment) -> None:
    """Warn if a source that is stated as a point becomes a line, and a receiver lies off its plane.

    With no receivers, as in snapshots, the sources are held against the first.
    """
    if experiment.fd2d.spreading != "line":
        return
    sources, receivers = experiment.sources, experiment.receivers
    ends = positions(receivers or sources[:1])
    worst, found = 0.0, None
    for number, origin in enumerate(positions(sources)):
        paths = ends - origin
        offsets = abs(paths[:, 1]) * (abs(paths[:, 1]) > _OFF_PLANE * np.linalg.norm(paths, axis=1))
        if not sources[number].line and offsets.max() > worst:
            worst, found = offsets.max(), (number, int(offsets.argmax()), paths[offsets.argmax()])
    if found is None:
        return
    number, index, path = found
    name = sources[number].label(number + 1)
    moved, fixed = (f"receiver {receivers[index].name!r}", name) if receivers else (name, sources[0].label(1))
    warn(
        f"fd2d makes every source a line along east, so east plays no part: {moved} is {worst:.3g} km east or west of "
        f"{fixed}, so a path of {np.linalg.norm(path):.3g} km becomes {np.linalg.norm(path[::2]):.3g} km; put them in "
        'one plane (azimuth 0 or 180), or set fd2d.spreading = "point", or line = true if a line is meant'
    )
