"""Closed-form solutions, for tests and figures: Stokes, Garvin and Okada.

It may import `experiment` and `numerics`.
"""
