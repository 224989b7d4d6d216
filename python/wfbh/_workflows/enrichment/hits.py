"""Which genes of a result table are of interest, or how they rank."""

from itertools import compress
from typing import NamedTuple, Self

import numpy as np

from wfbh._base.errors import InputError, counted, quoted
from wfbh._base.notes import warn
from wfbh._base.ranks import mid_ranks
from wfbh._base.spelling import command, option
from wfbh._base.types import Floats, Mask, Positions
from wfbh._read.formats.genes.result_table import Genes
from wfbh._workflows.enrichment.options import DEFAULT_CUT, EnrichmentOptions

_SIGNS = {"up": 1, "down": -1}


class Hits(NamedTuple):
    """One side of an enrichment, such as the genes that go up. Both follow the population."""

    mask: Mask
    evidence: Floats
    """Greater for a gene that ranks higher, and is listed earlier."""


class TestedGenes(NamedTuple):
    """The genes of a table that have a result."""

    ids: list[str]
    strengths: Floats
    """Greater for stronger evidence of a change, in either direction."""
    signed: Floats
    """Greater for stronger evidence of a rise."""
    adjusted: Floats
    log2_fold: Floats
    signs: Floats
    """NaN where the direction is not known."""
    flag: str
    """The column of yes and no that stands in for the adjusted p-values, if any."""
    ranked_by: str

    @classmethod
    def of(cls, genes: Genes, options: EnrichmentOptions, notes: list[str]) -> Self:
        _require_columns(genes, options)
        unknown = np.full(len(genes.ids), np.nan)
        signs = unknown if genes.signs is None else genes.signs
        fold = unknown if genes.log2_fold is None else genes.log2_fold
        if genes.is_ranked:
            assert genes.statistic is not None
            # A ranked list is read from its top, unless a direction says otherwise.
            adjusted = strengths = signed = genes.statistic
        else:
            adjusted = _adjusted(genes, options, notes)
            p = adjusted if genes.p is None else np.where(np.isnan(genes.p), adjusted, genes.p)
            # A p-value of 0 comes before the least one that a float can hold.
            with np.errstate(divide="ignore"):
                strengths, signed = -p, np.nan_to_num(signs) * np.minimum(-np.log(p), 1e3)
        if not (kept := ~np.isnan(adjusted)).any():
            raise InputError("No gene of the table has an adjusted p-value. Check its columns.")
        ids = list(compress(genes.ids, kept.tolist()))
        strengths, signed, adjusted, fold, signs = (
            values[kept] for values in (strengths, signed, adjusted, fold, signs)
        )
        ranked_by = "score" if genes.is_ranked else "p-value"
        return cls(ids, strengths, signed, adjusted, fold, signs, genes.flag, ranked_by)

    def passing(self, rows: Positions, options: EnrichmentOptions) -> dict[str, Hits]:
        """By direction, for the population's genes, which are these rows or -1. None is empty."""
        passes = {side: self._passes(side, options) for side in _sides(options)}
        masks = {side: np.append(mask, False)[rows] for side, mask in passes.items()}
        if not any(mask.any() for mask in masks.values()):
            raise InputError(self._why_none(options, sum(map(np.count_nonzero, passes.values()))))
        return {
            side: Hits(mask, self.strengths[rows]) for side, mask in masks.items() if mask.any()
        }

    def ranked(self, rows: Positions, options: EnrichmentOptions) -> dict[str, Hits]:
        """By direction, with the top half as the hits."""
        if absent := np.count_nonzero(rows < 0):
            raise InputError(
                f"The rank test needs a {self.ranked_by} for every gene of the population, and the "
                f"table has none for {absent:,} of them. Leave the population out."
            )
        found = {}
        for side in _sides(options):
            evidence = (self.strengths if side == "any" else _SIGNS[side] * self.signed)[rows]
            if evidence.min() == evidence.max():
                raise InputError(
                    f"The rank test has nothing to rank: the {counted(len(rows), 'gene')} of the "
                    "population all tie. Give the whole result table, with raw p-values."
                )
            found[side] = Hits(mid_ranks(evidence) > (len(rows) + 1) / 2, evidence)
        return found

    def rule(self, options: EnrichmentOptions) -> str:
        """What makes a gene one of interest, or for the rank test how genes are ranked."""
        direction = options.direction
        if options.test == "rank":
            if direction == "any":
                return "by score, from high to low" if self.ranked_by == "score" else "by p-value"
            ends = {"up": "up to down", "down": "down to up", "both": "either end"}[direction]
            return f"by signed {self.ranked_by}, from {ends}"
        parts = [f"a flag in {quoted(self.flag)}" if self.flag else f"adjusted p < {options.cut:g}"]
        if options.min_fold:
            parts.append(f"|log2 fold| >= {options.min_fold:g}")
        if direction in _SIGNS and np.isnan(self.log2_fold).all():
            parts.append(f"the direction {direction}")
        elif direction in _SIGNS:
            parts.append(f"log2 fold {'>' if direction == 'up' else '<'} 0")
        return f"with {' and '.join(parts)}"

    def warn_of_missing_folds(self, options: EnrichmentOptions, notes: list[str]) -> None:
        is_ranked = options.test == "rank"
        lacking = np.isnan(self.log2_fold) & (is_ranked | (self.adjusted < options.cut))
        if self.ranked_by == "score" or (options.direction == "any" and not options.min_fold):
            return
        lost = lacking if options.min_fold else lacking & np.isnan(self.signs)
        which = "" if is_ranked else " that pass the cut"
        if count := np.count_nonzero(lost):
            fate = "rank in the middle" if is_ranked else "are not of interest"
            warn(f"The genes{which} without a fold change, {count:,} in all, {fate}.", notes)
        if (count := np.count_nonzero(lacking & ~lost)) and not self.flag:
            warn(
                f"The genes{which} without a fold change, {count:,} in all, take their direction "
                "from the sign of the test statistic.",
                notes,
            )

    def _passes(self, side: str, options: EnrichmentOptions) -> Mask:
        passes = self.adjusted < options.cut
        if options.min_fold:
            passes &= abs(self.log2_fold) >= options.min_fold
        return passes if side == "any" else passes & (self.signs == _SIGNS[side])

    def _why_none(self, options: EnrichmentOptions, passing: int) -> str:
        cause = f"the least adjusted p is {self.adjusted.min():.3g}"
        remedy = f"Raise the cut with {option('cut')}."
        if passing:
            cause = f"the table has {passing:,}, but none in the annotated population"
        elif within := np.count_nonzero(self.adjusted < options.cut):
            cause, remedy = f"{within:,} pass the cut alone", "Relax the fold or the direction."
        elif self.flag:
            cause = "no gene has it"
        if self.flag:
            remedy = "Check that column."
        elif not np.isnan(self.signs).all():
            remedy += f" For many small changes use {command('pathways')}, which needs no cut."
        return f"There is no gene of interest, {self.rule(options)}: {cause}. {remedy}"


