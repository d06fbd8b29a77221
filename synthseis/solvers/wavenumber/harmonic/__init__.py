"""Hisada's method: static and single-frequency fields, with the asymptote of the kernels taken out.

Within `solvers` it may import `cylindrical`, `layers` and the modules of `wavenumber`.
"""
