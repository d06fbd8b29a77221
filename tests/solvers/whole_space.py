"""A whole solver in one module: an explosion in a uniform whole space, for a Gaussian moment rate."""

import numpy as np
from scipy.special import ndtr

from synthseis.errors import InputError
from synthseis.solvers.protocol import SeismogramSolver
from synthseis.synthesis.timing import window_starts


class Explosion(SeismogramSolver):
    def __post_init__(self):
        super().__post_init__()
        if len(self.experiment.layers) > 1:
            raise InputError("a whole space has one layer")

    def records(self, progress):
        return np.array(list(self.tasks(self.displacement, range(len(self.experiment.receivers)), progress))), None

    def displacement(self, index):
        """u = (M/r² + M'/αr) / 4πρα², away from the source."""
        experiment, time = self.experiment, self.experiment.time
        (source,), place, model = experiment.sources, experiment.receivers[index].place, experiment.layers
        path = 1e3 * np.array(
            [getattr(place, axis) - getattr(source.place, axis) for axis in ("north", "east", "depth")]
        )
        r, vp, rho, sigma = np.linalg.norm(path), 1e3 * model.vp[0], 1e3 * model.rho[0], source.stf.sigma
        lag = (
            window_starts(experiment)[index] + time.dt * np.arange(time.npts) - r / vp - source.stf.peak_time
        ) / sigma
        rate = np.exp(-(lag**2) / 2) / (sigma * np.sqrt(2 * np.pi))
        return np.outer(path / r, source.tensor[0] * (ndtr(lag) / r**2 + rate / (vp * r)) / (4 * np.pi * rho * vp**2))
