"""Gaussian beams, for acoustic waves in a section and surface waves on a map (Lokchtanov's notes).

Within `solvers` it may import `modes` and `rays`.
"""
