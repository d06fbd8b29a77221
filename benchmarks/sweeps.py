"""The layer sweep by itself, with no sum after it."""

import numpy as np

from synthseis.solvers.wavenumber.layers.column import Column, Kernels
from synthseis.solvers.wavenumber.layers.integrands import Expansion
from synthseis.synthesis.basis import Basis
from synthseis.synthesis.paths import DepthPair


def bare_kernels(model, frequencies):
    """Of an explosion 10 km deep, near 3 Hz, with every layer swept."""
    column = Column(model, [DepthPair(10.0, 0.0, np.zeros(1))], Expansion(Basis(("displacement",), ("EX",))))
    return Kernels(column, np.linspace(20, 21, frequencies) - 0.04j, 1e9)