def _sides(options: EnrichmentOptions) -> list[str]:
    return list(_SIGNS) if options.direction == "both" else [options.direction]


def _require_columns(genes: Genes, options: EnrichmentOptions) -> None:
    if genes.is_ranked and options.test != "rank":
        raise InputError(
            "A ranked list has no p-values, by which to choose the genes of interest. Use "
            f"{command('pathways')}; or {option('test', 'rank')}, which has no FDR guarantee."
        )
    if genes.flag and (options.test == "rank" or options.cut != DEFAULT_CUT):
        raise InputError(
            f"The table has no p-values, only the flags in {quoted(genes.flag)}, so a cut and the "
            "rank test do not apply. Leave those out, or give the whole result table."
        )
    lacks_folds = genes.log2_fold is None and options.min_fold > 0
    if lacks_folds or (genes.signs is None and options.direction != "any"):
        raise InputError(
            "The table has no column of log2 fold changes, which a direction and a least fold "
            f"need. Name it with {option('fold_column')}."
        )


def _adjusted(genes: Genes, options: EnrichmentOptions, notes: list[str]) -> Floats:
    if genes.adjusted is not None:
        if genes.p is None and options.test == "rank":
            warn("The table has no raw p-values, so the adjusted ones are ranked.", notes)
        return genes.adjusted
    assert genes.p is not None
    if options.test == "count":
        warn("The table has no adjusted p-values, so BH's are made from its p.", notes)
    return _benjamini_hochberg(genes.p)


def _benjamini_hochberg(p: Floats) -> Floats:
    falling: Positions = np.argsort(p)[: np.count_nonzero(~np.isnan(p))][::-1]
    adjusted = np.full(len(p), np.nan)
    scaled = p[falling] * len(falling) / np.arange(len(falling), 0, -1)
    adjusted[falling] = np.minimum.accumulate(scaled)
    return adjusted
