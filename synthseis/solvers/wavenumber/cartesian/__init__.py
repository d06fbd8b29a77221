"""Bouchon's double sum over (kx, ky): seismograms, and maps of the wavefield by FFT.

Within `solvers` it may import `cylindrical`, `layers` and the modules of `wavenumber`.
"""
