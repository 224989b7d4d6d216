"""The names of relations, and which labelled edges belong to the hierarchy."""

import re
from collections.abc import Collection, Mapping, Sequence

from wfbh._base.errors import counted, examples
from wfbh._base.spelling import option
from wfbh._graph.networkx import HIERARCHY_RELATIONS, relation_name
from wfbh._read.source import Source

RELATION_COLUMNS = (
    *("relation", "relationship", "relationtype", "relationshiptype", "predicate", "rel"),
    *("edgetype", "interaction", "type", "key", "label"),
)
"""What a column or an attribute that holds the relation may be called."""

_NONZERO = r'="?0*[1-9]'
_CONDITIONAL = re.compile(r'\bgci_(?:relation|filler)\b|\b(?:c|m(?:in|ax)C)ardinality="?0(?!\d)')
_AT_MOST = re.compile(r'\bmaxCardinality=|\ball_only="?true')
_AT_LEAST = re.compile(rf'\b(?:c|minC)ardinality{_NONZERO}|\ball_some="?true')


def always_holds(qualifiers: str) -> bool:
    """Whether a link with these OBO qualifiers says that every instance has such a parent."""
    if _CONDITIONAL.search(qualifiers):
        return False
    return not _AT_MOST.search(qualifiers) or bool(_AT_LEAST.search(qualifiers))


def relation_labels(
    columns: Mapping[str, Sequence[str]], relations: Collection[str]
) -> Sequence[str]:
    """Each edge's relation, from the first of these columns that has a known one; or nothing."""
    known = {*map(relation_name, relations), *HIERARCHY_RELATIONS}
    for labels in columns.values():
        if not known.isdisjoint(map(relation_name, set(labels))):
            return labels
    return columns.get(RELATION_COLUMNS[0], ())


def chosen_edges(
    source: Source,
    pairs: list[tuple[str, str]],
    labels: Sequence[str],
    relations: Collection[str],
) -> list[tuple[str, str]]:
    """The edges with these relations; by default all, unless some are is_a or part_of."""
    names = {label: relation_name(label) for label in sorted(set(labels))}
    wanted, is_default = set(map(relation_name, relations)), relations == HIERARCHY_RELATIONS
    if is_default and wanted.isdisjoint(names.values()):
        return pairs
    require_relations(source, relations, wanted, set(names.values()) - {""})
    kept = [pair for pair, label in zip(pairs, labels, strict=True) if names[label] in wanted]
    if is_default and len(kept) < len(pairs):
        others = examples((label for label in names if names[label] not in wanted), 10)
        source.warn(
            f"left out {counted(len(pairs) - len(kept), 'edge')} whose relation is {others}. "
            f"Choose the relations with {option('relations')}."
        )
    return kept


def require_relations(
    source: Source, given: Collection[str], wanted: Collection[str], present: Collection[str]
) -> None:
    """A choice must not be misspelt, nor leave no edge. `wanted` is `given` as `present` spells."""
    absent = [name for name in wanted if name not in present]
    unknown = [name for name in absent if name not in HIERARCHY_RELATIONS]
    if unknown or (len(absent) == len(wanted) and given and given != HIERARCHY_RELATIONS):
        found = examples(sorted(present), 30) or "none"
        raise source.error(
            f"it has no relation {examples(sorted(unknown or absent))}; it has {found}."
        )
