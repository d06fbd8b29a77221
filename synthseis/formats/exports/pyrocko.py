"""A Pyrocko store of the scheme elastic10: displacement in m for a step of 1 N·m, with the vertical down.

    R = f0 g0 + a1 g1 + Mdd g2 + f5 g8,   T = −b2 g3 − b1 g4,   down = f0 g5 + a1 g6 + Mdd g7 + f5 g9

f0 and f5 are the tensor's radial and transverse diagonal entries. A store is three files: `config` (YAML, in metres),
`traces` (float32 samples) and `index` (a count, the interval, and an entry a trace).
"""

import re
import struct
import textwrap
from pathlib import Path

import numpy as np

from synthseis._version import __version__
from synthseis.errors import InputError, notice
from synthseis.formats.destination import PathName, open_output, require_space
from synthseis.formats.exports.functions import Functions, Sampler
from synthseis.formats.models.taup import format_nd
from synthseis.synthesis.sets.greens_set import Layout

_ENTRY = np.dtype([("offset", "<u8"), ("first", "<i4"), ("count", "<u4"), ("begin", "<f4"), ("end", "<f4")])
_RESERVED = 32  # bytes at the start of `traces`; small offsets are flags, and 0 marks a missing trace
_ID = re.compile(r"[A-Za-z][A-Za-z0-9._]{0,64}")
_LONE_STEP = 1.0  # km, for an axis of one node
_PHASES = """\
tabulated_phases:
- !pf.TPDef
  id: any_P
  definition: p,P,\\p,\\P
- !pf.TPDef
  id: any_S
  definition: s,S,\\s,\\S
"""


def write_pyrocko(sampler: Sampler, folder: PathName, name: str) -> None:
    """A store with the id `name`: of type A, or of type B for several receiver depths."""
    layout = sampler.greens.layout
    if not _ID.fullmatch(name):
        raise InputError(
            f"{name!r} cannot be a store's id, which is a letter and then letters, digits, . or _; give --name"
        )
    config = _config(layout, name)
    if Path(folder, "index").exists() and any(any(Path(folder, part).glob("*")) for part in ("phases", "decimated")):
        raise InputError(f"{folder} holds a store with tables made from its old contents; name another folder")
    entries = np.zeros((*layout.nodes[::-1], 10), _ENTRY)
    require_space(Path(folder, "traces"), 4.0 * entries.size * layout.npts)
    is_singular, offset = layout.is_singular, _RESERVED
    with open_output(Path(folder, "traces"), binary=True) as file:
        file.write(bytes(_RESERVED))
        for level, source_index, index in np.ndindex(entries.shape[:3]):
            if not is_singular[index, source_index, level]:
                for number, samples in enumerate(_elastic10(sampler.whole((index, source_index, level)))):
                    entry = offset, sampler.first_sample, len(samples), samples[0], samples[-1]
                    entries[level, source_index, index, number] = entry
                    offset += file.write(samples.tobytes())
    with open_output(Path(folder, "index"), binary=True) as file:
        file.write(struct.pack("<Qf", entries.size, layout.time.dt) + entries.tobytes())
    with open_output(Path(folder, "config"), binary=False) as file:
        file.write(config)
    if is_singular.any():
        notice(f"{name}: the nodes where the receiver is at the source are left empty")


def _elastic10(functions: Functions) -> np.ndarray:
    def in_plane(component: str) -> tuple[np.ndarray, ...]:
        ss, ds, dd, ex = (functions[component, source] for source in ("SS", "DS", "DD", "EX"))
        return ss / 2 - dd / 6 + ex / 3, ds, (dd + ex) / 3, -ss / 2 - dd / 6 + ex / 3

    (*radial, radial_across), (*down, down_across) = in_plane("r"), in_plane("d")
    return np.array([*radial, functions["t", "SS"], functions["t", "DS"], *down, radial_across, down_across], "<f4")


def _config(layout: Layout, name: str) -> str:
    has_levels = len(layout.receiver_depths) > 1
    lines = [
        f"--- !pf.ConfigType{'B' if has_levels else 'A'}",
        f"id: '{name}'",
        "modelling_code_id: synthseis",
        f"description: 'Computed by synthseis {__version__}, {layout.method} method, to {layout.time.band_limit:g} Hz'",
        "earthmodel_1d: |2",
        textwrap.indent(format_nd(layout.model), "  ").rstrip("\n"),
        f"sample_rate: {_number(1 / layout.time.dt)}",
        "component_scheme: elastic10",
        "stored_quantity: displacement",
        _PHASES + "ncomponents: 10",
        *(
            _axis("receiver_depth", layout.receiver_depths)
            if has_levels
            else [f"receiver_depth: {_number(1e3 * layout.receiver_depths[0])}"]
        ),
        *_axis("source_depth", layout.source_depths),
        *_axis("distance", layout.distances),
    ]
    return "\n".join(lines) + "\n"


def _axis(key: str, values: np.ndarray) -> list[str]:
    step = (values[-1] - values[0]) / (len(values) - 1) if len(values) > 1 else _LONE_STEP
    if np.abs(values - values[0] - step * np.arange(len(values))).max() > 1e-6 * step:
        raise InputError(
            f"a Pyrocko store needs evenly spaced {key}s; "
            f"make the set with greens.{key}s = {{ start = {values[0]:g}, stop = {values[-1]:g}, step = ... }}"
        )
    ends = {"min": values[0], "max": values[-1], "delta": step}
    return [f"{key}_{end}: {_number(1e3 * value)}" for end, value in ends.items()]


def _number(value: float) -> str:
    """With a point and no exponent, which YAML could take for text."""
    return np.format_float_positional(value, precision=15, fractional=False, trim="0")
