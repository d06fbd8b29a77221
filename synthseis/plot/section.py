"""A model as a vertical section, with its sources, receivers and rays."""

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from synthseis.errors import InputError
from synthseis.experiment import BuiltSection, Experiment, GriddedSection, Model, Section
from synthseis.experiment.checks import require_choice
from synthseis.experiment.earth.section import PROPERTIES
from synthseis.experiment.earth.section_built import section_around
from synthseis.plot.fields import Table
from synthseis.plot.figure import COLOURS, house_style, new_figure

_LABELS = {"vp": "vp (km/s)", "vs": "vs (km/s)", "rho": "Density (g/cm³)", "qp": "qp", "qs": "qs"}
_RAY_COLOURS = (COLOURS[0], COLOURS[1], COLOURS[4], COLOURS[3], COLOURS[5], "#7a2d8c", COLOURS[7])
_MOST_LINES = 50
_PIXELS = 900
_MOST_NAMES = 12
_TRUE_SHAPES = (0.3, 1.7)  # height over width of a section that is drawn without exaggeration


def draw_section(
    experiment: Experiment | None, paths: Table | None = None, *, title: str = "", field: str | None = None
) -> Figure:
    """The property `field` in colour (default: vs under rays that are all S, else vp), and a table of ray `paths`.

    Flat layers with receivers off the source's north line are drawn against the distance from the source.
    """
    sources = np.array([(s.place.north, s.place.east, s.place.depth) for s in experiment.sources] if experiment else [])
    receivers = [(r.place.north, r.place.east, r.place.depth) for r in experiment.receivers] if experiment else []
    points = [sources.reshape(-1, 3), np.reshape(receivers, (-1, 3)), _points(paths)]
    everything = np.vstack(points)
    is_radial = len(everything) and np.ptp(everything[:, 1]) > 1e-6 * np.ptp(everything[:, 0])
    is_radial = is_radial and not (experiment and isinstance(experiment.model, Section))
    along = [np.hypot(*(p[:, :2] - everything[0, :2]).T) if is_radial else p[:, 0] for p in points]
    section = experiment.model if experiment else None
    if isinstance(section, Model):
        section = _as_section(section, np.concatenate(along) if len(everything) else [0.0], everything[:, 2])
    spans = (section.north_range, section.depth_range) if section else (along[2], points[2][:, 2])
    shape = (np.ptp(spans[1]) or 1.0) / (np.ptp(spans[0]) or 1.0)
    drawn = float(np.clip(shape, *_TRUE_SHAPES))
    with house_style():
        width = min(8.0, 6.0 / drawn)
        figure = new_figure(width + 1.5, width * drawn + 1.1)
        axes = figure.subplots()
        if section:
            is_shear = paths is not None and not any("P" in name for name in set(paths["phase"].tolist()))
            _draw_model(axes, section, field or ("vs" if is_shear and "vs" in section.given else section.given[0]))
        else:
            axes.invert_yaxis()
        if paths is not None:
            _draw_rays(axes, paths, np.column_stack([along[2], points[2][:, 2]]))
        if experiment:
            _draw_places(axes, experiment, along[0], along[1])
        axes.set_aspect(drawn / shape)
        exaggeration = "" if drawn == shape else f", scale × {drawn / shape:.2g}"
        axes.set_xlabel("Distance from the source (km)" if is_radial else "North (km)")
        axes.set_ylabel(f"Depth (km){exaggeration}")
        axes.spines[:].set_visible(True)
        if axes.get_legend_handles_labels()[0]:
            figure.legend(loc="outside lower center", ncols=8)
        if title:
            axes.set_title(title, pad=20)
    return figure


def _as_section(model: Model, north: ArrayLike, depth: np.ndarray) -> Section:
    """Layers that are too many for a line between each two become a grid."""
    if len(model) <= _MOST_LINES:
        return section_around(model, north, depth)
    frame = section_around(model.take([0]).without_q(), north, np.append(depth, model.tops[-1]))
    levels = np.linspace(*frame.depth_range, _PIXELS)
    layers = model.layer_at(np.column_stack([levels, levels]))
    names = PROPERTIES[: 3 if model.is_elastic else 5]
    return GriddedSection(frame.north_range, levels, **{name: getattr(model, name)[layers] for name in names})


