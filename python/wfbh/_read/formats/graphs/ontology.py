"""From the terms and links of an ontology, in whichever syntax, to its hierarchy."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field
from itertools import compress, filterfalse, repeat
from typing import Any, NamedTuple

import numpy as np

from wfbh._base.errors import counted, examples, quoted
from wfbh._base.types import Positions
from wfbh._graph.ids import Vocabulary
from wfbh._graph.networkx import relation_name
from wfbh._read.formats.graphs.relations import require_relations
from wfbh._read.parsed import Parsed
from wfbh._read.source import Source

_NAMESPACES = {"bp": "biological_process", "mf": "molecular_function", "cc": "cellular_component"}
_DATE = re.compile(r"\d{4}-\d\d-\d\d")
_SEARCH_STEPS = 5_000_000
_MANY_DANGLING = 10


class Links(NamedTuple):
    parents: list[str]
    children: list[str]

    def add(self, parent: str, child: str) -> None:
        self.parents.append(parent)
        self.children.append(child)


def _by_relation() -> defaultdict[str, Links]:
    return defaultdict(lambda: Links([], []))


@dataclass
class Ontology:
    terms: Sequence[str]
    """A term may be declared more than once."""
    names: dict[Any, str] = field(default_factory=dict)
    namespaces: dict[str, str] = field(default_factory=dict)
    default_namespace: str = ""
    version: str = ""
    aliases: dict[Any, str] = field(default_factory=dict)
    obsolete: dict[Any, list[str]] = field(default_factory=dict)
    """With their replacements."""
    stated: defaultdict[str, Links] = field(default_factory=_by_relation)
    defining: defaultdict[str, Links] = field(default_factory=_by_relation)
    """The links that follow from terms' logical definitions."""
    conditional: defaultdict[str, Links] = field(default_factory=_by_relation)
    """The links that do not always hold."""
    relation_names: dict[str, str] = field(default_factory=dict)
    """One name for all the ids and names that the ontology has for a relation."""

    def relation(self, label: str) -> str:
        name = relation_name(label)
        return self.relation_names.get(name, name)

    def links(self, kind: dict[str, Links], wanted: Iterable[str]) -> Links:
        found, names = Links([], []), {label: self.relation(label) for label in kind}
        for label in (label for name in wanted for label in kind if names[label] == name):
            found.parents.extend(kind[label].parents)
            found.children.extend(kind[label].children)
        return found


def hierarchy(
    source: Source, ontology: Ontology, relations: Collection[str], namespace: str | None
) -> Parsed:
    obsolete = ontology.obsolete
    live = tuple(filterfalse(obsolete.__contains__, dict.fromkeys(ontology.terms)))
    index = dict(zip(live, range(len(live)), strict=True))
    aliases = {alias: term for alias, term in ontology.aliases.items() if alias not in index}
    index |= {alias: index[term] for alias, term in aliases.items() if term in index}
    wanted = list(dict.fromkeys(map(ontology.relation, relations)))
    kinds = (ontology.stated, ontology.defining, ontology.conditional)
    present = {ontology.relation(label) for kind in kinds for label in kind if kind[label].parents}
    require_relations(source, relations, wanted, present)

    stated, defining, conditional = (ontology.links(kind, wanted) for kind in kinds)
    edges = _numbered(source, stated, index, obsolete)
    if defining.parents:
        edges = _with_definitions(source, edges, defining, index, live)
    if terms := conditional.children:
        source.warn(
            f"left out {counted(len(terms), 'edge')} that a gci or cardinality qualifier "
            f"restricts or denies, from {examples(dict.fromkeys(terms))}."
        )
    ids, spaces = live, list(map(ontology.namespaces.get, live, repeat(ontology.default_namespace)))
    shared = spaces[0] if len(set(spaces)) == 1 else ""
    if namespace is not None:
        shared = _namespace(source, sorted(set(spaces) - {""}), namespace)
        keep = np.fromiter(map(shared.__eq__, spaces), bool, len(spaces))
        ids = tuple(compress(live, keep.tolist()))
        edges = (keep.cumsum() - 1)[edges[:, keep[edges].all(axis=0)]]
    obsolete = obsolete | {old: obsolete[term] for old, term in aliases.items() if term in obsolete}
    parents, children = edges.astype(np.uint32, order="C")
    date = _DATE.search(ontology.version)
    release = date[0] if date else ontology.version.removeprefix("releases/")
    known = Vocabulary(ontology.names, aliases, obsolete, live, release=release, namespace=shared)
    return Parsed(ids, parents, children, known)


def _positions(links: Links, index: dict[str, int]) -> Positions:
    """The parents in one row and the children in another; -1 for what is no live term."""
    return np.array([np.fromiter(map(index.get, ends, repeat(-1)), np.intp) for ends in links])


def _numbered(
    source: Source, links: Links, index: dict[str, int], obsolete: Collection[str]
) -> Positions:
    edges = _positions(links, index)
    is_whole = (edges >= 0).all(axis=0)
    broken = ((links.parents[k], links.children[k]) for k in np.flatnonzero(~is_whole).tolist())
    if pairs := [(parent, child) for parent, child in broken if child not in obsolete]:
        targets = examples(dict.fromkeys(b if a in index else a for a, b in pairs))
        own = sum(a.partition(":")[0] == b.partition(":")[0] for a, b in pairs)
        may_be_cut = own > _MANY_DANGLING
        if may_be_cut and not source.text.endswith(("\n", "}")):
            raise source.error(f"it stops mid-line and never declares {targets}, so it is cut off.")
        source.warn(
            f"dropped {counted(len(pairs), 'edge')} to undeclared or obsolete terms: {targets}. "
            + ("The file may be cut off." if may_be_cut else "Imports are not fetched.")
        )
    return edges[:, is_whole]


def _with_definitions(
    source: Source, edges: Positions, links: Links, index: dict[str, int], live: Sequence[str]
) -> Positions:
    """A definition's links are edges for a term that states none; a reasoner placed the rest."""
    defining = _positions(links, index)
    defining = defining[:, (defining >= 0).all(axis=0)]
    is_unplaced = ~np.isin(defining[1], edges[1])
    added = np.concatenate([edges, defining[:, is_unplaced]], axis=1)
    if unused := _without_path(added, defining[:, ~is_unplaced]):
        source.warn(
            f"left out {counted(len(unused), 'edge')} that only logical definitions "
            f"(intersection_of) imply, from terms with stated parents: "
            f"{examples(live[child] for child in dict.fromkeys(unused))}. "
            "A reasoned release of the ontology states them."
        )
    return added


def _without_path(edges: Positions, pairs: Positions) -> list[int]:
    """The child of each pair whose parent is not found among its ancestors."""
    above: defaultdict[int, list[int]] = defaultdict(list)
    for parent, child in edges.T.tolist():
        above[child].append(parent)
    unreached, steps = [], 0
    for parent, child in pairs.T.tolist():
        seen, stack = {child}, [child]
        while stack and parent not in seen and steps < _SEARCH_STEPS:
            nearest = above[stack.pop()]
            steps += len(nearest) + 1
            stack += (node for node in nearest if node not in seen)
            seen.update(nearest)
        if parent not in seen:
            unreached.append(child)
    return unreached


def _namespace(source: Source, known: list[str], namespace: str) -> str:
    typed = str(namespace).lower().replace(" ", "_").removeprefix("go:")
    spellings = (namespace, typed, _NAMESPACES.get(typed))
    if (wanted := next((name for name in spellings if name in known), None)) is None:
        found = examples(known, 20) or "none"
        raise source.error(f"it has no namespace {quoted(namespace)}; it has {found}.")
    return wanted
