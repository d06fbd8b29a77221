"""Small experiments, and the misfit to `dwn`."""

import warnings
from dataclasses import replace

import numpy as np

from synthseis.api.dwn import dwn
from synthseis.api.fd2d import fd2d
from synthseis.errors import AccuracyWarning
from synthseis.experiment import Experiment, Fd2dOptions, Model, Output, Place, PointSource, Receiver, TimeAxis
from synthseis.experiment.sources.point import double_couple
from synthseis.experiment.sources.time_functions import Gaussian

PULSE = Gaussian(0.3, 1.3)
FAULT = double_couple(30, 60, 110, 1e12)
ROCK = Model(0, 3.4641016, 2.0, 2.5)
LAYERS = ([0.63, 1.1, 0], [2.6, 4.2, 6.0], [1.4, 2.4, 3.46], [2.1, 2.4, 2.7])
QUALITY = ([60, 150, 400], [30, 70, 200])
CRUST = Model(*LAYERS, *QUALITY)


def receivers(*places):
    """From (north, east, depth)."""
    return [Receiver(f"R{number}", Place(*place)) for number, place in enumerate(places)]


def quake(depth=1.13, **changes):
    return PointSource(Place(0.11, 0.0, depth), **{"tensor": FAULT, "stf": PULSE} | changes)


def experiment(model=CRUST, sources=None, places=None, time=None, quantity="velocity", **options):
    return Experiment(
        model,
        sources or [quake()],
        receivers(*places or [(3.0, 0, 0), (-1.53, 0, 0.27), (2.1, 0, 2.5)]),
        time or TimeAxis(0.05, 140),
        Output(quantity),
        fd2d=Fd2dOptions(**options),
    )


def by_receiver(stream, case):
    return np.array([trace.data for trace in stream]).reshape(len(case.receivers), -1, case.time.npts)


def simulate(case, threads=1):
    """[receiver, component, sample]. The tests measure the error themselves, so its estimate may not object."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "the grid is too coarse", AccuracyWarning)
        return by_receiver(fd2d(case, threads=threads), case)


def misfit(traces, expected):
    """The worst receiver's relative L2 error."""
    return max(np.linalg.norm(a - b) / np.linalg.norm(b) for a, b in zip(traces, expected, strict=True))


def wavenumber_sum(case):
    lines = [replace(source, line=case.fd2d.spreading == "line") for source in case.sources]
    return by_receiver(dwn(replace(case, sources=lines), threads=1), case)


def misfit_to_dwn(case):
    return misfit(simulate(case), wavenumber_sum(case))
