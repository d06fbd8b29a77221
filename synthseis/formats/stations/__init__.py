"""Receivers from files: our own table, StationXML, FDSN text, SPECFEM's STATIONS and the headers of recordings.

Within `formats` it may import `traces` and `text`.
"""
