"""`synthseis synth`."""

import os
import re
from typing import TYPE_CHECKING

import click

from synthseis.cli.options import TRACE_ENDINGS, format_option, output_option_for, set_option, threads_option
from synthseis.cli.progress import progress_bar
from synthseis.formats.file_format import TraceFormat
from synthseis.formats.registry import formats_of

if TYPE_CHECKING:
    from obspy import Stream

    from synthseis.formats.stored.run_record import Record

_EVENT = "{event}"
_UNSAFE_IN_NAMES = re.compile(r'[/\\:*?"<>|%\x00-\x1f]|^[.-]')


@click.command("synth", short_help="Seismograms from a Green's function set.")
@click.argument("inputs", nargs=-1, required=True, metavar="CONFIG... [SET]")
@click.option("--events", metavar="FILE", help="A CMTSOLUTION or QuakeML catalogue; each event in turn is the source.")
@set_option
@threads_option
@output_option_for(f"DIR/ for SAC files, or a {TRACE_ENDINGS} file. {{event}} is each event's name.")
@format_option
def command(
    inputs: tuple[str, ...],
    events: str | None,
    overrides: tuple[str, ...],
    threads: int | None,
    output: str | None,
    format: str | None,
) -> None:
    """Apply the config's sources to a set from `greens`, at the config's receivers.

    Between the set's nodes it interpolates, and refuses if they are too far apart for the band.
    With several configs or --events, each event goes to its own output.

    \b
      synthseis greens crust.toml | synthseis synth quake.toml -o quake.mseed
      synthseis synth quake.toml library.npz --set source.strike=45 -o out/
      synthseis synth events/*.toml library.npz -o 'out/{event}.mseed'
      synthseis synth network.toml library.npz --events catalogue.xml -o out/
    """
    from synthseis.formats.config.capture import Capture, capturing
    from synthseis.formats.stored.run_record import make_record
    from synthseis.formats.traces.output import check_destination

    is_piped = len(inputs) == 1 or inputs[-1].lower().endswith(".toml")
    *configs, greens_set = (*inputs, "-") if is_piped else inputs
    if [*configs, greens_set].count("-") > 1:
        raise click.UsageError("the config and the set cannot both come from stdin")
    options = {"set": greens_set, "overrides": overrides}

    if events is None and len(configs) == 1 and _EVENT not in (output or ""):
        from synthseis.api.greens import synth
        from synthseis.api.inputs import as_experiment

        with capturing(capture := Capture()):
            experiment = as_experiment(configs[0], overrides)
        check_destination(output, format, (receiver.code for receiver in experiment.receivers))
        with progress_bar("synth") as progress:
            stream = synth(experiment, greens_set, threads=threads, progress=progress)
        _write(stream, output, format, make_record("synth", options, capture.text or "", capture.files, {}))
        return

    from synthseis.api.catalogue import synth_catalogue

    pattern = _pattern(output, format)
    check_destination(pattern, format)
    with progress_bar("synth") as progress:
        running = synth_catalogue(
            configs, greens_set, events=events, overrides=overrides, threads=threads, progress=progress
        )
        for name, stream in running:
            path = pattern.replace(_EVENT, _UNSAFE_IN_NAMES.sub(lambda match: f"%{ord(match[0]):02X}", name))
            origin = {"set": greens_set, "event": name, "events": events, "with": overrides}
            _write(stream, path, format, make_record("synth", origin, "", {}, {}))


def _pattern(output: str | None, format: str | None) -> str:
    """The output with a place for the event's name."""
    from synthseis.formats.destination import is_folder

    if output is not None and _EVENT in output:
        return output
    if output is None or not is_folder(output):
        raise click.UsageError(f"each event needs its own output: give -o DIR/, or a name with {_EVENT} in it")
    ending = "/" if format is None or format == "sac" else "".join(formats_of(TraceFormat)[format].suffixes[:1])
    return os.path.join(output, _EVENT + ending)  # noqa: PTH118 (keeps the slash)


def _write(stream: "Stream", output: str | None, format: str | None, record: "Record") -> None:
    from synthseis.formats.stored.run_record import attach_record, recording
    from synthseis.formats.traces.output import write_traces

    with recording(lambda: record):
        write_traces(stream, output, format)
    attach_record(output, record)
