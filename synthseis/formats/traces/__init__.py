"""Seismograms: SAC, miniSEED, Seismic Unix, SPECFEM2D's text, the tar stream and plain arrays.

Within `formats` it may import `stored` and `text`.
"""
