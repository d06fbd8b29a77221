"""Holes, and the field at one frequency. Positions here are in metres."""

from types import SimpleNamespace

import numpy as np

from synthseis.experiment import Borehole, Model, Place, PointSource, Receiver
from synthseis.solvers.wavenumber.borehole.axial_sum import BoreholeSum

LIMESTONE = Model(0, 5.95, 3.05, 2.3, top="halfspace")
SHALE = Model(0, 2.2, 1.0, 2.0, 60, 40, top="halfspace")
FIGURE_6 = Borehole(radius=6.7e-5, vp=1.83, rho=1.2)
WATER = Borehole(radius=1e-4, vp=1.5, rho=1.0)
STEEL = {"vp": 5.9, "vs": 3.2, "rho": 7.85}
CEMENT = {"vp": 2.8, "vs": 1.7, "rho": 1.9}
MUD = {"vp": 1.5, "vs": 0.0, "rho": 1.0}


def place(point):
    return Place(*(1e-3 * np.asarray(point, float)).tolist())


def source_at(point, moment=0.0, force=(0, 0, 0), **options):
    return PointSource(place(point), tensor=(moment, moment, moment, 0, 0, 0), force=force, **options)


def receivers_at(*points):
    return [Receiver(f"R{index}", place(point)) for index, point in enumerate(points)]


def damped(frequency):
    return 2 * np.pi * frequency * (1 - 0.3j)


def field(formation, hole, source, points, frequency, is_vector=False, cutoff=18.0):
    """[receiver, component]: pressure or displacement, so damped that the repeats of the source are not felt."""
    model, omega = hole.unrolled(formation), damped(frequency)
    period = 1e-3 * np.abs(points).max() + cutoff * model.vp.max() / -omega.imag
    sampling = SimpleNamespace(omega=np.array([omega]), period=period, cutoff=cutoff, checks=())
    total = BoreholeSum(model, len(hole.tool), [source], receivers_at(*points), is_vector, sampling, np.ones((1, 1)))
    return total.spectra(total.tasks[0])[..., 0]
