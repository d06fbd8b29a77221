"""Love and Rayleigh modes of flat layers, and seismograms from their sum, after Panza (1988). `roots` finds the
modes, and the modules here gather, tabulate and sum them.

Within `solvers` it may import the integrands of `wavenumber.layers`.
"""
