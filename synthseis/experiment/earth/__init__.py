"""The medium: layered models with their columns, Q law, cutting and flattening, 2-D sections, and maps.

It may import only `experiment.checks` and `errors`.
"""
