"""Traces to another format, a Green's function set to an inversion code's files, an AXITRA run to a config."""

import os
from pathlib import Path
from typing import TYPE_CHECKING, Any

from synthseis.api.trace_sources import Sources, as_traces, each_source, is_path
from synthseis.errors import InputError
from synthseis.formats.destination import (
    PathName,
    check_folder,
    check_output,
    is_folder,
    is_standard,
    is_stream,
    open_output,
    write_folder,
)
from synthseis.formats.file_format import ExportFormat, InputFormat
from synthseis.formats.input_file import head_of, open_input
from synthseis.formats.registry import formats_of, listed
from synthseis.formats.traces.output import check_destination, write_traces

if TYPE_CHECKING:
    from synthseis.experiment import Experiment
    from synthseis.synthesis.sets.greens_set import GreensSet

_HEAD = 4096  # bytes by which an AXITRA run is known


def convert(
    source: "Sources | GreensSet",
    output: PathName | None,
    *,
    format: str | None = None,
    name: str | None = None,
    stations: "Experiment | PathName | None" = None,
    quantity: str | None = None,
    bandpass: tuple[float, float] | None = None,
    corners: int = 4,
    zerophase: bool = False,
) -> None:
    """Write traces in another format, a Green's function set for an inversion code, or an AXITRA run as a config.

    Args:
        source: Traces, as an ObsPy stream or trace, a path of a file or a folder, or several of these; a Green's
            function set, or its path; or the `axi.data` of an AXITRA run. "-" or None is stdin.
        output: A file, a folder ("DIR/"), or None for stdout. Traces in a folder are SAC files. A set needs a folder.
        format: For traces "tar", "sac", "mseed", "csv" or "npz"; by default it goes by the ending, and stdout gets
            tar. For a set "cps", "fk" or "pyrocko". For an AXITRA run "toml".
        name: fk's name of the model, or the id of the Pyrocko store. By default it is the folder's name.
        stations: For "cps", an experiment or a config whose receivers name the files, as MTTime needs.
        quantity: For "cps" and "fk", "displacement" or "velocity". By default it is what the reading program usually
            takes: velocity, or with `stations` displacement.
        bandpass: For "cps" and "fk", the low and high corners of a Butterworth band-pass, Hz.
        corners: The number of its poles at each corner.
        zerophase: Whether it runs forward and backward, or only forward.

    Raises:
        InputError: If the source cannot be read, the format cannot hold it, or an option does not go with the format.

    Example:
        >>> stream = synthseis.dwn("quake.toml", overrides=["time.dt=0.25", "time.duration=30"])
        >>> synthseis.convert(stream, "out/")
        >>> synthseis.convert("out/", "quake.mseed")
        >>> synthseis.info("quake.mseed").facts["traces"]
        '18 at 6 receivers'
    """
    format = format and format.lower()
    exports = formats_of(ExportFormat)
    if format in exports:
        _export(source, output, exports[format], name, stations, quantity, (bandpass, corners, zerophase))
        return
    options = {"name": name, "stations": stations, "quantity": quantity, "bandpass": bandpass, "zerophase": zerophase}
    if given := [option for option, value in options.items() if value]:
        raise InputError(f"{given[0]} applies to a Green's function set, with --format {listed(exports)}")
    if hasattr(source, "layout"):
        raise InputError(f"a Green's function set needs the format {listed(exports)}")
    sources = each_source(source)
    wants_config = format == "toml" or (format is None and os.fspath(output or "").lower().endswith(".toml"))
    if run := _axitra_data(sources, wants_config):
        _write_config(run, output, format)
    elif wants_config:
        raise InputError("only an AXITRA run converts to a config; name its axi.data")
    else:
        _refuse_sets(sources)
        check_destination(output, format)
        write_traces(as_traces(sources), output, format)


