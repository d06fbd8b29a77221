"""The public functions, a module for each command. Import them from `synthseis`.

It joins formats, solvers and figures, and may import everything but `cli`.
"""
