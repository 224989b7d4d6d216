"""A matrix with its samples, made ready for one comparison or for each group's with the rest."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from wfbh._analysis.analysis import Detail
from wfbh._analysis.sources import source
from wfbh._base.errors import InputError, ProminentWarning, quoted
from wfbh._base.notes import warn
from wfbh._base.spelling import option
from wfbh._base.types import Positions
from wfbh._design.columns import Column
from wfbh._design.model import Design, make_design
from wfbh._design.samples import Paired, Samples, complete_samples
from wfbh._design.sheet import as_table
from wfbh._read.expression import Expression, SheetFile
from wfbh._read.single_cell.cells import are_counts
from wfbh._workflows.pathways import comparisons, matrix, scale
from wfbh._workflows.pathways.gene_model import residual_degrees
from wfbh._workflows.pathways.options import GeneRequest


class Comparison(NamedTuple):
    ids: list[str]
    logged: scale.Logged
    design: Design
    samples: list[str]
    layer: str
    """AnnData's matrix that was read; empty for any other."""
    cells: Positions | None
    """Each sample's number of cells, if they were summed."""

    @property
    def takes_cells_as_samples(self) -> bool:
        return bool(self.layer) and self.cells is None

    def of_genes(self, rows: Positions) -> "Comparison":
        logged = self.logged._replace(values=self.logged.values[rows])
        return self._replace(ids=[self.ids[row] for row in rows.tolist()], logged=logged)


class Experiment:
    def __init__(self, expression: Expression, request: GeneRequest, naming: matrix.Naming) -> None:
        sheets = request.samples, expression.sheet, expression.cells
        given = next((sheet for sheet in sheets if sheet is not None), None)
        if given is None:
            raise InputError(f"A matrix needs its sample sheet. Give it with {option('samples')}.")
        notes = [
            x
            for read in (expression, given)
            for x in getattr(read, "attrs", {}).get("warnings", ())
        ]
        self.notes: list[str] = notes
        self.sources = source("Expression", expression, "row") + source("Samples", given, "sample")
        self._layer, self._is_all = expression.layer, comparisons.is_all(request.contrast)
        sheet = given.table if isinstance(given, SheetFile) else as_table(given)
        oriented = matrix.oriented(expression, sheet)
        if given is expression.cells:  # The names of cells may well recur.
            paired = Paired([], oriented.samples, np.arange(len(sheet.names)), oriented.values)
        else:
            paired = matrix.paired_with(oriented, sheet, notes)
        samples = complete_samples(paired, sheet, request.roles, notes)
        if not self._is_all:
            samples = comparisons.compared(samples, request.contrast)
        matrix.require_finite(samples.values, samples.names, oriented.genes[0])
        self._is_counts = are_counts(samples.values)
        if not self._is_counts:
            scale.refuse_scaled(oriented.values)
        self.ids, values, details = matrix.distinct_genes(
            oriented.genes, samples.values, naming, self._is_counts, notes
        )
        self.details: list[Detail] = details
        samples = samples._replace(values=values)
        if self._is_counts:
            samples = samples.without(values.sum(axis=1) == 0, "no reads", notes)
        self._samples = samples
        if self._layer and samples.variables.subject is None:
            _warn_of_cells(len(samples.names), notes)

    def variables(self) -> dict[str, Column]:
        """What is tested, by the label of its contrast."""
        groups = self._samples.variables.variable
        if not self._is_all:
            return {"": groups}
        if not groups.levels:
            raise InputError(
                f"{quoted(groups.name)} is a number, so it has no groups to compare with the rest. "
                f"Leave the contrast out, or name it in {option('categorical')}."
            )
        levels = enumerate(groups.levels)
        return {level: comparisons.against_the_rest(groups, code) for code, level in levels}

    def comparison(self, variable: Column, notes: list[str]) -> Comparison:
        samples, cells = comparisons.with_variable(self._samples, variable), None
        if self._layer and samples.variables.subject is not None:
            samples, cells = comparisons.summed_cells(samples, self._is_counts)
        design = make_design(samples.variables)
        residual_degrees(design)
        logged, own = self._logged if cells is None else self._logged_of(samples)
        notes += own
        ids = [self.ids[gene] for gene in logged.genes.tolist()]
        return Comparison(ids, logged, design, samples.names, self._layer, cells)

    @cached_property
    def _logged(self) -> tuple[scale.Logged, list[str]]:
        """Every group's comparison with the rest has the same samples."""
        return self._logged_of(self._samples)

    def _logged_of(self, samples: Samples) -> tuple[scale.Logged, list[str]]:
        notes: list[str] = []
        return scale.logged(samples.values, self._is_counts, notes), notes


def _warn_of_cells(count: int, notes: list[str]) -> None:
    warn(
        f"CELLS ARE NOT SAMPLES: the {count:,} rows of the AnnData are taken as independent, so "
        "whatever sets one donor apart will pass for an effect. Name the column of donors with "
        f"{option('subject')}, and their cells are summed. If the rows are bulk samples, name a "
        "column that tells them apart.",
        notes,
        ProminentWarning,
    )
