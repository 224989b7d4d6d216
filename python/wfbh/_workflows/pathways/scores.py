"""A score per gene: one small class for a matrix, one for a result table and one for a ranking."""

from collections.abc import Sequence
from itertools import compress
from typing import NamedTuple, Protocol

import numpy as np

from wfbh._base.errors import InputError, ProminentWarning, counted
from wfbh._base.notes import warn
from wfbh._base.spelling import option
from wfbh._base.types import Floats, Positions
from wfbh._read.formats.genes.result_table import Genes
from wfbh._workflows.pathways import wording
from wfbh._workflows.pathways.experiment import Comparison
from wfbh._workflows.pathways.gene_model import fitted_genes
from wfbh._workflows.pathways.moderation import scaled_ranks
from wfbh._workflows.pathways.options import Scores
from wfbh._workflows.pathways.statistic import (
    AssumedCoexpression,
    Coexpression,
    MeasuredCoexpression,
    z_of_p,
)
from wfbh._workflows.pathways.wording import Account, Correlation

_SCANPY_STATISTIC = "scores"
_WIDEST_Z = 25.0
_LARGEST_SCORE = 1e100  # The signed logarithm of a p-value of 0 is infinite.


class Scored(NamedTuple):
    """The arrays follow the population's genes."""

    z: Floats
    coexpression: Coexpression
    account: Account
    log2_fold: Floats | None = None
    comparison: Comparison | None = None
    """The samples, where they are known."""


class GeneStatistic(Protocol):
    @property
    def ids(self) -> Sequence[str]:
        """The measured genes."""

    def scored(self, rows: Positions) -> Scored:
        """Of those measured genes that make up the population."""


class ModeratedT(NamedTuple):
    comparison: Comparison

    @property
    def ids(self) -> Sequence[str]:
        return self.comparison.ids

    def scored(self, rows: Positions) -> Scored:
        comparison = self.comparison.of_genes(rows)
        fit = fitted_genes(comparison.logged.values, comparison.design)
        return Scored(
            z_of_p(fit.p, np.sign(fit.t)),
            MeasuredCoexpression(fit.residuals.T, fit.degrees),
            wording.of_matrix(comparison, fit),
            fit.log2_fold,
            comparison,
        )


class SignedP:
    """For the genes with an adjusted p-value: those without were too faint to be tested."""

    def __init__(self, genes: Genes, correlation: Correlation, notes: list[str]) -> None:
        p, signs = genes.p, genes.signs
        if p is None:
            raise InputError(
                "The table has no raw p-values, and adjusted ones do not give the genes' scores. "
                f"Export them too, or name their column with {option('p_column')}."
            )
        if signs is None:
            raise InputError(
                "The table has neither log fold changes nor a signed statistic, so its genes have "
                f"no direction. Name the column with {option('fold_column')}."
            )
        is_tested = ~np.isnan(p if genes.adjusted is None else p + genes.adjusted)
        kept = is_tested & ~np.isnan(signs)
        if not kept.any():
            raise InputError("No gene of the table has a p-value and a direction.")
        if lost := int(is_tested.sum() - kept.sum()):
            warn(f"Left out {counted(lost, 'gene')} with a p-value but no direction.", notes)
        self.ids = list(compress(genes.ids, kept.tolist()))
        self._z = z_of_p(p[kept], signs[kept])
        self._folds = None if genes.log2_fold is None else genes.log2_fold[kept]
        self._correlation = correlation
        is_of_cells = genes.statistic_name == _SCANPY_STATISTIC
        self._account = wording.of_table(
            correlation, int((~is_tested).sum()), is_of_cells=is_of_cells
        )
        if is_of_cells:
            warn(
                "CELLS ARE NOT SAMPLES: Scanpy's p-values take cells as independent, so the terms "
                "describe these cells, and may not hold for other donors. To compare conditions, "
                f"give the AnnData with {option('variable')} and {option('subject')}.",
                notes,
                ProminentWarning,
            )

    def scored(self, rows: Positions) -> Scored:
        folds = None if self._folds is None else self._folds[rows]
        coexpression = AssumedCoexpression(self._correlation.value)
        return Scored(self._z[rows], coexpression, self._account, folds)


class Ranking:
    def __init__(self, genes: Genes, scores: Scores | None, correlation: Correlation) -> None:
        assert genes.statistic is not None
        kept = ~np.isnan(genes.statistic)
        self.ids = list(compress(genes.ids, kept.tolist()))
        self._values = genes.statistic[kept].clip(-_LARGEST_SCORE, _LARGEST_SCORE)
        self._are_z, self._correlation = scores == "z", correlation
        if not self._are_z:
            return
        lower, upper = np.quantile(self._values, (0.25, 0.75))
        if self._values.min() >= 0 or self._values.max() <= 0 or upper - lower > _WIDEST_Z:
            raise InputError(
                f"The list's scores run from {self._values.min():g} to {self._values.max():g}, "
                f"so they are not z-scores. Leave out {option('scores', 'z')} to use their ranks."
            )

    def scored(self, rows: Positions) -> Scored:
        from scipy.special import ndtri

        values = self._values[rows]
        z = values if self._are_z else ndtri((scaled_ranks(values) + 1) / 2)
        account = wording.of_ranking(self._correlation, are_z=self._are_z)
        return Scored(z, AssumedCoexpression(self._correlation.value), account)
