"""Complete wavefields in layered media, as sums over horizontal wavenumber.

The modules here are what the sums share: sampling, limits, Bessel tables, error control and cost. They build on
`layers`, and each of the other folders is one way to sum.

It imports no other solver.
"""
