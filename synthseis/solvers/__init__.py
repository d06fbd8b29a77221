"""The methods, a folder each, whose `solver` module is the place to start. A solver knows no file.

`protocol` says what a solver is, and `table` lists them. A solver may import `synthesis` and what lies below. `beams`,
`fd2d` and `fd2to3` may also import `modes` and `rays`, and every solver may import `wavenumber`.
"""
