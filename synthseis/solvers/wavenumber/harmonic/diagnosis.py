"""Kernels, integrands and partial integrals against wavenumber, with and without Hisada's asymptote."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from synthseis.errors import InputError
from synthseis.experiment import Experiment, Receiver
from synthseis.experiment.checks import require_positive
from synthseis.experiment.earth.flattening import spreading_factor
from synthseis.solvers.wavenumber.geometry import POINT
from synthseis.solvers.wavenumber.harmonic.adaptive import Effort, Integrand
from synthseis.solvers.wavenumber.harmonic.asymptote import Asymptote
from synthseis.solvers.wavenumber.harmonic.fields import check_harmonic
from synthseis.solvers.wavenumber.layers.integrands import Expansion
from synthseis.solvers.wavenumber.quadrature import gauss_panels
from synthseis.synthesis.basis import Basis
from synthseis.synthesis.paths import DepthPair, offsets, path_weights

MOST_RECEIVERS = 50
FIELDS = ("displacement", "stress")
_SAMPLES = 600
_SOURCE_SUFFIXES = {"VF": "z", "HF": "x"}
# Hisada's names for a field's horizontal P-SV, horizontal SH and vertical amplitude.
_KERNEL_NAMES = {"displacement": ("V1", "H1", "V2"), "stress": ("V3", "H2", "V4")}


class Curves(NamedTuple):
    """One receiver's curves. Arrays are [plain or reduced, name or component, wavenumber]."""

    wavenumbers: np.ndarray  # 1/km
    kernel_names: list[str]
    kernels: np.ndarray
    integrands: np.ndarray
    integrals: np.ndarray
    limits: np.ndarray  # [component]: what the solver gives


def diagnose(experiment: Experiment, frequency: float, max_wavenumber: float | None) -> Iterator[Curves]:
    """The curves of each receiver. "Reduced" has the asymptote taken off, and in the integrals its integral added."""
    check_harmonic(experiment, frequency)
    require_positive(**{"--max-wavenumber": max_wavenumber})
    if len({source.place for source in experiment.sources}) > 1 or any(s.line for s in experiment.sources):
        raise InputError("--emit integrand needs point sources that are all at one place")
    if len(experiment.receivers) > MOST_RECEIVERS:
        raise InputError(f"--emit integrand takes {MOST_RECEIVERS} receivers at most, not {len(experiment.receivers)}")
    expansion = Expansion(Basis.for_sources(FIELDS, experiment.sources))
    return (_curves(experiment, expansion, receiver, frequency, max_wavenumber) for receiver in experiment.receivers)


def _curves(
    experiment: Experiment, expansion: Expansion, receiver: Receiver, frequency: float, end: float | None
) -> Curves:
    """The plain curves are Hisada (1994) eqs 11 and 12, and the reduced ones eqs 20 and 21, up to `end` (1/km)."""
    distance, azimuth = offsets(experiment.sources, [receiver])
    pair = DepthPair(experiment.sources[0].place.depth, receiver.place.depth, distance[0])
    integrand = Integrand(experiment.layers, pair, expansion, POINT, frequency, Effort.of(experiment.dwn.tolerance))
    asymptote = Asymptote.of(integrand.column, integrand.omega)
    weights = path_weights(expansion.basis, experiment.sources, [receiver], azimuth).sum(axis=(0, 1))
    weights *= spreading_factor(experiment.layers, distance[0, 0])
    to_components = (weights * integrand.column.scales[0]) @ expansion.assembly

    def bessels(k: np.ndarray) -> np.ndarray:
        tables = POINT.tables(expansion.order_slices, pair.distances, k, np.ones(1))
        return np.concatenate([tables[order] for order in expansion.orders])

    end = end or max(10 * integrand.last_pole, 60 / np.hypot(distance[0, 0], asymptote.gap))
    k = np.linspace(0, end, _SAMPLES + 1)[1:]
    plain = integrand.at(k)
    rows = np.array([plain, plain - asymptote.at(k)])

    edges = integrand.panels(k, distance[0, 0])
    nodes, node_weights = (values.ravel() for values in gauss_panels(edges[:-1], edges[1:]))
    moments = integrand.moments(edges).reshape(len(plain), -1)
    terms = to_components @ (np.array([moments, moments - asymptote.at(nodes) * node_weights]) * bessels(nodes))
    integrals = np.cumsum(terms, axis=-1)[..., np.searchsorted(nodes, k) - 1]
    # Eqs 20 and 21 add the asymptote's whole integral to that of the remainder.
    integrals[1] += (to_components @ asymptote.integral(distance[0, 0]))[:, None]
    names, to_kernels = _kernel_matrix(expansion)
    limits = weights @ integrand.functions(pair.distances)[0]
    return Curves(k, names, to_kernels @ rows, to_components @ (rows * bessels(k)), integrals, limits)


def _kernel_matrix(expansion: Expansion) -> tuple[list[str], np.ndarray]:
    """V1 to V4, H1 and H2 of Hisada (1994) eqs 11 and 12 for each unit source, as a matrix that acts on the rows."""
    kernels: dict[str, np.ndarray] = {}
    for index, row in enumerate(expansion.rows):
        in_plane, transverse, vertical = _KERNEL_NAMES[row.field]
        shares = {}
        if row.part == "vertical":
            shares = {vertical: -1.0}
        elif row.part == "horizontal":
            has_sh = any(other.side < 0 and other.source == row.source for other in expansion.rows)
            shares = {in_plane: 0.5, transverse: -0.5 * row.side} if has_sh else {in_plane: 1.0}
        for name, share in shares.items():
            suffix = _SOURCE_SUFFIXES.get(row.source, f"_{row.source}")
            kernels.setdefault(name + suffix, np.zeros(len(expansion.rows)))[index] = share
    return sorted(kernels), np.array([kernels[name] for name in sorted(kernels)])
