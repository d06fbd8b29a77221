"""One table of a config, read by type hints: a dataclass's fields are its keys."""

import dataclasses
import difflib
import math
import os
from collections.abc import Collection, Iterator, Mapping
from datetime import date, datetime, timezone
from pathlib import Path
from types import NoneType, UnionType
from typing import Any, TypeVar, Union, get_args, get_origin, get_type_hints

from synthseis.errors import InputError
from synthseis.experiment.checks import require_choice, suggest
from synthseis.formats.config.capture import noted_file
from synthseis.formats.config.ranges import LONGEST_RANGE, Range
from synthseis.formats.text.decoding import blame, excerpt, parse_number
from synthseis.formats.text.document import Word

Described = TypeVar("Described")
Numbers = tuple[float, ...]
_KINDS = {float: "a number", int: "a whole number", bool: "true or false", str: "text in quotes"}


def keys_of(description: Any) -> dict[str, Any]:
    """The keys of the table for a dataclass, with their type hints."""
    hints = get_type_hints(description)
    return {field.name: hints[field.name] for field in dataclasses.fields(description) if field.init}


class Table:
    """`homes` gives the keys of the config's other tables, so that a stray key can be sent to the right one."""

    def __init__(self, values: Any, folder: Path = Path(), homes: Mapping[str, Collection[str]] | None = None) -> None:
        if not isinstance(values, dict):
            raise InputError(f"must be a table of keys, not {_shown(values)}")
        self.values = values
        self.folder = folder
        self.homes = homes or {}

    def __contains__(self, key: str) -> bool:
        return key in self.values

    def child(self, values: Any) -> "Table":
        return Table(values, self.folder, self.homes)

    def entries(self, key: str) -> list[Any]:
        """The values of a table that may be repeated, or be left out."""
        values = self.values.get(key, [])
        return values if isinstance(values, list) else [values]

    def labelled(self, key: str, heading: str) -> Iterator[tuple[str, Any]]:
        """The same, each with what messages call it."""
        entries = self.entries(key)
        for number, entry in enumerate(entries, 1):
            yield f"{heading} {number}" if len(entries) > 1 else heading, entry

    def allow(self, keys: Collection[str]) -> None:
        """Refuse every other key."""
        for key in self.values:
            if key not in keys:
                raise InputError(f"unknown key {excerpt(key)}; {self.advice(key, keys)}")

    def advice(self, key: str, keys: Collection[str]) -> str:
        """What was meant by an unknown key: one of `keys` misspelt, or a key of another table."""
        elsewhere = {other for others in self.homes.values() for other in others} - set(keys)
        near = difflib.get_close_matches(key.lower(), keys, 1, 0.8)
        far = difflib.get_close_matches(key.lower(), sorted(elsewhere), 1, 0.8)
        if not far or (near and key not in elsewhere):
            return suggest(key, keys)
        homes = " or ".join(home for home, others in self.homes.items() if far[0] in others)
        if far[0] != key:
            return f"did you mean {far[0]!r}, which belongs in {homes}?"
        return f"it belongs in {homes}" + (f"; did you mean {near[0]!r}?" if near else "")

    def get(self, key: str, hint: Any, default: Any = None) -> Any:
        return self._convert(key, self.values[key], hint) if key in self.values else default

    def given(self, keys: Collection[str], hint: Any) -> dict[str, Any]:
        """Those of `keys` that are present, with their values."""
        return {key: self.get(key, hint) for key in keys if key in self.values}

    def require(self, key: str, hint: Any) -> Any:
        if key not in self.values:
            raise InputError(f"{key} is missing")
        return self.get(key, hint)

    def either(self, first: str, second: str) -> str:
        """Which of two keys is present, when exactly one must be."""
        if first in self and second in self:
            raise InputError(f"{first} and {second} conflict: give only one")
        if first not in self and second not in self:
            raise InputError(f"{first} is missing (or give {second})")
        return first if first in self else second

    def type_among(self, keys_by_type: Mapping[str, tuple[str, ...]], common: tuple[str, ...]) -> str:
        """The table's `type`, once its keys are seen to suit it."""
        every_key = dict.fromkeys(key for keys in keys_by_type.values() for key in keys)
        if "type" not in self:
            self.allow([*common, *every_key])
            raise InputError(f"type is missing; choose from {', '.join(keys_by_type)}")
        name = self.require("type", str)
        require_choice("type", name, keys_by_type)
        for key in every_key:
            if key in self and key not in keys_by_type[name]:
                own = ", ".join(keys_by_type[name]) or "no other key"
                raise InputError(f'{key} does not go with type = "{name}", which takes {own}')
        self.allow([*common, *keys_by_type[name]])
        return name

    def path(self, key: str) -> Path:
        """A file named relative to the config."""
        text = self.require(key, str)
        if not text.strip() or text == "-":
            raise InputError(f"{key} must name a file, not {text!r}")
        path = noted_file(text, self.folder / os.path.expanduser(text))  # noqa: PTH111 (Path's fails on ~old.txt)
        if not os.path.exists(path) and os.path.exists(text):  # noqa: PTH110 (Path.exists fails on a long name)
            raise InputError(f"{path}: no such file; paths are relative to the config, not to the working directory")
        return path

    def build(self, description: type[Described], *, also: Collection[str] = (), **known: Any) -> Described:
        """The dataclass with this table's values. `also` are keys that the caller reads, and `known` is the outcome."""
        hints = keys_of(description)
        self.allow([*also, *hints])
        for field in dataclasses.fields(description):  # type: ignore[arg-type]
            is_required = field.default is dataclasses.MISSING and field.default_factory is dataclasses.MISSING
            if field.init and field.name not in known and (is_required or field.name in self):
                known[field.name] = self.require(field.name, hints[field.name])
        return description(**known)

    def _convert(self, key: str, value: Any, hint: Any) -> Any:
        if get_origin(hint) in (Union, UnionType):
            *others, hint = (option for option in get_args(hint) if option is not NoneType)
            for option in others:
                try:
                    return self._convert(key, value, option)
                except InputError:
                    continue
            return self._convert(key, value, hint)
        if get_origin(hint) is tuple:
            return self._list(key, value, get_args(hint))
        if dataclasses.is_dataclass(hint) and isinstance(hint, type):
            with blame(key):
                return Table(value, self.folder).build(hint)
        return _moment_in_time(key, value) if hint is datetime else _scalar(key, value, hint)

    def _list(self, key: str, value: Any, hints: tuple[Any, ...]) -> tuple[Any, ...]:
        """A list, in which a range stands for its numbers; a lone value or range is a list too."""
        if isinstance(value, Word):
            value = [Word(part.strip()) for part in value.split(",")]
        items: list[Any] = []
        for item in value if isinstance(value, list) else [value]:
            if isinstance(item, dict) and hints[0] in (float, int):
                with blame(key):
                    items += Table(item).build(Range).values()
                if len(items) > LONGEST_RANGE:
                    raise InputError(f"{key} has more than {LONGEST_RANGE:,} values, the limit")
            else:
                items.append(item)
        if hints[-1] is Ellipsis:
            hints = hints[:1] * len(items)
        if len(items) != len(hints):
            raise InputError(f"{key} needs {len(hints)} values, not {len(items)}")
        return tuple(self._convert(key, item, hint) for item, hint in zip(items, hints, strict=True))


