"""Tools with no seismology in them: the compiler and its cache, functions that vectorize, and Fourier sums.

It may import only `errors`.
"""
