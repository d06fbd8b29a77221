"""SPECFEM2D's ASCII seismograms: NET.STA.CHA.semd, with two columns, time and SI value."""

import re
from pathlib import PurePath
from typing import Any

import numpy as np
from obspy import Trace

from synthseis.errors import InputError
from synthseis.formats.text.columns import Column, parse_sheet
from synthseis.formats.text.decoding import blame, decode_text
from synthseis.formats.traces.sac import trace_from_header

EPOCH = {"nzyear": 1970, "nzjday": 1, "nzhour": 0, "nzmin": 0, "nzsec": 0, "nzmsec": 0}

_NAME = re.compile(r"(?:(?:([^.]*)\.)?(.+)\.([^.]+)|(.+))\.sem([dvap])(?:\.gz)?", re.IGNORECASE)
_QUANTITIES = {"d": (6, "m"), "v": (7, "m/s"), "a": (8, "m/s2"), "p": (5, "Pa")}
_COLUMNS = {"time": Column("s", ("t",)), "value": Column(None, ("amplitude", "displacement", "velocity", "pressure"))}
_PLAIN = re.compile(rb"(?:[ \t]*[-+.0-9Ee]+[ \t]+[-+.0-9Ee]+[ \t]*\r?\n)+")
_JITTER = 0.05  # of a step


def is_specfem(name: str) -> bool:
    return bool(_NAME.fullmatch(PurePath(name).name))


def quantity_header(letter: str) -> dict[str, Any]:
    """The SAC fields for the letter d, v, a or p."""
    return dict(zip(("idep", "kuser0"), _QUANTITIES[letter.lower()], strict=True))


def decode_specfem(content: bytes, name: str) -> list[Trace]:
    """The one trace. Time 0 is the centre of the source's wavelet, which the SAC label `ko` = "centre" records."""
    match = _NAME.fullmatch(PurePath(name).name)
    assert match is not None
    with blame(name):
        times, values = _columns(content, name)
        if len(times) < 2:
            raise InputError("has only one sample")
        step = float(times[-1] - times[0]) / (len(times) - 1)
        is_uneven = np.abs(times - times[0] - step * np.arange(len(times))) > _JITTER * step
        if not step > 0 or is_uneven.any():
            row = int(np.argmax(np.abs(np.diff(times) - np.median(np.diff(times))))) + 1
            raise InputError(f"times must rise in even steps, but sample {row + 1} is at {times[row]:g} s")
    short = float(f"{step:.5g}")  # single-precision times blur the last digits
    header = EPOCH | quantity_header(match[5]) | {"b": float(times[0]), "o": 0.0, "ko": "centre"}
    header["delta"] = short if abs(short - step) < 1e-6 * step else step
    header |= {"knetwk": match[1] or "", "kstnm": match[2] or match[4], "kcmpnm": match[3] or ""}
    return [trace_from_header(values, header, name)]


def _columns(content: bytes, name: str) -> tuple[np.ndarray, np.ndarray]:
    if _PLAIN.fullmatch(content):  # as the solver wrote it, which reads far faster
        try:
            numbers = np.array(content.split(), float)
            return numbers[::2], numbers[1::2]
        except ValueError:
            pass
    sheet = parse_sheet(decode_text(content, name), _COLUMNS, name)
    if (width := len(sheet.rows[0].cells)) != 2:
        raise InputError(f"line {sheet.rows[0].line} has {width} columns; there must be two, time and value")
    sheet.names = sheet.names if set(sheet.names) == set(_COLUMNS) else list(_COLUMNS)
    columns = sheet.numbers(list(_COLUMNS))
    for column, cells in columns.items():
        if None in cells:
            raise InputError(f"line {sheet.rows[cells.index(None)].line} has no {column}")
    return np.array(columns["time"], float), np.array(columns["value"], float)
