"""Synthetic seismograms in a layered Earth.

The public API is the names in `__all__`, here and in `synthseis.experiment`. Each of these is imported at first use,
so that a command pays only for what it needs.
"""

import importlib
from typing import Any

from synthseis._version import __version__

_EXPORTS = {
    "errors": ("AccuracyWarning", "GravityWarning", "InputError", "SynthseisWarning"),
    "formats.config": ("read_config",),
    "formats.traces.output": ("read_traces",),
    "api.beams": ("beam_field", "beam_rays", "sum_beams"),
    "api.catalogue": ("synth_catalogue",),
    "api.compare": ("compare",),
    "api.compile": ("compile_solvers",),
    "api.convert": ("convert",),
    "api.dispersion": ("dispersion",),
    "api.dwn": ("dwn", "dwn_snapshots", "plan_dwn"),
    "api.fd2d": ("fd2d", "fd2d_snapshots", "plan_fd2d"),
    "api.fd2to3": ("fd2to3",),
    "api.filter": ("filter_traces",),
    "api.greens": ("greens", "plan_greens", "synth"),
    "api.harmonic": ("harmonic", "integrand"),
    "api.info": ("info",),
    "api.init": ("init",),
    "api.inputs": ("read_greens", "read_modes"),
    "api.model": ("model",),
    "api.modes": ("find_modes", "mode_greens", "mode_table", "sum_modes"),
    "api.plot": ("draw",),
    "api.rays": ("trace_rays",),
}
_HOMES = {name: module for module, names in _EXPORTS.items() for name in names}

__all__ = ["__version__", *sorted(_HOMES)]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
