"""Finite-source rupture models of SRCMOD and the USGS. `reader` joins the other modules.

Within `formats` it may import `sources.event` and `text`.
"""
