"""The options that send a solver's command to a cluster."""

import functools
import re
import warnings
from collections.abc import Callable
from typing import Any

import click

from synthseis.cli.solver_run import LateCheckpoint, Run
from synthseis.errors import SynthseisWarning

_SIZE = re.compile(r"(\d+(?:\.\d+)?) *([kmgt])(i?)b?", re.IGNORECASE)
_MOST_SHARDS = 10**6


def _shard(context: click.Context, parameter: click.Parameter, text: str | None) -> tuple[int, int] | None:
    if text is None:
        return None
    match = re.fullmatch(r"([0-9]{1,9})/([0-9]{1,9})", text.strip())
    if not match or not 1 <= int(match[1]) <= int(match[2]) <= _MOST_SHARDS:
        raise click.BadParameter(f"{text!r} is not I/N with I from 1 to N, such as 3/16")
    return int(match[1]), int(match[2])


def _bytes(context: click.Context, parameter: click.Parameter, text: str | None) -> float | None:
    if text is None:
        return None
    if not (match := _SIZE.fullmatch(text.strip())) or not float(match[1]):
        raise click.BadParameter(f"{text!r} is not a size with its unit, such as 800M, 4G or 4GiB")
    return float(match[1]) * (1024 if match[3] else 1000) ** ("kmgt".index(match[2].lower()) + 1)


def cluster_options(command: Callable[..., None]) -> Callable[..., None]:
    """Adds --shard, --checkpoint and --max-memory, which the command never sees. It goes right above the function.

    The command takes `config`, `overrides`, `threads`, `output` and `format`. Any other argument is a file.
    """

    @click.option("--shard", metavar="I/N", callback=_shard, help="Do share I of N, and write a part for `merge`.")
    @click.option("--checkpoint", metavar="DIR", help="Keep finished work in DIR, and go on from what is there.")
    @click.option("--max-memory", metavar="SIZE", callback=_bytes, help="Memory for each process, such as 4G.")
    @functools.wraps(command)
    def wrapped(shard: tuple[int, int] | None, checkpoint: str | None, **parameters: Any) -> None:
        from synthseis.formats.config.capture import Capture

        run = Run(click.get_current_context().command, parameters, Capture())
        if parameters.get("dry_run"):
            run.execute()
        elif shard:
            run.write_part(shard, checkpoint)
        elif checkpoint is None:
            run.write_result(None)
        else:
            run.write_result(store := LateCheckpoint(run, checkpoint))
            if not store.is_open:
                message = "this job is one piece of work, so --checkpoint kept nothing"
                warnings.warn(message, SynthseisWarning, stacklevel=1)

    return wrapped
