"""QuakeML: each event's preferred focal mechanism, as a moment tensor at its centroid. Units are N·m and m.

The XML is read directly, since ObsPy's `read_events` takes six times as long for a catalogue.
"""

import re
from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime, timedelta, timezone
from xml.etree.ElementTree import Element, ParseError, fromstring

import numpy as np

from synthseis.errors import InputError
from synthseis.experiment import Place
from synthseis.experiment.sources.point import double_couple, moment_of
from synthseis.experiment.sources.subfaults import magnitude_of, scalar_moments
from synthseis.experiment.sources.time_functions import Boxcar, Delayed, TimeFunction, Trapezoid
from synthseis.formats.sources.event import (
    LARGEST_NUMBER,
    SourceEvent,
    centred_triangle,
    geographic_place,
    north_east_down,
    number_in,
    tensor_event,
)
from synthseis.formats.text.decoding import blame, excerpt, parse_number

_TIME = re.compile(r"(\d{4})-(\d\d)-(\d\d)[T ](\d\d):(\d\d):(\d\d(?:\.\d*)?)(?:Z|([-+])(\d\d):?(\d\d))?")
_TENSOR = ("Mrr", "Mtt", "Mpp", "Mrt", "Mrp", "Mtp")
_EVENT_ID = re.compile(r"[?&;/](?:event_?id|evid)=([^&;#/]+)", re.IGNORECASE)
_NOT_NAME = re.compile(r"[?&](?:amp;)?format=[^&]*|(?:\.(?:quakeml|xml)|#event)$")
_MOMENT_FACTOR = 1.25  # definitions of the scalar moment differ by up to 15 % for a tensor that is no double couple
_MAGNITUDE_GAP = 0.5  # between agencies' Mw of one event


def parse_quakeml(text: str, name: str) -> list[SourceEvent]:
    """Every event. One that has no mechanism is listed too, with its `problem`."""
    if "<!DOCTYPE" in text:
        raise InputError("has a DOCTYPE, which QuakeML does not use")
    try:
        root = fromstring(re.sub(r"^\s*<\?xml[^>]*\?>", "", text))  # the text is decoded already
    except ParseError as error:
        raise InputError(f"is not well-formed XML: {error}") from None
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    events = []
    for number, event in enumerate(root.iter("event"), 1):
        with blame(f"event {number}"):
            events.append(_event(event, str(number)))
    return events


def _event(event: Element, default_name: str) -> SourceEvent:
    name = _name(event.get("publicID", "")) or default_name
    mechanisms = _preferred_first(event, "focalMechanism", event.findtext("preferredFocalMechanismID"))
    origins = _preferred_first(event, "origin", event.findtext("preferredOriginID"))
    if not origins:
        raise InputError("has no origin")
    start = next((origin for origin in origins if _text(origin, "type") != "centroid"), origins[0])
    mechanism, tensor = next(
        ((each, tensor) for each in mechanisms if (tensor := _tensor(event, each)).any()), (event, np.zeros(6))
    )
    wanted = _text(mechanism, "momentTensor/derivedOriginID")
    centroid = next((origin for origin in origins if origin.get("publicID") == wanted), origins[0])
    place = _place([centroid, start])
    origin = _time(start)
    shift = (_time(centroid) - origin).total_seconds() if _text(centroid, "time/value") else 0.0
    found = tensor_event(name, place, origin, [(place, tensor, shift, _time_function(mechanism))])
    return replace(found, mismatches=tuple(_mismatches(event, mechanism, tensor)))


def _name(identifier: str) -> str:
    """The event's own part of its publicID: the `eventid` of a query, or else the last step of the path."""
    if match := _EVENT_ID.search(identifier):
        return match[1]
    plain = _NOT_NAME.sub("", identifier.strip())
    return re.split("[/=]", plain.removesuffix("/event").rstrip("/"))[-1]