def _points(paths: Table | None) -> np.ndarray:
    if paths is None:
        return np.empty((0, 3))
    if not len(paths["ray"]):
        raise InputError("the table holds no rays")
    columns = [paths["north"], paths.get("east", np.zeros(len(paths["ray"]))), paths["depth"]]
    if any(column.dtype.kind not in "fi" or not np.isfinite(column).all() for column in columns):
        raise InputError("north, east and depth of ray paths must be finite numbers")
    return np.column_stack(columns).astype(float)


def _draw_model(axes: Axes, section: Section, field: str) -> None:
    require_choice("field", field, _LABELS)
    section.require(field, user="the plot")
    (left, right), (top, bottom) = section.north_range, section.depth_range
    shares = (np.arange(_PIXELS) + 0.5) / _PIXELS
    north, depth = left + (right - left) * shares, top + (bottom - top) * shares[:, None]
    values = np.ma.masked_invalid(getattr(section.sample(north, depth), field))
    pale = ListedColormap(colormaps["YlGnBu"](np.linspace(0.02, 0.58, 256)))  # dark rays show on all of it
    image = axes.imshow(values, cmap=pale, extent=(left, right, bottom, top), interpolation="nearest")
    axes.figure.colorbar(image, cax=axes.inset_axes((1.02, 0, 0.025, 1)), label=_LABELS[field])
    style: dict = {"color": "#555555", "linewidth": 0.6}
    if isinstance(section, BuiltSection):
        levels = np.maximum.accumulate([curve.depth_at(north) for curve in section.bottoms] or np.empty((0, 1)))
        for level in levels:
            axes.plot(north, np.where(section.region_at(north, level) < len(section.layers), level, np.nan), **style)
        for lens in section.lenses:
            turn = np.exp(2j * np.pi * np.linspace(0, 1, 361))
            outline = (lens.width * turn.real + 1j * lens.height * turn.imag) / 2 * np.exp(1j * np.radians(lens.dip))
            axes.plot(lens.north + outline.real, lens.depth + outline.imag, **style)
    elif isinstance(section, GriddedSection):
        for level in section.interfaces:
            axes.plot(section.north, level, **style)
    axes.set(xlim=(left, right), ylim=(bottom, top))


def _draw_rays(axes: Axes, paths: Table, points: np.ndarray) -> None:
    starts = np.flatnonzero(paths["ray"][1:] != paths["ray"][:-1]) + 1
    points = np.insert(points, starts, np.nan, axis=0)
    phases = np.insert(paths["phase"], starts, paths["phase"][starts])
    for number, phase in enumerate(dict.fromkeys(paths["phase"].tolist())):
        style: dict = {"color": _RAY_COLOURS[number % len(_RAY_COLOURS)], "linewidth": 1.0 if len(starts) < 60 else 0.5}
        axes.plot(*points[phases == phase].T, linestyle="--" if phase[:1] == "S" else "-", label=phase, **style)


def _draw_places(axes: Axes, experiment: Experiment, sources: np.ndarray, receivers: np.ndarray) -> None:
    style: dict = {"linestyle": "", "markeredgecolor": "black", "markeredgewidth": 0.6, "clip_on": False, "zorder": 5}
    if len(sources):
        depths = [source.place.depth for source in experiment.sources]
        axes.plot(sources, depths, marker="*", markersize=13, color="#ffd92f", label="source", **style)
    if len(receivers):
        depths = [receiver.place.depth for receiver in experiment.receivers]
        axes.plot(receivers, depths, marker="v", markersize=6, color="white", label="receiver", **style)
    for receiver, along in zip(experiment.receivers, receivers, strict=True) if len(receivers) <= _MOST_NAMES else ():
        place = (along, receiver.place.depth)
        axes.annotate(receiver.name, place, (0, 6), textcoords="offset points", ha="center", annotation_clip=False)
