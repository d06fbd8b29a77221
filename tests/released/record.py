"""Writes `version-1/` and `names.json` with whichever synthseis is imported, which must be the release."""

import json
import os
import re
import shutil
import tempfile
from pathlib import Path

import synthseis
from synthseis.cli.main import run
from tests.released import surface
from tests.released.stored import RESULTS, SHARED

HERE = Path(__file__).resolve().parent


def store(folder):
    shutil.rmtree(folder, ignore_errors=True)
    with tempfile.TemporaryDirectory() as scratch:
        os.chdir(shutil.copytree(surface.INPUTS, scratch, dirs_exist_ok=True))
        jobs = [[*words, "-o", folder / name] for name, words in RESULTS.items()]
        for name, (words, ending) in SHARED.items():
            jobs += [
                [*words, "--shard", f"{index}/2", "-o", folder / name / "parts" / f"{index}.npz"] for index in (1, 2)
            ]
            jobs += [[*words, "--checkpoint", name, "-o", folder / name / f"result.{ending}"]]
        for words in jobs:
            assert run(["-q", *map(str, words)]) == 0, words
        for name in SHARED:
            shutil.make_archive(folder / name / "checkpoint", "zip", name)
        os.chdir(HERE)


def config_keys():
    """Every word of the package that could be a key is offered to every table."""
    files = [
        path for path in Path(synthseis.__file__).parent.rglob("*.py") if {"experiment", "formats"} & {*path.parts}
    ]
    pattern = re.compile(r'"([a-z_0-9]+)"|^    ([a-z_0-9]+): ', re.MULTILINE)
    words = sorted({a or b for path in files for a, b in pattern.findall(path.read_text(encoding="utf-8"))})
    words = [word for word in words if word[0].isalpha()]
    return {table: " ".join(word for word in words if surface.takes_key(table, word)) for table in surface.TABLES}


def one_a_line(sections):
    """JSON with a line for each name, which is short enough to read and easy to compare."""
    blocks = [
        f"{json.dumps(title)}: {{\n" + ",\n".join(f"  {json.dumps(k)}: {json.dumps(v)}" for k, v in entries.items())
        for title, entries in sections.items()
    ]
    return "{\n" + "\n},\n".join(blocks) + "\n}\n}\n"


if __name__ == "__main__":
    store(HERE / "version-1")
    sections = {"python": surface.python_names(), "flags": surface.flags(), "keys": config_keys()}
    (HERE / "names.json").write_text(one_a_line(sections), encoding="utf-8")
