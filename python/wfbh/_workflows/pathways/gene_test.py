"""`gene_test`: the genes' results on their own."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any

from wfbh._analysis.analysis import Detail
from wfbh._base.lazy import DataFrame
from wfbh._base.notes import public
from wfbh._base.types import FilePath, Id
from wfbh._design.sheet import Roles
from wfbh._workflows.pathways import wording
from wfbh._workflows.pathways.comparisons import Contrast, is_all
from wfbh._workflows.pathways.gene_model import fitted_genes
from wfbh._workflows.pathways.inputs import experiment_of
from wfbh._workflows.pathways.matrix import Naming
from wfbh._workflows.pathways.options import GeneRequest


@public
def gene_test(
    genes: Any,
    samples: DataFrame | Mapping[Any, Any] | FilePath | None = None,
    *,
    variable: Id | None = None,
    contrast: Contrast = None,
    covariates: str | Iterable[Id] = (),
    subject: Id | None = None,
    categorical: str | Iterable[Id] = (),
    layer: str | None = None,
) -> DataFrame:
    """Test each gene of a matrix by the moderated t-test that `pathways` uses.

    The test is limma's, with a trend in the variances (Smyth 2004). `enrich` takes the table.

    Parameters
    ----------
    genes : DataFrame, AnnData or path
        A matrix of genes and samples, of counts or of normalised values.
    samples : DataFrame, Series, mapping or path, optional
        The sample sheet. AnnData brings its own.
    variable, contrast, covariates, subject, categorical, layer : optional
        As in `pathways`.

    Returns
    -------
    DataFrame
        By gene, with limma's columns logFC, AveExpr, t, P.Value and adj.P.Val. With
        contrast="all" the contrasts are stacked, and named in a first column. `attrs["details"]`
        says what was done.

    Examples
    --------
    >>> files = "examples/pathways/counts.tsv", "examples/pathways/samples.tsv"
    >>> design = {"variable": "treatment", "contrast": "drug,control", "subject": "donor"}
    >>> table = wfbh.gene_test(*files, **design)
    >>> list(table.columns)
    ['logFC', 'AveExpr', 't', 'P.Value', 'adj.P.Val']
    """
    import pandas as pd
    from scipy.stats import false_discovery_control

    request = GeneRequest(
        samples, Roles(variable, covariates, subject, categorical), contrast, layer
    )
    experiment = experiment_of(genes, request, Naming(None, None))
    tables, notes = [], [*experiment.notes]
    details: list[Detail] = []
    for label, tested in experiment.variables().items():
        comparison = experiment.comparison(tested, notes)
        fit = fitted_genes(comparison.logged.values, comparison.design)
        columns = {"logFC": fit.log2_fold, "AveExpr": fit.means, "t": fit.t, "P.Value": fit.p}
        columns["adj.P.Val"] = false_discovery_control(fit.p)
        named = {"contrast": label} if is_all(contrast) else {}
        tables.append(pd.DataFrame(named | columns, pd.Index(comparison.ids, name="gene")))
        details += wording.of_matrix(comparison, fit).details
    table = pd.concat(tables)
    table.attrs.update(details=tuple(dict.fromkeys(details)), warnings=tuple(dict.fromkeys(notes)))
    return table
