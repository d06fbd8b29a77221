"""One extreme job for each seed."""

from typing import NamedTuple

import numpy as np

from synthseis.experiment import Attenuation, Experiment, Model, Output, Place, PointSource, Receiver, TimeAxis
from synthseis.experiment.sources.point import double_couple, explosion, tensile_crack
from synthseis.experiment.sources.time_functions import Boxcar, Brune, Dirac, Gaussian, Ricker, Triangle
from synthseis.synthesis.arrivals import first_arrival

ROUTES = ("dwn", "frequency", "dwn", "synth", "frequency")
QUANTITIES = ("displacement", "velocity", "acceleration", "strain", "stress", "rotation", "pressure")


class Job(NamedTuple):
    """The first `judged` receivers lie under one place. The others only share the run, and so shape its sampling."""

    route: str
    window: str
    experiment: Experiment
    frequency: float
    judged: int


def _spread(rng, low, high, size=None):
    return np.exp(rng.uniform(np.log(low), np.log(high), size))


def _pick(rng, choices):
    return choices[rng.integers(len(choices))]


def random_layers(rng, size):
    """Columns for 1 to 5 layers, from 1 m to `size` km thick, in any order: fluids, muds, soils and rocks."""
    count = rng.choice([1, 2, 3, 4, 5], p=[0.05, 0.35, 0.3, 0.2, 0.1])
    thickness = np.where(rng.random(count) < 0.3, _spread(rng, 1e-3, size, count), size * rng.uniform(0.2, 1, count))
    vs = np.where(rng.random(count) < 0.5, _spread(rng, 0.01, 1, count), rng.uniform(1, 4.5, count))
    if rng.random() < 0.6:
        vs.sort()
    is_saturated = (rng.random(count) < 0.5) & (vs < 0.5)
    vp = np.where(is_saturated, np.minimum(50 * vs, 1.7), vs * rng.uniform(1.2, 2.2, count))
    rho = np.where(vs < 1, rng.uniform(1.0, 2.1, count), rng.uniform(0.9, 3.3, count))
    is_fluid = rng.random(count) < 0.17
    vp[is_fluid], vs[is_fluid], rho[is_fluid] = rng.uniform(1.3, 1.6), 0, rng.uniform(0.9, 1.2)
    qs = _spread(rng, 5, 500, count)
    return thickness, vp, vs, rho, *((qs * rng.uniform(1, 2.5), qs) if rng.random() < 0.7 else ())


def random_depth(rng, model, size):
    """Km: on an interface or the surface, a millimetre to a metre from one, or anywhere."""
    interface, chance = _pick(rng, model.tops), rng.random()
    if chance < 0.45:
        return float(interface) if chance < 0.25 else 0.0
    if chance < 0.65:
        return float(abs(interface + _pick(rng, (-1, 1)) * _spread(rng, 1e-6, 1e-3)))
    return float(rng.uniform(0, model.tops[-1] + size / 2))


def random_mechanism(rng, model, depth, size):
    strike, dip, rake = rng.uniform(0, 90, 3) * (4, 1, 4)
    force, moment = tuple(1e9 * size**2 * rng.normal(size=3)), 1e12 * size**3
    kinds = [{"force": force}, {"force": (0, 0, force[2])}, {"tensor": explosion(moment)}]
    if not model.is_fluid[model.layer_at(depth)]:
        kinds.append({"tensor": double_couple(strike, dip, rake, moment)})
        kinds.append({"tensor": tensile_crack(strike, dip, size**3, model, depth)})
        kinds.append({"tensor": tuple(moment * rng.normal(size=6)), "force": force})
    return _pick(rng, kinds)


def _is_heard(model, depth, quantity):
    """Fluids do not rotate, and have no pressure at a free surface."""
    if not model.is_fluid[model.layer_at(depth)]:
        return True
    return quantity != "rotation" and (depth > 0 or model.top != "free" or quantity not in ("stress", "pressure"))


def _random_time(rng, p_time, s_time):
    """The kind of window, the time axis and the time function."""
    window = _pick(rng, ("before S", "before S", "whole", "whole", "whole", "long"))
    travel = {
        "before S": p_time * _spread(rng, 1.05, max(s_time / p_time, 1.1)),
        "whole": s_time * rng.uniform(1.2, 4),
        "long": 100 * p_time,
    }[window]
    if window != "long" and rng.random() < 0.15:  # sources that fill the band
        npts = int(rng.integers(30, 70))
        dt = travel / (npts - 4)
        return window, TimeAxis(dt, npts), _pick(rng, (Dirac(), Triangle(6 * dt), Boxcar(5 * dt), Brune(dt)))
    sigma = travel / (rng.uniform(40, 70) if window == "long" else _spread(rng, 6, 45))
    dt = sigma / rng.uniform(2.2, 3)
    stf = _pick(rng, (Gaussian(sigma, 5 * sigma), Ricker(0.2 / sigma, 6 * sigma)))
    return window, TimeAxis(dt, int((stf.peak_time + travel) / dt) + 2), stf


def random_job(seed, route=None):
    rng = np.random.default_rng([13, seed])
    route, size = route or ROUTES[seed % len(ROUTES)], _spread(rng, 0.005, 30)
    while True:
        columns, top = random_layers(rng, size), _pick(rng, ("free",) * 5 + ("halfspace",))
        model, quantity = Model(*columns, top=top), _pick(rng, QUANTITIES)
        depth = random_depth(rng, model, size)
        depths = list({depth if rng.random() < 0.2 else random_depth(rng, model, size) for _ in range(2)})
        distance = 0.0 if rng.random() < 0.05 else size * _spread(rng, 0.02, 10)
        is_apart = distance or min(abs(z - depth) for z in depths) > size / 100
        if is_apart and _is_heard(model, depth, "pressure") and all(_is_heard(model, z, quantity) for z in depths):
            break
    is_line = route != "synth" and rng.random() < 0.15
    azimuth = _pick(rng, (0, 180)) if is_line else rng.uniform(0, 360)
    places = [Place().toward(distance, azimuth, z) for z in depths]
    if route != "synth" and rng.random() < 0.5:
        places.append(Place().toward((distance or size) * _spread(rng, 0.01, 1), 10.0, _pick(rng, depths)))
    p_time, s_time = (max(float(first_arrival(model, wave, depth, z, distance)) for z in depths) for wave in "PS")
    window, time, stf = _random_time(rng, p_time, s_time)
    frequency, mechanism = _spread(rng, 0.01, 8) / s_time, random_mechanism(rng, model, depth, size)
    reference = (frequency if route == "frequency" else 0.1 / time.dt) * _spread(rng, 0.2, 5)
    law = _pick(
        rng, ("futterman", "futterman", "kjartansson", "power-law") + ("nondispersive",) * (route == "frequency")
    )
    attenuation = Attenuation(law, reference, rng.uniform(-0.2, 0.2) if law == "power-law" else None)
    has_static = not model.is_fluid[model.layer_at(min(depth, *depths)) :].any() and not (
        is_line and "force" in mechanism
    )
    if route == "frequency":
        window = "static" if has_static and rng.random() < 0.4 else "harmonic"
    experiment = Experiment(
        Model(*columns, attenuation=attenuation, top=top),
        [PointSource(Place(depth=depth), stf=stf, line=is_line, **mechanism)],
        [Receiver(f"R{index}", place) for index, place in enumerate(places)],
        time,
        Output(quantity),
    )
    return Job(route, window, experiment, 0.0 if window == "static" else float(frequency), len(depths))
