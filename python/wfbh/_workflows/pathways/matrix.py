"""From a matrix and a sheet as they are given to distinct genes in the samples that are tested."""

from collections import Counter
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from wfbh._analysis.analysis import Detail
from wfbh._base.errors import InputError, counted, examples, quoted
from wfbh._base.notes import warn
from wfbh._base.spelling import option
from wfbh._base.types import Positions
from wfbh._design.pairing import in_sheet, samples_are_rows
from wfbh._design.samples import Paired
from wfbh._design.sheet import SampleTable
from wfbh._genes.annotations import Annotations, Coded, best_id_column, every_spelling
from wfbh._genes.rows import named_rows
from wfbh._genes.translation import IdTable, translate
from wfbh._graph.spellings import as_texts
from wfbh._read.expression import Expression
from wfbh._read.formats.taxa.totals import is_total

_WHAT = "the matrix"
# HTSeq and STAR count the reads of no gene in rows of their own.
_NO_GENES = frozenset(
    {"__no_feature", "__ambiguous", "__too_low_aQual", "__not_aligned", "__alignment_not_unique"}
    | {"N_unmapped", "N_multimapping", "N_noFeature", "N_ambiguous"}
)


class Oriented(NamedTuple):
    genes: Sequence[list[str]]
    """Each kind of id that the genes have."""
    samples: list[str]
    values: Any
    """A row per sample, dense or sparse."""


def oriented(expression: Expression, sheet: SampleTable | None) -> Oriented:
    """The sheet's names tell which way round a table is. AnnData needs no telling."""
    rows, columns, values = expression.rows, expression.columns, expression.values
    if sheet is not None and expression.cells is None:
        names = as_texts(sheet.names)
        if samples_are_rows(rows[0], columns, names):
            return Oriented([columns], rows[0], _by_rows(values))
    return Oriented(rows, columns, _by_rows(values.T))


def _by_rows(values: Any) -> Any:
    return values if isinstance(values, np.ndarray) else values.tocsr()


def paired_with(matrix: Oriented, sheet: SampleTable, notes: list[str]) -> Paired:
    names = as_texts(sheet.names)
    for what, labels in ((_WHAT, matrix.samples), ("the sample sheet", names)):
        if repeated := [name for name, count in Counter(labels).items() if count > 1]:
            raise InputError(f"More than one sample in {what} is called {examples(repeated)}.")
    found = in_sheet(matrix.samples, names, _WHAT, notes, sheet.excused)
    if not found:
        raise InputError("The sample sheet is empty.")
    order = sorted((found[name], at) for at, name in enumerate(matrix.samples) if name in found)
    row_of = {name: row for row, name in enumerate(names)}
    rows = np.array([row_of[name] for name, _ in order], dtype=np.intp)
    values = matrix.values[[at for _, at in order]]
    return Paired([], [name for name, _ in order], rows, values)


def require_finite(values: Any, samples: Sequence[str], genes: Sequence[str]) -> None:
    if np.isfinite(values.sum()):
        return
    if isinstance(values, np.ndarray):
        places = np.argwhere(~np.isfinite(values))
    else:
        entries = values.tocoo()
        places = np.column_stack(entries.coords)[~np.isfinite(entries.data)]
    for row, column in places[:1]:
        raise InputError(
            f"In {_WHAT}, {quoted(genes[column])} is {values[row, column]} in the sample "
            f"{quoted(samples[row])}. Fill it in, or remove the gene."
        )


class Naming(NamedTuple):
    """What settles the genes' ids."""

    annotations: Annotations | None
    table: IdTable | None


class NamedGenes(NamedTuple):
    ids: list[str]
    values: Any
    details: list[Detail]


def distinct_genes(
    kinds: Sequence[list[str]], values: Any, naming: Naming, is_counts: bool, notes: list[str]
) -> NamedGenes:
    annotations, table = naming
    is_open = annotations is not None and table is None
    labels = kinds[best_id_column(annotations, kinds) if annotations and is_open else 0]
    named = named_rows(labels, lambda message: warn(f"In {_WHAT}, {message}", notes))
    columns = [at for at in named if labels[at] not in _NO_GENES]
    if is_total(labels[largest := int(values.sum(axis=0).argmax())]):
        warn(f"In {_WHAT}, left out {quoted(labels[largest])}, which is no gene.", notes)
        columns.remove(largest)
    if not columns:
        raise InputError(f"No gene of {_WHAT} has an id. Name them with {option('id_column')}.")
    ids, details = [labels[at] for at in columns], []
    merging = "whose counts are summed" if is_counts else "of which the highest in mean is kept"
    if repeated := [gene for gene, count in Counter(ids).items() if count > 1]:
        genes = counted(len(repeated), "gene")
        warn(f"In {_WHAT}, {genes} had several rows, {merging}: {examples(repeated)}.", notes)
    if annotations is not None and table is not None:
        labelled = Coded.of(ids)
        translation = translate(labelled.values, table, every_spelling(annotations), notes)
        details = [("Ids", translation.summary(merging))]
        ids = [translation.ids[code] for code in labelled.codes.tolist()]
        columns = [at for at, gene in zip(columns, ids, strict=True) if gene]
        ids = list(filter(None, ids))
    coded = Coded.of(ids)
    return NamedGenes(coded.values, _merged(values, np.array(columns), coded, is_counts), details)


def _merged(values: Any, columns: Positions, genes: Coded, is_counts: bool) -> Any:
    count = len(genes.values)
    if count == values.shape[1]:
        return values
    if count == len(columns):
        return values[:, columns]
    if is_counts:
        from scipy.sparse import csr_array

        shape = values.shape[1], count
        return values @ csr_array((np.ones(len(columns)), (columns, genes.codes)), shape=shape)
    order = np.lexsort((-values.mean(axis=0)[columns], genes.codes))
    return values[:, columns[order[genes.codes[order].searchsorted(np.arange(count))]]]
