"""Mode sets on disk and in pipes."""

from collections.abc import Sequence
from dataclasses import fields
from typing import IO

import numpy as np

from synthseis.experiment import Model
from synthseis.experiment.earth.maps import WAVES
from synthseis.formats.description import Description
from synthseis.formats.stored.archive import Archive, archive_kind, write_archive
from synthseis.synthesis.sets.mode_set import Modes, ModeSet

KIND = "synthseis mode set"
VERSION = 1


def write_mode_set(file: IO[bytes], mode_set: ModeSet) -> None:
    header = {
        "model": mode_set.model.as_dict(),
        "waves": list(mode_set.waves),
        "first_mode": mode_set.first_mode,
        "end_mode": mode_set.end_mode,
        "units": "km, s, Hz, g/cm3",
    }
    with write_archive(file, KIND, VERSION, header) as archive:
        archive.add("frequencies", mode_set.frequencies)
        for wave, modes in mode_set.waves.items():
            for name, values in vars(modes).items():
                archive.add(f"{wave}_{name}", values)


def is_mode_set(file: IO[bytes], name: str) -> bool:
    return archive_kind(file) == KIND


def read_mode_set(file: IO[bytes], name: str) -> ModeSet:
    """The set in a seekable file. `name` is for messages."""
    archive = Archive(file, name, KIND, VERSION)
    with archive.checking():
        header, frequencies = archive.header, archive.array("frequencies")
        model = Model.from_dict(header["model"])
        if not (len(frequencies) and frequencies[0] > 0 and (np.diff(frequencies) > 0).all()):
            raise archive.damage("its frequencies do not rise")
        waves = {
            wave: Modes(*(archive.array(f"{wave}_{field.name}") for field in fields(Modes)))
            for wave in WAVES
            if wave in header["waves"]
        }
        for wave, modes in waves.items():
            is_whole = all(
                values.shape == (len(modes),) and np.isfinite(values).all() for values in vars(modes).values()
            )
            is_sorted = (np.diff(modes.frequency) >= 0).all() and np.isin(modes.frequency, frequencies).all()
            if not (is_whole and is_sorted and modes.decay.dtype == (float if model.is_elastic else complex)):
                raise archive.damage(f"its {wave} modes do not match its header")
        end_mode = header["end_mode"]
        return ModeSet(model, frequencies, waves, int(header["first_mode"]), end_mode and int(end_mode))


def describe_mode_sets(mode_sets: Sequence[ModeSet]) -> Description:
    """A row for each wave type of each set. Frequencies are in Hz and speeds in km/s."""
    rows = []
    for mode_set in mode_sets:
        for wave, modes in mode_set.waves.items():
            ranges = [
                (values.min().item(), values.max().item()) if len(modes) else (None, None)
                for values in (modes.number, modes.frequency, modes.phase_velocity)
            ]
            rows.append((wave, len(modes), *(end for ends in ranges for end in ends)))
    facts = {"kind": "mode set"}
    if len(mode_sets) == 1:
        model, frequencies = mode_sets[0].model, mode_sets[0].frequencies
        loss = "elastic" if model.is_elastic else model.attenuation.law
        facts["model"] = f"{len(model)} layers, {loss}" + ", flattened" * model.flatten
        facts["frequencies"] = f"{len(frequencies)}, from {frequencies[0]:.6g} to {frequencies[-1]:.6g} Hz"
    headings = "wave", "roots", "first_mode", "last_mode", "lowest", "highest", "slowest", "fastest"
    return Description(facts, {heading: [row[column] for row in rows] for column, heading in enumerate(headings)})
