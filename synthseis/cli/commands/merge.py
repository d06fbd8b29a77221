"""`synthseis merge`."""

from pathlib import Path

import click

from synthseis.cli.options import format_option, output_option_for, threads_option
from synthseis.cli.solver_command import SolverCommand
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

    from synthseis.cli.solver_run import INCIDENTAL
    from synthseis.formats.config.capture import Capture
    from synthseis.formats.stored.parts import Parts

    with Parts(parts) as store, tempfile.TemporaryDirectory(prefix="synthseis-") as folder:
        solver, inputs = _solver(store.record["command"]), store.unpack(Path(folder))
        config = Path(folder, ".config of the parts")
        config.write_text(inputs.text, encoding="utf-8")
        parameters = solver.make_context(solver.name, [str(config)]).params  # an option newer than the parts is unset
        stored = {name: value for name, value in store.record["options"].items() if name not in INCIDENTAL}
        stored |= {name: str(path) for name, path in inputs.arguments.items()}
        if not stored.keys() <= parameters.keys():
            raise InputError(f"{parts[0]}: its options are not those of this version's {solver.name}")
        parameters |= stored | {"overrides": inputs.overrides, "threads": threads, "output": output, "format": format}
        solver.run(parameters, Capture(files=dict(inputs.files), is_replay=True), store)


def _solver(name: str) -> SolverCommand:
    context = click.get_current_context().find_root()
    assert isinstance(context.command, click.Group)
    if not isinstance(solver := context.command.get_command(context, name), SolverCommand):
        raise InputError(f"the parts name the command {name!r}, which makes none")
    return solver
