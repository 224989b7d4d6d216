"""What was done and what it rests on, in words: for the summary, and for a paper's methods."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from wfbh._analysis.analysis import Detail
from wfbh._analysis.guarantee import Guarantee, Status
from wfbh._base.errors import counted, examples, quoted
from wfbh._base.spelling import command, option
from wfbh._design.model import Design
from wfbh._graph.dag import Dag, indexed
from wfbh._workflows.pathways.experiment import Comparison
from wfbh._workflows.pathways.gene_model import GeneFit
from wfbh._workflows.pathways.options import TermOptions

_THE_MATRIX = "the matrix and its sample sheet, which measure the co-expression"
_ASSUMPTION = (
    "The test assumes that co-expression correlates the genes' sampling noise, and that the true "
    "effects of a null term's genes are like those of genes drawn at random."
)
_FEW_UNITS = 12


class Correlation(NamedTuple):
    """Between two genes of a term, where no samples are at hand to measure it."""

    value: float
    usual: float


class Account(NamedTuple):
    """How the genes came by their scores."""

    details: Sequence[Detail]
    methods: str
    inflated: str
    """How the co-expression is known, to end a sentence."""
    options: Mapping[str, Any]
    guarantee: Guarantee
    advice: Sequence[str]
    """What would add power."""
    sides: tuple[str, str] = ("Down", "Up")
    """What each direction means."""


def of_matrix(comparison: Comparison, fit: GeneFit) -> Account:
    design, logged = comparison.design, comparison.logged
    variable, covariates, subject = design.variables
    layer = f"{quoted(comparison.layer)} of the AnnData: " if comparison.layer else ""
    degrees = f"{fit.degrees:,} degrees of freedom and {fit.prior_degrees:.3g} from their trend"
    details = [
        *_cell_lines(comparison),
        ("Design", f"{_design(design)}; up means {_higher(design)}"),
        ("Values", layer + logged.taken_as),
        ("Gene scores", f"moderated t, whose variances have {degrees}"),
    ]
    methods = (
        f"We compared {_design(design)}. {_cell_sentence(comparison)}The values were "
        f"{logged.taken_as}. Each gene's score was the normal quantile of its moderated t "
        "statistic, with a trend in the variances (Smyth 2004)."
    )
    options = {
        "variable": variable.name,
        "contrast": variable.levels[::-1] or None,
        "covariates": tuple(column.name for column in covariates),
        "subject": None if subject is None else subject.name,
    }
    advice = [f"more {design.unit}s, as there are {len(design.blocks)}"]
    if len(design.blocks) >= _FEW_UNITS:
        advice = [f"more {design.unit}s"]
    if not covariates:
        advice.append(f"a known batch or other source of variation in {option('covariates')}")
    sides = (f"Falls with {variable.name}", f"Rises with {variable.name}")
    if variable.levels:
        sides = (f"Down in {variable.levels[1]}", f"Up in {variable.levels[1]}")
    inflated = "measured in the residuals of the samples"
    guarantee = _matrix_guarantee(comparison)
    return Account(details, methods, inflated, options, guarantee, advice, sides)


def _design(design: Design) -> str:
    variable, (_, covariates, subject) = design.variable, design.variables
    if variable.levels:
        sizes = [counted(size, design.unit) for size in np.bincount(variable.codes).tolist()]
        reference, group = variable.levels
        text = f"{group} ({sizes[1]}) against {reference} ({sizes[0]}) in {quoted(variable.name)}"
    else:
        text = f"{counted(len(design.blocks), design.unit)} along {quoted(variable.name)}"
    if subject is not None:
        is_within = design.scheme == "within subjects"
        text += f", {'within' if is_within else 'with one value for'} each {quoted(subject.name)}"
    if covariates:
        text += f", adjusted for {examples([column.name for column in covariates], 20)}"
    return text


def _higher(design: Design) -> str:
    name, _, levels = design.variable
    return f"higher in {levels[1]}" if levels else f"rising with {name}"


def _cell_lines(comparison: Comparison) -> list[Detail]:
    if (cells := comparison.cells) is None:
        return []
    how = "averaged" if comparison.logged.size_factors is None else "summed"
    into = f"{counted(len(cells), 'sample')} of {cells.min():,} to {cells.max():,} cells"
    return [("Cells", f"{cells.sum():,}, {how} by subject and group into {into}")]


def _cell_sentence(comparison: Comparison) -> str:
    return "".join(f"The cells were {text}. " for _, text in _cell_lines(comparison))


def _of_cells() -> Guarantee:
    return Guarantee(
        Status.NONE,
        "The cells of one donor are taken as independent, which they are not. Give the matrix, "
        f"and name the donors with {option('subject')}.",
    )


def _matrix_guarantee(comparison: Comparison) -> Guarantee:
    if comparison.takes_cells_as_samples:
        return _of_cells()
    return Guarantee(
        Status.SIMULATED,
        "At q = 0.05, at most 5% of random splits of real cohorts had a discovery. It assumes that "
        f"the {comparison.design.unit}s are independent, and about as noisy in all groups.",
    )


def of_table(correlation: Correlation, untested: int, *, is_of_cells: bool) -> Account:
    scores = "the normal quantile of its p-value, with the sign of its change"
    left_out = f"; {untested:,} without an adjusted p-value are left out" if untested else ""
    account = _without_samples(correlation, scores, left_out, [_THE_MATRIX], None)
    return account._replace(guarantee=_of_cells()) if is_of_cells else account


def of_ranking(correlation: Correlation, *, are_z: bool) -> Account:
    if are_z:
        return _without_samples(correlation, "its value in the list", "", [_THE_MATRIX], "z")
    if_z = f"{option('scores', 'z')}, if the scores are z or t statistics"
    cost = f". Ranks cost most of the power; use {if_z}"
    scores = "the normal score of its rank in the list"
    return _without_samples(correlation, scores, cost, [if_z, _THE_MATRIX], "ranks")


def _without_samples(
    correlation: Correlation, score: str, remark: str, advice: list[str], scores: str | None
) -> Account:
    value, usual = correlation
    guarantee = Guarantee(
        Status.SIMULATED,
        "At q = 0.05, up to 10% of random splits of real cohorts had a discovery, since the "
        "correlation is assumed and some terms exceed it. It also assumes that the genes were "
        "tested on independent samples, which cells are not.",
    )
    if value < usual:
        guarantee = Guarantee(
            Status.NONE,
            f"Real genes of a term are more correlated than {value:g}, and random splits of a "
            f"cohort then have discoveries. Use {option('correlation', usual)}, or the matrix.",
        )
    return Account(
        [("Gene scores", f"each gene's is {score}{remark}")],
        f"Each gene's score was {score}.",
        f"from an assumed correlation of {value:g} between a term's genes",
        {"correlation": value, "scores": scores},
        guarantee,
        advice,
    )


class Extent(NamedTuple):
    """What was tested."""

    dag: Dag | None
    """None for flat sets."""
    annotations: str
    matching: str
    genes: int
    terms: int
    tested: int


def details(account: Account, extent: Extent, options: TermOptions, noise: float) -> list[Detail]:
    remark = "; the matrix would measure it" if "correlation" in account.options else ""
    return [
        *account.details,
        ("Matched", extent.matching),
        ("Population", _population(extent)),
        ("Terms", f"{extent.tested:,} of {extent.terms:,} hold {_sizes(options)} of those genes"),
        (
            "Co-expression",
            f"it inflates the noise, which is {noise:.0%} of the scores' variance. The inflation "
            f"is {account.inflated}{remark}",
        ),
    ]


def methods(account: Account, extent: Extent, options: TermOptions) -> str:
    return (
        f"{account.methods} {_collection(extent)} We kept those with {_sizes(options)} of the "
        f"{_population(extent)}. A term's clipped scores were compared with those of the other "
        "genes by a two-sided competitive t-test, in which the part of the variance that is "
        f"sampling noise was inflated by a factor {account.inflated} (after Wu and Smyth 2012). "
        + _ASSUMPTION
    )


def _collection(extent: Extent) -> str:
    annotations = extent.annotations or "the given annotations"
    if extent.dag is None:
        return f"The terms were the gene sets of {annotations}."
    vocabulary = indexed(extent.dag).vocabulary
    release = (
        f"release {vocabulary.release}" if vocabulary.release else "whose release is not stated"
    )
    ontology = f"the ontology in {vocabulary.source}" if vocabulary.source else "the given ontology"
    return f"The terms were those of {ontology} ({release}), with the genes of {annotations}."


def _population(extent: Extent) -> str:
    return f"{extent.genes:,} {'measured' if extent.dag is None else 'annotated'} genes"


def _sizes(options: TermOptions) -> str:
    most = "or more" if options.max_size is None else f"to {options.max_size:,}"
    return f"{options.min_size:,} {most}"


def why_no_discovery(account: Account, least_p: float, tested: int) -> str:
    advice = [*account.advice]
    if tested > 200:
        advice.append("fewer terms, chosen before you look, such as the 50 Hallmark sets")
    return (
        f"the least p is {least_p:.3g}, which chance explains among {counted(tested, 'term')}. "
        f"What would add power: {'; '.join(advice)}. For a few strong genes, use "
        f"{command('enrich')}."
    )
