"""Reading the few tags of an OBO ontology that make its hierarchy. No other tag can fail it."""

import re
from collections.abc import Collection
from dataclasses import dataclass, field
from typing import Any

from wfbh._base import limits
from wfbh._base.errors import counted, examples, quoted
from wfbh._graph.edges import number_edges
from wfbh._graph.ids import Vocabulary
from wfbh._graph.networkx import HIERARCHY_RELATIONS
from wfbh._read.parsed import Parsed
from wfbh._read.registry import Format, Match
from wfbh._read.source import Source

_MARK = re.compile(r"\n(?:\[Term\]|format-version:)")
_LINE = re.compile(
    r"\n[ \t]*+(\[|(?:id|name|namespace|is_a|relationship|alt_id|is_obsolete|replaced_by):)([^\n]*)"
)
_DEFAULT_NAMESPACE = re.compile(r"^default-namespace:[ \t]*(\S+)", re.MULTILINE)
_TRAILER = re.compile(r'\s(?:!|\{[^{}=]*+=").*')
_ESCAPE = re.compile(r"\\(.)")
_ESCAPED = {"n": " ", "t": " ", "W": " "}
_NAMESPACES = {"bp": "biological_process", "mf": "molecular_function", "cc": "cellular_component"}


@dataclass(slots=True)
class _Term:
    id: str = ""
    name: str = ""
    namespace: str = ""
    obsolete: bool = False
    links: list[tuple[str, str]] = field(default_factory=list)
    """(relation, target), with alt_id and replaced_by as relations too."""


def sniff(source: Source) -> Match:
    if _MARK.search("\n" + source.text[:1_000_000]):
        return Match.CERTAIN
    return Match.LIKELY if source.suffix == ".obo" else Match.NO


def read(
    source: Source, relations: Collection[str] = HIERARCHY_RELATIONS, namespace: str | None = None
) -> Parsed:
    terms = _terms(source)
    live = {term.id: term for term in terms if not term.obsolete}
    if not live:
        raise source.error("it has no live [Term] stanza, so it is no ontology, or it is cut off.")
    links: dict[str, list[tuple[str, str]]] = {}
    for term in terms:
        for relation, target in term.links:
            links.setdefault(relation, []).append((target, term.id))
    aliases: dict[Any, str] = {
        alias: node for alias, node in links.pop("alt_id", ()) if alias not in live
    }
    obsolete: dict[Any, list[str]] = {term.id: [] for term in terms if term.id not in live}
    for replacement, node in links.pop("replaced_by", ()):
        obsolete.get(node, []).append(replacement)
    obsolete |= {alias: obsolete[node] for alias, node in aliases.items() if node in obsolete}
    if unknown := set(relations) - set(links) - set(HIERARCHY_RELATIONS):
        raise source.error(f"it has no relation {examples(unknown)}; it has {examples(links, 30)}.")

    pairs = [
        (aliases.get(parent, parent), child)
        for relation in relations
        for parent, child in links.get(relation, ())
        if child in live
    ]
    _report_dangling(source, [pair for pair in pairs if pair[0] not in live])
    nodes = live if namespace is None else _in_namespace(source, live, namespace)
    ids, parents, children = number_edges(
        [e for e in pairs if e[0] in nodes and e[1] in nodes], nodes
    )
    names: dict[Any, str] = {term.id: term.name for term in terms if term.name}
    return Parsed(tuple(ids), parents, children, Vocabulary(names, aliases, obsolete, tuple(live)))


def _terms(source: Source) -> list[_Term]:
    text = source.short_lines()
    limits.NODES.check(text.count("[Term]"), source.name)
    limits.EDGES.check(text.count("\nis_a:") + text.count("\nrelationship:"), source.name)
    _require_whole_last_line(source)
    terms, term = [], _Term()
    for tag, value in _LINE.findall("\n" + text):
        if tag == "[":
            # The tags of other stanzas go to a term that is not kept.
            term = _Term()
            if value.startswith("Term]"):
                terms.append(term)
        elif tag == "name:":
            term.name = _name(value)
        elif parts := value.split(None, 2):
            _set_tag(term, tag, parts)
    if nameless := [number for number, term in enumerate(terms, 1) if not term.id]:
        raise source.error(f"[Term] number {nameless[0]} has no id; the file may be cut off.")
    return terms


def _set_tag(term: _Term, tag: str, parts: list[str]) -> None:
    if tag == "id:":
        term.id = parts[0]
    elif tag == "namespace:":
        term.namespace = parts[0]
    elif tag == "is_obsolete:":
        term.obsolete = parts[0].lower() == "true"
    elif tag != "relationship:":
        term.links.append((tag[:-1], _bare(parts[0])))
    elif len(parts) > 1:
        term.links.append((parts[0], _bare(parts[1])))


def _bare(target: str) -> str:
    return target.partition("!")[0].partition("{")[0]


def _name(value: str) -> str:
    if "!" in value or "{" in value or "\\" in value:
        value = _ESCAPE.sub(lambda match: _ESCAPED.get(match[1], match[1]), _TRAILER.sub("", value))
    return value.strip()


def _require_whole_last_line(source: Source) -> None:
    last = source.text.rpartition("\n")[2].strip()
    tag, _, value = last.partition(":")
    has_open_quote = tag in ("def", "synonym") and value.count('"') < 2
    if last and not last.startswith("!") and (not value or has_open_quote):
        raise source.error_at("the last line is incomplete: the file is cut off.", len(source.text))


def _report_dangling(source: Source, pairs: list[tuple[str, str]]) -> None:
    if not pairs:
        return
    targets = examples(dict.fromkeys(parent for parent, _ in pairs))
    own = sum(parent.partition(":")[0] == child.partition(":")[0] for parent, child in pairs)
    if own > 10 and not source.text.endswith("\n"):
        raise source.error(f"it stops mid-line and never declares {targets}, so it is cut off.")
    source.warn(
        f"dropped {counted(len(pairs), 'edge')} to undeclared or obsolete terms: {targets}. "
        + ("The file may be cut off." if own > 10 else "Imports are not fetched.")
    )


def _in_namespace(source: Source, live: dict[str, _Term], namespace: str) -> dict[str, _Term]:
    default = _DEFAULT_NAMESPACE.search(source.text.partition("[Term]")[0])
    spaces = {
        node: term.namespace or (default[1] if default else "") for node, term in live.items()
    }
    known = sorted(set(spaces.values()) - {""})
    wanted = namespace if namespace in known else _NAMESPACES.get(str(namespace).lower())
    if wanted not in known:
        found = examples(known, 20) or "none"
        raise source.error(f"it has no namespace {quoted(namespace)}; it has {found}.")
    return {node: term for node, term in live.items() if spaces[node] == wanted}


OBO = Format("obo", sniff, read, ("relations", "namespace"))
