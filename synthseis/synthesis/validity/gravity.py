"""Where the gravity that flat models lack would change a result: water surfaces, floating plates, very soft ground.

Lifting an interface by w against a jump Δρ in density takes a pressure Δρ g w. Each estimate here is that pressure's
share of all that resists the motion, at the wavenumber that the signal has there. It measures the local change in
amplitude and speed, and not the phase that a small change in speed builds up over many wavelengths.
Units are km, s and g/cm³.
"""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from synthseis.errors import GravityWarning, warn
from synthseis.experiment import Experiment, Model
from synthseis.experiment.earth.model import CORE_DEPTH, is_earth
from synthseis.synthesis.accuracy_warnings import name_some
from synthseis.synthesis.basis import FORCES, ORDERS, Basis
from synthseis.synthesis.paths import offsets
from synthseis.synthesis.sets.greens_set import Block, Layout
from synthseis.synthesis.timing import onset, silent_receivers, window_starts

GRAVITY = 9.81e-3  # km/s²
SOFT = 0.3  # km/s; in stiffer ground gravity matters only on the scale of a planet
_NOTICEABLE = 0.01
_RAYLEIGH_GAIN = 0.109  # δc/c over g/(k vs²) on an incompressible half-space (Bromwich)
_LEAST_JUMP = 0.05  # of a fluid's density
_FARTHEST_RIPPLE = 100.0  # kr
_MOST_PHASE = 3.0  # the gain of a change in speed over the first wavelength
_WAVENUMBERS = np.geomspace(1e-7, 1e7, 281)
_MOST_SOURCES, _MOST_RECEIVERS, _MOST_DISTANCES = 8, 100, 4
_TAPER = 0.15  # share of the window


class _Path(NamedTuple):
    """Columns [record, 1], but for `is_force`."""

    distance: np.ndarray
    source_depth: np.ndarray
    receiver_depth: np.ndarray
    duration: np.ndarray  # s that a wave has to get there
    is_force: bool


class FluidTop:
    """The top of the fluid layer `layer`, bare or under the solid layers from `first` on."""

    def __init__(self, model: Model, first: int, layer: int, jump: float) -> None:
        self.model, self.top, self.depth = model, model.tops[first], model.tops[layer]
        self.buoyancy, self.density = GRAVITY * jump, model.rho[layer]
        self.floor = np.append(model.tops[layer:][~model.is_fluid[layer:]], np.inf)[0]
        thickness, vp, vs, rho = (column[first:layer] for column in (model.thickness, model.vp, model.vs, model.rho))
        self.mass, self.bending, self.rigidity = float(rho @ thickness), 0.0, 0.0
        self.words = f"the fluid surface at {self.depth:g} km"
        if first < layer:
            moduli, middles = 4 * rho * vs**2 * (1 - (vs / vp) ** 2) * thickness, thickness.cumsum() - thickness / 2
            self.bending = moduli @ ((middles - np.average(middles, weights=moduli)) ** 2 + thickness**2 / 12)
            self.rigidity = np.average(rho * vs**2, weights=thickness)
            self.words = f"the plate that floats on layer {layer + 1}"

    def _stiffness(self, k: np.ndarray) -> np.ndarray:
        """Buoyancy, and the cover's pressure for a unit lift: that of a thin plate, or at most of a half-space."""
        cover = 1 / (1 / (self.bending * k**4) + 1 / (2 * self.rigidity * k)) if self.bending else 0 * k
        return self.buoyancy + cover

    def _inertia(self, k: np.ndarray) -> np.ndarray:
        return self.mass + self.density / (k * np.tanh(k * (self.floor - self.depth)))

    def share_at(self, omega: np.ndarray, k: np.ndarray) -> np.ndarray:
        return self.buoyancy / (self._stiffness(k) + omega**2 * self._inertia(k))

    def share(self, omega: np.ndarray, path: _Path) -> np.ndarray:
        """[record, frequency]: in the near field, or in the flexural and gravity waves that arrive in time."""
        curve = np.sqrt(self._stiffness(_WAVENUMBERS) / self._inertia(_WAVENUMBERS))
        k = np.exp(np.interp(np.log(omega), np.log(curve), np.log(_WAVENUMBERS)))
        speed = np.interp(k, _WAVENUMBERS, np.gradient(curve, _WAVENUMBERS))
        depths = np.array([path.source_depth, path.receiver_depth])
        apart = np.abs(depths - np.clip(depths, self.top, self.depth)).sum(axis=0)
        reach = np.hypot(path.distance, apart)
        near = self.share_at(omega, k / np.maximum(k * reach, 1))
        arrives = (speed * path.duration > path.distance) & (bool(self.bending) | (k * reach < _FARTHEST_RIPPLE))
        wave = self.share_at(omega, k) * arrives * np.minimum((k * reach) ** 2 * np.exp(-k * apart), 1)
        wave *= np.clip(k * path.distance / 2, 1, _MOST_PHASE)
        # Close to the source its direct field hides what the fluid's top sends back.
        direct = np.hypot(path.distance, depths[0] - depths[1])
        reflected = np.hypot(path.distance, np.abs(depths - self.depth).sum(axis=0))
        weight = (direct / np.maximum(reflected, 1e-30)) ** (1 if path.is_force else 2)
        # Between two points under the fluid only its load is felt, against the ground's stiffness 2μk.
        if np.isfinite(self.floor):
            rigidity = (self.model.rho * self.model.vs**2)[self.model.layer_at(self.floor + direct / 2)]
            load = self.buoyancy * direct / np.maximum(2 * rigidity + self.buoyancy * direct, 1e-30)
            weight = weight * np.where((self.model.snap(depths) >= self.floor).all(axis=0), load, 1)
        return np.clip(wave, near, 1) * weight


