"""Acoustic logs in a fluid-filled hole, as a sum over axial wavenumber and azimuthal order.

Within `solvers` it may import `cylindrical` and the modules of `wavenumber`.
"""
