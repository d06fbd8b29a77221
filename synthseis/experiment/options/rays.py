"""The `[rays]` table of a config, and the names of phases."""

import re
from dataclasses import dataclass
from typing import NamedTuple

from synthseis.errors import InputError

MOST_EVENTS = 100

_EVENT = re.compile(r"([ruth])(L?)([0-9]{1,6})([PS]{0,2})")
_REPEAT = re.compile(r"\(([^()]+)\)([1-9][0-9]?)(?![0-9])")
_GRAMMAR = "a phase is P or S, then any of r2 (reflected), u1 (from below), h2 (head wave), t2S (converted)"


class Event(NamedTuple):
    """What a ray does at the bottom of layer `number` (0 is the surface), or at the edge of that lens.

    `kind` is "r" (reflected from above or outside), "u" (from below or inside), "t" (transmitted) or "h" (a head wave,
    which runs as the wave `gliding`). `leaving` is the wave afterwards, "P" or "S".
    """

    kind: str
    number: int
    is_lens: bool
    gliding: str
    leaving: str


class Phase(NamedTuple):
    """The wave that leaves the source, and its events in order. Between them a ray is only transmitted or turned."""

    name: str
    wave: str
    events: tuple[Event, ...]

    @property
    def waves(self) -> set[str]:
        return {self.wave, *(wave for event in self.events for wave in (event.gliding, event.leaving))}


def parse_phase(name: str) -> Phase:
    """The phase with a name such as "P", "Pr3", "Ph3", "Pr2S", "Pt1S", "Sh3PS", "PrL1" or "S(r2u1)3"."""
    text = _REPEAT.sub(lambda match: match[1] * int(match[2]), name)
    if text[:1] not in ("P", "S"):
        raise InputError(f"{name!r} is not a phase; {_GRAMMAR}")
    events: list[Event] = []
    wave, position = text[0], 1
    while position < len(text):
        match = _EVENT.match(text, position)
        if not match:
            raise InputError(f"{name!r} is not a phase; {_GRAMMAR}")
        waves = match[4] or wave
        event = Event(match[1], int(match[3]), bool(match[2]), waves[0], waves[-1])
        if problem := _problem(event, match[4], wave, events):
            raise InputError(f"{name!r} is not a phase: {problem}")
        events.append(event)
        wave, position = event.leaving, match.end()
    return Phase(name, text[0], tuple(events))


def _problem(event: Event, letters: str, wave: str, earlier: list[Event]) -> str | None:
    if len(earlier) == MOST_EVENTS:
        return f"it has more than {MOST_EVENTS} events, the limit"
    if event.number == 0 and (event.kind != "u" or event.is_lens):
        return "layers and lenses count from 1; u0 is a reflection at the surface"
    if len(letters) > 1 and event.kind != "h":
        return "only a head wave takes two letters"
    if event.kind == "t" and event.leaving == wave:
        return "t marks a conversion, so the other wave's letter must follow, as in Pt2S"
    if event.kind == "h" and (event.is_lens or any(other.kind == "h" for other in earlier)):
        return "a ray can have one head-wave leg, along the bottom of a layer"
    return None


def check_phases(key: str, names: tuple[str, ...]) -> None:
    if not names:
        raise InputError(f"{key} must name at least one phase")
    for position, name in enumerate(names):
        try:
            parse_phase(name)
        except InputError as error:
            raise InputError(f"{key}: {error}") from None
        if name in names[:position]:
            raise InputError(f"{key} has {name!r} twice")


@dataclass(frozen=True, kw_only=True)
class RaysOptions:
    """Which rays `trace_rays` looks for: the `[rays]` table of a config.

    Args:
        phases: Each is "P" or "S", and then what the ray does at the bottoms of layers, which count from 1: "r2" is a
            reflection from above, "u1" one from below ("u0" at the surface), "h2" a head wave and "t2S" a conversion.
        all_arrivals: Whether every ray of a phase is given where rays cross, and not only the earliest.
        gradients: Whether many thin layers that sample a gradient are taken as that gradient, and not as uniform.

    Example:
        The direct wave and the reflection from the Moho.

        >>> from dataclasses import replace
        >>> from synthseis.experiment import RaysOptions
        >>> quake = synthseis.read_config("quake.toml", ["receivers="])
        >>> synthseis.trace_rays(replace(quake, rays=RaysOptions(phases=("P", "Pr3"))))["time"].round(2)
        array([ 3.01, 10.13])
    """

    phases: tuple[str, ...] = ("P", "S")
    all_arrivals: bool = False
    gradients: bool = True

    def __post_init__(self) -> None:
        check_phases("phases", self.phases)
