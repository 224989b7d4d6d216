"""Tables that stack several experiments, which are never pooled."""

from collections.abc import Iterable
from itertools import combinations

import numpy as np

from wfbh._base.errors import examples, quoted
from wfbh._base.limits import Limit
from wfbh._base.lists import run_starts
from wfbh._base.spelling import option
from wfbh._base.types import Positions
from wfbh._genes.annotations import Coded
from wfbh._graph.ids import as_text, loose
from wfbh._graph.spellings import as_texts
from wfbh._read.columns import is_numeric, kind_of
from wfbh._read.fields import recoded
from wfbh._read.flags import is_yes_or_no
from wfbh._read.numbers import to_number
from wfbh._read.table import Table, key, words

# A column that marks a tool's table, and those in which that tool names its experiments.
_TOOLS = {
    "metadata": ("metadata", "value", "model"),  # MaAsLin
    "generatio": ("cluster",),  # clusterProfiler
    "enrichmentscore": ("cluster",),
    "termsize": ("query",),  # g:Profiler
    "pvaladj": ("cluster",),  # Seurat
    "pvalsadj": ("group",),  # Scanpy
    "nompval": ("name",),  # GSEApy, beside Term
    "logp": ("genelist",),  # Metascape
    "sample1": ("sample1", "sample2"),  # Cuffdiff
    "condition1": ("condition1", "condition2"),  # IsoformSwitchAnalyzeR
    "missingpercentage": ("label",),  # MSstats
}
CONTRASTS = Limit(10_000, "contrasts", "Check which column names them, and keep fewer.")
_MOST_LABELS = 50
_ALWAYS = ("contrast", "comparison")
# Such a column may as well classify the rows of one experiment, so it counts only if ids recur.
_USUAL = ("cluster", "clusterid", "group", "celltype", "condition", "tissue", "timepoint", "coef")


def one_contrast(table: Table, id_column: int, chosen: str | None) -> Table:
    """The rows of the chosen experiment. Without a choice, there must be only one."""
    if chosen is not None:
        table = _picked(table, id_column, str(chosen))
    if problem := _several(table, _declared(table, id_column)):
        raise table.source.error(f"it {problem}")
    return table


def every_contrast(table: Table, id_column: int) -> dict[str, Table]:
    """The rows of each experiment, by its label. A table of one has the label ""."""
    columns = _label_columns(table, id_column)
    if not columns:  # Clusters that were cut to their best genes may share none.
        usual = table.named(_USUAL)
        columns = (
            [] if usual is None or usual == id_column or is_yes_or_no(table, usual) else [usual]
        )
    labels, codes = _coded_labels(table, columns)
    CONTRASTS.check(len(labels), table.source.name)
    rows = {label: np.flatnonzero(codes == code).tolist() for code, label in enumerate(labels)}
    if len(rows) < 2:
        return {next(iter(rows), ""): table}
    if "" in rows:
        raise table.source.error(
            f"the row has no label in {table.labels(columns)}.", table.lines[rows[""][0]]
        )
    if alike := next((own for own in _by_spelling(rows).values() if len(own) > 1), None):
        table.source.warn(
            f"the contrasts {examples(alike)} are almost the same, but are kept apart."
        )
    return {label: table.take(own).apart(label) for label, own in rows.items()}


def why_ids_recur(table: Table, id_column: int) -> str | None:
    """If a column shows the rows to be of several experiments: that, and the remedy."""
    return _several(table, _inferred(table, id_column, []))


def _label_columns(table: Table, id_column: int) -> list[int]:
    declared = _declared(table, id_column)
    return declared + _inferred(table, id_column, declared)


def _several(table: Table, columns: list[int]) -> str | None:
    if len(labels := dict.fromkeys(_labels(table, columns))) < 2:
        return None
    return (
        f"holds {len(labels):,} contrasts in {table.labels(columns)}, which must not be pooled: "
        f"{examples(labels, 20)}. Pick one with {option('contrast')}."
    )


def _labels(table: Table, columns: list[int]) -> list[str]:
    labels, codes = _coded_labels(table, columns)
    return list(map(labels.__getitem__, codes.tolist()))


def _coded_labels(table: Table, columns: list[int]) -> Coded:
    """MaAsLin's "depth depth" is "depth"."""
    if len(columns) == 1:
        return recoded(table.coded(columns), as_text)
    cells = Coded.of(zip(*(as_texts(table.column(index)) for index in columns), strict=True))
    return recoded(cells, lambda parts: " ".join(dict.fromkeys(filter(None, parts))))


