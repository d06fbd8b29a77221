"""The command line: each module of `commands` parses options, calls `api` and writes the result.

`solver_command` and `solver_run` hold what all solvers' commands share. This folder may import anything, but does so
inside functions, so that a command pays only for what it uses.
"""
