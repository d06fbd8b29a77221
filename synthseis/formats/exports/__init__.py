"""Green's function sets as inversion codes read them: CPS, fk and Pyrocko.

Within `formats` it may import `traces`, `models`, `stored` and `text`.
"""
