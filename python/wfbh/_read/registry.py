"""What a format is, and the one place that tells which of them a file is in."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from enum import IntEnum
from typing import Any, Generic, TypeVar

from wfbh._base.errors import one_of
from wfbh._base.spelling import option
from wfbh._read.source import Container, Source

_Content = TypeVar("_Content")

_CONTAINER_WORDS = {
    "text": "text",
    "workbook": "a workbook",
    "zip": "a zip archive",
    "hdf5": "an HDF5 file",
}


class Match(IntEnum):
    """How sure a sniffer is. The surest format is read; a tie is an error."""

    NO = 0
    GENERIC = 1
    """It could be this kind's plain table."""
    LIKELY = 2
    """The file's name, or its general shape."""
    CERTAIN = 3
    """A mark that only this format has, such as its header."""


@dataclass(frozen=True)
class Format(Generic[_Content]):
    name: str
    sniff: Callable[[Source], Match]
    read: Callable[..., _Content]
    """Takes the source, and by keyword those of `options` that the user gave."""
    options: tuple[str, ...] = ()
    containers: tuple[Container, ...] = ("text",)
    """The sniffer and the reader see no other."""
    opening: str = ""
    """Words that only its files start with. No sniffer is then asked, so none reads the whole."""


def announced(formats: Sequence[Format[_Content]], source: Source) -> Format[_Content] | None:
    """The format that the file's first words declare."""
    marked = [each for each in formats if each.opening and source.container == "text"]
    return next((each for each in marked if source.start().startswith(each.opening)), None)


def choose(
    formats: Sequence[Format[_Content]], source: Source, name: str | None = None
) -> Format[_Content]:
    """The format that the user named, or else the only one that fits best."""
    by_name = {each.name: each for each in formats}
    held = _CONTAINER_WORDS[source.container]
    if name is not None:
        named = by_name[one_of("format", name, by_name)]
        if source.container not in named.containers:
            raise source.error(f"it is {held}, which a file of the format {name} is not.")
        return named
    if declared := announced(formats, source):
        return declared
    possible = [each for each in formats if source.container in each.containers]
    matches = [each.sniff(source) for each in possible]
    if not (best := max(matches, default=Match.NO)):
        raise source.error(
            f"it is {held}, in none of the formats that are read here: {', '.join(by_name)}."
        )
    fitting = [each for each, match in zip(possible, matches, strict=True) if match == best]
    if len(fitting) > 1:
        raise source.error(
            f"it could be {' or '.join(each.name for each in fitting)}. "
            f"Say which with {option('format')}."
        )
    return fitting[0]


def read(
    formats: Sequence[Format[_Content]],
    source: Source,
    name: str | None = None,
    options: Mapping[str, Any] | None = None,
) -> _Content:
    """The file's content. An option that is None was not given; any other has to apply."""
    chosen = choose(formats, source, name)
    given = {key: value for key, value in (options or {}).items() if value is not None}
    for key in given:
        if key not in chosen.options:
            takers = " and ".join(each.name for each in formats if key in each.options)
            named = option(key).removesuffix("=")
            raise source.error(f"{named} applies to {takers} files, not {chosen.name}.")
    return chosen.read(source, **given)
