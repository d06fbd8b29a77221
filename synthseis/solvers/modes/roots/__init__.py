"""The modes of one frequency: the roots of the period equation, their attenuation and their eigenfunctions.
`waveguide` is the way in, and the other modules are its compiled loops.

It imports nothing else of `solvers`.
"""
