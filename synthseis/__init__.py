"""Synthetic seismograms in a layered Earth."""

from synthseis._version import __version__

__all__ = ["__version__"]
