"""Reading the few tags of an OBO ontology that make its hierarchy. No other tag can fail it."""

import re
from collections.abc import Collection
from itertools import compress
from typing import Any

import numpy as np

from wfbh._base.errors import counted, examples
from wfbh._graph.networkx import HIERARCHY_RELATIONS, STANDARD_RELATIONS, relation_name
from wfbh._read.formats.graphs.ontology import Links, Ontology, hierarchy
from wfbh._read.formats.graphs.relations import always_holds
from wfbh._read.formats.graphs.stanzas import TaggedLines
from wfbh._read.parsed import Parsed
from wfbh._read.registry import Format, Match
from wfbh._read.source import Source

_TAGS = (
    *("id:", "name:", "namespace:", "alt_id:", "is_obsolete:", "replaced_by:"),
    *("is_a:", "relationship:", "intersection_of:"),
)
_MARK = re.compile(r"^[ \t]*+(?:\[Term\]|format-version:)", re.MULTILINE)
_MARK_WITHIN = 1_000_000
_DEFAULT_NAMESPACE = re.compile(r"^default-namespace:[ \t]*([^\s!]+)", re.MULTILINE)
_VERSION = re.compile(r"^data-version:[ \t]*([^\s!]+)", re.MULTILINE)
_TYPEDEF_TAG = re.compile(r"^(id|name|xref):([^\n]*)", re.MULTILINE)
_UNCOMMENTED = re.compile(r'(?>[^!{\\]++|\\.)*+(\{(?>[^}"]++|"(?>[^"\\]++|\\.)*+")*+)?')
_TRAILER = re.compile(r'\s(?:!|\{[^{}=]*+=").*')
_ESCAPE = re.compile(r"\\(.)")
_ESCAPED = {"n": " ", "t": " ", "W": " "}


def sniff(source: Source) -> Match:
    if _MARK.search(source.text, 0, _MARK_WITHIN):
        return Match.CERTAIN
    return Match.LIKELY if source.suffix == ".obo" else Match.NO


def read(
    source: Source, relations: Collection[str] = HIERARCHY_RELATIONS, namespace: str | None = None
) -> Parsed:
    lines = TaggedLines(source, _TAGS)
    _require_whole_last_line(source, lines.last)
    ontology = Ontology(_ids(source, lines))
    ids = np.array(ontology.terms, dtype=object)

    def tagged(tag: str) -> tuple[list[str], list[str]]:
        terms, values = lines.values(tag)
        return ids[terms].tolist(), values

    def first_words(tag: str) -> dict[str, str]:
        terms, values = tagged(tag)
        return dict(zip(terms, _first_words(values), strict=True))

    ontology.names = _names(*tagged("name:"))
    ontology.namespaces = first_words("namespace:")
    terms, values = tagged("alt_id:")
    ontology.aliases = dict(zip(_first_words(values), terms, strict=True))
    ontology.obsolete = {
        term: [] for term, value in first_words("is_obsolete:").items() if value.lower() == "true"
    }
    terms, values = tagged("replaced_by:")
    for term, replacement in zip(terms, _first_words(values), strict=True):
        ontology.obsolete.get(term, []).append(replacement)
    if all(term in ontology.obsolete for term in ontology.terms):
        raise source.error("it has no live [Term] stanza, so it is no ontology, or it is cut off.")
    _add_is_a(ontology, *tagged("is_a:"))
    _add_links(ontology, ontology.stated, *tagged("relationship:"), bare=None)
    _add_links(ontology, ontology.defining, *tagged("intersection_of:"), bare="is_a")
    _add_other_stanzas(source, ontology, lines)
    return hierarchy(source, ontology, relations, namespace)


def _ids(source: Source, lines: TaggedLines) -> list[str]:
    terms, values = lines.values("id:")
    ids = _first_words(values)
    counts = np.bincount(
        terms[[*map(bool, ids)]] if "" in ids else terms, minlength=lines.term_count
    )
    if len(nameless := np.flatnonzero(counts == 0)):
        raise source.error(f"[Term] number {nameless[0] + 1} has no id; the file may be cut off.")
    if len(ids) > lines.term_count:
        second = int(np.flatnonzero(terms[1:] == terms[:-1])[0])
        raise source.error(
            f"one [Term] has the two ids {examples(ids[second : second + 2])}. "
            "Put a [Term] line between them."
        )
    return ids


