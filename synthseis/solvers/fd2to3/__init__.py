"""Point-source traces from line-source traces (Feskova et al.).

Within `solvers` it may import `rays` and `wavenumber`.
"""
