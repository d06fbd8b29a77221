"""Bouchon's sum over cylindrical waves: seismograms, libraries of Green's functions, and very many paths.

Within `solvers` it may import `layers` and the modules of `wavenumber`.
"""
