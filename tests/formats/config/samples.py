"""Small clean inputs."""

MODEL = "2.5 4.4 2.5 2.4 200 100\n0 8.1 4.6 3.35 1000 500\n"
HEADER = "thickness vp vs rho qp qs\n"
TIME = "[time]\ndt = 0.1\nnpts = 100\n"
SOURCE = '[[source]]\ntype = "explosion"\nmoment = 1e15\ndepth = 5.0\n'
GEOGRAPHIC_SOURCE = SOURCE + "latitude = 0.0\nlongitude = 10.0\n"
RECEIVER = '[[receiver]]\nname = "A"\nnorth = 3.0\neast = 4.0\n'
STATIONS = "name,north,east,depth\n001,1.5,-2.25,0\nB2,30,40.5,0.125\n"
RATES = "0 0\n0.5 4\n2 0\n"
