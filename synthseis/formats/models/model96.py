"""The model96 layout of Computer Programs in Seismology: keywords, a line of headings, then a row a layer."""

import math
import re

import numpy as np

from synthseis.errors import InputError
from synthseis.experiment import Attenuation, Model
from synthseis.formats.models.layers import build_model, table_text
from synthseis.formats.text.decoding import excerpt
from synthseis.formats.text.number_rows import Numbers, as_numbers, check_widths, split_rows

_HEADINGS = "H(KM) VP(KM/S) VS(KM/S) RHO(GM/CC) QP QS ETAP ETAS FREFP FREFS"
_LACKING = {
    "TRANSVERSE ISOTROPIC": "transversely isotropic (anisotropic) models are not supported",
    "ANISOTROPIC": "anisotropic models are not supported",
    "2-D": "only 1-D models are supported",
    "3-D": "only 1-D models are supported",
    "VARIABLE VELOCITY": "gradients are not supported in model96; write the model as a TauP .nd file, which has them",
}
_KEYWORDS = (("ISOTROPIC",), ("KGS",), ("FLAT EARTH", "SPHERICAL EARTH"), ("1-D",), ("CONSTANT VELOCITY",))
_HEADER_LINES = 12
_MOST_LINES_ABOVE = 40


def is_model96(text: str) -> bool:
    lines = _keyword_lines(text)
    return "MODEL.01" in lines or ("MODEL" in lines and any(line.endswith("ISOTROPIC") for line in lines))


def parse_model96(text: str, name: str) -> Model:
    """A Q below 1 is 1/Q. SPHERICAL EARTH sets `flatten`, and the columns η and f_ref set the Q law."""
    lines = _keyword_lines(text)
    first = next((index for index, line in enumerate(lines) if line in ("MODEL.01", "MODEL")), None)
    if first is None:
        raise InputError("is not a model96 file, which starts with MODEL.01")
    keywords = [(number, line) for number, line in enumerate(lines[first + 1 :], first + 2) if line]
    if len(keywords) > 1 and (keywords[0][1] not in (*_LACKING, "ISOTROPIC") or keywords[1][1].endswith("ISOTROPIC")):
        del keywords[0]  # the title
    if len(keywords) < len(_KEYWORDS):
        raise InputError("the model96 header is cut short")
    for (number, line), allowed in zip(keywords, _KEYWORDS, strict=False):
        if line in _LACKING:
            raise InputError(f"line {number}: {line}: {_LACKING[line]}")
        if line not in allowed:
            raise InputError(f"line {number}: a model96 file has {' or '.join(allowed)} here, not {excerpt(line)}")
    last = next((number for number, line in keywords if re.match(r"H\w*\b.*VP.*VS", line)), first + _HEADER_LINES)
    rows = as_numbers(split_rows(text, last + 1), text)
    if not rows:
        raise InputError(f"has no rows of numbers under its {_HEADER_LINES} lines of header")
    check_widths(rows, (6, 10), _HEADINGS)
    if above := [row for row in rows[:-1] if row.values[0] < 0]:
        raise InputError(
            f"line {above[0].line}: negative thicknesses (layers above depth 0) are not supported, since depth starts "
            f"at the top; make them positive, and add {-sum(row.values[0] for row in above):g} km to every depth"
        )
    rows = [Numbers(line, [*values[:4], *map(_quality, values[4:6]), *values[6:]]) for line, values in rows]
    layers = [Numbers(line, values[:6]) for line, values in rows]
    return build_model(layers, attenuation=_attenuation(rows), flatten=keywords[2][1] == "SPHERICAL EARTH")


def format_model96(model: Model) -> str:
    law = model.attenuation
    header = ["MODEL.01", "Written by synthseis", "ISOTROPIC", "KGS"]
    header += ["SPHERICAL EARTH" if model.flatten else "FLAT EARTH", "1-D", "CONSTANT VELOCITY"]
    header += ["LINE08", "LINE09", "LINE10", "LINE11", _HEADINGS]
    qualities = (np.where(np.isinf(column) | model.is_elastic, 0.0, column) for column in (model.qp, model.qs))
    exponent, frequency = ([value] * len(model) for value in (law.q_exponent or 0.0, law.reference_frequency))
    layers = model.thickness, model.vp, model.vs, model.rho
    return "\n".join(header) + "\n" + table_text(*layers, *qualities, exponent, exponent, frequency, frequency)


def _keyword_lines(text: str) -> list[str]:
    """The first lines in capitals, with single spaces in place of whatever a spreadsheet put between words."""
    lines = text.split("\n", _MOST_LINES_ABOVE)[:_MOST_LINES_ABOVE]
    return [" ".join(re.sub('[,;"]', " ", line.partition("#")[0]).upper().split()) for line in lines]


def _quality(value: float) -> float:
    return math.inf if value == 0 else 1 / value if 0 < value < 1 else value


def _attenuation(rows: list[Numbers]) -> Attenuation:
    """The one law of all the waves that lose energy. CPS takes a reference frequency of 0 as 1 Hz."""
    laws = [
        (line, values[6 + wave], values[8 + wave] or 1.0)
        for line, values in rows
        for wave in (0, 1)
        if len(values) > 6 and values[1 + wave] and math.isfinite(values[4 + wave])
    ]
    if not laws:
        return Attenuation()
    first, exponent, frequency = laws[0]
    for line, other_exponent, other_frequency in laws:
        if (other_exponent, other_frequency) != (exponent, frequency):
            which = "exponents of Q (ETAP, ETAS)" if other_exponent != exponent else "frequencies FREFP and FREFS"
            raise InputError(f"line {line}: {which} that differ between layers or between waves are not supported")
    if frequency < 0 or abs(exponent) >= 1:
        raise InputError(f"line {first}: ETA must lie strictly between -1 and 1, and FREF must be positive")
    return Attenuation("power-law", frequency, exponent) if exponent else Attenuation("futterman", frequency)
