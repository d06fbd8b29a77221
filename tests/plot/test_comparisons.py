"""Figures that set one result against another: stacks, chosen stations, differences and Hisada's curves."""

import warnings

import numpy as np
import pytest

from synthseis.api.harmonic import integrand
from synthseis.api.plot import draw
from synthseis.errors import InputError
from synthseis.formats.text.table import write_table
from tests import ROOT
from tests.processing.samples import make_stream


def titles(figure):
    return [axes.get_title("right") for axes in figure.axes]


def test_a_stack_gives_each_input_its_row():
    one, doubled = (make_stream(1).select(component="Z") for _ in range(2))
    doubled[0].data *= 2
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        figure = draw([one, doubled], stack=True, labels=["one", "$two$"])
    assert titles(figure) == ["one  Z", "$two$  Z"]
    assert figure.axes[1].lines[0].get_ydata() == pytest.approx(2 * figure.axes[0].lines[0].get_ydata())
    assert not figure.legends


def test_stations_can_be_chosen():
    stream = make_stream(4).select(component="Z")
    names = [trace.stats.station for trace in stream[1::2]]
    assert titles(draw(stream, receivers=",".join(names))) == [f"{name}  Z" for name in names]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"stack": True, "overlay": True}, "goes with none"),
        ({"stack": True, "labels": ["a", "a"]}, "different label"),
        ({"receivers": "nowhere"}, "station code 'nowhere'"),
    ],
)
def test_bad_requests(options, message):
    with pytest.raises(InputError, match=message):
        draw([make_stream(1), make_stream(1)], **options)


@pytest.mark.parametrize(("factor", "shift", "difference"), [(1 + 0.03j, 0, 0.03), (1, 0, np.nan), (2, 1, None)])
def test_profiles_at_the_same_places_show_their_difference(tmp_path, factor, shift, difference):
    north, paths = np.arange(10.0), [tmp_path / "a.csv", tmp_path / "b.csv"]
    for path, values, places in zip(
        paths, np.outer([1, factor], np.exp(1j * north)), (north, north + shift), strict=True
    ):
        names = {"receiver": list("ABCDEFGHIJ"), "component": ["p"] * 10}
        write_table(names | {"real": values.real, "imag": values.imag, "north": places}, path)
    panels = draw(paths).axes
    assert len(panels) == (2 if difference is None else 3)
    if difference is not None:
        assert panels[2].lines[0].get_ydata() == pytest.approx(np.full(10, difference), nan_ok=True)


def test_integrand_or_integral_alone(tmp_path):
    config = ROOT / "configs" / "figures" / "hisada-middle.toml"
    write_table(integrand(config, 0.16, overrides=["receivers.depths=0.5", "receivers.names="]), tmp_path / "a.csv")
    assert len(draw(tmp_path / "a.csv", components="ud").axes) == 2
    assert titles(draw(tmp_path / "a.csv", components="ud,integrand")) == ["Re integrand of ud"]
