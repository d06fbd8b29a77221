"""`synthseis fd2to3`."""

import contextlib
import sys

import click

from synthseis.cli.options import format_option, output_option, set_option, threads_option
from synthseis.formats.file_format import TEXT_HEAD


@click.command("fd2to3")
@click.argument("inputs", nargs=-1, metavar="[CONFIG] [TRACES]...")
@click.option("--phase", metavar="NAME", help="Apply this phase's factor to the whole trace.  [default: P and S each]")
@click.option("--factor", metavar="NAME", help="sigma, traced, straight, vidale-helmberger or surface-wave.")
@output_option
@format_option
@set_option
@threads_option
def command(
    inputs: tuple[str, ...],
    phase: str | None,
    factor: str | None,
    output: str | None,
    format: str | None,
    overrides: tuple[str, ...],
    threads: int | None,
) -> None:
    """Turn line-source (2-D) traces into point-source (3-D) traces.

    The config gives the model, the source and the receivers, which are matched to traces by station name. With no
    config the geometry comes from SAC or SU headers. The result holds in the far field, in the source's plane.

    \b
      synthseis fd2d basin.toml | synthseis fd2to3 basin.toml -o out/
      synthseis fd2to3 case.toml OUTPUT_FILES/*.semd --phase S -o point.mseed
      synthseis fd2to3 Uz_file_single_d.su --set fd2to3.vp=5.8 --set fd2to3.vs=3.4 -o out/
    """
    from synthseis.api.fd2to3 import fd2to3
    from synthseis.formats.traces.output import check_destination, write_traces

    check_destination(output, format)
    config, paths = (inputs[0], inputs[1:]) if inputs and _is_config(inputs) else (None, inputs)
    if late := [path for path in paths if path.lower().endswith(".toml")]:
        raise click.UsageError(f"{late[0]}: give one config, before the traces", click.get_current_context())
    overrides += tuple(f"fd2to3.{key}={value}" for key, value in (("phase", phase), ("factor", factor)) if value)
    write_traces(fd2to3(config, paths, overrides=overrides, threads=threads), output, format)


def _is_config(inputs: tuple[str, ...]) -> bool:
    """Whether the first input is a config."""
    from synthseis.formats.experiment_input import is_config
    from synthseis.formats.input_file import head_of

    path, head = inputs[0], head_of(inputs[0], TEXT_HEAD)
    with contextlib.suppress(OSError, AttributeError):
        if path == "-" and len(inputs) > 1 and not sys.stdin.isatty():
            head = sys.stdin.buffer.peek(TEXT_HEAD)  # type: ignore[union-attr]
    return is_config(path, head)
