"""Items, such as genes, on the nodes of a graph."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple, Self

import numpy as np

from wfbh._base import limits
from wfbh._base.errors import InputError, ProminentWarning, counted, examples, quoted
from wfbh._base.notes import Note, announce
from wfbh._base.spelling import has_option, option
from wfbh._base.types import Id, Indices, Positions, masked
from wfbh._engine.protocol import Engine, Sets, TooManyPairsError
from wfbh._genes.decorations import genes_of_isoforms
from wfbh._genes.ids import GeneMatch, find_genes
from wfbh._graph.dag import Dag, indexed
from wfbh._graph.matching import find_nodes
from wfbh._graph.spellings import as_texts, positions_in

_POOR_MATCH = 1 / 3
_OF_ISOFORM = "the gene of each isoform"


class Coded(NamedTuple):
    """A column, as its distinct values and each row's position among them."""

    values: list[Any]
    codes: Positions

    @classmethod
    def of(cls, cells: Iterable[Any]) -> Self:
        column = list(cells)
        values = list(dict.fromkeys(column))
        if len(values) == len(column):
            return cls(values, np.arange(len(values)))
        return cls(values, positions_in(values, column))


class Annotations(Mapping[Id, frozenset[str]]):
    """The items annotated directly to each node, as `read_annotations` returns them.

    A read-only mapping from node id to item ids. Where the file has each gene's symbol too, they
    match a user's data by whichever of the two it has. `source` names the file, and counts the
    rows that are no annotation.

    Parameters
    ----------
    sets
        The ids of each node's items, by the node's id.

    Examples
    --------
    >>> wfbh.Annotations({"a": ["g1", "g2"], "b": ["g2"]})
    <Annotations: 2 items on 2 nodes>
    """

    source: str = ""
    _nodes: Coded
    _items: Coded
    """With `_nodes`, a row for each pair. A pair may recur, and a node may have none."""
    _aliases: Mapping[str, Sequence[str]] = {}
    """For each other kind of id, such as "symbol", that of every item."""
    _notes: Sequence[str] = ()
    _species: Sequence[str] = ()
    _last_match: tuple[tuple[str, ...], tuple[str, GeneMatch]] | None = None

    def __init__(self, sets: Mapping[Any, Iterable[Id]]) -> None:
        if not isinstance(sets, Mapping):
            raise InputError(
                "items must map each node to its items, as the result of read_annotations does; "
                f"got {type(sets).__name__}."
            )
        for node, members in sets.items():
            if isinstance(members, str) or not isinstance(members, Iterable):
                raise InputError(f"The items of {quoted(node)} must be a collection of ids.")
        lists = [sorted(set(as_texts(members))) for members in sets.values()]
        self._nodes = Coded(list(sets), np.arange(len(lists)).repeat(list(map(len, lists))))
        self._items = Coded.of(item for members in lists for item in members)

    @classmethod
    def _of(cls, nodes: Coded, items: Coded) -> Self:
        annotations = object.__new__(cls)
        annotations._nodes, annotations._items = nodes, items
        return annotations

    def __setstate__(self, state: dict[str, Any]) -> None:
        if "_symbols" in state:  # As 0.1.0 pickled it.
            symbols, plain = state["_symbols"], Annotations(state["_sets"])
            state = vars(plain) | {"_notes": state["_notes"]}
            if symbols:
                state["_aliases"] = {"symbol": [symbols[item] for item in plain._items.values]}
        vars(self).update(state)

    def __getitem__(self, node: Id) -> frozenset[str]:
        return self._sets[node]

    def __iter__(self) -> Iterator[Id]:
        return iter(self._nodes.values)

    def __len__(self) -> int:
        return len(self._nodes.values)

    def __repr__(self) -> str:
        items = counted(len(set(self._items.values)), "item")
        return f"<Annotations: {items} on {counted(len(self), 'node')}>"

    @cached_property
    def _sets(self) -> dict[Id, frozenset[str]]:
        members = np.array(self._items.values, dtype=object)[self._items.codes]
        ends = np.bincount(self._nodes.codes, minlength=len(self)).cumsum()
        lists = np.split(members[self._nodes.codes.argsort()], ends)
        return dict(zip(self, map(frozenset, lists), strict=False))

    @cached_property
    def _spellings(self) -> dict[str, Coded]:
        # An item is listed once for each of its names, if it has several of one kind.
        kinds = {"id": self._items.values, **self._aliases}
        if (genes := genes_of_isoforms(self._items.values)) is not None:
            kinds[_OF_ISOFORM] = genes
        return {kind: Coded.of(names) for kind, names in kinds.items()}

    def _match(self, labels: Sequence[str]) -> tuple[str, GeneMatch]:
        """Distinct labels against the kind of id that most of them are."""
        last = self._last_match
        if last is None or last[0] != tuple(labels):
            last = self._last_match = (tuple(labels), self._best_match(labels))
        return last[1]

    def _best_match(self, labels: Sequence[str]) -> tuple[str, GeneMatch]:
        wanted = set(labels)
        exact = {kind: len(wanted.intersection(x.values)) for kind, x in self._spellings.items()}
        kinds = sorted(exact, key=lambda kind: -exact[kind])
        if 2 * exact[kinds[0]] > len(labels):
            del kinds[1:]
        matches = [(kind, find_genes(labels, self._spellings[kind].values)) for kind in kinds]
        return max(matches, key=lambda each: each[1].size)


