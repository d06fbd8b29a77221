"""Finite differences in a vertical section: the choice of a grid, its runs, and their check.

It builds on `scheme`, and imports no other solver.
"""
