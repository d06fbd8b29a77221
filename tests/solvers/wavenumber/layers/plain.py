"""The slow, plain way: Haskell's propagator matrices in enough digits that growing exponentials do no harm."""

from itertools import pairwise

import mpmath as mp
import numpy as np


def _system(k, omega, vp, vs, rho):
    """d/dz of (U, V, τU, τV, W, τW)."""
    mu, stiffness = rho * vs**2, rho * vp**2
    lame, inertia = stiffness - 2 * mu, rho * omega**2
    matrix = mp.zeros(6)
    matrix[0, 1], matrix[0, 2] = k, 1 / mu
    matrix[1, 0], matrix[1, 3] = -k * lame / stiffness, 1 / stiffness
    matrix[2, 0], matrix[2, 3] = 4 * k**2 * mu * (lame + mu) / stiffness - inertia, k * lame / stiffness
    matrix[3, 1], matrix[3, 2] = -inertia, -k
    matrix[4, 5], matrix[5, 4] = 1 / mu, mu * k**2 - inertia
    return matrix


def _decaying(k, omega, vp, vs, rho):
    """The P, SV and SH waves that decay downward, as columns."""
    a, b, mu = mp.sqrt(k**2 - (omega / vp) ** 2), mp.sqrt(k**2 - (omega / vs) ** 2), rho * vs**2
    both = mu * (k**2 + b**2)
    return mp.matrix(
        [[k, b, 0], [a, k, 0], [-2 * mu * k * a, -both, 0], [-both, -2 * mu * k * b, 0], [0, 0, 1], [0, 0, -mu * b]]
    )


def response(model, omega, k, source_depth, receiver_depth):
    """[state, jump]: the state at the receiver for unit jumps at the source, in solid layers under a free surface."""
    with mp.workdps(120):
        speeds = zip(*model.speeds(omega), model.rho, strict=True)
        media = [(mp.mpf(k), mp.mpc(omega), mp.mpc(vp), mp.mpc(vs), mp.mpf(rho)) for vp, vs, rho in speeds]

        def propagator(start, end):
            cuts = sorted({start, end, *(top for top in model.tops if start < top < end)})
            total = mp.eye(6)
            for upper, lower in pairwise(cuts):
                total = mp.expm(_system(*media[model.layer_at(upper)]) * (mp.mpf(lower) - mp.mpf(upper))) * total
            return total

        bottom = max(model.tops[-1], source_depth, receiver_depth)
        free = mp.matrix(np.eye(6)[:, [0, 1, 4]].tolist())
        above = propagator(0.0, source_depth) * free
        below = propagator(source_depth, bottom) ** -1 * _decaying(*media[-1])
        amounts = mp.matrix([a + b for a, b in zip((-above).tolist(), below.tolist(), strict=True)]) ** -1
        if receiver_depth < source_depth:
            state = propagator(0.0, receiver_depth) * free * amounts[:3, :]
        else:
            state = propagator(source_depth, receiver_depth) * below * amounts[3:, :]
        return np.array(state.tolist(), complex)
