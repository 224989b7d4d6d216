"""Lineages in the dialects of Greengenes, SILVA, GTDB, UNITE, mothur, SINTAX and MetaPhlAn."""

import re
from collections.abc import Iterable, Sequence
from functools import lru_cache
from itertools import takewhile
from typing import Self, TypeAlias

from wfbh._base import limits
from wfbh._base.errors import counted, examples, quoted
from wfbh._graph.ids import as_text, spelt_alike
from wfbh._read.source import Source
from wfbh._read.table import MISSING, key

Lineage: TypeAlias = tuple[str, ...]
"""The taxa from the top down, as the file labels them: ("k__Bacteria", "p__Firmicutes")."""
Lineages: TypeAlias = dict[str, Lineage]

DEPTH = limits.Limit(100, "ranks in a lineage", "Check that it is the file you meant.")
FEATURE_NAMES = ("featureid", "otuid", "asvid", "otu", "asv", "zotu", "feature", "usergenome")
LINEAGE_NAMES = (
    *("taxonomy", "taxon", "consensuslineage", "lineage", "classification", "gtdbtaxonomy"),
    *("taxa", "taxpath", "fulltaxonomy", "taxonomystring"),
)
_RANKS = (
    *("realm", "domain", "superkingdom", "kingdom", "subkingdom", "supergroup", "division"),
    *("subdivision", "superphylum", "phylum", "subphylum", "superclass", "class", "subclass"),
    *("superorder", "order", "suborder", "superfamily", "family", "subfamily", "tribe", "genus"),
    *("subgenus", "species", "subspecies", "strain"),
)
_RANK_LETTERS = {
    rank[0]: rank
    for rank in ("domain", "kingdom", "phylum", "class", "order", "family", "genus", "species")
} | {"sk": "superkingdom", "t": "strain"}
_RANK_NAME = re.compile(
    rf"(?:tax|taxonomy)?(?:({'|'.join(_RANKS)})(?:name)?|(?:rank|taxonomy|level|ta)(\d\d?))"
)
RANK_PREFIX = re.compile(r"[a-zA-Z]{1,2}\d?__|D_\d+__|[dkpcofgst]:|[dkpcofgs]_(?=[A-Z]|$)")
_NAME = re.compile(r"(?:[^\W\d]|\[)[^:=/]*$")
_SPECIES_DEPTH = 7
_SINTAX = re.compile(r"[dkp]:[^,]*,[kpcofgs]:")
_CONFIDENCE = re.compile(r"\([\d.]++%?\)$")
_NO_TAXON = MISSING | {"*", "unclassified", "unassigned", "unknown", "no blast hit"}
_ODD_SPACE = re.compile(r"[^\S ]")
_PLACEHOLDER = re.compile(r"uncultured|unidentified|metagenome|incertae.sedis", re.IGNORECASE)


class Taxon(str):
    """A taxon's name, which knows its rank, such as "genus"."""

    rank: str

    def __new__(cls, name: str, rank: str = "") -> Self:
        taxon = super().__new__(cls, name)
        taxon.rank = rank
        return taxon


def ranked(name: str, rank: str) -> str:
    return Taxon(name, rank) if rank else name


def rank_named(name: str) -> str:
    """From a column's name, a word of NCBI's or a letter such as Kraken's; else nothing."""
    if match := _RANK_NAME.fullmatch(key(name)):
        return match[1] or ""
    return _RANK_LETTERS.get(name.casefold(), "")


def rank_of(label: str) -> str:
    prefix = RANK_PREFIX.match(label)
    return getattr(label, "rank", "") or (rank_named(prefix[0].rstrip("_:")) if prefix else "")


def rank_order(name: str) -> int | None:
    """Where a column of this name stands among the ranks, from the top down."""
    if not (match := _RANK_NAME.fullmatch(key(name))):
        return None
    return _RANKS.index(match[1]) if match[1] else int(match[2])


def split(text: str) -> list[str]:
    """The ranks of a lineage that is written in one piece."""
    text = text.strip()
    if text.startswith(("['", '["')) and text.endswith("]"):  # A Python list, as pandas writes it.
        return [rank.strip(" '\"") for rank in text[1:-1].split(",")]
    separator = "," if _SINTAX.match(text) else "|" if text.count("|") > text.count(";") else ";"
    return text.rstrip('";').split(separator, DEPTH.most)


