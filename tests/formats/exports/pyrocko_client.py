"""Pyrocko, as a client, must get from our store the seismograms of `dwn`.

    PYROCKO_ENVIRONMENT/bin/python tests/formats/exports/pyrocko_client.py PATH/TO/synthseis

It runs in an environment of its own, which has Pyrocko and need not have synthseis.
"""

import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from pyrocko import gf

DT, TOLERANCE = 0.25, 2e-3
TENSOR = {"mnn": 1.0e15, "mee": -2.2e15, "mdd": 0.7e15, "mne": 1.3e15, "mnd": -0.9e15, "med": 0.5e15}
RECEIVERS = {"A": (20.0, 25.0), "B": (30.0, 140.0), "C": (40.0, 290.0)}  # km, degrees
MODEL = "3 4.4 2.5 2.4 200 100\n17 6.1 3.5 2.7 600 300\n0 7.9 4.5 3.3 1000 500\n"
CONFIG = """
[model]
file = "crust.txt"
[time]
dt = {dt}
npts = 200
[[source]]
type = "moment-tensor"
tensor = {tensor}
depth = 8.0
[greens]
source_depths = [6.0, 8.0, 10.0]
receiver_depths = {levels}
distances = {{ start = 10.0, stop = 40.0, step = 10.0 }}
"""


def misfits(program, folder, levels):
    """The relative L2 misfit at each receiver, which lies at the last of the store's receiver depths (km)."""

    def run(*arguments):
        subprocess.run([program, *arguments], cwd=folder, check=True)

    config = CONFIG.format(dt=DT, tensor=list(TENSOR.values()), levels=levels)
    for name, (distance, azimuth) in RECEIVERS.items():
        config += f'[[receiver]]\nname = "{name}"\ndistance = {distance}\nazimuth = {azimuth}\ndepth = {levels[-1]}\n'
    (folder / "crust.txt").write_text(MODEL)
    (folder / "quake.toml").write_text(config)
    run("greens", "quake.toml", "--threads", "1", "-o", "set.npz")
    run("convert", "set.npz", "--format", "pyrocko", "-o", "crust/")
    run("dwn", "quake.toml", "--threads", "1", "-o", "dwn.npz")

    engine = gf.LocalEngine(store_dirs=[str(folder / "crust")])
    store = engine.get_store("crust")
    store.make_travel_time_tables()
    assert store.check() == 0
    expected = np.load(folder / "dwn.npz")
    for name, (distance, azimuth) in RECEIVERS.items():
        north, east = 1e3 * distance * np.cos(np.radians(azimuth)), 1e3 * distance * np.sin(np.radians(azimuth))
        place = {"north_shift": north, "east_shift": east, "depth": 1e3 * levels[-1], "tmin": 0.0, "tmax": 199 * DT}
        targets = [gf.Target(codes=("SY", name, "", letter), store_id="crust", **place) for letter in "ZNE"]
        traces = engine.process(gf.MTSource(depth=8e3, **TENSOR), targets).pyrocko_traces()
        ours = np.array([expected[f"SY.{name}..MX{letter}"] for letter in "ZNE"])
        theirs = np.array([trace.ydata[round(-trace.tmin / DT) :][:200] for trace in traces])
        yield name, np.linalg.norm(theirs - ours) / np.linalg.norm(ours)


def main(program):
    worst = 0.0
    for kind, levels in (("A", [0.0]), ("B", [0.0, 1.0])):
        with tempfile.TemporaryDirectory() as folder:
            for name, misfit in misfits(program, Path(folder), levels):
                print(f"store of type {kind}, receiver {name}: misfit {misfit:.1e}")
                worst = max(worst, misfit)
    return worst < TOLERANCE


if __name__ == "__main__":
    sys.exit(0 if main(str(Path(sys.argv[1]).resolve())) else 1)
