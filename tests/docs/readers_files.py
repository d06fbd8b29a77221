"""The files that each page's examples expect a reader to have, made in the working folder."""

import re
import shutil
from pathlib import Path

import numpy as np
from obspy.core.inventory import Channel, Inventory, Network, Response, Station

import synthseis
from synthseis.formats.traces.output import write_traces
from tests import ROOT
from tests.formats.config.test_axitra_run import RUN
from tests.formats.samples import MODELS
from tests.parallel.test_catalogues import EVENT

SMALL = """
[model]
file = "crust.txt"
[time]
dt = 1.0
npts = 64
[[source]]
type = "explosion"
moment = 1e15
latitude = 10.0
longitude = 20.0
depth = 5.0
[receivers]
distances = [30.0, 60.0]
azimuth = 0.0
"""
SHOT = """
[time]
dt = 0.5
duration = 30.0
[[source]]
type = "explosion"
moment = 1e15
north = 35.0
depth = 18.0
stf = { type = "ricker", frequency = 0.1, peak_time = 12.0 }
[receivers]
north = [30.0, 45.0]
"""


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", (ROOT / page).read_text(encoding="utf-8"), re.DOTALL | re.M)


def write(name, text):
    Path(name).parent.mkdir(exist_ok=True)
    Path(name).write_text(text, encoding="utf-8")


def beams():
    text = (ROOT / "configs/lokchtanov-basin.toml").read_text(encoding="utf-8")
    write("basin.toml", text.replace("../models", "models"))


def clusters():
    for name in ("library.toml", "network.toml", "events/a.toml", "events/b.toml"):
        write(name, SMALL.replace("crust.txt", "../crust.txt" if "/" in name else "crust.txt"))
    write("catalogue.cmt", "".join(EVENT.format(day=day, depth=5, name=f"E{day}") for day in (1, 2)))


def commands():
    stream = synthseis.dwn("quake.toml")
    for name in ("out/", "new/", "old/", "expected.tar", "dwn.tar", "modes.tar"):
        write_traces(stream, name)
    write_traces(stream[:1], "more.sac")
    write("hk", MODELS["fk"])
    response = Response.from_paz([0j, 0j], [-0.2 + 0j] * 2, 1e9, 10.0, "M/S", "COUNTS", 10.0)
    sensors = {"BHZ": (0, -90), "BHN": (0, 0), "BHE": (90, 0)}
    channels = [Channel(code, "", 0, 0, 0, 0, *angles, response=response) for code, angles in sensors.items()]
    stations = [Station(code, 0, 0, 0, channels) for code in {trace.stats.station for trace in stream}]
    Inventory([Network("BK", stations)]).write("stations.xml", "STATIONXML")


def sections():
    write("basin.toml", blocks("docs/sections.md", "toml")[0] + SHOT)


def fd2to3():
    sections()
    write("case.toml", '[model]\nfile = "crust.txt"\n' + SHOT.replace("\nnorth = 35.0", "\nnorth = 35.0\nline = true"))
    stream = synthseis.dwn("case.toml")
    write_traces(stream, "line/")
    Path("OUTPUT_FILES").mkdir()
    for trace in stream.select(component="Z"):
        np.savetxt(f"OUTPUT_FILES/AA.{trace.stats.station}.BXZ.semd", np.column_stack([trace.times() - 12, trace.data]))


def formats():
    shutil.copy("quake.toml", "crust.toml")
    write_traces(synthseis.dwn("quake.toml"), "quake.npz")


def greens():
    nodes = blocks("docs/greens.md", "toml")[0]
    write("quake.toml", Path("quake.toml").read_text().replace("sigma = 0.25, peak_time = 1.0", "sigma = 1.0") + nodes)
    write("quake.toml", Path("quake.toml").read_text().replace("dt = 0.1", "dt = 0.5"))


def migrating():
    write("hk", MODELS["fk"])
    write("hk.toml", blocks("docs/migrating.md", "toml")[1])
    for name, text in RUN.items():
        write(name, text)


def recorded_data():
    config = blocks("docs/recorded-data.md", "toml")[0]
    write("byron.toml", config)
    write("gil7.d", MODELS["model96"])
    changes = ["receivers={distances = [80.0, 120.0], azimuth = 40.0}", "time={dt = 1.0, start = -10.0, npts = 200}"]
    stream = synthseis.filter_traces(
        synthseis.dwn("byron.toml", overrides=changes), bandpass=(0.02, 0.05), corners=3, zerophase=True
    )
    for trace in stream:
        trace.data *= 100
        del trace.stats.sac["kuser0"]
    write_traces(stream, "data/")


BY_PAGE = {
    make.__name__.replace("_", "-"): make
    for make in (beams, clusters, commands, sections, fd2to3, formats, greens, migrating, recorded_data)
}
