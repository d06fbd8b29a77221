"""Small experiments that the tests share."""

import warnings

import numpy as np

from synthseis import beam_field
from synthseis.experiment import (
    AcousticSource,
    BeamsOptions,
    ColumnMap,
    Experiment,
    MapGrid,
    Model,
    ModesOptions,
    Output,
    Place,
    Receiver,
)

CRUST = Model([12, 20, 0], [5.8, 6.6, 8.0], [3.3, 3.8, 4.5], [2.6, 2.9, 3.3])
LOSSY = Model(CRUST.thickness, CRUST.vp, CRUST.vs, CRUST.rho, [500, 700, 900], [250, 350, 450])
TENSOR = (1e16, -4e15, -3e15, 6e15, -2e15, 5e15)


def acoustic(model, source, points, time=None, **keys):
    """Places are (north, depth). `keys` are those of `[beams]`, and the source's `stf`."""
    history = {"stf": keys.pop("stf")} if "stf" in keys else {}
    sources = [AcousticSource(Place(source[0], 0, source[1]), amplitude=1.0, **history)]
    receivers = [Receiver(f"R{n}", Place(north, 0, depth)) for n, (north, depth) in enumerate(points)]
    return Experiment(model, sources, receivers, time, Output("pressure"), beams=BeamsOptions(**keys))


def surface(model, source, points, time=None, *, depth=0.0, first_mode=0, max_modes=1, **keys):
    """`points` are north + i east."""
    receivers = [Receiver(f"R{n}", Place(point.real, point.imag, depth)) for n, point in enumerate(points)]
    modes = ModesOptions(wave=keys.get("wave", "both"), first_mode=first_mode, max_modes=max_modes)
    return Experiment(model, [source], receivers, time, modes=modes, beams=BeamsOptions(**keys))


def column_map(half_width, nodes, **changes):
    """A square map from functions of (north, east)."""
    axis = np.linspace(-half_width, half_width, nodes)
    north, east = np.meshgrid(axis, axis, indexing="ij")
    return ColumnMap(MapGrid(axis, axis), {name: change(north, east) for name, change in changes.items()})


def field(experiment, frequency):
    """[receiver] of pressure, or [receiver, 3] of motion."""
    table = beam_field(experiment, frequency, threads=1)
    values = (table["real"] + 1j * table["imag"]).reshape(len(experiment.receivers), -1)
    return values[:, 0] if values.shape[1] == 1 else values


def unwarned(function, *arguments, **keys):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return function(*arguments, **keys)


def samples(stream):
    return np.array([trace.data for trace in stream])


def misfit(found, expected):
    return np.linalg.norm(found - expected) / np.linalg.norm(expected)
