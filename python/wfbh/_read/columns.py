"""Telling the raw p-values and the ids from a table's other columns."""

import math
import re
from typing import NamedTuple

import numpy as np

from wfbh._base.errors import quoted
from wfbh._base.spelling import option
from wfbh._graph.ids import go_id
from wfbh._graph.spellings import term_id
from wfbh._read.numbers import NO_NUMBER, to_number
from wfbh._read.table import LONGEST_NAME, Table, key, words

ID_NAMES = (
    *("id", "goid", "termid", "nodeid", "node", "go", "goterm", "geneid", "featureid", "otuid"),
    *("term", "gene", "symbol", "genesymbol", "taxon", "otu", "asv", "feature", "item", "code"),
    *("clade", "pathway", "geneset", "snp", "name", "label"),
)

_GENE_ID = re.compile(
    r"(?:external|hgnc|mgi|official|approved|ncbi|ensembl|entrez|uniprot)?(?:gene)?"
    r"(?:stable)?(?:ids?|symbols?|names?|shortname|accession|s)?|ensgene|locus(?:tag|id)?"
    r"|(?:feature|target|protein|transcript)(?:ids?|names?)?"
)
_ROW_NAMES = (
    *("", "x", "unnamed0", "row", "rownames", "rowname", "rn", "v1", "1", "index"),
    *("unnamed1", "level1", "x1"),
)

_P_WORD = re.compile(r"(?:raw|nom|unadj)?p(?:val(?:ue)?s?|wert|raw)?")
_TOPGO = re.compile(r"(?:classic|elim|weight01|weight(?=.)|parentchild)(?:fisher|ks)?")
_ADJUSTED = re.compile(
    r"(?<!un)(?<!non)(?:adj|corr)|fdr|fwer|bonf|benjamini|holm|sidak|hochberg|hommel|^q(?:val|$)"
    r"|falsediscovery|familywise"
    r"|^p(?:val(?:ue)?)?(?:bh|by)$|^(?:bh|by)(?:p|$)"
)
_MAY_NAME_TEST = re.compile(r"[^\d\s.,eE+-]")
_S_VALUE = re.compile(r"(?<![^\W_])s[\W_]?val(?:ue)?s?(?![^\W_])", re.IGNORECASE)
_DERIVED = re.compile(r"^old|^rank|^(?:smoothed|weighted)p|cutoff|threshold|log(?:10|2|p)")
_MINUS = r"(?P<minus>(?:[-\u2212]|^x\.|minus|neg(?:ative)?|[mn])[\W_]{0,3})"
_LOG = rf"(?<![a-z\d]){_MINUS}?(?P<phred>10\W*)?(?P<log>log|lg|ln)[\W_]*+(?P<base>10|2)?+[\W_]*+"
_TEST = r"(?:adj|fdr|corr|raw|[pq](?:val|adj|(?![a-z])))"
_LOGARITHMS = (
    re.compile(rf"{_LOG}(?:of[\W_]*)?(?={_TEST})"),
    re.compile(rf"{_LOG}$"),
    re.compile(rf"^(?=-|x\.){_LOG}"),  # Perseus names the test between the two.
)
_NATURAL = ("log.p.value", "log.FDR")  # scran


class Logarithm(NamedTuple):
    kind: str
    base: float | None
    """None unless the name gives it."""
    is_negated: bool


def logarithm_of(name: str) -> Logarithm | None:
    """For a column that holds the logarithms of raw or adjusted p-values."""
    text = re.sub("(?<=[a-z])(?=[A-Z])", " ", name[:LONGEST_NAME]).casefold()
    match = next(filter(None, (pattern.search(text) for pattern in _LOGARITHMS)), None)
    if not match or not (kind := _plain_kind(f"{text[: match.start()]} {text[match.end() :]}")):
        return None
    base = {"lg": 10.0, "ln": math.e}.get(match["log"], float(match["base"] or 0)) or None
    if match["phred"]:
        base = 10**0.1
    return Logarithm(kind, math.e if name in _NATURAL else base, bool(match["minus"]))


