"""The staggered-grid scheme itself: the grid and its medium, the time step, the borders, and points on the grid.

It imports nothing else of `solvers`.
"""
