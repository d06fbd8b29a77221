"""Figures in one house style, made and saved without pyplot's global state.

with house_style():
    figure = new_figure(8, 5)
    figure.subplots().plot(x, y)
save_figure(figure, path)
"""

import contextlib
import io
import warnings
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from synthseis.errors import warn
from synthseis.formats.destination import PathName, check_output, choose_format, open_output
from synthseis.formats.file_format import FigureFormat
from synthseis.formats.registry import formats_of

if TYPE_CHECKING:
    from matplotlib.figure import Figure

COLOURS = ("#1a1a1a", "#d55e00", "#0072b2", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#777777")
"""Near-black, then Okabe and Ito's colours, which colour-blind readers can tell apart."""

_SMALLEST_TEXT = 5.0  # points
_UNDATED: dict[str, dict] = {"pdf": {"CreationDate": None}, "svg": {"Date": None}}
_STYLE: dict[Any, Any] = {
    "text.parse_math": False,  # a station may be called $x^2$
    "text.usetex": False,
    "font.size": 9,
    "axes.prop_cycle": f"cycler(color={list(COLOURS)})",
    "axes.titlesize": 10,
    "axes.linewidth": 0.6,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.formatter.use_mathtext": False,
    "axes.formatter.useoffset": False,
    "axes.formatter.limits": (-3, 5),
    "lines.linewidth": 0.9,
    "grid.color": "#e4e4e4",
    "grid.linewidth": 0.5,
    "legend.frameon": False,
    "savefig.dpi": 150,
    "agg.path.chunksize": 20_000,
    "pdf.fonttype": 42,
    "svg.hashsalt": "synthseis",
}


@contextlib.contextmanager
def house_style() -> Iterator[None]:
    """Draw inside this. Text is never parsed as mathematics, so write superscripts in Unicode.

    The labels of a logarithmic axis are mathematics: `save_figure` rewrites them as plain numbers.
    """
    from matplotlib import rc_context

    with rc_context(_STYLE):
        yield


def new_figure(width: float, height: float) -> "Figure":
    """An empty figure (inches) that lays itself out."""
    from matplotlib.figure import Figure

    return Figure(figsize=(width, height), layout="constrained")


def check_figure_destination(path: PathName | None, format: str | None = None) -> str:
    """Refuse now what `save_figure` would refuse; return the format it would use."""
    format = choose_format(path, format, formats_of(FigureFormat).values(), default="png").name
    check_output(path, binary=True)
    return format


def save_figure(figure: "Figure", path: PathName | None, format: str | None = None) -> None:
    """Write PNG, PDF or SVG, by `format` or the ending. With no path, PNG goes to stdout unless that is a terminal."""
    format = check_figure_destination(path, format)
    image = io.BytesIO()
    _plain_log_labels(figure)
    with house_style(), warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        _fit_legends(figure)
        figure.savefig(image, format=format, metadata=_UNDATED.get(format))
    for message in dict.fromkeys(
        "the font lacks some letters of the labels" if "Glyph" in str(item.message) else str(item.message)
        for item in caught
        if issubclass(item.category, UserWarning)
    ):
        warn(message)
    with open_output(path, binary=True) as file:
        file.write(image.getbuffer())


def _fit_legends(figure: "Figure") -> None:
    """Shrink the text of a legend that is wider than the figure."""
    for legend in figure.legends:
        size = max((float(text.get_fontsize()) for text in legend.get_texts()), default=0.0)
        while size > _SMALLEST_TEXT and legend.get_window_extent().width > 0.98 * figure.bbox.width:
            size *= 0.95
            for text in legend.get_texts():
                text.set_fontsize(size)


def _plain_log_labels(figure: "Figure") -> None:
    from matplotlib.ticker import LogFormatterMathtext

    class Plain(LogFormatterMathtext):
        def __call__(self, x: float, pos: int | None = None) -> str:
            return f"{x:g}" if super().__call__(x, pos) else ""

    for axes in figure.findobj(lambda artist: hasattr(artist, "xaxis")):
        for axis in (axes.xaxis, axes.yaxis):  # type: ignore[attr-defined]
            if isinstance(axis.get_major_formatter(), LogFormatterMathtext):
                axis.set_major_formatter(Plain())
            if isinstance(axis.get_minor_formatter(), LogFormatterMathtext):
                axis.set_minor_formatter(Plain(labelOnlyBase=False))
