"""Station lists in every layout: tell which one a file has, and place its receivers."""

import os
from dataclasses import replace
from datetime import datetime

from synthseis.errors import InputError
from synthseis.experiment import Place
from synthseis.experiment.checks import require_choice
from synthseis.formats.file_format import StationFormat
from synthseis.formats.input_file import input_name
from synthseis.formats.registry import formats_of
from synthseis.formats.stations import recordings, specfem
from synthseis.formats.stations.epochs import sites_of
from synthseis.formats.stations.native import parse_sites
from synthseis.formats.stations.placing import Site
from synthseis.formats.text.decoding import blame, read_text


def read_stations(
    path: str | os.PathLike,
    origin: Place,
    *,
    format: str | None = None,
    depth: float | None = None,
    surface: float | None = None,
    when: datetime | None = None,
) -> list[Site]:
    """The receivers in a file or a folder of recordings, placed about the first source `origin`.

    `depth` (km) replaces the sensors' depths. `surface` is z (km) at the top of a SPECFEM2D model. The time `when`
    picks among a station's epochs.
    """
    formats = formats_of(StationFormat)
    if format is not None:
        require_choice("format", format := format.lower(), formats)
    if surface is not None and format != "specfem2d":
        raise InputError('surface goes with format = "specfem2d"')
    if format == "sac" or (format is None and recordings.holds_recordings(path)):
        return _at_depth(recordings.read_recordings(path, origin), depth)
    text, name = read_text(path), input_name(path)
    format = format or next((each.name for each in formats.values() if each.recognizes(text, name)), "csv")
    if format == "csv":
        return parse_sites(text, name, origin, depth)
    with blame(name):
        if format == "specfem2d":
            return _at_depth(specfem.parse_specfem2d(text, name, surface or 0.0), depth)
        return _at_depth(sites_of(formats[format].reader(text, name), name, origin, when), depth)


def _at_depth(sites: list[Site], depth: float | None) -> list[Site]:
    return sites if depth is None else [site._replace(place=replace(site.place, depth=depth)) for site in sites]
