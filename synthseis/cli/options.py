"""Arguments and options that several commands share. Each is a decorator; its comment names the parameter it fills."""

from collections.abc import Callable

import click

from synthseis.formats.file_format import Format, TraceFormat
from synthseis.formats.registry import endings, formats_of, listed, trace_outputs

TRACE_FORMATS = tuple(name for name, format in formats_of(TraceFormat).items() if format.write)
TRACE_ENDINGS = listed(endings(trace_outputs()))  # for the help: ".mseed, .sac, ... or .tar"

# config: str
config_argument = click.argument("config", metavar="CONFIG")

# inputs: tuple[str, ...]; none means stdin
inputs_argument = click.argument("inputs", nargs=-1, metavar="[INPUT]...")

# overrides: tuple[str, ...]
set_option = click.option(
    "--set", "overrides", multiple=True, metavar="KEY=VALUE", help="Override a key of the config, as in time.dt=0.02."
)

# threads: int | None
threads_option = click.option(
    "--threads", type=click.IntRange(min=1), metavar="N", help="Threads.  [default: the CPUs this process may use]"
)


def output_option_for(what: str) -> Callable:
    """output: str | None, with `what` as the help. It stays text, because a final slash means a folder."""
    return click.option("-o", "--output", metavar="PATH", help=f"{what}  [default: stdout]")


def format_option_for(*formats: str) -> Callable:
    """format: str | None, one of `formats`."""
    choice = click.Choice(formats, case_sensitive=False)
    return click.option("--format", type=choice, help="Output format, whatever the ending of PATH.")


def file_options_for(subject: type[Format]) -> Callable:
    """output and format, for a command that writes one file in any format of a `subject`."""
    formats = formats_of(subject)
    output = output_option_for(f"A file ending in {listed(endings(formats.values()))}.")
    return lambda command: output(format_option_for(*formats)(command))


# output and format, for a command that writes traces
output_option = output_option_for(f"DIR/ for SAC files, or a file ending in {TRACE_ENDINGS}.")
format_option = format_option_for(*TRACE_FORMATS)
