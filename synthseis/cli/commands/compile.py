"""`synthseis compile`."""

import click


@click.command("compile", short_help="Fill the compile cache before a job.")
@click.argument("solvers", nargs=-1, metavar="[SOLVER]...")
def command(solvers: tuple[str, ...]) -> None:
    """Compile all solvers, or those named, for this processor, and print the folder of the cache.

    Without this each solver is compiled at its first use. On a cluster, run it once on each type of node.
    The folder is NUMBA_CACHE_DIR, or else ~/.cache/synthseis.

    \b
      synthseis compile
      srun -n 1 --partition=large synthseis compile dwn modes
    """
    from synthseis.api.compile import compile_solvers

    click.echo(compile_solvers(*solvers))