def _first_words(values: list[str]) -> list[str]:
    words, joined = values, "".join(values)
    if " " in joined:
        words = [value.partition(" ")[0] for value in values]
        joined = "".join(words)
    if "" in words or any(mark in joined for mark in "!{\\\t\xa0"):
        return [next(iter(_parts(value)[0]), "") for value in values]
    return words


def _parts(value: str) -> tuple[list[str], str]:
    """The words of a value, and its qualifiers."""
    if "{" not in value and "\\" not in value:
        return value.partition("!")[0].split(), ""
    match = _UNCOMMENTED.match(value)
    assert match is not None
    words = value[: match.start(1) if match[1] else match.end()].split()
    return [_unescaped(word) for word in words], match[1] or ""


def _add_is_a(ontology: Ontology, terms: list[str], values: list[str]) -> None:
    if "{" not in "".join(values):
        ontology.stated["is_a"] = Links(_first_words(values), terms)
        return
    for term, (words, qualifiers) in zip(terms, map(_parts, values), strict=True):
        kind = (
            ontology.stated if not qualifiers or always_holds(qualifiers) else ontology.conditional
        )
        kind["is_a"].add(words[0] if words else "", term)


def _add_links(
    ontology: Ontology,
    kind: dict[str, Links],
    terms: list[str],
    values: list[str],
    bare: str | None,
) -> None:
    """Lines of a relation and a target. `bare` is the relation of a target that stands alone."""
    for term, (words, qualifiers) in zip(terms, map(_parts, values), strict=True):
        if len(words) == 1:
            words = [bare, words[0]] if bare else [words[0], ""]
        if words:
            holds = not qualifiers or always_holds(qualifiers)
            (kind if holds else ontology.conditional)[words[0]].add(words[1], term)


def _add_other_stanzas(source: Source, ontology: Ontology, lines: TaggedLines) -> None:
    stanzas, strays = lines.other_stanzas(), []
    if default := _DEFAULT_NAMESPACE.search(stanzas[0]):
        ontology.default_namespace = default[1]
    if version := _VERSION.search(stanzas[0]):
        ontology.version = version[1]
    for stanza in stanzas:
        tags = _TYPEDEF_TAG.findall(stanza)
        ids = _first_words([value.strip() for tag, value in tags if tag == "id"])
        if stanza.startswith("[Typedef]") and ids:
            xrefs = _first_words([value.strip() for tag, value in tags if tag == "xref"])
            titles = [_name(value) for tag, value in tags if tag == "name"]
            names = [relation_name(name) for name in (ids[0], *xrefs, *titles)]
            main = next((name for name in names if name in STANDARD_RELATIONS), names[0])
            others = (name for name in names if name not in STANDARD_RELATIONS)
            ontology.relation_names |= dict.fromkeys(others, main)
        strays += ids[stanza.startswith(("[Typedef]", "[Instance]")) :]
    if strays:
        source.warn(
            f"left out {counted(len(strays), 'id')} with no [Term] line above: {examples(strays)}."
        )


def _unescaped(text: str) -> str:
    return _ESCAPE.sub(lambda match: _ESCAPED.get(match[1], match[1]), text)


def _names(terms: list[str], values: list[str]) -> dict[Any, str]:
    joined = "".join(values)
    names = list(map(_name if any(mark in joined for mark in "!{\\") else str.strip, values))
    return dict(compress(zip(terms, names, strict=True), names))


def _name(value: str) -> str:
    if "!" in value or "{" in value or "\\" in value:
        value = _unescaped(_TRAILER.sub("", " " + value))
    return value.strip()


def _require_whole_last_line(source: Source, last: str) -> None:
    tag, _, value = last.partition(":")
    has_open_quote = tag in ("def", "synonym") and value.count('"') < 2
    if last and not last.startswith("!") and (not value or has_open_quote):
        raise source.error_at("the last line is incomplete: the file is cut off.", len(source.text))


OBO = Format("obo", sniff, read, ("relations", "namespace"), opening="format-version:")