def _refuse_sets(sources: list) -> None:
    sets = formats_of(InputFormat)["greens"]
    for source in filter(is_path, sources):
        if head_of(source, 2) == b"PK":
            with open_input(source) as file:
                if sets.recognizes(file, source):
                    formats = listed(formats_of(ExportFormat))
                    raise InputError(f"{source} is a Green's function set; give --format {formats}")


def _axitra_data(sources: list, wants_config: bool) -> Path | None:
    """The input if it is an AXITRA run's axi.data; that of a folder, if a config is asked for or it has no traces."""
    if len(sources) > 1 or not is_path(source := sources[0]) or is_standard(source):
        return None
    if is_folder(source) and (wants_config or not any(Path(source).glob("*.[sS][aA][cC]"))):
        source = Path(source, "axi.data")
    head = head_of(source, _HEAD).replace(b"\0", b"").lower()
    return Path(source) if b"&input" in head or b"$input" in head else None


def _write_config(path: Path, output: PathName | None, format: str | None) -> None:
    """A folder gets the config and its model; a lone config names axi.data as its model."""
    from synthseis.formats.config.axitra_run import read_axitra_run
    from synthseis.formats.models.native import format_model

    ending = "" if is_stream(output) or is_folder(output) else Path(output or "").suffix.lower()
    if format not in (None, "toml") or (format is None and ending not in ("", ".toml")):
        raise InputError(f"{path} is an AXITRA run, which converts to a config (.toml); `model` converts its model")
    if output is not None and is_folder(output):
        check_folder(output)
        run = read_axitra_run(path)
        files = {"model.txt": format_model(run.model), "quake.toml": run.config("model.txt")}
        write_folder(output, ((name, text.encode()) for name, text in files.items()))
        return
    check_output(output, binary=False)
    model_file = path.resolve()
    if output is not None and not is_stream(output):
        model_file = Path(os.path.relpath(model_file, Path(output).resolve().parent))
    config = read_axitra_run(path).config(model_file.as_posix())
    with open_output(output, binary=False) as file:
        file.write(config)


def _export(
    source: Any,
    output: PathName | None,
    format: ExportFormat,
    name: str | None,
    stations: "Experiment | PathName | None",
    quantity: str | None,
    butterworth: tuple[tuple[float, float] | None, int, bool],
) -> None:
    from synthseis.api.greens import read_greens
    from synthseis.api.inputs import as_experiment
    from synthseis.formats.exports import cps
    from synthseis.formats.exports.functions import Band, Sampler
    from synthseis.processing.steps import check_bands
    from synthseis.synthesis.paths import offsets

    bandpass, corners, zerophase = butterworth
    check_bands(bandpass, None, None, corners, zerophase)
    if quantity not in (None, "displacement", "velocity"):
        raise InputError(f"quantity cannot be {quantity!r}; choose from displacement, velocity")
    given = {"stations": stations, "name": name, "quantity": quantity, "bandpass": bandpass}
    if refused := [option for option, value in given.items() if value is not None and option not in format.options]:
        raise InputError(f"{refused[0]} does not go with the format {format.name}")
    if output is None or is_stream(output):
        raise InputError(f"the format {format.name} is a folder of files; give -o DIR/")
    check_folder(output)
    if not hasattr(source, "layout"):
        paths = each_source(source)
        if len(paths) > 1 or not is_path(paths[0]):
            raise InputError(f"the format {format.name} is for one Green's function set, as `greens` writes it")
        source = read_greens(paths[0] or "-")
    usual = format.quantity if stations is None else "displacement"
    sampler = Sampler(source, quantity or usual, Band(*bandpass, corners, zerophase) if bandpass else None)
    if stations is not None:
        experiment = as_experiment(stations)
        experiment.require_geometry()
        distances = offsets(experiment.sources[:1], experiment.receivers)[0][0].tolist()
        cps.write_cps_stations(sampler, output, experiment.receivers, distances)
    elif "name" in format.options:
        format.writer(sampler, output, Path(output).resolve().name if name is None else name)
    else:
        format.writer(sampler, output)
