"""FSP files against the totals in their own headers. Any warning that a test does not expect fails it."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from synthseis.errors import InputError, SynthseisWarning
from synthseis.formats.sources.description import describe_events
from synthseis.formats.sources.files import parse_events

HEADER = """% FINITE-SOURCE RUPTURE MODEL
% Loc  : LAT = 0.0  LON = {lon}  DEP = {DEP}
% Size : LEN = {LEN} km  WID = {WID} km  Mo = {Mo} Nm
% Mech : STRK = 0  DIP = {dip}  RAKE = 0  Htop = {Htop} km
% Rupt : HypX = {HypX} km  HypZ = {HypZ} km  avTr = {avTr} s  avVr = 2.0 km/s
% Invs : Nx = {Nx}  Nz = {Nz}
% Invs : Dx = {Dx} km  Dz = {Dz} km
% Invs : Ntw = {Ntw}  Nsg = {Nsg}
% Invs : LEN = {window} s  SHF = {SHF} s
{more}
"""
TOP = "% Coordinates are given for top-center of each subfault or segment\n"


def fsp(nx=3, nz=3, dx=2.0, dz=2.0, dip=90.0, lon=20.0, headings="SLIP", values="1.0", segment="", **changes):
    """A fault that strikes north, with its top at 4 km and its middle under the epicentre; 30 GPa, slip of 1 m."""
    sin, cos = np.sin(np.radians(dip)), np.cos(np.radians(dip))
    header = {"DEP": 4 + nz * dz * sin / 2, "LEN": nx * dx, "WID": nz * dz, "Mo": 3e16 * nx * nz * dx * dz, "Htop": 4}
    header |= {"HypX": nx * dx / 2, "HypZ": nz * dz / 2, "avTr": 1, "Nx": nx, "Nz": nz, "Dx": dx, "Dz": dz}
    header |= {"Ntw": 1, "Nsg": 1, "window": 1, "SHF": 0, "more": TOP, "dip": dip, "lon": lon} | changes
    rows = [
        f"{(i - (nx - 1) / 2) * dx / 110.574:.4f} {(lon + (j - nz / 2) * dz * cos / 111.32 + 180) % 360 - 180:.4f} "
        f"{4 + j * dz * sin:.4f} {values}\n"
        for j in range(nz)
        for i in range(nx)
    ]
    return HEADER.format(**header) + segment + f"% LAT LON Z {headings}\n" + "".join(rows)


def totals(text):
    return {key: column[0] for key, column in describe_events([parse_events(text, "in")]).table.items()}


def windowed(values="1.0 0 0.5 0.3 0.2", headings="SLIP TRUP TW1 TW2 TW3", **changes):
    return fsp(headings=headings, values=values, **{"Ntw": 3, "avTr": 3} | changes)


@pytest.mark.parametrize(
    ("window", "shf", "rise", "duration"),
    [
        (1, 0, 3, 3),
        (0.7, 0.1, 1.9, 1.9),
        (2, 1, 4, 4),
        (0.7, 0.1, 999, 1.9),
        (1, 0, 1.2, 3),  # avTr is the mean over the windows in use
        (0.7, 0.1, 0.9, 0.9),  # avTr shows that SHF is a shift
        (0.5, 0.5, -99, 1.5),  # an overlap would leave no step
    ],
)
def test_windows_start_len_less_shf_apart(window, shf, rise, duration):
    assert totals(windowed(window=window, SHF=shf, avTr=rise))["duration"] == pytest.approx(duration)


@settings(max_examples=30)
@given(
    nx=st.integers(1, 5),
    nz=st.integers(1, 4),
    dx=st.floats(0.5, 30),
    dz=st.floats(0.5, 30),
    dip=st.sampled_from([0.0, 3.0, 45.0, 90.0]),
    lon=st.sampled_from([20.0, 180.0]),
)
def test_a_segment_has_the_size_that_its_rows_bear_out(nx, nz, dx, dz, dip, lon):
    segment = f"% SEGMENT # 1: STRIKE = 0 deg DIP = {dip} deg\n% LEN = {nx * dx} km WID = {nz * dz} km\n"
    text = fsp(nx, nz, dx, dz, dip, lon, segment=segment, Dx=1.5 * dx, Dz=dz / 3)
    assert totals(text)["potency"] == pytest.approx(1e6 * nx * nz * dx * dz)


@pytest.mark.parametrize("changes", [{"LEN": 4, "WID": 4}, {"Dx": 5}, {"Dz": 999}, {"Dx": 0, "Dz": 0}])
def test_the_rows_choose_between_dx_and_len(changes):
    assert totals(fsp(**changes))["potency"] == pytest.approx(36e6)


@pytest.mark.parametrize("values", ["1.0 0 0.005 0.003 0.002", "1.0 0 50 30 20", "1.0 0 0 0 0"])
def test_windows_are_scaled_to_the_slip(values):
    with pytest.warns(SynthseisWarning, match="at 9 of 9 subfaults .* scaled to SLIP"):
        (event,) = parse_events(windowed(values), "in")
    expected = [1 / 3] * 3 if values.endswith(" 0 0") else [0.5, 0.3, 0.2]
    assert event.subfaults.slip == pytest.approx(np.repeat(expected, 9))


def test_windows_are_kept_if_only_they_give_the_moment():
    with pytest.warns(SynthseisWarning, match="the windows are used"):
        assert totals(windowed("100 0 0.5 0.3 0.2"))["potency"] == pytest.approx(36e6)


@pytest.mark.parametrize("slip", [1.4, 1.0])
def test_slip_may_be_the_sum_of_the_windows_as_numbers_or_as_vectors(slip):
    text = windowed(f"{slip} 0.6 0 0.8 90", "SLIP TW1 rkTW1 TW2 rkTW2", Ntw=2, avTr=2)
    assert totals(text)["potency"] == pytest.approx(36e6)


def test_windows_of_no_stated_length_give_way_to_rise():
    with pytest.warns(SynthseisWarning, match="SLIP and RISE stand for them"):
        row = totals(windowed("1 0 3 0.5 0.3 0.2", "SLIP TRUP RISE TW1 TW2 TW3", window=-99))
    assert (row["potency"], row["duration"]) == pytest.approx((36e6, 3))
    with pytest.raises(InputError, match="does not give their LEN and SHF"):
        totals(windowed(window=-99))


@pytest.mark.parametrize(
    ("changes", "where", "start"),
    [
        ({"HypX": 1, "HypZ": 1}, "HypX and HypZ, 5 km", (-2, 5)),
        ({"HypX": 999}, "nearest point of the fault, 10 km", (0, 10)),
        ({"HypZ": 40}, "nearest point of the fault, 10 km", (0, 10)),
    ],
)
def test_a_front_starts_on_the_fault(changes, where, start):
    with pytest.warns(SynthseisWarning, match=f"lies 11 km off the fault.*{where}"):
        (event,) = parse_events(fsp(DEP=21, **changes), "in")
    parts = event.rupture().subfaults
    assert parts.time == pytest.approx(np.hypot(parts.north - start[0], parts.depth - start[1]) / 2, abs=0.02)


def test_htop_tells_centres_from_top_edges_if_the_header_does_not():
    for top, depth in ((4, 5), (3, 4)):
        assert parse_events(fsp(more="", Htop=top), "in")[0].subfaults.depth.min() == pytest.approx(depth)


SOFT = TOP + "% No. of layers = 2\n% DEPTH P-VEL S-VEL DENS\n% 0.0 3.0 1.5 2.0\n% 30.0 8.0 4.5 3.3\n"


@pytest.mark.parametrize(
    "text",
    [fsp(Mo=36e6 * 4.5e9, more=SOFT), fsp(Mo=36e6 * 33e9, more=SOFT), fsp(dz=10, Mo=180e6 * 67e9), fsp(Mo=999)],
    ids=["its own table", "SRCMOD's rigidity", "mantle", "unknown"],
)
def test_a_moment_that_some_rigidity_explains_draws_no_warning(text):
    assert totals(text)["largest_slip"] == 1


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (fsp(values="100"), r"rigidity of 0\.3 GPa"),
        (fsp(Mo=36e6 * 67e9), "rigidity of 67 GPa"),
        (fsp(Mo=36e6 * 4.5e9), r"rigidity of 4\.5 GPa"),
        (fsp(values="100").replace("Mo =", "Mw = 5.96 M ="), "header's moment"),
        (fsp(headings="SLIP SF_MOMENT", values="1 1.5e17"), r"SF_MOMENT adds up to 1\.35e\+18"),
        (fsp(headings="SLIP RISE", values="1 5"), "RISE is 5 to 5 s, but avTr is 1 s"),
        (windowed(avTr=9), "last 3 s, but avTr is 9 s"),
        (windowed(SHF=0.3, avTr=2), r"last 2\.4 s, but avTr is 2 s"),
        (windowed(Ntw=4), "3 time windows, but Ntw is 4"),
        (fsp(Nz=4), "9 subfaults, but Nx × Nz is 12"),
        (fsp(Dx=2.5, LEN=7.5), r"rows are 2\.0\d+ km apart, but Dx and LEN give 2\.5"),
        (fsp(LEN=20), "do not make LEN = 20"),
        (fsp(Htop=12), "Htop is 12"),
        (fsp(DEP=21, headings="SLIP TRUP", values="1 0"), "11 km off the fault; the subfaults keep"),
    ],
    ids=lambda value: value if len(value) < 70 else "",
)
def test_a_total_that_the_rows_do_not_give_is_reported(text, message):
    with pytest.warns(SynthseisWarning, match=f"^in: .*{message}"):
        parse_events(text, "in")
