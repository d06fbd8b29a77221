"""The response of the layers at one frequency and wavenumber: the algebra of each medium, the sweep through the stack,
and the integrands.

It imports nothing else of `solvers`.
"""
