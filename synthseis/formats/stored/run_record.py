"""What made a result: the version, the command, and the content of its inputs."""

import contextlib
import json
import os
from collections.abc import Callable, Iterator, Mapping
from contextvars import ContextVar
from pathlib import Path
from typing import Any

from synthseis._version import __version__
from synthseis.formats.destination import PathName, is_stream

ATTRIBUTE = "user.synthseis"

Record = dict[str, Any]
"""`version`, `command`, its `options`, the `config` after --set, and the SHA-256 of its `files` and `arguments`."""

_CURRENT: ContextVar[Callable[[], Record] | None] = ContextVar("record", default=None)


def make_record(
    command: str, options: Mapping[str, Any], text: str, files: Mapping[str, Path], arguments: Mapping[str, Path]
) -> Record:
    """`options` holds the command's parameters that bear on the result, `overrides` among them."""
    from synthseis.formats.text.document import apply_overrides, parse_document

    document = parse_document(text)
    apply_overrides(document, options.get("overrides", ()))
    record = {
        "version": __version__,
        "command": command,
        "options": {name: value for name, value in options.items() if name != "overrides"},
        "config": document,
        "files": {name: _digest(path) for name, path in files.items()},
        "arguments": {name: _digest(path) for name, path in arguments.items()},
    }
    return json.loads(json.dumps(record, default=str))


def files_in(folder: Path) -> list[Path]:
    """The files that a reader of the folder sees."""
    return sorted(file for file in folder.iterdir() if file.is_file() and not file.name.startswith("."))


def _digest(path: Path) -> str | None:
    """None for what cannot be read again, such as a pipe."""
    import hashlib

    if path.is_dir():
        return hashlib.sha256(str([(file.name, _digest(file)) for file in files_in(path)]).encode()).hexdigest()
    if not path.is_file():
        return None
    digest = hashlib.sha256()
    with path.open("rb") as file:
        while block := file.read(1 << 20):
            digest.update(block)
    return digest.hexdigest()


def difference(first: Record, second: Record) -> str | None:
    """The first way in which `second` is another run than `first`. Comments and the names of files do not count."""
    mine, theirs = _facts(first), _facts(second)
    for key in {**mine, **theirs}:
        if (old := mine.get(key, "not set")) != (new := theirs.get(key, "not set")):
            if old.startswith("sha256:") and new.startswith("sha256:"):
                return f"{key} has other content"
            return f"{key} is {new[:40]}, not {old[:40]}"
    return None


def _facts(record: Record) -> dict[str, str]:
    facts = {"the version of synthseis": record["version"], "the command": record["command"]}
    facts |= {
        "--" + name.replace("_", "-"): str(value) for name, value in record["options"].items() if value is not None
    }
    facts |= {f"the {name.replace('_', ' ')}": f"sha256:{digest}" for name, digest in record["arguments"].items()}

    def add(key: str, value: Any) -> None:
        if isinstance(value, dict | list):
            for name, inner in value.items() if isinstance(value, dict) else enumerate(value, 1):
                add(f"{key}.{name}".lstrip("."), inner)
        else:
            is_file = isinstance(value, str) and value in record["files"] and not key.endswith((".name", ".type"))
            facts[key] = f"sha256:{record['files'][value]}" if is_file else str(value)

    add("", record["config"])
    return facts


@contextlib.contextmanager
def recording(make: Callable[[], Record]) -> Iterator[None]:
    """Meanwhile, formats that have room for it carry the record that `make` gives."""
    token = _CURRENT.set(make)
    try:
        yield
    finally:
        _CURRENT.reset(token)


def record_entry() -> dict[str, Record]:
    """{"run": the record of the command under way}, or nothing."""
    return {"run": make()} if (make := _CURRENT.get()) else {}


def attach_record(path: PathName | None, record: Record) -> None:
    """Give a file or folder of any format the record as an extended attribute, as far as its disk has room for one."""
    if path is None or is_stream(path):
        return
    tables = {name: table for name, table in record["config"].items() if name not in ("source", "receiver")}
    for config in (record["config"], tables, None):
        with contextlib.suppress(OSError, AttributeError):
            os.setxattr(path, ATTRIBUTE, json.dumps(record | {"config": config}).encode())
            return
