"""Frozen, checked descriptions of what is to be computed. Units: km, km/s, g/cm³, degrees, s, Hz, N and N·m.

It may import only `errors`.
"""

from synthseis.experiment.borehole import Borehole, Shell
from synthseis.experiment.earth.attenuation import Attenuation
from synthseis.experiment.earth.maps import ColumnMap, MapGrid, PhaseMap
from synthseis.experiment.earth.model import LayerError, Model
from synthseis.experiment.earth.section import Section
from synthseis.experiment.earth.section_built import BuiltSection
from synthseis.experiment.earth.section_grid import GriddedSection
from synthseis.experiment.experiment import Experiment
from synthseis.experiment.options.beams import BeamsOptions
from synthseis.experiment.options.fd2d import Fd2dOptions
from synthseis.experiment.options.fd2to3 import Fd2to3Options
from synthseis.experiment.options.modes import ModesOptions
from synthseis.experiment.options.rays import RaysOptions
from synthseis.experiment.options.wavenumber import DwnOptions, GreensOptions
from synthseis.experiment.output import FaultPlane, Output
from synthseis.experiment.place import Place
from synthseis.experiment.receiver import Receiver
from synthseis.experiment.sources.acoustic import AcousticSource
from synthseis.experiment.sources.point import PointSource, double_couple, moment_of
from synthseis.experiment.sources.time_functions import (
    Boxcar,
    Brune,
    Dirac,
    Gaussian,
    History,
    Ricker,
    Sampled,
    Tanh,
    Trapezoid,
    Triangle,
    Yoffe,
)
from synthseis.experiment.time_axis import TimeAxis

__all__ = [
    "AcousticSource",
    "Attenuation",
    "BeamsOptions",
    "Borehole",
    "Boxcar",
    "Brune",
    "BuiltSection",
    "ColumnMap",
    "Dirac",
    "DwnOptions",
    "Experiment",
    "FaultPlane",
    "Fd2dOptions",
    "Fd2to3Options",
    "Gaussian",
    "GreensOptions",
    "GriddedSection",
    "History",
    "LayerError",
    "MapGrid",
    "Model",
    "ModesOptions",
    "Output",
    "PhaseMap",
    "Place",
    "PointSource",
    "RaysOptions",
    "Receiver",
    "Ricker",
    "Sampled",
    "Section",
    "Shell",
    "Tanh",
    "TimeAxis",
    "Trapezoid",
    "Triangle",
    "Yoffe",
    "double_couple",
    "moment_of",
]
