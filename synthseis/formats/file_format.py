"""What a record of a file format holds. There is a class for each subject, and `registry` has the records.

A record names its functions in text, and each is imported at its first use, so the table is quick to load.
These are plain classes because building them as dataclasses slows every `--help` by a tenth.
"""

import functools
import importlib
import re
from collections.abc import Callable, Mapping
from types import MappingProxyType
from typing import Any, BinaryIO

TEXT_HEAD = 1 << 16  # bytes or characters in which a text format shows itself


@functools.cache
def load(reference: str, package: str = "synthseis.formats") -> Callable[..., Any]:
    """The function that "module:function" names in `package`."""
    module, _, function = reference.partition(":")
    return getattr(importlib.import_module(f"{package}.{module}"), function)


class Format:
    """One file format. A function is named alone if it is in `module`, or else as "module:function".

    Attributes:
        name: What `--format` or a config calls it. Formats of different subjects may share a name.
        module: Where its functions are, within `formats`.
        suffixes: The endings of its files' names, the usual one first.
        recognize: The function that tells whether a file has this format.
        read: The function that reads it, if it is read.
        write: The function that writes it, if it is written.
        keywords: Further arguments of `read` and `write`, where a module serves several formats.
    """

    recognize: str = ""
    read: str = ""
    write: str = ""
    keywords: Mapping[str, Any] = MappingProxyType({})

    def __init__(self, name: str, module: str = "", suffixes: tuple[str, ...] = (), **fields: Any) -> None:
        if unknown := [key for key in fields if not hasattr(self, key)]:
            raise TypeError(f"a {type(self).__name__} has no field {unknown[0]!r}")
        self.name, self.module, self.suffixes = name, module, suffixes
        vars(self).update(fields)

    def function(self, reference: str) -> Callable[..., Any]:
        return load(reference if ":" in reference else f"{self.module}:{reference}")

    def recognizes(self, *file: Any) -> bool:
        return bool(self.recognize and self.function(self.recognize)(*file))

    def reader(self, *file: Any, **keywords: Any) -> Any:
        return self.function(self.read)(*file, **self.keywords, **keywords)

    def writer(self, *content: Any, **keywords: Any) -> Any:
        return self.function(self.write)(*content, **self.keywords, **keywords)


class InputFormat(Format):
    """A format that `info` and `plot` take. `recognize(file, name)` and `read(file, name)` get a file that can seek.

    Attributes:
        holds: What messages call its content. Inputs go together if they hold the same.
        describe: The function from the inputs' contents to a `Description`.
        draw: The function from the inputs' contents and the `Choices` to a figure, if there is one. It is named as
            "module:function" within `plot`, and only `api` loads it.
    """

    holds: str = ""
    describe: str = ""
    draw: str = ""


class TableFormat(InputFormat):
    """One of our CSV tables, which is known by having these `columns`."""

    columns: str = ""  # with blanks between them
    read: str = "text.table:decode_table"
    describe: str = "description:describe_table"

    def recognizes(self, file: BinaryIO, name: str) -> bool:
        headings = load("text.table:headings")(file)
        return bool(headings) and set(self.columns.split()) <= set(headings)


class TraceFormat(InputFormat):
    """Seismograms. `recognize(content)` and `read(content, name)` get a file's bytes, and `read` gives traces.

    `write(traces)` gives the file's content, whole or in chunks, and refuses what it must before the first chunk.

    Attributes:
        title: What a message that lists the formats calls it. Without one it is not listed.
        recognize_name: The function that knows its files by name, where `suffixes` do not. A format with no
            `recognize` goes by the name alone.
        check_codes: The function that refuses those of a list of (network, station, location, and perhaps channel)
            that it cannot hold. It is called before anything is computed.
        is_text: Whether `write` gives text, not bytes.
        is_archive: Whether `read` gives the files inside, not traces.
        in_folders: Whether its files are taken from folders and archives. `recognize` then gets the first 1024 bytes.
    """

    title: str = ""
    recognize_name: str = ""
    check_codes: str = ""
    is_text: bool = False
    is_archive: bool = False
    in_folders: bool = False
    holds: str = "traces"
    describe: str = "description:describe_traces"
    draw: str = "inputs:draw_seismograms"

    def is_named(self, name: str) -> bool:
        if self.recognize_name:
            return self.function(self.recognize_name)(name)
        return name.lower().removesuffix(".gz").endswith(self.suffixes)


class SourceFormat(InputFormat):
    """Earthquake sources. `read(text, name)` gives a list of events.

    Attributes:
        sign: A regular expression, in ASCII and of either case, that a line near the start of its files matches.
        is_catalogue: Whether a file may hold many events, which are then parsed only once and named in messages.
    """

    sign: str = ""
    is_catalogue: bool = False
    holds: str = "a source file"
    describe: str = "sources.description:describe_events"
    draw: str = "inputs:draw_events"

    def recognizes(self, text: str) -> bool:
        return bool(re.search(self.sign, text[:TEXT_HEAD], re.MULTILINE | re.IGNORECASE))


class ModelFormat(Format):
    """Layers. `recognize(text)`; `read(text, name)` gives a `Model` or a `Profile`; `write(model)` gives text.

    Attributes:
        aliases: Its other names.
        options: The options of a model that its files hold, as a config starts to spell them.
        has_q: Whether its files can hold Q.
        needs_q: Whether they must.
        losses: The function that lists what else of a model they cannot hold.
        is_unmistakable: Whether a file that `recognize` takes can have no other format, whatever the user says.
    """

    aliases: tuple[str, ...] = ()
    options: tuple[str, ...] = ()
    has_q: bool = True
    needs_q: bool = False
    losses: str = ""
    is_unmistakable: bool = False


class StationFormat(Format):
    """A list of stations. `recognize(text, name)`; `read(text, name)` gives their epochs, by latitude and longitude."""


class ExportFormat(Format):
    """A Green's function set as another program's folder. `write(sampler, folder)` also gets `name` if it takes one.

    Attributes:
        options: The options of `convert` that go with it.
        quantity: What that program usually reads.
    """

    options: tuple[str, ...] = ()
    quantity: str = "velocity"


class FigureFormat(Format):
    """A picture, which Matplotlib writes under the same name."""


class ReportFormat(Format):
    """What `info` prints. `write(description)` gives the text."""
