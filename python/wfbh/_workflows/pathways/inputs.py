"""From what the user gave to the genes' statistic, for one contrast or for each."""

import os
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NamedTuple, TypeAlias

from wfbh._analysis.analysis import Detail
from wfbh._base.errors import CutTableWarning, InputError
from wfbh._base.notes import announce, is_of, withheld
from wfbh._base.spelling import command, option
from wfbh._design.columns import Column
from wfbh._genes.annotations import Annotations
from wfbh._genes.translation import IdTable
from wfbh._graph.dag import Dag, indexed
from wfbh._read.expression import Expression, SheetFile, as_expression
from wfbh._read.formats.genes.result_table import Genes
from wfbh._read.genes import gene_table, gene_tables
from wfbh._read.id_table import id_table
from wfbh._read.samples import sample_table
from wfbh._workflows.gene_ids import gene_source, with_ids
from wfbh._workflows.pathways.comparisons import is_all
from wfbh._workflows.pathways.experiment import Experiment
from wfbh._workflows.pathways.matrix import Naming
from wfbh._workflows.pathways.options import GeneRequest
from wfbh._workflows.pathways.scores import GeneStatistic, ModeratedT, Ranking, SignedP
from wfbh._workflows.pathways.wording import Correlation

_BIOLOGICAL_PROCESS = "GO:0008150"
# With the first, other collections had discoveries in many null splits of real cohorts.
_CORRELATION_IN_PROCESSES, _CORRELATION_ELSEWHERE = 0.02, 0.05


class Measured(NamedTuple):
    """One contrast's genes."""

    statistic: GeneStatistic
    noun: str
    """What holds them, for messages."""
    sources: Sequence[Detail]
    details: Sequence[Detail]
    notes: list[str]


Pending: TypeAlias = Callable[[], Measured]
"""Put off, so that a fault in one contrast does not end the others."""


def contrasts_of(
    genes: Any, request: GeneRequest, annotations: Annotations, dag: Dag
) -> dict[str, Pending]:
    """By label. Unless all were asked for, there is one."""
    table = None if request.ids is None else id_table(request.ids)
    if _is_matrix(genes, request):
        _refuse_options(request, ("correlation", "scores"), "a result table or a ranked list")
        experiment = experiment_of(genes, request, Naming(annotations, table))
        variables = experiment.variables()
        return {label: partial(_of_matrix, experiment, x) for label, x in variables.items()}
    _refuse_options(request, ("layer",), "the matrix of AnnData")
    _refuse_options(request.roles, request.roles._fields, f"a matrix, with {option('samples')}")
    with withheld() as remarks:
        tables = _tables_of(genes, request.contrast, annotations if table is None else None)
    if len(tables) == 1:  # The reader's advice on a list or a cut table would be for enrich.
        _require_all_genes(*tables.values())
    announce([note for note in remarks if not is_of(CutTableWarning, note)], [])
    context = request, table, annotations, _correlation(request.correlation, dag)
    return {label: partial(_of_table, each, *context) for label, each in tables.items()}


def experiment_of(genes: Any, request: GeneRequest, naming: Naming) -> Experiment:
    if isinstance(request.samples, str | os.PathLike):
        request = request._replace(samples=SheetFile(*sample_table(request.samples)))
    return Experiment(as_expression(genes, request.layer), request, naming)


def _is_matrix(genes: object, request: GeneRequest) -> bool:
    is_designed = request.samples is not None or request.roles.variable is not None
    return is_designed or isinstance(genes, Expression)


def _refuse_options(given: Any, names: Sequence[str], applies_to: str) -> None:
    for name in names:
        value = getattr(given, name)
        if value is not None and not (isinstance(value, tuple | list) and not value):
            raise InputError(f"{option(name)} applies only to {applies_to}. Leave it out.")


def _correlation(given: float | None, dag: Dag) -> Correlation:
    graph = indexed(dag)
    roots = [graph.ids[node] for node in (dag.depth == 1).nonzero()[0][:2]]
    is_process = (
        roots == [_BIOLOGICAL_PROCESS] or graph.vocabulary.namespace == "biological_process"
    )
    usual = _CORRELATION_IN_PROCESSES if is_process else _CORRELATION_ELSEWHERE
    return Correlation(usual if given is None else given, usual)


def _of_matrix(experiment: Experiment, variable: Column) -> Measured:
    notes = [*experiment.notes]
    statistic = ModeratedT(experiment.comparison(variable, notes))
    return Measured(statistic, "the matrix", experiment.sources, experiment.details, notes)


def _tables_of(genes: Any, contrast: Any, annotations: Annotations | None) -> dict[str, Genes]:
    if is_all(contrast):
        return gene_tables(genes, annotations)
    return {"": gene_table(genes, annotations, None if contrast is None else str(contrast))}


def _of_table(
    genes: Genes,
    request: GeneRequest,
    table: IdTable | None,
    annotations: Annotations,
    correlation: Correlation,
) -> Measured:
    _require_all_genes(genes)
    notes, details = [*genes.notes], []
    sources = gene_source("Genes", genes)
    if table is not None:
        genes, line = with_ids(genes, table, annotations, notes)
        details.append(line)
    if genes.is_ranked:
        ranking = Ranking(genes, request.scores, correlation)
        return Measured(ranking, "the list", sources, details, notes)
    _refuse_options(request, ("scores",), "a ranked list")
    return Measured(SignedP(genes, correlation, notes), "the table", sources, details, notes)


def _require_all_genes(genes: Genes) -> None:
    if genes.is_list or genes.flag:
        raise InputError(
            "The genes have no p-values and no scores. If they are a matrix of expression, give "
            f"its sheet with {option('samples')}. For a list of genes, use {command('enrich')}."
        )
    for note in genes.notes:
        if is_of(CutTableWarning, note):
            raise InputError(
                f"{note} A term is compared with all other genes, so a cut table cannot be tested; "
                f"{command('enrich')} takes one, with its population."
            )