class _SoftGround:
    """The solid layers from `first` down, as far as they are soft on average."""

    def __init__(self, model: Model, first: int) -> None:
        self.top, self.words = model.tops[first], f"the soft ground from {model.tops[first]:g} km down"
        thickness = np.append(model.thickness[first:-1], 1e6)
        self._depths = np.append(0, thickness.cumsum())
        self._times = np.append(0, (thickness / np.where(model.is_fluid, 1e3, model.vs)[first:]).cumsum())
        self._gravity = GRAVITY * abs(1 - (model.rho[first - 1] if first else 0) / model.rho[first])

    def share(self, omega: np.ndarray, path: _Path) -> np.ndarray:
        """[record, frequency]: the gain in speed of a Rayleigh wave that feels the top half wavelength."""
        apart = np.abs(path.source_depth - self.top) + np.abs(path.receiver_depth - self.top)
        reach = np.hypot(path.distance, path.source_depth - path.receiver_depth)
        depth = np.minimum(np.interp(np.pi / omega, self._times, self._depths), np.pi * reach + 1e-12)
        vs = depth / np.interp(depth, self._depths, self._times)
        gain = _RAYLEIGH_GAIN * self._gravity * depth / (np.pi * vs**2) * (vs < SOFT) * np.exp(-apart / depth)
        return gain / (1 + gain)


def fluid_tops(model: Model) -> Iterator[FluidTop]:
    first, above = 0, 0.0 if model.top == "free" else None
    for layer in np.flatnonzero(model.is_fluid).tolist():
        if above is not None and (jump := abs(model.rho[layer] - above)) > _LEAST_JUMP * model.rho[layer]:
            yield FluidTop(model, first, layer, jump)
        first, above = layer + 1, model.rho[layer]


def _causes(model: object) -> list[FluidTop | _SoftGround]:
    """A planet's core, and other planets, are left to `sphere_limits`."""
    if not isinstance(model, Model) or not is_earth(model.radius):
        return []
    deepest = CORE_DEPTH * model.radius if model.flatten else np.inf
    causes: list[FluidTop | _SoftGround] = [top for top in fluid_tops(model) if top.depth < deepest]
    solids = np.flatnonzero(~model.is_fluid)
    if (model.vs[solids] < SOFT).any() and (solids[0] or model.top == "free"):
        causes.append(_SoftGround(model, solids[0]))
    return causes


def noticeable(tolerance: float) -> float:
    """The least change by gravity that gets a warning."""
    return max(_NOTICEABLE, tolerance)


def warn_of_change(what: str, change: float, cause: str) -> None:
    amount = f"by about {change:.0%}" if change < 0.3 else "entirely"
    message = f"flat models have no gravity, but the buoyancy of {cause} would change {what} {amount}"
    warn(message, GravityWarning)


def _changes(
    causes: list[FluidTop | _SoftGround], paths: list[_Path], omega: np.ndarray, weights: np.ndarray
) -> tuple[np.ndarray, str]:
    """Each record's relative change, if `weights` [record, frequency] are shares of its energy; and the chief cause."""
    squares = [[(cause.share(omega, path) ** 2 * weights).sum(axis=1) for path in paths] for cause in causes]
    changes = np.sqrt(np.max(squares, axis=1))  # [cause, record], along the worst path
    return changes.max(axis=0), causes[changes.max(axis=1).argmax()].words


def _energies(records: np.ndarray, dt: float, is_cut: bool = False) -> tuple[np.ndarray, np.ndarray]:
    """Frequencies (rad/s) and energies [..., frequency]. The window cannot tell frequencies below 1/length apart."""
    npts = records.shape[-1]
    rise = np.sin(np.pi / 2 * np.minimum((np.arange(npts) + 1) / (_TAPER * npts), 1)) ** 2
    energy = np.abs(np.fft.rfft(records * rise[::-1] * (rise if is_cut else 1), 2 * npts)) ** 2
    energy[..., 0] /= 2
    return np.hypot(np.pi * np.arange(npts + 1), 1) / (npts * dt), energy


