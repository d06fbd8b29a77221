"""Small files in other programs' layouts, and the ways in which people save them."""

import re
from pathlib import Path

from hypothesis import strategies as st

from synthseis.formats.text.table import parse_table

MODEL96_HEADER = """MODEL.01
A crust
ISOTROPIC
KGS
FLAT EARTH
1-D
CONSTANT VELOCITY
LINE08
LINE09
LINE10
LINE11
H(KM) VP(KM/S) VS(KM/S) RHO(GM/CC) QP QS ETAP ETAS FREFP FREFS
"""
NAMELIST = (
    '&input\nnfreq=100,tl=50.,aw=2.,\nlatlon=.false.,freesurface=.true.,sourcefile="source",statfile="station"\n//\n'
)

# Each is 2.5 km of vp 4.4, vs 2.5, rho 2.4 over 8.1, 4.5, 3.35, with Qp 200, 1000 and Qs 100, 500 where it has Q.
MODELS = {
    "model96": MODEL96_HEADER + "2.5 4.4 2.5 2.4 200.0 0.01 0 0 1 1\n9 8.1 4.5 3.35 0.001 500 0 0 1 1\n",
    "fk": "2.5 2.5 4.4 2.4 100.0 200\n0 4.5 8.1 3.35 500 1000\n",
    "fk-ratio": "2.5 2.5 1.76 2.4 100.0 200\n0 4.5 1.8 3.35 500 1000\n",
    "axitra": NAMELIST + "0.0 4400.0 2500.0 2400.0 200.0 100\n2500.0 8100.0 4500.0 3350.0 1000 500\n",
    "pygrt": "0 4.4 2.5 2.4 200.0 100\n2.5 8.1 4.5 3.35 1000 500\n",
    "geopsy": "2\n2500.0 4400.0 2500.0 2400.0\n0 8100.0 4500.0 3350.0\n",
    "geopsy-qs-qp": "2\n2500.0 4400.0 2500.0 2400.0 100 200\n0 8100.0 4500.0 3350.0 500 1000\n",
    "nd": "0 4.4 2.5 2.4 200 100\n2.5 4.4 2.5 2.4 200 100\nmantle\n"
    "2.5 8.1 4.5 3.35 1000 500\n90 8.1 4.5 3.35 1000 500\n",
    "tvel": "crust - P\ncrust - S\n0 4.4 2.5 2.4\n2.5 4.4 2.5 2.4\n2.5 8.1 4.5 3.35\n90.0 8.1 4.5 3.35\n",
}
STATIONS = "001 CE 34.07 -118.346 120.0 0.0\n001 CI 34.5 -118.0 0.0 150.0\n=A1 CI 33.9 -117.2 0.0 0.0\n"
FDSN = """\
#Network | Station | Location | Channel | Latitude | Longitude | Elevation | Depth |SensorDescription|StartTime|EndTime
CE|001|  |BHZ|34.07|-118.346|120.0|0.0|A sensor|2010-07-23T00:00:00|
CE|001|  |BHN|34.07|-118.346|120.0|0.0|A sensor|2010-07-23T00:00:00|
CI|001|--|BHZ|34.5|-118.0|0.0|150.0|Another|2010-07-23T00:00:00|2599-12-31T23:59:59
CI|=A1||BHZ|33.9|-117.2|0.0|0.0|Another|2010-07-23T00:00:00.0000|2599-12-31T23:59:59
"""

_ROW = re.compile(r"^(?:\S+ \S+ )?[-0-9. ]+$", re.MULTILINE)


def _rows(change):
    return lambda text: _ROW.sub(lambda row: change(row[0]), text).encode()


SAVINGS = {
    "mark": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "latin-1": lambda text: (text + "# modèle à 45°\n").encode("latin-1"),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "tabs": lambda text: text.replace(" ", "\t").encode(),
    "commas": _rows(lambda row: row.replace(" ", ",")),
    "semicolons": _rows(lambda row: row.replace(" ", ";").replace(".", ",")),
    "fortran": _rows(lambda row: re.sub(r"\d+\.\d+", lambda number: f"{float(number[0]):.8E}".replace("E", "D"), row)),
    "title": lambda text: ("Survey of the basin\n" + text).encode(),
    "blank rows": lambda text: text.replace("\n", "\n\n").encode(),
    "no final newline": lambda text: text.rstrip("\n").encode(),
}

_JUNK = [
    "",
    " ",
    "\n",
    "0",
    "-",
    "-1",
    ".",
    ",",
    ";",
    "|",
    "/",
    "=",
    '"',
    "#",
    "!",
    "nan",
    "inf",
    "1e308",
    "1e-320",
    "é",
]


@st.composite
def damaged(draw, text):
    """The text with a few chunks replaced by junk or by other chunks, and perhaps cut short."""
    chunks = re.split(r"([\s,|=<>]+)", text)
    for _ in range(draw(st.integers(1, 3))):
        chunks[draw(st.integers(0, len(chunks) - 1))] = draw(st.sampled_from(_JUNK) | st.sampled_from(chunks))
    result = "".join(chunks)
    return result[: draw(st.integers(0, 3 * len(result)))] if draw(st.booleans()) else result


def read_table(path):
    return parse_table(Path(path).read_bytes(), str(path))
