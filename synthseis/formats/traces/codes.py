"""The network, station, location and channel codes that SAC and miniSEED can hold. None is ever cut to fit."""

from collections.abc import Iterable, Sequence

from synthseis.errors import InputError
from synthseis.formats.traces import miniseed, sac

_CODE_NAMES = ("network", "station", "location", "channel")


def check_sac_codes(codes: Iterable[Sequence[str]]) -> None:
    for code in codes:
        _check_code(code, "SAC", sac.CODE_LENGTHS)


def check_miniseed_codes(codes: Iterable[Sequence[str]]) -> None:
    for code in codes:
        _check_code(code, "miniSEED", miniseed.CODE_LENGTHS)


def _check_code(code: Sequence[str], format: str, lengths: Sequence[int]) -> None:
    for kind, text, length, in_sac in zip(_CODE_NAMES, code, lengths, sac.CODE_LENGTHS, strict=False):
        if not (text.isascii() and text.isprintable()):
            fault = f"has characters that {format} cannot hold (it takes plain ASCII)"
        elif len(text) > length:
            fault = f"is longer than the {length} characters that {format} holds"
        elif text != text.strip() or (" " in text if format != "SAC" else text.startswith("-12345")):
            fault = f"would not read back from {format}, which drops blanks and takes -12345 for no value"
        else:
            continue
        others = "SAC files, .npz or .csv" if length < len(text) <= in_sac else ".npz or .csv"
        raise InputError(f"the {kind} code {text!r} {fault}; rename it, or write {others} (in a pipe, --format npz)")
