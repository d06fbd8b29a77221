"""Frozen, checked descriptions of what is to be computed. Units: km, km/s, g/cm³, degrees, s, Hz, N and N·m."""

from synthseis.experiment.acoustic_source import AcousticSource
from synthseis.experiment.attenuation import Attenuation
from synthseis.experiment.beam_options import BeamsOptions
from synthseis.experiment.borehole import Borehole, Shell
from synthseis.experiment.conversion_options import Fd2to3Options
from synthseis.experiment.experiment import Experiment
from synthseis.experiment.fd_options import Fd2dOptions
from synthseis.experiment.maps import ColumnMap, MapGrid, PhaseMap
from synthseis.experiment.mode_options import ModesOptions
from synthseis.experiment.model import LayerError, Model
from synthseis.experiment.options import DwnOptions, GreensOptions
from synthseis.experiment.output import FaultPlane, Output
from synthseis.experiment.place import Place
from synthseis.experiment.ray_options import RaysOptions
from synthseis.experiment.receiver import Receiver
from synthseis.experiment.section import Section
from synthseis.experiment.section_built import BuiltSection
from synthseis.experiment.section_grid import GriddedSection
from synthseis.experiment.source import PointSource, double_couple, moment_of
from synthseis.experiment.time_axis import TimeAxis
from synthseis.experiment.time_functions import (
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
