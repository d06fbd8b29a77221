"""What the command of every solver has: its config, its output, and the options for a dry run and for a cluster."""

import re
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import click

from synthseis.cli.options import (
    config_argument,
    format_option,
    output_option,
    output_option_for,
    set_option,
    threads_option,
)
from synthseis.solvers.table import METHODS

_SIZE = re.compile(r"(\d+(?:\.\d+)?) *([kmgt])(i?)b?", re.IGNORECASE)
_MOST_SHARDS = 10**6
_DRY_RUN = "Check the config and show the job's size, or the sampling, time and memory expected; compute nothing."


class Choice(NamedTuple):
    """What a command's own options come to: a product of its method, and the options of that solver.

    `piped(experiment)` names the argument that stdin brings unannounced, if any.
    """

    product: str
    options: Mapping[str, Any] = {}
    piped: Callable[[Any], str | None] | None = None


class SolverCommand(click.Command):
    """Made by `solver_command`. The parameters that are its `own` go to `choose`."""

    own: list[click.Parameter]
    choose: Callable[..., Choice]

    def run(self, given: dict[str, Any], *replay: Any) -> None:
        """Run with the `given` parameters. A merge adds the `capture` and the `parts` of `Run`."""
        names = [str(each.name) for each in self.own]
        choice = self.choose(**{name: given[name] for name in (*names, "config", "format")})

        from synthseis.cli.solver_run import Run

        files = [str(each.name) for each in self.own if isinstance(each, click.Argument)]
        Run(str(self.name), given, files, *replay).execute(*choice)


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


def solver_command(
    name: str, output: Callable = output_option, format: Callable = format_option
) -> Callable[[Callable[..., Choice]], SolverCommand]:
    """Make the command of a method in `METHODS` from a function, whose docstring is the help.

    The function gets the command's own arguments and options, with `config` and `format`. It refuses those that do not
    go together, and returns the product and the options for its solver. An argument is a file.
    """

    def make(choose: Callable[..., Choice]) -> SolverCommand:
        @click.command(name, cls=SolverCommand, help=choose.__doc__, short_help=METHODS[name].summary)
        @config_argument
        @set_option
        @threads_option
        @click.option("--dry-run", is_flag=True, help=_DRY_RUN)
        @output
        @format
        @click.option("--shard", metavar="I/N", callback=_shard, help="Do share I of N, and write a part for `merge`.")
        @click.option("--checkpoint", metavar="DIR", help="Keep finished work in DIR, and go on from what is there.")
        @click.option("--max-memory", metavar="SIZE", callback=_bytes, help="Memory for each process, such as 4G.")
        def command(**parameters: Any) -> None:
            command.run(parameters)

        command.choose, command.own = choose, click.command()(choose).params
        command.params[1:1] = command.own
        return command

    return make


def emit_option(name: str, text: str) -> Callable:
    """emit: str, one of the method's products."""
    products = list(METHODS[name].products)
    return click.option("--emit", type=click.Choice(products), default=products[0], show_default=True, help=text)


def plain_command(name: str) -> SolverCommand:
    """The command of a method that has no module in `cli/commands`."""

    def choose(emit: str, **_: Any) -> Choice:
        return Choice(emit)

    choose.__doc__ = METHODS[name].summary
    output = output_option_for("A file whose ending suits the result, or for traces DIR/.")
    return solver_command(name, output)(emit_option(name, "What to compute.")(choose))