def as_annotations(items: Mapping[Any, Iterable[Id]]) -> Annotations:
    return items if isinstance(items, Annotations) else Annotations(items)


def all_genes(annotations: Annotations, labels: Sequence[str]) -> list[str]:
    """Every annotated gene, sorted, in the kind of id of `labels` and in their spelling."""
    kind, match = annotations._match(labels)
    respelt = {known: label for label, known in match.respelt}
    return sorted(respelt.get(gene, gene) for gene in annotations._spellings[kind].values)


def every_spelling(annotations: Annotations) -> set[str]:
    """The annotated genes, under every kind of id that the annotations know."""
    return {gene for spelling in annotations._spellings.values() for gene in spelling.values}


def best_id_column(annotations: Annotations, columns: Sequence[Iterable[str]]) -> int:
    """The first of these columns of ids, unless another matches clearly more genes."""
    if len(columns) == 1:
        return 0
    sizes = [annotations._match(list(dict.fromkeys(ids)))[1].size for ids in columns]
    return sizes.index(max(sizes)) if max(sizes) > 1.25 * sizes[0] else 0


def symbols_of(annotations: Annotations, labels: Sequence[str]) -> list[str]:
    """Each gene's symbol where the annotations know it, or else its label."""
    kind, match = annotations._match(labels)
    if kind == "symbol" or "symbol" not in annotations._aliases:
        return list(labels)
    codes = annotations._spellings[kind].codes.tolist()
    symbols = dict(zip(codes, annotations._aliases["symbol"], strict=True))
    return list(map(symbols.get, match.positions.tolist(), labels))


@dataclass(frozen=True)
class ItemLinks:
    """Which measured item is annotated directly to which node."""

    item_count: int
    items: Indices
    nodes: Indices
    kind: str = "id"
    """What the items matched the annotations by."""

    @property
    def matched(self) -> int:
        return int(np.count_nonzero(np.bincount(self.items)))

    @property
    def summary(self) -> str:
        total = counted(self.item_count, "id")
        return f"{self.matched:,} of {total} are annotated to the graph, by {self.kind}"

    def sets(self, dag: Dag, engine: Engine) -> Sets:
        limit = limits.CLOSURE_PAIRS
        try:
            return (
                indexed(dag)
                .on(engine)
                .item_sets(self.item_count, self.items, self.nodes, limit.most)
            )
        except TooManyPairsError:
            remedy = f"Read a part of the graph, with {option('root')} or {option('namespace')}."
            raise limit._replace(remedy=remedy).error("The annotated graph") from None

    def on_covered_nodes(self, dag: Dag, engine: Engine) -> tuple[Positions, "ItemLinks"]:
        """The nodes with an item on or below them, and the links renumbered for those."""
        bare = np.ones((1, len(dag)))
        bare[0, self.nodes] = 0
        covered = np.minimum(bare, indexed(dag).on(engine).min_below(bare))[0] == 0
        nodes = (covered.cumsum() - 1).astype(np.uint32)[self.nodes]
        return np.flatnonzero(covered), ItemLinks(self.item_count, self.items, nodes, self.kind)


