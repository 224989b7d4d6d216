"""Tables that stack several experiments, which are never pooled."""

from collections import Counter

from wfbh._base.errors import examples, quoted
from wfbh._base.spelling import option
from wfbh._graph.ids import as_text, spelt_alike
from wfbh._graph.spellings import as_texts
from wfbh._read.columns import kind_of
from wfbh._read.numbers import to_number
from wfbh._read.table import Table, key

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
}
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


def why_ids_recur(table: Table, id_column: int) -> str | None:
    """If a column shows the rows to be of several experiments: that, and the remedy."""
    return _several(table, _inferred(table, id_column))


def _several(table: Table, columns: list[int]) -> str | None:
    if len(labels := dict.fromkeys(_labels(table, columns))) < 2:
        return None
    return (
        f"holds {len(labels):,} contrasts in {table.labels(columns)}, which must not be pooled: "
        f"{examples(labels, 20)}. Pick one with {option('contrast')}."
    )


def _labels(table: Table, columns: list[int]) -> list[str]:
    """MaAsLin's "depth depth" is "depth"."""
    cells = zip(*(as_texts(table.column(index)) for index in columns), strict=True)
    return [" ".join(dict.fromkeys(filter(None, parts))) for parts in cells]


def _declared(table: Table, id_column: int) -> list[int]:
    header = [key(name) for name in table.header or ()]
    for names in [*(_TOOLS[name] for name in header if name in _TOOLS), _ALWAYS]:
        columns = [header.index(name) for name in names if name in header]
        is_whole = names[0] != "metadata" or len(columns) > 1
        is_id = names == ("name",) and "term" not in header
        if columns and is_whole and not is_id and id_column not in columns:
            return columns
    return []


def _inferred(table: Table, id_column: int) -> list[int]:
    """A column of a few labels that tells apart the rows with one id."""
    ids = table.column(id_column)
    if table.header is None or len(set(ids)) == len(ids):
        return []
    rows = list({tuple(row): None for row in table.rows if row[id_column] not in ("", "NA")})
    counts = Counter(row[id_column] for row in rows)
    extra = len(rows) - len(counts)
    for column in range(table.width) if extra else ():
        name, labels = key(table.label(column)), {row[column] for row in rows}
        left = len(rows) - len({(row[id_column], row[column]) for row in rows})
        if column == id_column or kind_of(table.label(column)) or 5 * left > extra:
            continue
        is_text = any(to_number(label) is None for label in labels - {"", "NA"})
        is_few = 2 * len(labels) <= len(rows) and len(labels) <= 50
        if name in _USUAL or (is_text and is_few and 5 * extra >= len(counts)):
            return [column]
    return []


def _picked(table: Table, id_column: int, chosen: str) -> Table:
    usual = _declared(table, id_column) or _inferred(table, id_column)
    labels, wanted = _labels(table, usual), as_text(chosen)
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
    if alike := [x for x in dict.fromkeys(labels) if x != wanted and spelt_alike((wanted, x))]:
        table.source.warn(
            f"left out {examples(alike)}, though almost the same as {quoted(wanted)}."
        )
    return table.take([row for row, label in enumerate(labels) if label == wanted])