def _scalar(key: str, value: Any, kind: type) -> Any:
    if kind is str and (isinstance(value, str) or type(value) is int):
        return str(value)
    if isinstance(value, Word):
        number = parse_number(value)
        value = {"true": True, "false": False}.get(value.lower(), value if number is None else number)
    if kind is bool and isinstance(value, bool):
        return value
    if kind in (float, int) and type(value) in (float, int):
        if not abs(value) < 1e100:
            shown = value if isinstance(value, float) and not math.isfinite(value) else "so large"
            raise InputError(f"{key} must be a finite number, not {shown}")
        if kind is float or value == int(value):
            return kind(value)
    is_quoted = kind in (float, int) and type(value) is str and parse_number(value) is not None
    raise InputError(f"{key} must be {_KINDS[kind]}, not {_shown(value)}{'; remove the quotes' if is_quoted else ''}")


def _moment_in_time(key: str, value: Any) -> datetime:
    """A TOML date and time, or the same in quotes. With no offset it is UTC."""
    try:
        if isinstance(value, str):
            value = _parse_time(value)
        if type(value) is date:
            value = datetime(value.year, value.month, value.day)
        if isinstance(value, datetime):
            return (value if value.tzinfo else value.replace(tzinfo=timezone.utc)).astimezone(timezone.utc)
    except (ValueError, OverflowError):
        pass
    raise InputError(f"{key} must be a date and time such as 2024-03-01T12:30:05.25Z, not {_shown(value)}")


def _parse_time(text: str) -> datetime:
    whole, point, rest = text.strip().upper().removesuffix("UTC").strip().replace("Z", "+00:00").partition(".")
    offset = rest.lstrip("0123456789")
    fraction = rest.removesuffix(offset).ljust(6, "0")[:6] if point else ""  # Python 3.10 needs all six digits
    return datetime.fromisoformat(whole + point + fraction + offset)


def _shown(value: Any) -> str:
    if isinstance(value, list | dict):
        return "a list" if isinstance(value, list) else "a table"
    return excerpt(str(value)) if isinstance(value, str) else str(value).lower()
