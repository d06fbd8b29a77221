"""Figures of traces, tables, models and sources.

It may import `formats` and what lies below, but no solver.
"""
