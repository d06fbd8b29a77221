"""Map files, the command, and what is refused."""

import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from synthseis import (
    InputError,
    SynthseisWarning,
    beam_field,
    beam_rays,
    draw,
    dwn,
    read_config,
    read_traces,
    sum_beams,
)
from synthseis.formats.models.maps import read_column_map, read_phase_values
from synthseis.formats.text.table import write_table
from tests import ROOT
from tests.solvers.beams.cases import misfit, samples, unwarned

CONFIGS = ROOT / "configs"
BASIN, CAUSTIC = CONFIGS / "lokchtanov-basin.toml", CONFIGS / "lokchtanov-caustic.toml"
SQUARE = "north east layer dvs\n" + "".join(f"{n} {e} 2 0.01\n" for n in (-100, 1600) for e in (-500, 500))


def written(folder, text, name="map.txt"):
    (folder / name).write_text(text)
    return folder / name


@given(st.permutations(range(24)))
def test_table_in_any_order_equals_the_archive(tmp_path_factory, order):
    folder, dvs = tmp_path_factory.mktemp("maps"), np.arange(24.0).reshape(2, 3, 4) / 100
    rows = [f"{east * 5},{layer + 1},{north * 10},{value}\n" for (layer, north, east), value in np.ndenumerate(dvs)]
    table = read_column_map(written(folder, "east,layer,north,dvs\n" + "".join(rows[index] for index in order)))
    np.savez(folder / "map.npz", north=[0, 10, 20], east=[0, 5, 10, 15], dvs=dvs)
    for found in (table, read_column_map(folder / "map.npz")):
        assert np.array_equal(found.changes["dvs"], dvs)
        assert (found.grid.north.tolist(), found.grid.east.tolist()) == ([0, 10, 20], [0, 5, 10, 15])


def test_published_map_across_the_date_line(tmp_path):
    text = "".join(
        f"{lon} {lat} {3 + lat / 100 + (lon % 360) / 1000}\n" for lat in (20, 10) for lon in (-170, 170, 180)
    )
    grid, values = read_phase_values(written(tmp_path, text))
    assert (grid.is_geographic, grid.north.tolist(), grid.east.tolist()) == (True, [10, 20], [170, 180, 190])
    assert values == pytest.approx(3 + grid.north[:, None] / 100 + grid.east / 1000)


def test_map_with_a_hole_is_interpolated_with_a_warning(tmp_path):
    rows = [f"{lat},{lon},{3 + lon / 10}\n" for lat in range(3) for lon in range(3) if (lat, lon) != (1, 1)]
    with pytest.warns(SynthseisWarning, match="do not fill an even grid"):
        _, values = read_phase_values(written(tmp_path, "Lat,Lon,C (km/s)\n" + "".join(rows)))
    assert values == pytest.approx(np.tile([3.0, 3.1, 3.2], (3, 1)))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (SQUARE.replace("dvs", "dvz"), "unknown column 'dvz'"),
        (SQUARE.rsplit("1600", 1)[0], "no row for north 1600, east 500 and layer 2"),
        (SQUARE + "-100 500 2 0.02\n", "line 6 repeats the node of line 3"),
        (SQUARE.replace(" 2 ", " 0 "), "layers count from 1"),
        (SQUARE.replace(" 2 ", " 4 "), "the model has 3 layers"),
        (SQUARE.replace("0.01", "-4"), "layer 2 a speed or density that is not positive"),
        (SQUARE.replace("dvs", "dlnvs").replace("0.01", "5"), "it is a fraction"),
        (SQUARE.replace("dvs", "dthickness").replace(" 2 ", " 3 "), "the half-space"),
        (SQUARE.replace("1600", "900"), "at north 1400, east -300 is outside the map"),
        ("lon lat dvs\n0 0 0.1\n0 1 0\n1 0 0\n1 1 0\n", "needs a first source that has them too"),
    ],
)
def test_bad_map(tmp_path, text, words):
    with pytest.raises(InputError, match=words):
        beam_field(BASIN, 0.1, overrides=[f"beams.map={written(tmp_path, text)}"])


