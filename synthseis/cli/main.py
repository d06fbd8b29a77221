"""The `synthseis` program: find the subcommand, run it, and turn whatever happens into a line and an exit status."""

import contextlib
import functools
import gc
import importlib
import logging
import os
import pkgutil
import signal
import sys
import warnings
from collections.abc import Iterator, Sequence
from typing import NoReturn

import click

from synthseis._version import __version__
from synthseis.cli import commands
from synthseis.cli.mpi import run_on_ranks
from synthseis.errors import InputError, SynthseisWarning
from synthseis.solvers.table import METHODS

FAILED, BAD_INPUT = 1, 2
_SIGNALLED = 128  # a shell's status for a process that a signal ended is this plus the signal's number
_CLOSED_PIPE = _SIGNALLED + 13
_BLAS_THREADS = ("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "BLIS_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")
_OBJECTS_PER_COLLECTION = 200_000  # imports make many objects and little garbage


@functools.cache
def _modules() -> set[str]:
    return {module.name for module in pkgutil.iter_modules(commands.__path__) if module.name[0] != "_"}


class _Commands(click.Group):
    """The modules of `cli.commands`, imported when asked for, and a plain command for each method without one."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return sorted({*_modules(), *METHODS})

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command:
        names = self.list_commands(ctx)
        if cmd_name not in names:
            import difflib

            close = difflib.get_close_matches(cmd_name.lower(), names, n=1)
            advice = f"did you mean {close[0]!r}?" if close else f"choose from {', '.join(names)}"
            raise click.UsageError(f"there is no command {cmd_name!r}; {advice}", ctx)
        if cmd_name not in _modules():
            from synthseis.cli.solver_command import plain_command

            return plain_command(cmd_name)
        return importlib.import_module(f"{commands.__name__}.{cmd_name}").command


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100})
@click.version_option(__version__, message="synthseis %(version)s")
@click.option("-q", "--quiet", is_flag=True, help="Show only warnings and errors: no notices, no progress.")
def cli(quiet: bool) -> None:
    """Synthetic seismograms in a layered Earth, in SI units.

    \b
      synthseis init
      synthseis dwn quake.toml -o out/
      synthseis dwn quake.toml | synthseis filter --bandpass 0.05 0.5 | synthseis plot -o section.png

    Data goes to stdout and messages to stderr. An absent input, or -, is stdin.
    Exit status: 0 done, 2 bad input or usage, 1 anything else.
    """
    if quiet:
        logging.getLogger("synthseis").setLevel(logging.WARNING)


def main() -> NoReturn:
    """Run the process's command line, and end the process."""
    for name in _BLAS_THREADS:  # the solvers thread by themselves, and an idle BLAS pool costs start-up time
        os.environ.setdefault(name, "1")
    gc.set_threshold(_OBJECTS_PER_COLLECTION)
    signal.signal(signal.SIGTERM, _terminate)
    status = _run_in_a_large_frame()
    if status:  # what is still buffered for a closed pipe or a full disk would fail again, noisily, at exit
        os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
    if os.name == "posix" and status - _SIGNALLED in (signal.SIGINT, signal.SIGTERM):
        signal.signal(status - _SIGNALLED, signal.SIG_DFL)  # a shell stops its loop only if the signal ends us
        signal.raise_signal(status - _SIGNALLED)
    gc.freeze()  # spares the interpreter's last collections
    sys.exit(status)


def _run_in_a_large_frame() -> int:
    """CPython keeps frames in chunks of 16 kB, and maps and unmaps one whenever a call crosses the end of the last.

    Nested imports can do that a thousand times, for 20 ms. This frame gets a chunk with room for all that it calls.
    """
    return run_on_ranks(sys.argv[1:], run)


_run_in_a_large_frame.__code__ = _run_in_a_large_frame.__code__.replace(co_stacksize=2**15)


def run(arguments: Sequence[str], refusal: InputError | None = None) -> int:
    """Run one command line and return its exit status. With SYNTHSEIS_DEBUG set, failures show their traceback."""
    try:
        with _messages_on_stderr():
            if refusal:
                raise refusal
            return _invoke(arguments)
    except KeyboardInterrupt:
        return _SIGNALLED + signal.SIGINT
    except _Terminated:
        return _SIGNALLED + signal.SIGTERM
    except BrokenPipeError:
        return _CLOSED_PIPE
    except click.exceptions.NoArgsIsHelpError as error:
        error.show()
        return BAD_INPUT
    except Exception as error:
        if os.environ.get("SYNTHSEIS_DEBUG"):
            raise
        _say(f"error: {_explain(error)}")
        return BAD_INPUT if isinstance(error, InputError | click.UsageError) else FAILED


def _invoke(arguments: Sequence[str]) -> int:
    status = 0
    try:
        with cli.make_context("synthseis", list(arguments)) as context:
            cli.invoke(context)
    except click.exceptions.Exit as stop:
        status = stop.exit_code
    if sys.stdout is not None:
        sys.stdout.flush()
    return status


class _Terminated(BaseException):
    """SIGTERM, raised so that half-written files are removed on the way out."""


def _terminate(number: int, frame: object) -> NoReturn:
    raise _Terminated


def _explain(error: Exception) -> str:
    if isinstance(error, click.UsageError) and error.ctx:
        return f"{error.format_message()} (see '{error.ctx.command_path} --help')"
    if isinstance(error, click.ClickException):
        return error.format_message()
    if isinstance(error, MemoryError):
        return f"out of memory: {error}".removesuffix(": ")
    if isinstance(error, OSError) and error.strerror:
        return f"{error.filename}: {error.strerror}" if error.filename else error.strerror
    if isinstance(error, InputError | FloatingPointError):
        return str(error)
    return f"{type(error).__name__}: {error} (unexpected; SYNTHSEIS_DEBUG=1 shows the traceback)"


def _say(message: str) -> None:
    """One line on stderr, above the progress bar if there is one."""
    line = " ".join(part.strip() for part in message.splitlines())
    if sys.stderr is not None:
        with contextlib.suppress(OSError):
            sys.stderr.write(("\r\033[K" if sys.stderr.isatty() else "") + line + "\n")
            sys.stderr.flush()


class _Notices(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        _say(record.getMessage())


@contextlib.contextmanager
def _messages_on_stderr() -> Iterator[None]:
    logger, handler = logging.getLogger("synthseis"), _Notices()
    say_once = functools.cache(_say)  # a command and the function that it calls may both check the input
    level = logger.level
    logger.addHandler(handler)
    logger.setLevel(logging.INFO)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("default", SynthseisWarning)
            warnings.showwarning = lambda message, *_, **__: say_once(f"warning: {message}")
            yield
    finally:
        logger.removeHandler(handler)
        logger.setLevel(level)
