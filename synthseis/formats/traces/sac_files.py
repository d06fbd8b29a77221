"""Traces as SAC files: one alone, a folder of them, or a tar stream of them."""

import re
import time
from collections.abc import Collection, Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from synthseis.errors import InputError, notice
from synthseis.formats.destination import PathName, write_folder
from synthseis.formats.traces import sac
from synthseis.formats.traces.codes import check_sac_codes

if TYPE_CHECKING:
    from obspy import Trace

_UNSAFE_IN_NAMES = re.compile(r'[/\\:*?"<>|]')
_TOO_MANY = "a SAC file holds one trace, and there are more: give -o DIR/ for a file each, or write .tar"


def check_one_trace(codes: Collection[Sequence[str]]) -> None:
    check_sac_codes(codes)
    if len(codes) > 1:
        raise InputError(_TOO_MANY)


def decode_sac_file(content: bytes, name: str) -> list["Trace"]:
    return [sac.decode_sac(content, name)]


def encode_sac_file(traces: Sequence["Trace"]) -> bytes:
    sac.check_range(traces)
    if len(traces) > 1:
        raise InputError(_TOO_MANY)
    return sac.encode_sac(traces[0])[0]


def encode_sac_tar(traces: Sequence["Trace"]) -> Iterator[bytes]:
    from synthseis.formats.traces.tar_stream import encode_tar

    sac.check_range(traces)
    members = [(name, *sac.encode_sac(trace)) for name, trace in zip(_file_names(traces), traces, strict=True)]
    return encode_tar(members, int(time.time()))


def write_sac_folder(traces: Sequence["Trace"], folder: PathName) -> None:
    sac.check_range(traces)
    names = _file_names(traces)
    write_folder(folder, ((name, sac.encode_sac(trace)[0]) for name, trace in zip(names, traces, strict=True)))
    if others := sorted({path.name for path in Path(folder).glob("*.sac")} - set(names)):
        message = f"{folder} also holds {len(others)} SAC files from before, such as {others[0]}"
        notice(f"{message}; whatever reads the folder will take them too")


def _file_names(traces: Sequence["Trace"]) -> list[str]:
    """NET.STA.LOC.CHA.sac: never a path, never hidden, and distinct even where letter case does not count."""
    names, taken = [], set()
    for trace in traces:
        stem = _UNSAFE_IN_NAMES.sub(lambda match: f"%{ord(match[0]):02X}", trace.id)
        stem = "_" + stem if stem.startswith((".", "-")) else stem
        name, copy = f"{stem}.sac", 1
        while name.lower() in taken:
            copy += 1
            name = f"{stem}.{copy}.sac"
        taken.add(name.lower())
        names.append(name)
    return names
