"""A config as plain dictionaries, before any meaning is given to it: TOML, then `--set`."""

import re
import sys
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

from synthseis.errors import InputError
from synthseis.formats.text.decoding import blame, excerpt

if sys.version_info >= (3, 11):
    import tomllib
else:
    import tomli as tomllib

_REPEATABLE = ("source", "receiver", "receivers")
_ALTERNATIVES = (
    {"npts", "duration"},
    {"moment", "magnitude"},
    {"frequencies", "periods"},
    {"step", "count"},
    {"distance", "distances"},
    {"azimuth", "azimuths"},
    {"depth", "depths"},
)
_SLIPS = (
    (r"[“”‘’]", "use straight quotes"),
    (r"\xa0", "it has a no-break space"),
    (r"\\", "write a path with / or in 'single quotes'"),
    (r"=\s*[-+]?\d+,\d+\s*(#|$)", "write a decimal point, not a comma"),
    (r"\d[dD][-+]?\d", "write an exponent with e, as in 1.0e3"),
    (r"[=\[,]\s*[-+]?(\.\d|\d+\.(?!\d))", "a decimal point needs a digit on each side, as in 0.5 and 5.0"),
    (r"=\s*(True|False|TRUE|FALSE)\b", "true and false are in lower case"),
    (r"=\s*[A-Za-z]", 'text needs "quotes"'),
    (r"=\s*[-+]?[\d.]+\s*[A-DF-Za-df-z]", "numbers take no units"),
    (r"^\s*\[(source|receiver)\]", "each source and receiver starts with double brackets, as in [[source]]"),
    (r"^[\s\d.,;eE+-]+$", "is this a model or a table rather than a config?"),
)


class Word(str):
    """A bare value from `--set`. Whether it is text or a number is left to the key that takes it."""


def parse_document(text: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except RecursionError:
        raise InputError("not valid TOML: brackets are nested too deeply") from None
    except ValueError as error:
        message = f"not valid TOML: {error}"
        if match := re.search(r"at line (\d+)", message):
            line = text.split("\n")[int(match[1]) - 1].strip()
            hints = [hint for pattern, hint in _SLIPS if re.search(pattern, line[:1000])]
            if "overwrite a value" in message and "=" in line:
                hints = ["the key is given twice"]
            message = "; ".join([f"{message}: {excerpt(line)}", *hints[:1]])
        raise InputError(message) from None


def apply_overrides(document: dict[str, Any], overrides: Sequence[str]) -> None:
    """Apply each `table.key=value` in turn. No value removes the key; setting a key removes its alternative."""
    for override in [overrides] if isinstance(overrides, str) else overrides:
        with blame(f"--set {override}"):
            path, equals, text = (part.strip() for part in override.partition("="))
            keys = path.split(".")
            if not equals or not all(keys):
                raise InputError("write it as table.key=value, such as time.dt=0.02")
            holder: Any = document
            for parent, child in pairwise(keys):
                holder, slot = _slot(holder, parent)
                if isinstance(holder, dict):
                    holder.setdefault(slot, [] if child.isdecimal() else {})
                    if slot in _REPEATABLE and isinstance(holder[slot], dict) and child.isdecimal():
                        holder[slot] = [holder[slot]]
                holder = holder[slot]
            _assign(*_slot(holder, keys[-1]), text)


def _slot(holder: Any, key: str) -> tuple[Any, Any]:
    """The dictionary or list that has `key`, and the key or index to use on it. The next number adds to a list."""
    if key.isdecimal():
        size = len(holder) if isinstance(holder, list) else 0
        if not isinstance(holder, list) or len(key) > 9 or not 1 <= int(key) <= size + 1:
            raise InputError(f"there is no number {key}" + (f"; they run from 1 to {size}" if size else ""))
        if int(key) > size:
            holder.append({})
        return holder, int(key) - 1
    if isinstance(holder, list) and holder and isinstance(holder[0], dict):
        if len(holder) > 1:
            raise InputError(f"there are {len(holder)}, so say which by a number before {key}, as in source.1.depth")
        holder = holder[0]
    if not isinstance(holder, dict):
        raise InputError(f"{excerpt(holder)} is not a table, so it has no {key}")
    return holder, key


def _assign(holder: Any, slot: Any, text: str) -> None:
    if not text:
        if isinstance(holder, dict) and slot not in holder:
            raise InputError(f"an empty value removes a key, but there is no {slot}")
        del holder[slot]
        return
    for keys in _ALTERNATIVES:
        if slot in keys:
            for key in keys:
                holder.pop(key, None)
    holder[slot] = _value(text)


def _value(text: str) -> Any:
    if text[0] not in "\"'[{":
        return Word(text)
    try:
        return parse_document(f"value = {text}")["value"]
    except InputError:
        if text[0] == "[" and text[-1] == "]":  # a shell has taken the quotes from ["a", "b"]
            return Word(text[1:-1])
        raise InputError(f"{excerpt(text)} is not a TOML value; inside braces, text needs quotes") from None
