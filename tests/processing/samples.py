"""Traces with the headers that the solvers give, and signals known in closed form."""

import numpy as np
from obspy import Stream, Trace, UTCDateTime
from scipy.special import erf

ORIGIN = UTCDateTime(2020, 2, 29, 23, 59, 30, 250_000)
HEADINGS = {"Z": (0, 0), "N": (0, 90), "E": (90, 90)}


def make_trace(data, station="A", channel="BXZ", delta=0.05, start=0.0, **header):
    sac = {"nzyear": 2020, "nzjday": 60, "nzhour": 23, "nzmin": 59, "nzsec": 30, "nzmsec": 250, "o": 0.0, "b": start}
    sac |= {"iztype": 11, "lcalda": 0, "idep": 6, "kuser0": "m", "dist": 50.0, "az": 30.0, "baz": 210.0, "stdp": 0.0}
    sac |= dict(zip(("cmpaz", "cmpinc"), HEADINGS.get(channel[-1], ()), strict=False))
    stats = {"network": "SY", "station": station, "channel": channel, "delta": delta, "starttime": ORIGIN + start}
    return Trace(np.array(data, float), stats | {"sac": sac | header})


def make_stream(receivers=3, npts=400, delta=0.05, start=0.0, slowness=0.0):
    """A wavelet that moves out with distance, on Z, N and E."""
    traces = []
    for number in range(1, receivers + 1):
        lag = (np.arange(npts) - npts * (0.2 + 0.5 * number / receivers)) / (npts / 50)
        for weight, letter in zip((1, -0.5, 0.3), "ZNE", strict=True):
            data = 1e-4 * weight / number * np.exp(-(lag**2)) * np.cos(2 * lag + weight)
            begin = start + slowness * 10 * number
            traces.append(make_trace(data, f"R{number}", f"BX{letter}", delta, begin, dist=10.0 * number))
    return Stream(traces)


def ramp(times, centre=8.0, sigma=0.15):
    """A displacement with a permanent offset."""
    return (1 + erf((times - centre) / (sigma * np.sqrt(2)))) / 2


def pulse(times, centre=8.0, sigma=0.15):
    """The velocity of `ramp`."""
    return np.exp(-(((times - centre) / sigma) ** 2) / 2) / (sigma * np.sqrt(2 * np.pi))


def error(got, want):
    return np.linalg.norm(got - want) / np.linalg.norm(want)
