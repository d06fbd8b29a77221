"""The table of methods. A line here gives a solver its command, with every shared option.

It names each class as text, so that `--help` loads no solver.
"""

import pkgutil
from collections.abc import Collection, Mapping
from typing import TYPE_CHECKING, NamedTuple

from synthseis.errors import InputError

if TYPE_CHECKING:
    from synthseis.experiment import Experiment
    from synthseis.solvers.protocol import Solver

ELASTIC = "point", "line", "fault"
"""The kinds of source that every method takes."""

_HARMONIC = "synthseis.solvers.wavenumber.harmonic.solver"
_REFUSALS = {
    "borehole": ("a [borehole]", "; for the formation without it, add --set borehole="),
    "acoustic": ('a source of type = "acoustic"', '; for this command use type = "explosion"'),
}


class Method(NamedTuple):
    """A method and its command.

    `products` names a solver for each thing that it can compute, the usual one first: a class in `module`, or else
    "module:Class". `takes` holds the kinds of source that it accepts, and "borehole" if it accepts one.
    """

    summary: str
    module: str
    products: Mapping[str, str]
    takes: Collection[str] = ELASTIC
    uses_ranks: bool = True

    def solver(self, product: str) -> type["Solver"]:
        name = self.products[product]
        return pkgutil.resolve_name(name if ":" in name else f"{self.module}:{name}")


METHODS = {
    "dwn": Method(
        "Complete seismograms in flat layers or a borehole.",
        "synthseis.solvers.wavenumber.solver",
        {"traces": "Seismograms", "snapshots": "synthseis.solvers.wavenumber.cartesian.snapshots:Maps"},
        takes=(*ELASTIC, "borehole"),
    ),
    "greens": Method(
        "A Green's function set, or a static or harmonic field.",
        "synthseis.solvers.wavenumber.cylindrical.library",
        {"greens": "Library", "field": f"{_HARMONIC}:Field", "integrand": f"{_HARMONIC}:Integrands"},
    ),
    "modes": Method(
        "Love and Rayleigh modes, and seismograms from their sum.",
        "synthseis.solvers.modes.solver",
        {
            "traces": "Seismograms",
            "dispersion": "Dispersion",
            "eigenfunctions": "Eigenfunctions",
            "kernels": "Kernels",
            "modes": "ModeSearch",
            "greens": "synthseis.solvers.modes.library:Library",
        },
    ),
    "beams": Method(
        "Gaussian beams: sound in a section, or surface waves over a map.",
        "synthseis.solvers.beams.solver",
        {"traces": "Seismograms", "field": "Field", "rays": "Fan"},
        takes=(*ELASTIC, "acoustic"),
    ),
    "fd2d": Method(
        "Seismograms by finite differences in a 2-D section.",
        "synthseis.solvers.fd2d.solver",
        {"traces": "Seismograms", "snapshots": "synthseis.solvers.fd2d.snapshots:Wavefield"},
    ),
    "rays": Method(
        "Trace rays from the source to each receiver.",
        "synthseis.solvers.rays.solver",
        {"arrivals": "Arrivals", "paths": "RayPaths", "fan": "Fan"},
        uses_ranks=False,  # it takes seconds, and a job script may run another config on each rank
    ),
}


def refuse_unsuited(experiment: "Experiment", takes: Collection[str]) -> None:
    """Refuse a borehole or a kind of source that is not among `takes`, and name the methods that can do it."""
    for kind in ["borehole"] * bool(experiment.borehole) + sorted(experiment.source_kinds):
        if kind not in takes:
            subject, advice = _REFUSALS.get(kind, (f"a {kind} source", ""))
            able = [name for name, method in METHODS.items() if kind in method.takes]
            raise InputError(f"{'only ' + ', '.join(able) if able else 'no method'} can do {subject}{advice}")
