"""Plane waves exp(i(ωt − kx)) in uniform media, with z down (Aki and Richards 2002, chapters 5 and 7).

A medium answers three questions for an array of wavenumbers k:

    waves(motion, k)(z, sign)   its waves that leave a level downward (sign 1) or upward (−1), z metres on, as
                                {name of a displacement or traction on a level plane: [wave, k]}
    jumps(k, force, moment)     how far those quantities jump across a point source, below minus above
    fields(k, state)            displacement, its gradient and stress, from those quantities
"""

from dataclasses import dataclass
from functools import cache

import numpy as np

MOTIONS = {"P-SV": ("ux", "uz", "sxz", "szz"), "SH": ("uy", "syz")}


@dataclass(frozen=True)
class Solid:
    """An isotropic solid at the angular frequency `omega`, at which its speeds are `vp` and `vs`."""

    omega: complex
    vp: complex
    vs: complex
    rho: float

    @property
    def speeds(self):
        return self.vp, self.vs

    @property
    def moduli(self):
        """λ and μ."""
        return self.rho * (self.vp**2 - 2 * self.vs**2), self.rho * self.vs**2

    def waves(self, motion, k):
        ka2, kb2, mu = (self.omega / self.vp) ** 2, (self.omega / self.vs) ** 2, self.moduli[1]
        b = np.sqrt(k**2 - kb2)
        if motion == "SH":
            return _both_ways(
                ("uy", "syz"), (1, -1), np.array([[np.ones_like(b)], [-mu * b]]), lambda sh, z: sh * np.exp(-b * z)
            )
        # SV is (b, k, −μ(k² + b²), −2μkb). It becomes the same as P for k ≫ ω/vs, so the second wave is SV − P.
        a = np.sqrt(k**2 - ka2)
        k_less_a, k_less_b = ka2 / (k + a), kb2 / (k + b)
        p = np.array([1j * k, a, -2j * mu * k * a, -mu * (k**2 + b**2)])
        second = np.array([-1j * k_less_b, k_less_a, 1j * mu * (kb2 - 2 * k * k_less_a), mu * k_less_b**2])
        p_size, second_size = k + abs(a), abs(k_less_a) + abs(k_less_b)

        def carry(waves, z):
            p_decay, s_decay, lag = np.exp(-a * z), np.exp(-b * z), (ka2 - kb2) / (a + b) * z
            apart, is_close = s_decay - p_decay, abs(lag) < 0.1
            apart[is_close] = -s_decay[is_close] * np.expm1(lag[is_close])
            return np.stack([waves[:, 0] * p_decay, waves[:, 1] * s_decay + p * (apart / second_size)], axis=1)

        waves = np.stack([p * (1 / p_size), second * (1 / second_size)], axis=1)
        return _both_ways(MOTIONS[motion], (1, -1, -1, 1), waves, carry)

    def jumps(self, k, force, moment):
        lame, mu = self.moduli
        opening = moment[2, 2] / (lame + 2 * mu)
        return {
            "ux": moment[0, 2] / mu,
            "uy": moment[1, 2] / mu,
            "uz": opening,
            "sxz": -force[0] + 1j * k * (lame * opening - moment[0, 0]),
            "syz": -force[1] - 1j * k * moment[0, 1],
            "szz": -force[2],
        }

    def fields(self, k, state):
        lame, mu = self.moduli
        u = np.array([state["ux"], state["uy"], state["uz"]])
        along = -1j * k * u
        down = [state["sxz"] / mu - along[2], state["syz"] / mu, (state["szz"] - lame * along[0]) / (lame + 2 * mu)]
        gradient = np.stack([along, 0 * u, down], axis=1)
        stress = mu * (gradient + gradient.swapaxes(0, 1))
        stress[range(3), range(3)] += lame * (along[0] + down[2])
        return u, gradient, stress


@dataclass(frozen=True)
class Fluid:
    """A fluid without viscosity, in which szz is minus the pressure."""

    omega: complex
    vp: complex
    rho: float

    @property
    def speeds(self):
        return (self.vp,)

    def waves(self, motion, k):
        if motion == "SH":
            return lambda z, sign: {}
        a = np.sqrt(k**2 - (self.omega / self.vp) ** 2)
        sound = np.array([[np.ones_like(a)], [self.rho * self.omega**2 / a]])
        return _both_ways(("uz", "szz"), (-1, 1), sound, lambda sound, z: sound * np.exp(-a * z))

    def jumps(self, k, force, moment):
        squeezed = moment[2, 2] / (self.rho * self.vp**2) - 1j * k * force[0] / (self.rho * self.omega**2)
        return {"uz": squeezed, "szz": -force[2]}

    def fields(self, k, state):
        normal, none = state["szz"], 0 * state["szz"]
        u = np.array([1j * k * normal / (self.rho * self.omega**2), none, state["uz"]])
        along = -1j * k * u
        gradient = np.stack([along, 0 * u, [along[2], none, normal / (self.rho * self.vp**2) - along[0]]], axis=1)
        return u, gradient, np.multiply.outer(np.eye(3), normal)


class Vacuum:
    speeds = ()

    def waves(self, motion, k):
        return lambda z, sign: {}


def _both_ways(names, parities, waves, carry):
    """`waves` [name, wave, k] go down, and `carry` takes them z further. Those that go up are their mirror images."""
    down = cache(lambda z: carry(waves, z) if z else waves)
    return lambda z, sign: {n: -w if sign < 0 > p else w for n, p, w in zip(names, parities, down(z), strict=True)}


def complex_speed(speed, quality, omega, law="futterman", reference=1.0, exponent=None):
    """The speed at `omega` of a medium that has `speed` at `reference` Hz."""
    x = 1j * omega / (2 * np.pi * reference)
    if law == "none" or np.isinf(quality):
        return speed + 0 * x
    if law == "futterman":
        return speed * (1 + np.log(x) / (np.pi * quality))
    if law == "kjartansson":
        gamma = np.arctan(1 / quality) / np.pi
        return speed * np.cos(np.pi * gamma / 2) * x**gamma
    if law == "power-law":
        half = np.pi * exponent / 2
        return speed * (1 + (np.cos(half) - x**-exponent) / (2 * quality * np.sin(half)))
    assert law == "nondispersive"
    return speed * (1 + 0.5j / quality) + 0 * x