def _weights(model: Model, path: _Path, energy: np.ndarray, vertical: list, field: str) -> np.ndarray:
    """[record, frequency]: shares of `energy` [record, component, frequency]. In solids only vertical motion counts."""
    weights = total = energy.sum(axis=1)
    if field == "displacement":
        weights = np.where(model.is_fluid[model.layer_at(path.receiver_depth)], total, energy[:, vertical].sum(axis=1))
    return weights / (total.sum(axis=1, keepdims=True) + 1e-300)


def _few(count: int, most: int) -> np.ndarray:
    return np.unique(np.linspace(0, count - 1, most).round().astype(int))


def _judge(
    experiment: Experiment, chosen: np.ndarray, omega: np.ndarray, energy: np.ndarray, ends: np.ndarray, field: str
) -> None:
    """`energy` [chosen receiver, component, frequency] is that of `field` up to the times `ends`."""
    receivers, model = [experiment.receivers[index] for index in chosen], experiment.layers
    sources = [experiment.sources[index] for index in _few(len(experiment.sources), _MOST_SOURCES)]
    depths = np.array([[receiver.place.depth] for receiver in receivers])
    paths = [
        _Path(distance[:, None], 0 * depths + source.place.depth, depths, ends[:, None], any(source.force))
        for source, distance in zip(sources, offsets(sources, receivers)[0], strict=True)
    ]
    changes, cause = _changes(_causes(model), paths, omega, _weights(model, paths[0], energy, [2], field))
    if (is_changed := changes > noticeable(experiment.dwn.tolerance)).any():
        warn_of_change(f"the result at {name_some(receivers, is_changed)}", changes.max(), cause)


def warn_of_gravity(experiment: Experiment, records: np.ndarray) -> None:
    """For seismograms [receiver, component, sample] in north, east, down. Of many receivers a sample is judged."""
    if experiment.borehole or not _causes(experiment.model):
        return
    time, chosen = experiment.require_time(), _few(len(records), _MOST_RECEIVERS)
    starts = window_starts(experiment)[chosen] - onset(experiment.sources, 0.1)
    signals = records[chosen] * ~silent_receivers(experiment)[chosen, None, None]
    omega, energy = _energies(signals, time.dt, is_cut=starts.max() > time.dt)
    _judge(experiment, chosen, omega, energy, starts + time.npts * time.dt, experiment.output.field)


def warn_of_gravity_at(experiment: Experiment, frequency: float, displacement: np.ndarray) -> None:
    """For the harmonic or static `displacement` [receiver, component] at `frequency` Hz."""
    if _causes(experiment.model):
        chosen, omega = _few(len(displacement), _MOST_RECEIVERS), np.array([max(2 * np.pi * frequency, 1e-12)])
        energy = np.abs(displacement[chosen, :, None]) ** 2
        _judge(experiment, chosen, omega, energy, np.full(len(chosen), np.inf), "displacement")


def with_gravity_warning(blocks: Iterable[Block], layout: Layout, experiment: Experiment) -> Iterator[Block]:
    """A set's blocks, and then a warning about them: for the experiment's first source, or else a step in moment."""
    causes, first, worst = _causes(layout.model), 0, (0.0, "", 0.0)
    chosen = _few(len(layout.distances), _MOST_DISTANCES if causes else 0)
    for samples, errors in blocks:
        for index in chosen[(chosen >= first) & (chosen < first + len(samples))]:
            distance = layout.distances[index]
            changes, cause = _node_changes(causes, samples[index - first], distance, layout, experiment)
            worst = max(worst, (changes.max(), cause, distance))
        first += len(samples)
        yield samples, errors
    if worst[0] > noticeable(layout.tolerance):
        warn_of_change(f"the set's records at {worst[2]:g} km", *worst[:2])


def _node_changes(
    causes: list[FluidTop | _SoftGround], samples: np.ndarray, distance: float, layout: Layout, experiment: Experiment
) -> tuple[np.ndarray, str]:
    """`_changes` for the `samples` [source depth, receiver depth, function, sample] at one distance."""
    sources, field = experiment.sources[:1], layout.basis.fields[0]
    kinds = Basis.for_sources([field], sources).sources if sources else set(ORDERS) - set(FORCES)
    used = [index for index, each in enumerate(layout.basis.functions) if each.field == field and each.source in kinds]
    records = samples[:, :, used, : layout.window_npts].astype(float).reshape(-1, len(used), layout.window_npts)
    omega, energy = _energies(records, layout.time.dt)
    for source in sources:
        energy *= np.abs(source.stf.spectrum(omega + 0j) / source.stf.peak) ** 2
    energy *= omega ** (2 * experiment.output.derivatives)
    grid = np.meshgrid(distance, layout.source_depths, layout.receiver_depths, layout.window_end, indexing="ij")
    columns = [values.reshape(-1, 1) for values in grid]
    path = _Path(columns[0], columns[1], columns[2], columns[3], any(kind in FORCES for kind in kinds))
    is_vertical = [layout.basis.functions[index].component == "d" for index in used]
    return _changes(causes, [path], omega, _weights(layout.model, path, energy, is_vertical, field))