@pytest.mark.parametrize(
    ("config", "override", "words"),
    [
        (BASIN, "beams.wave=acoustic", "takes only sources"),
        (BASIN, "output.quantity=pressure", "not pressure"),
        (BASIN, "source.line=true", "point sources"),
        (BASIN, "beams.method=beam", "did you mean 'beams'"),
        (CAUSTIC, "beams.wave=love", "not acoustic sources"),
        (CAUSTIC, "output.quantity=velocity", "give pressure"),
        (CAUSTIC, "source.north=100", "exactly at source 1"),
        (CAUSTIC, "source.amplitude=0", "amplitude is zero"),
    ],
)
def test_refusals(config, override, words):
    with pytest.raises(InputError, match=words):
        sum_beams(config, overrides=[override])


@pytest.mark.parametrize(
    ("frequency", "words"), [(0.0, "no static limit"), (np.nan, "must lie"), (1e8, "the limit is")]
)
def test_bad_frequency(frequency, words):
    with pytest.raises(InputError, match=words):
        beam_field(CAUSTIC, frequency)


def test_other_solvers_refuse_an_acoustic_source():
    with pytest.raises(InputError, match='only beams can do a source of type = "acoustic"'):
        dwn(CAUSTIC)


def test_phase_map_in_a_config(tmp_path):
    written(tmp_path, "".join(f"{lon} {lat} -1.5\n" for lon in (0, 9) for lat in (40, 50)), "r20.xyz")
    written(tmp_path, "0 6 3.5 2.7\n", "rock.txt")
    entry = '[[beams.phase_map]]\nfile = "r20.xyz"\nwave = "rayleigh"\nperiod = 20\n'
    config = written(tmp_path, '[model]\nfile = "rock.txt"\n' + entry, "case.toml")
    with pytest.raises(InputError, match='for anomalies set unit = "percent"'):
        read_config(config)
    config.write_text(config.read_text() + 'unit = "percent"\nreference = 4.0\n')
    assert read_config(config).beams.phase_map[0].anomaly(3.94) == pytest.approx(np.zeros((2, 2)))


@pytest.mark.parametrize(("config", "frequency", "panels"), [(CAUSTIC, 6.0, 1), (BASIN, 0.1, 2)])
def test_fan_is_drawn_with_its_caustics(tmp_path, config, frequency, panels):
    table = beam_rays(config, frequency, threads=1)
    ray = {name: column[(table["ray"] == 2) & (table["wave"] == table["wave"][0])] for name, column in table.items()}
    lengths = np.hypot(np.diff(ray["north"]), np.diff(ray["east" if panels == 2 else "depth"]))
    assert (2 * lengths / (ray["speed"][1:] + ray["speed"][:-1])).sum() == pytest.approx(ray["time"][-1], rel=0.01)
    write_table(table, tmp_path / "fan.csv")
    figure = draw(tmp_path / "fan.csv")
    assert len(figure.axes) == panels
    assert "caustic" in [line.get_label() for line in figure.axes[0].lines]


def test_modes_in_a_pipe_give_the_same_traces_as_threads_do(tmp_path):
    keys = ["beams.phase_velocity=auto", "beams.full_wave=never", "receivers.east=0,200", "time.dt=2.5"]
    program, options = [sys.executable, "-m", "synthseis"], [str(BASIN), *(f"--set={key}" for key in keys)]
    modes = subprocess.run([*program, "modes", *options, "--emit=modes"], capture_output=True, check=True).stdout
    beams = [*program, "beams", *options, "--threads=1", "-o", tmp_path / "out.npz"]
    subprocess.run(beams, input=modes, capture_output=True, check=True)
    expected = samples(unwarned(sum_beams, BASIN, overrides=keys, threads=2))
    assert misfit(samples(read_traces(tmp_path / "out.npz")), expected) < 1e-6
    other = subprocess.run([*beams, "--set=model.attenuation=none"], input=modes, capture_output=True)
    assert (other.returncode, b"not the mode set's" in other.stderr) == (2, True)
