"""Green's function sets and mode sets, and the way from a stored set to seismograms.

It may import the modules of `synthesis` and what lies below.
"""
