"""Checks that the descriptions share. Each message starts with the name of the key at fault."""

import difflib
import math
from collections.abc import Iterable

from synthseis.errors import InputError


def require_finite(**values: float | None) -> None:
    for name, value in values.items():
        if value is not None and not math.isfinite(value):
            raise InputError(f"{name} must be a finite number, not {value}")


def require_positive(**values: float | None) -> None:
    require_finite(**values)
    for name, value in values.items():
        if value is not None and value <= 0:
            raise InputError(f"{name} must be positive, not {value:g}")


def require_between(low: float, high: float, **values: float | None) -> None:
    for name, value in values.items():
        if value is not None and not low <= value <= high:
            raise InputError(f"{name} must lie between {low:g} and {high:g}, not {value:g}")


def require_choice(name: str, value: str, choices: Iterable[str]) -> None:
    choices = list(choices)
    if value not in choices:
        raise InputError(f"{name} cannot be {value!r}; {suggest(value, choices)}")


def suggest(word: str, choices: Iterable[str]) -> str:
    """The end of a message about an unknown word: the nearest known one, or else all of them."""
    by_lower_case = {choice.lower(): choice for choice in choices}
    close = difflib.get_close_matches(word.lower(), by_lower_case, n=1)
    return f"did you mean {by_lower_case[close[0]]!r}?" if close else f"choose from {', '.join(by_lower_case.values())}"