def link_items(
    annotations: Annotations,
    dag: Dag,
    measured: Sequence[Id],
    what: str | None,
    notes: list[str],
    *,
    warn_unused: bool = True,
) -> ItemLinks:
    """Link the measured items, whose ids are distinct, to the graph.

    `what` names them in messages; None if they are not the user's, and may go unused.
    """
    remarks: list[Note] = []
    labels = as_texts(measured)
    links, _ = find_links(annotations, dag, labels, what, remarks, warn_unused=warn_unused)
    notes += [note for note in annotations._notes if note not in notes]
    announce([remark for remark in remarks if remark not in notes], notes)
    return links


def find_links(
    annotations: Annotations,
    dag: Dag,
    labels: list[str],
    what: str | None,
    remarks: list[Note],
    *,
    warn_unused: bool = True,
    add_unlisted: bool = False,
) -> tuple[ItemLinks, list[str]]:
    """The links, and the graph's other genes. With `add_unlisted` those follow the labels."""
    kind, match = annotations._match(labels)
    known = annotations._spellings[kind]
    nodes = _nodes_of(annotations, dag, remarks)[annotations._nodes.codes]
    genes, nodes = known.codes[annotations._items.codes[nodes >= 0]], nodes[nodes >= 0]
    row_of_gene = np.full(len(known.values), -1)
    row_of_gene[match.positions[match.positions >= 0]] = np.flatnonzero(match.positions >= 0)
    is_in_graph = np.bincount(genes, minlength=len(known.values)) > 0
    is_used = (match.positions >= 0) & np.append(is_in_graph, False)[match.positions]
    if not is_used.any():
        raise InputError(
            f"No id in {what or 'the data'} is annotated to the graph. "
            + _samples(labels, annotations, kind)
        )
    remarks += match.remarks(what or "the data")
    if kind == _OF_ISOFORM:
        isoform = examples(annotations._items.values, 1)
        remarks.append(
            Note(f"The annotations are of isoforms, such as {isoform}. Each counts for its gene.")
        )
    if kind != "id" and len(annotations._species) > 1:
        message = f"The annotations pool the species {examples(annotations._species)} by {kind}."
        remarks.append(Note(f"{message} Pick one with {option('taxon')}."))
    if what and match.size < _POOR_MATCH * min(len(labels), len(known.values)):
        message = (
            f"POOR MATCH: only {match.size:,} of the {counted(len(labels), 'id')} in {what} are in "
            "the annotations, and the rest are left out. "
            + _samples(masked(labels, match.positions < 0), annotations, kind)
        )
        remarks.append(Note(message, ProminentWarning))
    elif what and warn_unused and (unused := masked(labels, ~is_used)):
        message = (
            f"{len(unused):,} of the {counted(len(labels), 'item')} in {what} are annotated to no "
            f"node of the graph and are left out: {examples(unused)}."
        )
        remarks.append(Note(message))
    unlisted = np.flatnonzero(is_in_graph & (row_of_gene < 0))
    if add_unlisted:
        row_of_gene[unlisted] = len(labels) + np.arange(len(unlisted))
    rows = row_of_gene[genes]
    items, places = rows[rows >= 0].astype(np.uint32), nodes[rows >= 0].astype(np.uint32)
    links = ItemLinks(len(labels) + (len(unlisted) if add_unlisted else 0), items, places, kind)
    return links, [known.values[gene] for gene in unlisted.tolist()]


def _nodes_of(annotations: Annotations, dag: Dag, remarks: list[Note]) -> Positions:
    """The graph remembers where it found the terms of the last annotations."""
    memory: list[Any] = indexed(dag).memo("annotations", lambda: [None])
    if (last := memory[0]) is None or last[0] is not annotations:
        own: list[Note] = []
        found = find_nodes(dag, list(annotations), "the annotations", own, is_data=False)
        last = memory[0] = (annotations, found, own)
    remarks += last[2]
    nodes: Positions = last[1]
    return nodes


def _samples(labels: Sequence[Id], annotations: Annotations, kind: str) -> str:
    spellings = annotations._spellings
    others = "".join(
        f", or by {other} {examples(sorted(names.values))}"
        for other, names in spellings.items()
        if other != kind
    )
    return (
        f"They look like {examples(labels)}; the annotations' look like "
        f"{examples(sorted(spellings[kind].values))}{others}. Check the species, the kind of id "
        f"and the id column ({option('id_column')}).{mapping_advice()}"
    )


def mapping_advice() -> str:
    if not has_option("ids"):
        return ""
    return f" For ids of another kind, pathways and enrich take a table of both: {option('ids')}."