def _declared(table: Table, id_column: int) -> list[int]:
    header = [key(name) for name in table.header or ()]
    for names in [*(_TOOLS[name] for name in header if name in _TOOLS), _ALWAYS]:
        columns = [header.index(name) for name in names if name in header]
        is_whole = len(names) == 1 or names == _ALWAYS or len(columns) > 1
        if names[0] in ("sample1", "condition1") and any(_is_count(table, i) for i in columns):
            continue  # Such names may as well head counts.
        is_id = names == ("name",) and "term" not in header
        if columns and is_whole and not is_id and id_column not in columns:
            return columns
    return []


def _is_count(table: Table, index: int) -> bool:
    """Cuffdiff's conditions may be numbers, but then it has a status beside them."""
    return is_numeric(table, index) and table.named(["status"]) is None


def _inferred(table: Table, id_column: int, given: list[int]) -> list[int]:
    """One or two columns of a few labels that, with those given, tell apart the rows of an id."""
    genes, ids = table.coded([id_column])
    named = np.flatnonzero(np.array([gene not in ("", "NA") for gene in genes])[ids])
    keys = ids * len(ids) + _coded_labels(table, given).codes if given else ids
    distinct = len(run_starts(np.sort(keys[named]))) - 1
    if table.header is None or distinct == len(named):
        return []
    codes = np.array([table.coded([index]).codes for index in range(table.width)])[:, named]
    rows = _distinct(codes)
    extra = rows - distinct
    sizes = (codes.max(axis=1) + 1).tolist()

    def may_label(index: int) -> bool:
        name = key(table.label(index))
        if index in (id_column, *given) or kind_of(table.label(index)):
            return False
        if name in _USUAL or (index < id_column and name in ("", "unnamed0", "level0")):
            return name in _USUAL or 2 * sizes[index] <= rows
        if 2 * sizes[index] > rows or sizes[index] > _MOST_LABELS or 5 * extra < distinct:
            return False
        return any(to_number(label) is None for label in set(table.column(index)) - {"", "NA"})

    candidates = list(filter(may_label, range(table.width))) if extra else []
    for columns in (*combinations(candidates, 1), *combinations(candidates[:8], 2)):
        if 5 * (rows - _distinct(codes[[id_column, *given, *columns]])) <= extra:
            return list(columns)
    return []


def _distinct(codes: Positions) -> int:
    """How many different rows these coded columns have."""
    return len(run_starts(*codes[:, np.lexsort(codes)])) - 1


def _loosely(label: str) -> str:
    return " ".join(word.rstrip(".") for word in loose(label).split())


def _by_spelling(labels: Iterable[str]) -> dict[str, list[str]]:
    """The labels that differ only as a slip in typing would make them."""
    alike: dict[str, list[str]] = {}
    for label in sorted(labels):
        alike.setdefault(_loosely(label), []).append(label)
    return alike


def _spelt(label: str) -> list[str]:
    return [word for word in words(label) if word not in ("vs", "v", "versus")]


def _picked(table: Table, id_column: int, chosen: str) -> Table:
    usual, wanted = _label_columns(table, id_column), as_text(chosen)
    if wanted in _labels(table, declared := _declared(table, id_column)):
        usual = declared
    labels = _labels(table, usual)
    # The labels of two columns, joined as "a vs b" or "a,b".
    if len(usual) > 1 and wanted not in labels:
        joined = [label for label in dict.fromkeys(labels) if _spelt(label) == _spelt(wanted)]
        wanted = joined[0] if len(joined) == 1 else wanted
    name, is_named, value = chosen.partition("=")
    if wanted not in labels:
        if is_named:
            columns, wanted = [table.find(name, option("contrast"))], value.strip()
        else:
            others = (index for index in range(table.width) if index != id_column)
            columns = [index for index in usual or others if wanted in table.column(index)]
        if len(columns) != 1 or wanted not in table.column(columns[0]):
            held = examples(dict.fromkeys(_labels(table, columns) or labels), 20)
            raise table.source.error(
                f"{option('contrast', chosen)} names no single contrast. "
                + (f"It holds {held}." if held else "Give one as COLUMN=VALUE, if it has several.")
            )
        labels = table.column(columns[0])
    if alike := [x for x in _by_spelling(set(labels))[_loosely(wanted)] if x != wanted]:
        table.source.warn(
            f"left out {examples(alike)}, though almost the same as {quoted(wanted)}."
        )
    return table.take([row for row, label in enumerate(labels) if label == wanted])
