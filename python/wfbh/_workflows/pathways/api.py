"""`pathways`."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any

from wfbh._base.lazy import DataFrame
from wfbh._base.types import FilePath, Id
from wfbh._design.sheet import Roles
from wfbh._genes.annotations import as_annotations
from wfbh._graph.package import Hierarchy, Package
from wfbh._read.id_table import GeneIds
from wfbh._result import Result
from wfbh._workflows.contrasts import each_contrast
from wfbh._workflows.pathways.comparisons import Contrast
from wfbh._workflows.pathways.inputs import contrasts_of
from wfbh._workflows.pathways.options import (
    GeneRequest,
    Scores,
    TermFilter,
    TermOptions,
    TermWeights,
)
from wfbh._workflows.pathways.run import TermCollection


def pathways(
    package: Package,
    genes: Any,
    dag: Hierarchy | None,
    items: Mapping[Any, Iterable[Id]],
    samples: DataFrame | Mapping[Any, Any] | FilePath | None = None,
    *,
    variable: Id | None = None,
    contrast: Contrast = None,
    covariates: str | Iterable[Id] = (),
    subject: Id | None = None,
    categorical: str | Iterable[Id] = (),
    correlation: float | None = None,
    q: float = 0.05,
    filter: TermFilter | None = "distinct",
    overlap: float = 0.5,
    min_size: int = 10,
    max_size: int | None = 500,
    weights: TermWeights | None = None,
    ids: GeneIds | None = None,
    scores: Scores | None = None,
    layer: str | None = None,
) -> Result:
    """The gene sets that go up or down, with FDR control that allows for co-expression.

    It asks whether a term's genes change more in one direction than the other genes do, beyond
    what genes that rise and fall together would show by chance. Nothing in it is random.

    Parameters
    ----------
    genes : DataFrame, Series, AnnData or path
        With `samples` or `variable`: a matrix of genes and samples, either way round, of counts
        or of normalised values. Otherwise the whole result table of DESeq2, edgeR, limma, Seurat
        or Scanpy, AnnData with `rank_genes_groups`, or a signed score per gene.
    dag : Dag or None
        The ontology, or None for flat gene sets such as Hallmark's.
    items : mapping
        Each term's genes, as `read_annotations` returns them.
    samples : DataFrame, Series, mapping or path, optional
        The sample sheet. AnnData brings its own, `obs`.
    variable : str, optional
        The column of the sheet to test: groups, or a number. Of two groups, the second in sorted
        order is compared with the first.
    contrast : str or pair of str, optional
        "A,B" or ("A", "B") compares group A with B, on their samples alone; "A" compares it with
        the rest. For a stacked table, the label of one contrast. "all" tests each group against
        the rest, or each contrast of the table; the FDR then holds per contrast.
    covariates : str or list of str
        Columns of the sheet to adjust for.
    subject : str, optional
        The column that tells whose a sample is. It is adjusted for if the variable changes within
        subjects; otherwise a subject's samples are averaged. AnnData's cells are summed by it.
    categorical : str or list of str
        Columns whose numbers stand for groups.
    correlation : float, optional
        For a table or a ranked list, the assumed correlation between the genes of a term: by
        default 0.02 for GO's biological processes, and 0.05 for anything else.
    q : float
        The target false discovery rate, over both directions.
    filter : {"distinct", "outer", None}
        "distinct" keeps the best of each family of overlapping terms, "outer" the terms with no
        selected term below them, and None all that are selected.
    overlap : float
        Two terms of one direction are of one family if they share more than this part of the
        smaller one's genes.
    min_size, max_size : int
        The terms with so many genes of the population are tested.
    weights : {None, "balanced"}
        "balanced" favours the parts of the ontology that are rich in signal.
    ids : path, DataFrame or mapping, optional
        A table that maps the genes' kind of id to the annotations', such as BioMart's.
    scores : {"ranks", "z"}, optional
        For a ranked list: "z" if its scores are z or t statistics. By default only their ranks
        are used, which costs most of the power.
    layer : str, optional
        Which matrix of AnnData: "X", "raw" or a layer. By default counts, if it has any.

    Returns
    -------
    Result
        With the further columns direction, size, score, mean_log2_fold, inflation, leading_genes,
        similar and stands_for. Its pictures are "evidence" and, from a matrix, "heatmap".

    Examples
    --------
    >>> dag = wfbh.read_dag("examples/cell_cycle/go.obo")
    >>> items = wfbh.read_annotations("examples/pathways/annotations.tsv")
    >>> counts = wfbh.read_counts("examples/pathways/counts.tsv")
    >>> sheet = wfbh.read_sample_sheet("examples/pathways/samples.tsv")
    >>> design = {"variable": "treatment", "contrast": "drug,control", "subject": "donor"}
    >>> result = wfbh.pathways(counts, dag, items, sheet, **design)
    >>> result.to_frame().query("discovery").sort_values("p")["direction"].tolist()
    ['up', 'up', 'down', 'up', 'down', 'down']
    """
    options = TermOptions(q, filter, overlap, weights, min_size, max_size).checked()
    roles = Roles(variable, covariates, subject, categorical)
    request = GeneRequest(samples, roles, contrast, layer, ids, correlation, scores).checked()
    collection = TermCollection(package, dag, as_annotations(items), options)
    contrasts = contrasts_of(genes, request, collection.annotations, collection.dag)
    return each_contrast(contrasts, lambda pending: collection.tested(pending()))
