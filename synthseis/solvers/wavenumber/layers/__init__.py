"""The response of the layers at one frequency and wavenumber.

`solid` and `fluid` each hold the algebra of one kind of medium, `media` chooses among them, and `impedance` holds what
they share. `column` lays a model out, `sweep` runs through it, and `integrands` says what is made of the response.

It imports nothing else of `solvers`.
"""
