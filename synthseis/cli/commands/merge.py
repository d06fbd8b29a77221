"""`synthseis merge`."""

from pathlib import Path

import click

from synthseis.cli.options import format_option, output_option_for, threads_option
from synthseis.cli.solver_run import INCIDENTAL, Run, file_arguments
from synthseis.errors import InputError


@click.command("merge", short_help="Join the parts that --shard wrote.")
@click.argument("parts", nargs=-1, required=True, metavar="PARTS...")
@threads_option
@output_option_for("Whatever the shards' command takes: DIR/, or a file ending in .npz, .mseed, .csv and so on.")
@format_option
def command(parts: tuple[str, ...], threads: int | None, output: str | None, format: str | None) -> None:
    """Finish a run from its parts, or a folder of them, and write what it would have written without --shard.

    The parts carry the config and its files. Missing, repeated and foreign parts are refused.

    \b
      synthseis greens library.toml --shard 1/2 -o parts/1.npz
      synthseis greens library.toml --shard 2/2 -o parts/2.npz
      synthseis merge parts/*.npz -o library.npz
    """
    import tempfile

    from synthseis.formats.config.capture import Capture
    from synthseis.formats.stored.parts import Parts

    with Parts(parts) as store, tempfile.TemporaryDirectory(prefix="synthseis-") as folder:
        solver, inputs = _solver(store.record["command"]), store.unpack(Path(folder))
        config = Path(folder, ".config of the parts")
        config.write_text(inputs.text, encoding="utf-8")
        own = {"config": str(config), "threads": threads, "dry_run": False, "output": output, "format": format}
        names = {each.name for each in solver.params} - {"shard", "checkpoint"}
        parameters = {name: value for name, value in store.record["options"].items() if name not in INCIDENTAL}
        parameters |= {name: own[name] for name in INCIDENTAL if name in names} | {"overrides": inputs.overrides}
        for name in file_arguments(solver):
            parameters[name] = str(inputs.arguments[name]) if name in inputs.arguments else None
        if set(parameters) != names:
            raise InputError(f"{parts[0]}: its options are not those of this version's {solver.name}")
        Run(solver, parameters, Capture(files=dict(inputs.files), is_replay=True)).write_result(store)


def _solver(name: str) -> click.Command:
    context = click.get_current_context().find_root()
    assert isinstance(context.command, click.Group)
    solver = context.command.get_command(context, name)
    if solver is None or not any(each.name == "shard" for each in solver.params):
        raise InputError(f"the parts name the command {name!r}, which makes none")
    return solver