def kind_of(name: str) -> str | None:
    """'raw', 'adjusted' or 'derived' (such as a rank or a logarithm) for a column of p-values."""
    if not _MAY_NAME_TEST.search(name):
        return None
    if _DERIVED.search(key(name)) or logarithm_of(name):
        return "derived"
    return _plain_kind(name)


def tested_as(name: str) -> str | None:
    """'raw' or 'adjusted' for a column of p-values on any scale, or of s-values."""
    if (kind := kind_of(name)) == "derived":
        scale = logarithm_of(name)
        return scale.kind if scale else None
    return "adjusted" if kind is None and _S_VALUE.search(name) else kind


def _plain_kind(name: str) -> str | None:
    joined, parts = key(name), words(name)
    if _ADJUSTED.search(joined):
        return "adjusted"
    is_raw = any(map(_P_WORD.fullmatch, parts)) or "pval" in joined or name.startswith("Pr(>")
    return "raw" if is_raw or _TOPGO.fullmatch(joined) else None


def is_value(cell: str) -> bool:
    return to_number(cell.lstrip("<>=\u2264\u2265 ")) is not None


def is_numeric(table: Table, index: int) -> bool:
    if isinstance(table.columns[index], np.ndarray):
        return True
    present = [cell for cell in table.column(index)[:1000] if cell.casefold() not in NO_NUMBER]
    return 2 * sum(map(is_value, present)) > len(present)


def choose_p_column(table: Table, id_column: int | None) -> int:
    others = [index for index in range(table.width) if index != id_column]
    kinds = {index: kind_of(table.label(index)) for index in others}
    # Only beside topGO's own columns is "weight" the name of a test.
    if table.named(["annotated"]) is not None and (weight := table.named(["weight"])) is not None:
        kinds[weight] = "raw"
    raw = [index for index in others if kinds[index] == "raw"]
    remedy = f"Its columns are {table.labels()}. Name one with {option('p_column')}."
    if len(raw) > 1:
        raise table.source.error(f"{table.labels(raw)} could each be the raw p-values. {remedy}")
    if raw:
        return raw[0]
    for index in others:
        if (scale := logarithm_of(name := table.label(index))) and scale.kind == "raw":
            sign = "-" if (table.numbers(index) > 0).any() else ""
            raise table.source.error(
                f"{quoted(name)} seems to hold {sign}log10 p, or another logarithm. To have it "
                f"converted, give {option('p_column', name)}."
            )
    if any(tested_as(table.label(index)) == "adjusted" for index in others):
        raise table.source.error(
            f"it has only adjusted p-values, and the method needs raw ones. {remedy}"
        )
    return _only_numbers(table, others, remedy)


def _only_numbers(table: Table, others: list[int], remedy: str) -> int:
    numeric = [index for index in others if is_numeric(table, index)]
    # Where every column is numeric, the whole numbers are the ids.
    if len(numeric) == table.width:
        numeric = [index for index in numeric if not all(map(str.isdecimal, table.column(index)))]
    numeric = [index for index in numeric if not table.is_row_numbers(index)]
    if len(numeric) == 1 and kind_of(table.label(numeric[0])) is None:
        values = set(map(to_number, table.column(numeric[0]))) - {None}
        if values in ({0}, {1}) and not table.header:
            table.source.warn(
                f"every number is {values.pop():g}, and is taken as a raw p-value. "
                "Check that the column is no flag."
            )
        elif values <= {0, 1}:
            raise table.source.error(
                f"{table.labels(numeric)} holds only 0 and 1, and is not named as p-values, so it "
                f"looks like a flag. {remedy}"
            )
        if table.header:
            table.source.warn(
                f"{table.labels(numeric)} is taken as the raw p-values, being the only column of "
                f"numbers. Confirm that with {option('p_column')}."
            )
        return numeric[0]
    raise table.source.error(f"no column is clearly the p-values. {remedy}")


