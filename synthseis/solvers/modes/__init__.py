"""Love and Rayleigh modes of flat layers, and seismograms from their sum (Panza 1985).

Within `solvers` it may import the integrands of `wavenumber.layers`.
"""
