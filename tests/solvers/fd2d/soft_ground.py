"""Seeded jobs on soft ground: strong contrasts, high vp/vs, low or no Q, buried soft layers and long windows."""

import numpy as np

from synthseis.experiment import BuiltSection, GriddedSection, Model, Place, PointSource, TimeAxis
from synthseis.experiment.earth.section_parts import Layer
from synthseis.experiment.sources.time_functions import Gaussian, Ricker
from tests.solvers.fd2d.cases import experiment

# The S speeds of the layers from the top down, as powers of the contrast.
PROFILES = {
    "soil": (0, 1),
    "buried": (0.6, 0, 1),
    "graded": (0, 0.3, 0.6, 1),
    "mud": (0,),
    "crusted": (0.7, 0),
    "channel": (1, 0, 0.8),  # with no free surface
}


def soft_job(seed, **options):
    """Waves of about 1 Hz in ground whose least S speed is 0.2 km/s, so that a wavelength is about 0.2 km."""
    random = np.random.default_rng(seed)
    name = list(PROFILES)[seed % len(PROFILES)]
    vs = 0.2 * random.uniform(2.5, 8) ** np.array(PROFILES[name], float)
    count = len(vs)
    vp = np.maximum(vs * random.uniform(1.6, 2.3, count), random.choice([0.0, 0.8, 1.6, 1.6, 2.4]))
    qs = np.full(count, random.choice([5, 30, np.inf, np.inf])) * vs / 0.2
    thickness = random.uniform(0.04, 0.16, count)
    top = "halfspace" if name == "channel" else "free"
    model = Model(thickness, vp, vs, 1.6 + 0.5 * vs, 2 * qs, qs, top=top)
    stf = (Ricker(1.0, 1.3), Gaussian(0.22, 1.0))[random.integers(2)]
    kind = ({"tensor": 1e9 * random.normal(size=6)}, {"force": 1e6 * random.normal(size=3)})[random.integers(2)]
    source = PointSource(Place(0.0, 0.0, random.choice([0, 1, 1]) * random.uniform(0, 0.2)), stf=stf, **kind)
    places = [(random.uniform(0.1, 0.6), 0, 0), (-random.uniform(0.1, 0.3), 0, random.uniform(0, 0.2))]
    time = TimeAxis(0.05, random.choice([120, 240, 480]))
    return experiment(model, [source], places, time, random.choice(["displacement", "velocity"]), **options)


def as_section(model, is_gridded):
    """Flat layers as a section that is built, or that is gridded with nodes 5 cm apart."""
    north, depth = (-0.3, 0.6), (0.0 if model.top == "free" else -0.02, max(model.tops[-1] + 0.02, 0.2))
    names = ["vp", "vs", "rho"] + ["qp", "qs"] * (not model.is_elastic)
    if is_gridded:
        depths = np.linspace(*depth, round((depth[1] - depth[0]) / 5e-5))
        layers = np.repeat(model.layer_at(depths)[:, None], 2, axis=1)
        return GriddedSection(north, depths, **{name: getattr(model, name)[layers] for name in names}, top=model.top)
    layers = [
        Layer(bottom=bottom, **{name: float(getattr(model, name)[number]) for name in names})
        for number, bottom in enumerate([*model.tops[1:].tolist(), None])
    ]
    return BuiltSection(north, depth, layers, top=model.top)
