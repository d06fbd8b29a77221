"""Source files: CMTSOLUTION, QuakeML, SRF, FSP and tables of a time function.

Within `formats` it may import `text`.
"""
