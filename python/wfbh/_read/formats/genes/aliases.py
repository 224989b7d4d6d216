"""An annotated item with several names of one kind, such as one protein that two genes encode."""

import re
from collections.abc import Mapping

import numpy as np

from wfbh._base import limits
from wfbh._base.lists import distinct, ranges
from wfbh._base.types import Positions
from wfbh._genes.annotations import Coded
from wfbh._genes.decorations import has_several, ids_in
from wfbh._genes.rows import NO_ID

_BETWEEN_GENES = re.compile(";|///")
_BETWEEN_SYNONYMS = re.compile(r"[\s|]")


def all_names(
    aliases: Mapping[str, Coded], kept: Positions, items: Coded
) -> dict[str, list[list[str]]]:
    """By kind, the names of each item, or else its id. `items` follows the rows that are `kept`."""
    found = {}
    for kind, (cells, codes) in aliases.items():
        in_cell = list(map(_genes_in, cells))
        names: list[dict[str, None]] = [{} for _ in items.values]
        pairs = distinct(items.codes.astype(np.int64) * len(cells) + codes[kept])
        for item, cell in zip(*(x.tolist() for x in np.divmod(pairs, len(cells))), strict=True):
            names[item] |= in_cell[cell]
        found[kind] = [list(own) or [item] for item, own in zip(items.values, names, strict=True)]
    if any(map(has_several, items.values)):
        found["one of the ids in a cell"] = list(map(ids_in, items.values))
    return found


def _genes_in(cell: str) -> dict[str, None]:
    """Of a gene's synonyms, the first is its current name."""
    firsts = (_BETWEEN_SYNONYMS.split(gene.strip())[0] for gene in _BETWEEN_GENES.split(cell))
    return dict.fromkeys(gene for gene in firsts if gene not in NO_ID)


def under_every_name(
    terms: Coded, items: Coded, names: Mapping[str, list[list[str]]]
) -> tuple[Coded, Coded, dict[str, list[str]]]:
    """The pairs and the aliases, with a copy of an item for each of its names."""
    copies = np.ones(len(items.values), dtype=np.intp)
    for lists in names.values():
        copies = np.maximum(copies, list(map(len, lists)))
    counts, sizes = copies[items.codes], copies.tolist()
    limits.CLOSURE_PAIRS.check(int(counts.sum()), "The annotations")
    aliases = {
        kind: [
            own[min(copy, len(own) - 1)]
            for own, size in zip(lists, sizes, strict=True)
            for copy in range(size)
        ]
        for kind, lists in names.items()
    }
    listed = [item for item, size in zip(items.values, sizes, strict=True) for _ in range(size)]
    codes = ranges((copies.cumsum() - copies)[items.codes], counts)
    return Coded(terms.values, terms.codes.repeat(counts)), Coded(listed, codes), aliases
