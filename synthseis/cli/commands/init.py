"""`synthseis init`."""

import shlex

import click

from synthseis.errors import notice


@click.command("init")
@click.argument("folder", metavar="[DIR]", default=".")
@click.option("--force", is_flag=True, help="Overwrite files of the same names.")
def command(folder: str, force: bool) -> None:
    """Write a commented config and model to start from.

    They are quake.toml and crust.txt, in DIR or the current folder, and they run as they are.

    \b
      synthseis init demo
      synthseis dwn demo/quake.toml | synthseis plot -o traces.png
    """
    from synthseis.api.init import init

    config, model = init(folder, force=force)
    notice(f"wrote {config} and {model}; now run: synthseis dwn {shlex.quote(str(config))} -o out/")
