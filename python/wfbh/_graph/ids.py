"""Ids: their spellings, and what an ontology knows about them."""

import re
import unicodedata
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field

from wfbh._base.types import Id

_GO = r"GO[:_](\d{7})"
# Alone or ending a URL, before "~name" or " name", or in brackets after a name.
_GO_ID = re.compile(rf"(?:^|/){_GO}$|^{_GO}[~\s]|\({_GO}\)$", re.IGNORECASE)
_OBO_IRI = re.compile(r"https?://[^#]*/([A-Za-z]\w*?)_([^_/#]+)")
# A whole number as a spreadsheet may show it: 100535.0 or 100,535.
_FORMATTED_NUMBER = re.compile(r"(\d{1,3}(?:[,. ']\d{3})+|\d+)(?:[.,]00?)?")


@dataclass(frozen=True)
class Vocabulary:
    """What is known about ids beyond the edges. A graph and its parts share one."""

    names: Mapping[Id, str] = field(default_factory=dict)
    aliases: Mapping[Id, Id] = field(default_factory=dict)
    obsolete: Mapping[Id, Sequence[str]] = field(default_factory=dict)
    """Each obsolete id, with its replacements."""
    wider: Collection[Id] = ()
    """The nodes of the graph that this one was cut from."""
    notes: tuple[str, ...] = ()
    """The warnings from reading the graph."""
    source: str = ""
    """Where the graph came from, such as "go.obo, namespace=BP"."""
    supports: Collection[Id] = ()
    """The inner nodes of a tree whose id or name is a support value, and so names no clade."""
    ranks: Mapping[Id, str] = field(default_factory=dict)
    """The rank, such as "genus", of each taxon whose file says it."""
    release: str = ""
    """An ontology's version, such as "2024-01-17"."""
    namespace: str = ""
    """The one that all its terms are in, such as "biological_process", if there is one."""

    def __setstate__(self, state: dict[str, object]) -> None:
        """The pickles of earlier releases lack the later fields."""
        vars(self).update(vars(Vocabulary()) | state)


def go_id(text: str) -> str | None:
    match = _GO_ID.search(text)
    return f"GO:{match[match.lastindex or 0]}" if match else None


def curie(iri: str) -> str:
    """GO:0008150 for http://purl.obolibrary.org/obo/GO_0008150. Other text stays as it is."""
    match = _OBO_IRI.fullmatch(iri)
    return f"{match[1]}:{match[2]}" if match else iri


def as_text(value: object) -> str:
    """One spelling for the number 7, the cell 7.0 and the label '7'."""
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    return unicodedata.normalize("NFC", str(value)).strip()


def canonical(value: object) -> str:
    text = as_text(value)
    return go_id(text) or text


def loose(value: object) -> str:
    """A spelling that ignores letter case, width, underscores for spaces and number formats."""
    text = unicodedata.normalize("NFKC", canonical(value)).casefold().replace("_", " ")
    if number := _FORMATTED_NUMBER.fullmatch(text):
        return re.sub(r"\D", "", number[1])
    return text


def spelt_alike(labels: Iterable[str]) -> dict[str, str]:
    """Each label that differs from an earlier one only loosely or by a full stop, with that one."""
    first: dict[str, str] = {}
    earliest = {label: first.setdefault(loose(label).rstrip("."), label) for label in labels}
    return {label: other for label, other in earliest.items() if other != label}
