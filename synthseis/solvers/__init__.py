"""The methods, a folder each. A solver takes an experiment and knows no file.

It may import `synthesis` and what lies below. `beams`, `fd2d` and `fd2to3` may also import `modes` and `rays`, and
every solver may import `wavenumber`.
"""
