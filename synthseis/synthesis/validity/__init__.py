"""Warnings of physics that the solvers leave out, where it would change a result: gravity, and a planet's far side.

It may import the rest of `synthesis` and what lies below.
"""
