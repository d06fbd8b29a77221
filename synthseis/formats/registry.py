"""The table of file formats. The readers and writers, `--format`, the help and the messages all come from it.

To add a format, write its module and put a record in `FORMATS`; `file_format` says what the fields mean. Of the
formats that recognize a file the first is taken, so the general ones come late. This module imports nothing heavy.
"""

from collections.abc import Iterable
from typing import TypeVar

from synthseis.formats.file_format import (
    ExportFormat,
    FigureFormat,
    Format,
    InputFormat,
    ModelFormat,
    ReportFormat,
    SourceFormat,
    StationFormat,
    TableFormat,
    TraceFormat,
)

_Subject = TypeVar("_Subject", bound=Format)

_MODE = "wave mode frequency"
_FIELD = "receiver component real imag"
_POWER_LAW = ('attenuation = "power-law"', "q_exponent", "reference_frequency")
_PLANET = ("flatten", "radius")

# fmt: off
FORMATS: list[Format] = [
    # Stored results
    InputFormat("greens", "stored.greens_set", recognize="is_greens_set", read="read_greens_set",
                holds="a Green's function set", describe="describe_greens_sets"),
    InputFormat("snapshots", "stored.snapshots", recognize="is_snapshots", read="read_snapshots",
                holds="snapshots", describe="describe_snapshots", draw="snapshots:draw_snapshots"),
    InputFormat("modes", "stored.mode_set", recognize="is_mode_set", read="read_mode_set",
                holds="a mode set", describe="describe_mode_sets"),

    # Tables of results
    TableFormat("dispersion", columns=f"{_MODE} phase_velocity group_velocity attenuation ellipticity",
                holds="modes' dispersion", draw="modes:draw_dispersion"),
    TableFormat("eigenfunctions", columns=f"{_MODE} depth horizontal vertical shear_stress normal_stress",
                holds="modes' eigenfunctions", draw="modes:draw_eigenfunctions"),
    TableFormat("kernels", columns=f"{_MODE} top thickness dc_dvp dc_dvs dc_drho dc_dthickness",
                holds="modes' kernels", draw="modes:draw_kernels"),
    TableFormat("integrand", columns=f"{_FIELD} curve wavenumber reduced_real reduced_imag",
                holds="an integrand table", draw="integrand:draw_integrand"),
    TableFormat("field", columns=_FIELD, holds="a field table", draw="fields:draw_fields"),
    TableFormat("fan", columns=f"{_MODE} item ray north east depth speed spreading",
                holds="a fan of rays", draw="beams:draw_fans"),
    TableFormat("paths", columns="phase ray north depth", holds="ray paths", draw="inputs:draw_paths"),

    # Experiments
    InputFormat("grid", "experiment_input", recognize="holds_grid", read="grid_experiment",
                holds="a model", describe="describe_experiment", draw="inputs:draw_experiment"),
    InputFormat("toml", "experiment_input", (".toml",), recognize="holds_config", read="config_experiment",
                holds="a model", describe="describe_experiment", draw="inputs:draw_experiment"),

    # Sources
    SourceFormat("QuakeML", "sources.quakeml", read="parse_quakeml", is_catalogue=True, sign=r"<(?:\w+:)?quakeml\b"),
    SourceFormat("FSP", "sources.fsp.reader", read="parse_fsp",
                 sign=r"^\s*%.*(?:FINITE-SOURCE RUPTURE|\bLoc\s*:\s*LAT\b|\bLAT\s+LON\s)"),
    SourceFormat("CMTSOLUTION", "sources.cmtsolution", read="parse_cmtsolution", is_catalogue=True,
                 sign=r"^\s*(?:Mrr|event name|half duration)\s*:"),
    SourceFormat("SRF", "sources.srf", read="parse_srf", sign=r"^\s*(?:PLANE|POINTS)\s+\d+\s*$"),

    # Any other table
    TableFormat("table", holds="a table"),

    # Traces. A file that none of these takes is offered to ObsPy.
    TraceFormat("tar", "traces.tar_stream", (".tar",), title="tar", recognize="is_tar", read="decode_tar",
                write="traces.sac_files:encode_sac_tar", check_codes="traces.codes:check_sac_codes", is_archive=True),
    TraceFormat("zip", "traces.zip_files", (".zip",), recognize="is_zip", read="decode_zip", is_archive=True),
    TraceFormat("sac", "traces.sac_files", (".sac",), title="SAC", recognize="traces.sac:is_sac",
                read="decode_sac_file", write="encode_sac_file", check_codes="check_one_trace", in_folders=True),
    TraceFormat("mseed", "traces.miniseed", (".mseed", ".miniseed"), title="miniSEED", recognize="is_miniseed",
                read="decode_miniseed", write="encode_miniseed", check_codes="traces.codes:check_miniseed_codes",
                in_folders=True),
    TraceFormat("csv", "traces.arrays", (".csv",), title="CSV", recognize="is_trace_csv", read="decode_csv",
                write="encode_csv", is_text=True),
    TraceFormat("npz", "traces.arrays", (".npz",), title=".npz", recognize="is_trace_npz", read="decode_npz",
                write="encode_npz"),
    TraceFormat("specfem", "traces.specfem", recognize_name="is_specfem", read="decode_specfem", in_folders=True),
    TraceFormat("su", "traces.su", recognize_name="is_su", read="decode_su", in_folders=True),

    # Layered models
    ModelFormat("synthseis", "models.native", read="parse_model", write="format_model"),
    ModelFormat("csv", "models.native", (".csv",), write="format_model", keywords={"as_csv": True}),  # read as ours
    ModelFormat("model96", "models.model96", recognize="is_model96", read="parse_model96", write="format_model96",
                aliases=("cps",), options=("flatten", *_POWER_LAW), is_unmistakable=True),
    ModelFormat("fk", "models.fk", read="parse_fk", write="format_fk",
                options=("top",), needs_q=True, losses="fk_losses"),
    ModelFormat("fk-ratio", "models.fk", read="parse_fk", write="format_fk", keywords={"has_ratio": True},
                aliases=("fk/k",), options=("top",), needs_q=True, losses="fk_losses"),
    ModelFormat("axitra", "models.axitra", recognize="is_axitra", read="parse_axitra", write="format_axitra",
                options=("top", 'attenuation = "kjartansson"'), needs_q=True, losses="axitra_losses",
                is_unmistakable=True),
    ModelFormat("pygrt", "models.pygrt", read="parse_pygrt", write="format_pygrt"),
    ModelFormat("geopsy", "models.geopsy", recognize="is_geopsy", read="parse_geopsy", write="format_geopsy",
                has_q=False),
    ModelFormat("geopsy-qp-qs", "models.geopsy", read="parse_geopsy", write="format_geopsy",
                keywords={"q_order": "qp-qs"}),
    ModelFormat("geopsy-qs-qp", "models.geopsy", read="parse_geopsy", write="format_geopsy",
                keywords={"q_order": "qs-qp"}),
    ModelFormat("nd", "models.taup", (".nd",), recognize="names_boundaries", read="parse_nd", write="format_nd",
                options=_PLANET, losses="taup_losses"),
    ModelFormat("tvel", "models.taup", (".tvel",), read="parse_tvel", write="format_tvel",
                options=_PLANET, has_q=False, losses="taup_losses"),

    # Stations. Those with no `read` give places, not epochs, and `stations.layouts` calls them by name.
    StationFormat("csv"),
    StationFormat("stationxml", "stations.stationxml", recognize="is_xml", read="parse_stationxml"),
    StationFormat("fdsn", "stations.fdsn_text", recognize="is_fdsn_text", read="parse_fdsn_text"),
    StationFormat("specfem", "stations.specfem", recognize="is_specfem", read="parse_specfem"),
    StationFormat("specfem2d"),
    StationFormat("sac"),

    # Green's function sets for inversion codes
    ExportFormat("cps", "exports.cps", write="write_cps_tree", options=("stations", "quantity", "bandpass")),
    ExportFormat("fk", "exports.fk", write="write_fk", options=("name", "quantity", "bandpass")),
    ExportFormat("pyrocko", "exports.pyrocko", write="write_pyrocko", options=("name",), quantity="displacement"),

    # The outputs of `plot` and `info`
    FigureFormat("png", suffixes=(".png",)),
    FigureFormat("pdf", suffixes=(".pdf",)),
    FigureFormat("svg", suffixes=(".svg",)),
    ReportFormat("text", "description", (".txt",), write="as_text"),
    ReportFormat("csv", "description", (".csv",), write="as_csv"),
    ReportFormat("json", "description", (".json",), write="as_json"),
]
# fmt: on


def formats_of(subject: type[_Subject]) -> dict[str, _Subject]:
    """The formats of one subject by name, in the table's order."""
    return {format.name: format for format in FORMATS if isinstance(format, subject)}


def trace_outputs() -> list[TraceFormat]:
    """The formats that traces are written in, as messages list them: seismologists' own first, and archives last."""
    written = [format for format in formats_of(TraceFormat).values() if format.write]
    return sorted(written, key=lambda format: (format.is_archive, not format.in_folders, format.name))


def endings(formats: Iterable[Format]) -> list[str]:
    """The usual ending of each format that has one."""
    return [format.suffixes[0] for format in formats if format.suffixes]


def listed(words: Iterable[str], last: str = "or") -> str:
    """The words as in "a, b or c"."""
    *others, final = words
    return f"{', '.join(others)} {last} {final}" if others else final
