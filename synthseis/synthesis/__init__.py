"""From Green's functions and sources to traces: frequencies, paths, timing, headers, and the warnings that solvers
share.

It may import `processing`, `experiment`, `numerics` and `parallel`.
"""