def is_lineage(text: str) -> bool:
    """Whether a cell has two ranks or more, as opposed to a list of ids or a sentence."""
    if not any(mark in text for mark in ";|,") or len(ranks := split(text)) < 2:
        return False
    first, second = (rank.strip(' "') for rank in ranks[:2])
    return bool(RANK_PREFIX.match(first) or (_NAME.match(first) and _NAME.match(second or "__")))


def labels(ranks: Iterable[str]) -> list[str]:
    """The ranks without quotes or confidences."""
    found = [as_text(rank.replace('"', "")) for rank in ranks]
    # A number in brackets is a confidence only where the first rank has one too.
    if found and _CONFIDENCE.search(found[0]):
        return [_CONFIDENCE.sub("", label).rstrip() for label in found]
    return found


def bare(label: str) -> str:
    prefix = RANK_PREFIX.match(label)
    return label[prefix.end() :].strip() if prefix else label.removeprefix("__")


@lru_cache(maxsize=1 << 16)
def _is_taxon(label: str) -> bool:
    return bare(label).strip("_-").casefold() not in _NO_TAXON


def lineage_of(found: Sequence[str]) -> Lineage:
    """The labels down to the first empty rank. "Unassigned" at the top is a root of its own."""
    if found and not _is_taxon(found[0]):
        return () if bare(found[0]).strip("_-").casefold() in {*MISSING, "*"} else (found[0],)
    return tuple(takewhile(_is_taxon, found))


def own_lineage(feature: str) -> Lineage | None:
    """The taxon that an id such as k__A|p__B stands for, unless it ends in empty ranks."""
    found = labels(split(feature))
    return lineage if len(lineage := lineage_of(found)) == len(found) else None


def collect(
    source: Source, rows: Iterable[tuple[str, Sequence[str]]], columns: Sequence[str] = ()
) -> Lineages:
    """From each feature's ranks, in `columns` of these names, or its lineage in one piece."""
    column_ranks = list(map(rank_named, columns))
    lineages: Lineages = {}
    known: dict[tuple[str, ...], tuple[Lineage, bool]] = {}
    gapped = []
    for feature, cells in rows:
        if (ranks := tuple(cells)) not in known:
            found = labels(split(ranks[0]) if len(ranks) == 1 else ranks)
            DEPTH.check(len(found), source.name)
            if len(ranks) == len(found):
                found = list(map(ranked, found, column_ranks or map(rank_of, ranks)))
            lineage = lineage_of(found)
            below = found[len(lineage) :]
            known[ranks] = lineage, any(_is_taxon(x) and "unclassified" not in x for x in below)
        lineage, has_gap = known[ranks]
        if lineages.setdefault(feature, lineage) != lineage:
            raise source.error(f"{quoted(feature)} has two lineages. Keep one row per feature.")
        if has_gap:
            gapped.append(feature)
    if not any(lineages.values()):
        raise source.error("no feature has a lineage, so it holds no taxonomy.")
    if gapped:
        source.warn(
            f"an empty rank ends a lineage, so the names below one are not used for "
            f"{counted(len(gapped), 'feature')}: {examples(gapped)}."
        )
    _warn_of_slips(source, set(lineages.values()))
    return lineages


def _warn_of_slips(source: Source, lineages: set[Lineage]) -> None:
    children: dict[Lineage, set[str]] = {}
    for lineage in lineages:
        for depth, label in enumerate(lineage):
            children.setdefault(lineage[:depth], set()).add(label)
    siblings = (sorted(found) for found in children.values() if len(found) > 1)
    if pairs := sorted(pair for found in siblings for pair in spelt_alike(found).items()):
        one, other = (_ODD_SPACE.sub(lambda x: ascii(x[0])[1:-1], name) for name in pairs[0])
        source.warn(
            f"{quoted(one)} and {quoted(other)} are spelt almost alike, but count "
            f"as two taxa ({counted(len(pairs), 'such pair')}). If they are one, correct the file."
        )


def names(lineage: Lineage) -> tuple[str, ...]:
    """The taxa as a paper prints them: without rank prefixes, and a species with its genus."""
    found: list[str] = []
    named = ""
    for depth, label in enumerate(lineage, 1):
        name = bare(label)
        is_species = label.startswith(("s__", "s:")) or (
            depth == _SPECIES_DEPTH and name == label.removeprefix("__")
        )
        is_epithet = is_species and name[:1].islower() and not named.islower() and "_" not in name
        if named and (is_epithet or _PLACEHOLDER.match(name)):
            name = f"{named} {name}"
        else:
            named = name
        found.append(ranked(name, rank_of(label)))
    return tuple(found)
