from pathlib import Path

import numpy as np
import pytest

from synthseis.api.plot import draw
from synthseis.errors import SynthseisWarning
from synthseis.formats.traces.output import write_traces
from synthseis.plot.figure import house_style, new_figure, save_figure
from tests.processing.samples import make_stream, make_trace


def wiggles(figure, panel=0):
    return figure.axes[panel].collections[0].get_segments()


def heights(figure):
    return np.array([np.abs(line[:, 1] - line[0, 1]).max() for line in wiggles(figure)])


def test_several_distances_make_a_section():
    figure = draw(make_stream(4))
    assert [axes.get_title() for axes in figure.axes] == ["Z", "N", "E"]
    assert [line[0, 1] for line in wiggles(figure)] == pytest.approx([10, 20, 30, 40])
    assert heights(figure) == pytest.approx(heights(figure)[0], rel=0.01)
    assert "own peak" in figure.get_supxlabel()


def test_true_amplitudes_are_drawn_as_stated():
    stream = make_stream(4).select(component="Z")
    figure = draw(stream, scale="true")
    peaks = np.abs(stream.max())
    assert heights(figure) / heights(figure)[0] == pytest.approx(peaks / peaks[0])
    assert f"{peaks[0]:.3g} m is drawn as {heights(figure)[0]:.3g} km" in figure.get_supxlabel()


def test_reduced_time():
    figure = draw(make_stream(3), reduction_velocity=5, components="n")
    assert [line[0, 0] for line in wiggles(figure)] == pytest.approx([-2, -4, -6])


def test_one_trace_keeps_its_values_and_a_long_one_its_spike():
    data = np.zeros(100_001)
    data[54_321] = -7
    (axes,) = draw(make_trace(data, start=3.0)).axes
    times, values = axes.lines[0].get_data()
    assert (values.min(), times[values.argmin()], axes.get_ylabel()) == (-7, 3 + 54_321 * 0.05, "m")


def test_an_overlay_shares_its_scale():
    doubled = make_stream(3)
    for trace in doubled:
        trace.data *= 2
    figure = draw([make_stream(3), doubled], labels=["_a", "b"])
    assert heights(figure)[3:] == pytest.approx(2 * heights(figure)[:3])
    assert [text.get_text() for text in figure.legends[0].get_texts()] == ["_a", "b"]


def test_an_overlay_of_unlike_units_warns():
    with pytest.warns(SynthseisWarning, match="m and m/s"):
        draw([make_trace([1, 2]), make_trace([1, 2], kuser0="m/s")], overlay=True)


def test_a_borehole_array_goes_by_depth():
    stream = [make_trace([0, 1, 0], f"R{n}", "FDP", 5e-6, dist=0.0, stdp=3.0 + n) for n in range(4)]
    (axes,) = draw(stream).axes
    assert (axes.get_ylabel(), axes.get_xlabel(), axes.yaxis_inverted()) == ("depth (m)", "time (µs)", True)


def test_hundreds_of_receivers_make_an_image():
    stream = make_stream(200).select(component="Z")
    rows = draw(stream).axes[0].images[0].get_array()[::2]
    assert np.abs(rows).argmax(axis=1) / rows.shape[1] == pytest.approx(
        [np.abs(trace.data).argmax() / len(trace) for trace in stream], abs=0.003
    )


@pytest.mark.parametrize(("name", "magic"), [("x.png", b"\x89PNG"), ("x.pdf", b"%PDF"), ("x.svg", b"<?xml")])
def test_formats_and_text_that_is_not_mathematics(synthseis, name, magic):
    write_traces([make_trace([0, 0, 0], r"$\nope$")], "x.tar")
    assert synthseis("plot", "x.tar", "--title", "$x^$", "-o", name) == (0, b"", "")
    assert Path(name).read_bytes().startswith(magic)


def test_logarithmic_axes_get_plain_numbers(tmp_path):
    with house_style():
        figure = new_figure(3, 2)
        figure.subplots().semilogy([0.01, 100])
    save_figure(figure, tmp_path / "x.png")
    assert {"0.01", "100"} <= {label.get_text() for label in figure.axes[0].get_yticklabels()}


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("--section", "needs distances"),
        ("--reduce 8", "needs distances"),
        ("--components R", "have Z, N, E"),
        ("--window 100 200", "no samples"),
        ("--label a --label b", "one label for each"),
        ("--size 800 600", "inches"),
        ("-o x.jpg", ".png"),
    ],
)
def test_bad_requests(refused, arguments, message):
    write_traces(make_stream(1), "x.mseed")
    assert message in refused("plot", "x.mseed", *arguments.split())
