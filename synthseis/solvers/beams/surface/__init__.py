"""Love and Rayleigh beams: each mode's phase velocity over a map, its excitation, and its fan.

Within `solvers` it may import `modes`, `rays` and the modules of `beams` but `solver`.
"""