def choose_id_column(table: Table, p_column: int | None) -> int:
    others = [i for i in range(table.width) if i != p_column and any(table.column(i))]
    if not others:
        raise table.source.error("the p-values need a column of ids beside them.")
    named = table.named(ID_NAMES)
    samples = {index: table.column(index)[:1000] for index in others}
    with_go_ids = [
        i for i, x in samples.items() if 2 * sum(bool(go_id(term_id(c))) for c in x) > len(x)
    ]
    if with_go_ids:
        return named if named in with_go_ids else with_go_ids[0]
    if named is None and _is_stack(table):
        return 1
    first = others[0]
    has_row_names = table.header and not table.header[first] and not table.is_row_numbers(first)
    if named in others and not (has_row_names and key(table.label(named)) in ("name", "label")):
        return named
    if table.is_row_numbers(first):
        return next((i for i in others[1:] if not is_numeric(table, i)), first)
    return first


def names_ids(name: str) -> bool:
    return bool(key(name) and _GENE_ID.fullmatch(key(name)))


def is_gene_column(table: Table, index: int) -> bool:
    """Whether its name says that it holds genes."""
    name = key(table.label(index))
    return bool(_GENE_ID.fullmatch(name)) and not re.match("ids?$|names?$|feature|s$", name)


def gene_columns(table: Table) -> list[int]:
    """The columns that may hold gene ids, the likeliest first."""
    names = [key(name) for name in table.header or ()]
    named = [
        index
        for index, name in enumerate(names)
        if name and _GENE_ID.fullmatch(name) and any(table.column(index))
    ]
    # Ballgown's feature is the word gene throughout.
    if len(named) > 1:
        named = [index for index in named if len(set(table.column(index))) > 1] or named
    named.sort(key=lambda index: not is_gene_column(table, index) or _is_place(table, index))
    if not named and _is_stack(table):
        return [1]
    if names and names[0] not in _ROW_NAMES:
        if not named and (moved := _unnamed_ids(table)) is not None:
            return [moved] if is_numeric(table, 0) else [0, moved]
        return named if 0 in named or is_numeric(table, 0) else _with_first(table, named)
    cells = table.column(0)
    # Row numbers, even sorted or filtered ones, would pass for the lowest Entrez ids.
    if all(map(str.isdecimal, cells)) and max(map(len, cells)) < 7:
        texts = (i for i in range(1, table.width) if not is_numeric(table, i))
        others = named or [i for i in texts if is_varied(table, i)][:1]
        if others or (names and max(map(int, cells)) <= 5 * len(cells)):
            return others
    return named if 0 in named else _with_first(table, named)


def _is_place(table: Table, index: int) -> bool:
    """Cuffdiff's locus, unlike a bacterium's, is a range on a chromosome."""
    return bool(re.fullmatch(r".+:\d+-\d+", table.column(index)[0]))


def _unnamed_ids(table: Table) -> int | None:
    """Row names that have been moved from the front."""
    unnamed = (i for i, name in enumerate(table.header or ()) if not name)
    texts = [
        index for index in unnamed if any(table.column(index)) and not is_numeric(table, index)
    ]
    return max(texts, key=lambda index: len(set(table.column(index))), default=None)


def _with_first(table: Table, named: list[int]) -> list[int]:
    """The first column may hold ids too, unless it has only a few labels, as of contrasts."""
    is_few = bool(named) and 2 * len(set(table.column(0))) <= len(set(table.column(named[0])))
    return named if is_few else [*named, 0]


def _is_stack(table: Table) -> bool:
    """Of tables that it has stacked, pandas writes the labels and then the row names."""
    if table.header is None or table.width < 3 or key(table.header[1]) not in _ROW_NAMES:
        return False
    ids = table.column(1)
    return len(set(table.column(0))) < len(set(ids)) and not _are_row_numbers(ids)


def _are_row_numbers(cells: list[str]) -> bool:
    """Or any other numbers that are no ids."""
    if all(map(str.isdecimal, cells)):
        return max(map(len, cells)) < 7 and max(map(int, cells)) <= 5 * len(set(cells))
    return all(map(is_value, cells[:100]))


def is_varied(table: Table, index: int) -> bool:
    return 2 * len(set(table.column(index)) - {"", "NA"}) > len(table.lines)
