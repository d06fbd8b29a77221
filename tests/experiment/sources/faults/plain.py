"""A fault as a plain, dense sum of points, which shares nothing with the product's cells."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.polynomial.legendre import leggauss

from synthseis.exact.stokes import stokes
from synthseis.experiment import Place, PointSource
from synthseis.experiment.sources.time_functions import Gaussian

PULSE = Gaussian(0.45, 2.2)


@dataclass(frozen=True)
class Plain:
    """A metre of left-lateral slip on a vertical fault that runs north from its hypocentre, on the top edge.

    The rupture has one of `speeds` in each of so many equal parts along strike.
    """

    length: float = 4.0
    width: float = 1.0
    top: float = 2.0
    speeds: tuple = (2.5,)

    def toml(self, npts=60):
        return (
            f'[time]\ndt = 0.25\nnpts = {npts}\n[output]\nquantity = "velocity"\n[[source]]\ntype = "fault"\n'
            f"strike = 0\ndip = 90\nrake = 0\nslip = 1\nlength = {self.length}\nwidth = {self.width}\n"
            f"top_depth = {self.top}\nhypocentre = [0, 0]\nrupture_velocity = {list(self.speeds)}\n"
            f'stf = {{ type = "gaussian", sigma = {PULSE.sigma}, peak_time = {PULSE.peak_time} }}\n'
        )

    def points(self, model):
        """Gauss's rule on 6 × 1 parts of the fault."""
        (along, lengths), (down, widths) = _rule(self.length, 6, 7), _rule(self.width, 1, 10)
        edges = np.linspace(0, self.length, len(self.speeds) + 1)
        slowness = np.interp(along, edges, np.append(0, np.cumsum(np.diff(edges) / self.speeds))) / along
        rigidity = (1e9 * model.rho * model.vs**2)[model.layer_at(self.top + down)]
        return [
            PointSource(
                Place(x, 0, self.top + z),
                tensor=(0, 0, 0, 1e6 * mu * dx * dz, 0, 0),
                stf=PULSE,
                delay=s * np.hypot(x, z),
            )
            for x, dx, s in zip(along, lengths, slowness, strict=True)
            for z, dz, mu in zip(down, widths, rigidity, strict=True)
        ]

    def as_points(self, experiment):
        return replace(experiment, sources=self.points(experiment.layers))


def _rule(size, parts, order):
    nodes, weights = leggauss(order)
    step = size / parts
    return step * (np.arange(parts)[:, None] + (1 + nodes) / 2).ravel(), np.tile(step * weights / 2, parts)


def stokes_spectra(experiment, omega):
    """[receiver, frequency, component]: the displacement in a full space if every source is an impulse at its delay."""
    return np.array(
        [
            sum(
                stokes(experiment.layers, source, (at.north, at.east, at.depth), omega)
                * np.exp(-1j * omega * source.delay)[:, None]
                for source in experiment.sources
            )
            for at in (receiver.place for receiver in experiment.receivers)
        ]
    )


def stokes_records(experiment):
    """[receiver, component, sample]: the velocity for `PULSE`, which the band holds whole."""
    times, period = experiment.time.dt * np.arange(experiment.time.npts), 32.0
    omega = 2 * np.pi / period * (np.arange(2 * period) + 0.5)
    spectra = stokes_spectra(experiment, omega) * PULSE.spectrum(omega)[:, None]
    return 2 / period * (spectra.swapaxes(1, 2) @ np.exp(1j * np.outer(omega, times))).real
