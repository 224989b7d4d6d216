"""Reading a matrix of counts or expression values, and the taxonomy of its features."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, Literal

from wfbh._base.lazy import DataFrame, Series
from wfbh._base.notes import public
from wfbh._base.types import FilePath
from wfbh._read import registry
from wfbh._read.formats.taxa import COUNT_FORMATS, TAXONOMY_FORMATS
from wfbh._read.formats.taxa.lineages import names
from wfbh._read.formats.taxa.matrix import Matrix, as_frame
from wfbh._read.formats.taxa.not_reads import warn_unless_reads
from wfbh._read.formats.taxa.sums import without_clade_sums, without_strata
from wfbh._read.formats.taxa.unclassified import without_unclassified
from wfbh._read.origin import origin
from wfbh._read.source import Source

CountFormat = Literal[
    "table",
    "long",
    "qza",
    "biom",
    "biom-json",
    "metaphlan",
    "mothur",
    "tax-summary",
    "kraken",
    "bracken",
    "lefse",
]


@public
def read_counts(
    path: FilePath,
    *,
    format: CountFormat | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
    label: str | None = None,
) -> DataFrame:
    """Read counts or expression values, with ids as text and a column per sample.

    The file is a plain table, wide or long, a QIIME 2 artifact, a BIOM table, LEfSe's input, or the
    output of MetaPhlAn, HUMAnN, mothur, Kraken or Bracken. Columns of text, such as a taxonomy, are
    left out, and so are unclassified reads. Where a file lists clades along with their members,
    each read is kept once. Past 50 million cells, the columns are sparse.

    Parameters
    ----------
    path : str or path
        The file, which may be gzipped.
    format : str, optional
        By default from the content.
    decimal : str, optional
        "." or ","; needed only where `1.234` could be either.
    sheet : str, optional
        The sheet of a workbook.
    label : str, optional
        Which distance, such as "0.03", of a mothur file that has several.

    Returns
    -------
    pandas.DataFrame
        Floats, with a row per feature and a column per sample.

    Examples
    --------
    >>> wfbh.read_counts("examples/chlamydiae/counts.csv").shape
    (21, 26)
    """
    source = Source(path, sheet=sheet)
    matrix = count_matrix(source, format, {"decimal": decimal, "label": label})
    frame = as_frame(source, matrix)
    frame.attrs.update(origin(source))
    return frame


def count_matrix(source: Source, format: str | None, options: Mapping[str, Any]) -> Matrix:
    """Each classified read once. Its rows may repeat a name."""
    matrix: Matrix = registry.read(COUNT_FORMATS, source, format, options)
    for _ in ("rows", "columns"):  # Either may be the features.
        matrix = without_clade_sums(source, without_strata(source, matrix))
        matrix = without_unclassified(source, matrix).transposed()
    warn_unless_reads(source, matrix)
    return matrix


@public
def read_taxonomy(path: FilePath, *, sheet: str | None = None) -> Series:
    """Read each feature's taxa, as a Series of tuples of names from the top down.

    The file is a table with a column of lineages or a column per rank, a QIIME 2 artifact, a BIOM
    table, or the output of MetaPhlAn, mothur, RDP or Kraken. An empty rank ends a lineage.
    Prefixes such as `g__` and confidences such as `(97)` are no part of a name.

    Parameters
    ----------
    path : str or path
        The file, which may be gzipped.
    sheet : str, optional
        The sheet of a workbook.

    Returns
    -------
    pandas.Series
        A tuple of names for each feature's id.

    Examples
    --------
    >>> wfbh.read_taxonomy("examples/chlamydiae/taxonomy.csv")["100535"][-2:]
    ('Waddliaceae', 'Waddlia')
    """
    import pandas as pd

    source = Source(path, sheet=sheet, offers_sheet=False)
    lineages = registry.read(TAXONOMY_FORMATS, source)
    named = {lineage: names(lineage) for lineage in set(lineages.values())}
    index = pd.Index(list(lineages), name="id")
    series: Series = pd.Series([named[x] for x in lineages.values()], index, name="taxonomy")
    series.attrs.update(origin(source))
    return series
