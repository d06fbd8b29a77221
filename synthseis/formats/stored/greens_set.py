"""Green's function sets on disk and in pipes."""

import zlib
from collections.abc import Iterable, Sequence
from datetime import datetime
from typing import IO

import numpy as np

from synthseis.experiment import Model, TimeAxis
from synthseis.experiment.earth.medium import COLUMNS
from synthseis.formats.description import Description
from synthseis.formats.stored.archive import Archive, archive_kind, write_archive
from synthseis.synthesis.basis import Basis
from synthseis.synthesis.sets.greens_set import AXES, Block, GreensSet, Layout

KIND = "synthseis Green's function set"
VERSION = 1


def write_greens_set(file: IO[bytes], layout: Layout, blocks: Iterable[Block]) -> None:
    """Write the blocks as they come, so that the whole set is never in memory."""
    header = {
        "method": layout.method,
        "tolerance": layout.tolerance,
        "settings": layout.settings,
        "model": layout.model.as_dict(),
        "time": vars(layout.time) | {"origin": layout.time.origin.isoformat()},
        "start": layout.start,
        "fields": layout.basis.fields,
        "sources": layout.basis.sources,
        "axes": [*AXES, "functions", "samples"],
        "units": "km, s; samples are SI, for a step of 1 N m or 1 N",
    }
    checksums, errors = [], []
    with write_archive(file, KIND, VERSION, header) as archive:
        for axis in AXES:
            archive.add(axis, getattr(layout, axis))
        archive.add("functions", np.array([".".join(function) for function in layout.basis.functions]))
        with archive.streamed("samples", layout.shape, layout.dtype) as member:
            for block, block_errors in blocks:
                for record in np.ascontiguousarray(block, layout.dtype).reshape(-1, *layout.shape[-2:]):
                    member.write(record.data.cast("B"))
                    checksums.append(zlib.crc32(record.data))
                errors.append(block_errors)
        archive.add("errors", np.concatenate(errors).reshape(layout.nodes))
        archive.add("checksums", np.array(checksums, np.uint32).reshape(layout.nodes))


def is_greens_set(file: IO[bytes], name: str) -> bool:
    return archive_kind(file) == KIND


def read_greens_set(file: IO[bytes], name: str) -> GreensSet:
    """The set in a seekable file, which may be closed afterward. A record is read, and checked, when it is used."""
    archive = Archive(file, name, KIND, VERSION)
    with archive.checking():
        header, samples = archive.header, archive.mapped("samples")
        layout = Layout(
            model=Model.from_dict(header["model"]),
            basis=Basis(tuple(header["fields"]), tuple(header["sources"])),
            **{axis: archive.array(axis) for axis in AXES},
            time=TimeAxis(**header["time"] | {"origin": datetime.fromisoformat(header["time"]["origin"])}),
            start=header["start"],
            npts=samples.shape[-1],
            tolerance=header["tolerance"],
            method=header["method"],
            settings=header["settings"],
        )
        checksums, errors = archive.array("checksums"), archive.array("errors")
        if (samples.shape, samples.dtype) != (layout.shape, layout.dtype):
            raise archive.damage("its samples do not match its header")
        if checksums.shape != layout.nodes or errors.shape != layout.nodes:
            raise archive.damage("its tables do not match its header")
    is_checked = np.zeros(layout.nodes, bool)

    def verify(node: tuple[int, ...]) -> None:
        if not is_checked[node] and zlib.crc32(samples[node].data) != checksums[node]:
            raise archive.damage(f"wrong checksum at distance {layout.distances[node[0]]:g} km")
        is_checked[node] = True

    return GreensSet(layout, samples, errors, verify)


def describe_greens_sets(sets: Sequence[GreensSet]) -> Description:
    """Facts about each set, after checking every record, and for one set alone a table of its layers."""
    facts: dict[str, str] = {}
    for number, greens in enumerate(sets, 1):
        layout, time, basis = greens.layout, greens.layout.time, greens.layout.basis
        for node in np.ndindex(layout.nodes):
            greens.record(*node)
        law = "elastic" if layout.model.is_elastic else f"attenuation {layout.model.attenuation.law}"
        lines = {
            "kind": f"Green's function set by the {layout.method} method, {layout.nbytes / 1e6:.3g} MB, undamaged",
            **{axis.replace("_", " "): _describe_axis(getattr(layout, axis)) for axis in AXES},
            "functions": f"{len(basis.functions)}: {', '.join(basis.fields)} for {' '.join(basis.sources)}",
            "window": f"{time.npts} samples of {time.dt:g} s from {time.start:g} s, up to {time.band_limit:g} Hz",
            "records": f"{layout.npts} samples from {layout.start:g} to {layout.end:g} s",
            "tolerance": f"{layout.tolerance:g}; the largest estimated error is {greens.errors.max():.1e}",
            "model": f"{len(layout.model)} layers, {law}, top {layout.model.top}"
            + ", flattened" * layout.model.flatten,
        }
        if layout.is_singular.any():
            lines["empty nodes"] = f"{layout.is_singular.sum()}, where the receiver is at the source"
        facts |= {f"{number}: " * (len(sets) > 1) + name: text for name, text in lines.items()}
    model = sets[0].layout.model.as_dict()
    return Description(facts, {name: model[name] for name in COLUMNS if name in model} if len(sets) == 1 else {})


def _describe_axis(values: np.ndarray) -> str:
    if len(values) <= 6:
        return f"{len(values)}: {', '.join(f'{value:g}' for value in values)} km"
    steps = dict.fromkeys(f"{step:.6g}" for step in (np.diff(values).min(), np.diff(values).max()))
    return f"{len(values)}: {values[0]:g} to {values[-1]:g} km, {' to '.join(steps)} km apart"
