"""Small source files of each format, made up for these tests."""

SRF = """2.0
# two planes, each with its own block
PLANE 2
 10.0 45.0 2 1 2.0 1.0
 0 90 4.5 0.0 0.5
 10.0 45.02 1 1 1.0 1.0
 90 45 5.5 0.0 0.5
POINTS 2
 10.0 45.0 5.0 0 90 1.0e10 0.5 0.1 3.0e5 2.5
 0 100.0 3 0.0 0 0.0 0
 0.0 600.0
 400.0
 10.0 45.01 5.0 0 90 1.0e10 0.9 0.1 3.0e5 2.5
 0 0.0 0 0.0 0 0.0 0
POINTS 1
 10.0 45.02 6.0 90 45 2.0e10 1.5 0.1 -1 -1
 0 30.0 2 40.0 2 10.0 3
 0.0 300.0 0.0 400.0 0.0 50.0 50.0
"""

FSP = """% ---------------------------  FINITE-SOURCE RUPTURE MODEL  ---------------------------
% EventTAG: madeUp
% Loc  : LAT  = 45.0  LON = -99.0  DEP = 3.0
% Size : LEN  = 8.0 km  WID = 4.0 km  Mw = 6.0  Mo = 1.5e+18 Nm
% Mech : STRK = 0.0  DIP = 30.0  RAKE = 80.0  Htop = 2.0 km
% Rupt : HypX = 2 km  HypZ = 2 km  avTr = 0.9 s  avVr = 2.5 km/s
% Invs : Dx = 4.0 km  Dz = 4.0 km
% Invs : Ntw = 1  Nsg = 1
% Invs : LEN = -99.0 s  SHF = 0.0 s
% Nsbfs = 2 subfaults
% Coordinates are given for top-center of each subfault or segment: |'|
% LAT LON X==NS Y==EW Z SLIP RISE TRUP
% -------------------------------------------------------------------------------------
45.0000 -99.0 0.0 0.0 2.0 1.0 2.0 0.25
45.0360 -99.0 0.0 4.0 2.0 2.0 999 1.5
"""

_BLOCK = """{line}
event name:     {name}
time shift:     {shift}
half duration:  1.5000
latitude:       45.1000
longitude:      {longitude}
depth:          12.0000
Mrr:       1.000000e+23
Mtt:      -3.000000e+23
Mpp:       2.000000e+23
Mrt:       4.000000e+23
Mrp:       5.000000e+23
Mtp:       6.000000e+23
"""
TENSOR = (-3e16, 2e16, 1e16, -6e16, 4e16, -5e16)
HYPOCENTRE = " PDEW2020  3  1 12 30  5.25  45.0000   10.0000  10.0 0.0 5.2 NOWHERE"


def block(name="A", shift=4.0, line=HYPOCENTRE, longitude=10.1):
    return _BLOCK.format(**locals())


CMTSOLUTION = block() + "\n" + block("B", 2.0, HYPOCENTRE.replace(" 3  1 ", " 4  9 "))

QUAKEML = """<?xml version="1.0" encoding="UTF-8"?>
<q:quakeml xmlns="http://quakeml.org/xmlns/bed/1.2" xmlns:q="http://quakeml.org/xmlns/quakeml/1.2">
<eventParameters publicID="smi:local/list">
<event publicID="smi:local/event/A">
<preferredOriginID>smi:local/centroid</preferredOriginID>
<origin publicID="smi:local/start"><time><value>2020-03-01T12:30:05.25Z</value></time><type>hypocenter</type>
<latitude><value>45</value></latitude><longitude><value>10</value></longitude><depth><value>10000</value></depth>
</origin>
<origin publicID="smi:local/centroid"><time><value>2020-03-01T13:30:09.25+01:00</value></time><type>centroid</type>
<latitude><value>45.1</value></latitude><longitude><value>10.1</value></longitude><depth><value>12000</value></depth>
</origin>
<focalMechanism publicID="smi:local/mechanism"><momentTensor publicID="smi:local/tensor">
<derivedOriginID>smi:local/centroid</derivedOriginID>
<tensor><Mrr><value>1e16</value></Mrr><Mtt><value>-3e16</value></Mtt><Mpp><value>2e16</value></Mpp>
<Mrt><value>4e16</value></Mrt><Mrp><value>5e16</value></Mrp><Mtp><value>6e16</value></Mtp></tensor>
<sourceTimeFunction><type>triangle</type><duration>3</duration></sourceTimeFunction>
</momentTensor></focalMechanism>
</event>
<event publicID="smi:local/event/B">
<origin publicID="smi:local/b"><time><value>2021-01-01T00:00:00</value></time>
<latitude><value>1</value></latitude><longitude><value>2</value></longitude><depth><value>3000</value></depth></origin>
<magnitude publicID="smi:local/m"><mag><value>4.6</value></mag><type>Mww</type></magnitude>
<focalMechanism publicID="smi:local/f"><nodalPlanes><nodalPlane1>
<strike><value>0</value></strike><dip><value>90</value></dip><rake><value>0</value></rake>
</nodalPlane1></nodalPlanes></focalMechanism>
</event>
<event publicID="smi:local/event/C">
<origin publicID="smi:local/c"><time><value>2022-01-01T00:00:00</value></time>
<latitude><value>1</value></latitude><longitude><value>2</value></longitude><depth><value>3000</value></depth></origin>
</event>
</eventParameters>
</q:quakeml>
"""