def _mismatches(event: Element, mechanism: Element, tensor: np.ndarray) -> Iterator[str]:
    """The moment against the scalarMoment and Mw beside it. A damaged one of those checks nothing."""
    moment, scalar = float(scalar_moments(tensor)), _stated(mechanism, "momentTensor/scalarMoment")
    if not moment:
        return
    volume = tensor[:3].mean()
    shear = float(scalar_moments(tensor - volume * np.array([1, 1, 1, 0, 0, 0])))
    magnitudes = [value for each in _moment_magnitudes(event) if (value := _stated(each, "mag"))]
    ours = f"its moment, which is used, is {moment:.4g} N·m (Mw {magnitude_of(moment):.2f})"
    if scalar and not shear / _MOMENT_FACTOR <= scalar <= (shear + 1.5 * abs(volume)) * _MOMENT_FACTOR:
        yield f"{ours}, but scalarMoment is {scalar:.4g} N·m"
    elif magnitudes and min(abs(value - magnitude_of(moment)) for value in magnitudes) > _MAGNITUDE_GAP:
        yield f"{ours}, but its magnitude is Mw {magnitudes[0]:g}"


def _stated(element: Element, path: str) -> float | None:
    value = parse_number(_text(element, f"{path}/value"))
    return value if value is not None and abs(value) < LARGEST_NUMBER else None


def _moment_magnitudes(event: Element) -> list[Element]:
    magnitudes = _preferred_first(event, "magnitude", event.findtext("preferredMagnitudeID"))
    return [magnitude for magnitude in magnitudes if _text(magnitude, "type").lower().startswith("mw")]


def _preferred_first(event: Element, tag: str, identifier: str | None) -> list[Element]:
    return sorted(event.findall(tag), key=lambda element: element.get("publicID") != (identifier or "").strip())


def _text(element: Element, path: str) -> str:
    return (element.findtext(path) or "").strip()


def _value(element: Element, path: str) -> float:
    return number_in(_text(element, f"{path}/value"), path)


def _place(origins: list[Element]) -> Place:
    """Each coordinate from the first origin that has it."""
    latitude, longitude, depth = (
        _value(next((origin for origin in origins if _text(origin, f"{key}/value")), origins[0]), key)
        for key in ("latitude", "longitude", "depth")
    )
    return geographic_place(latitude, longitude, depth / 1e3)


def _time(origin: Element) -> datetime:
    text = _text(origin, "time/value")
    if match := _TIME.fullmatch(text):
        year, month, day, hour, minute = map(int, match.groups()[:5])
        ahead = int(f"{match[7]}1") * (60 * int(match[8]) + int(match[9])) if match[7] else 0
        try:
            return datetime(year, month, day, hour, minute, tzinfo=timezone.utc) + timedelta(
                seconds=float(match[6]), minutes=-ahead
            )
        except (ValueError, OverflowError):
            pass
    raise InputError(f"an origin's time must be such as 2024-03-01T12:30:05.25Z, not {excerpt(text)}")


def _tensor(event: Element, mechanism: Element) -> np.ndarray:
    """The stated tensor, or else that of a nodal plane with the scalar moment or Mw; or else zeros."""
    if (tensor := mechanism.find("momentTensor/tensor")) is not None:
        return north_east_down(*(_value(tensor, key) for key in _TENSOR))
    plane = next((p for p in mechanism.findall("nodalPlanes/*") if p.tag.startswith("nodalPlane")), None)
    magnitudes = _moment_magnitudes(event)
    has_moment = bool(_text(mechanism, "momentTensor/scalarMoment/value"))
    if plane is None or not (has_moment or magnitudes):
        return np.zeros(6)
    moment = _value(mechanism, "momentTensor/scalarMoment") if has_moment else moment_of(_value(magnitudes[0], "mag"))
    return np.array(double_couple(_value(plane, "strike"), _value(plane, "dip"), _value(plane, "rake"), moment))


def _time_function(mechanism: Element) -> TimeFunction:
    """Centred on the centroid time. A shape that is not named is a triangle."""
    kind, *texts = (
        _text(mechanism, f"momentTensor/sourceTimeFunction/{key}") for key in ("type", "duration", "riseTime")
    )
    duration, rise = (number_in(text or "0", "a time of sourceTimeFunction") for text in texts)
    triangle = centred_triangle(duration)
    if kind == "box car" and duration > 0:
        return Delayed(Boxcar(duration), -duration / 2)
    if kind == "trapezoid" and 0 < 2 * rise < duration:
        return Delayed(Trapezoid(duration, rise), -duration / 2)
    return triangle
