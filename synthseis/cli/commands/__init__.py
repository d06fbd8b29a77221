"""One module a subcommand, found by its name. Each defines `command`.

`synthseis --help` imports them all, so they import NumPy and the rest of the package only inside the command.
"""
