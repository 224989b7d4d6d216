"""The built-in models: from `simulate`'s options to an engine's plan for each cell."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, get_args

import numpy as np

from wfbh._analysis.scope import by_id
from wfbh._base.errors import InputError, examples, one_of, quoted, real_number, whole_number
from wfbh._base.options import Noise, Truth
from wfbh._base.spelling import option
from wfbh._base.types import Floats, Mask
from wfbh._engine.protocol import Engine, Procedure, Sets
from wfbh._engine.simulation import (
    ClusteredTruth,
    EqualNoise,
    FactorNoise,
    GivenTruth,
    ModelPlan,
    PreparedModel,
    ScatteredTruth,
    SumNoise,
    TruthPlan,
)
from wfbh._graph.dag import Dag, indexed
from wfbh._simulation.factors import Factors, factor_noise
from wfbh._simulation.grid import LARGEST_MEAN, Cell
from wfbh._simulation.population import Population, leaf_mask, with_items


@dataclass(frozen=True)
class BuiltInModel:
    population: Population
    noise: str | FactorNoise
    truth: str | GivenTruth
    effects: Floats | None
    """The mean of each node, where the cells have none."""
    step: float
    df: float | None
    sides: int

    @property
    def dag(self) -> Dag:
        return self.population.tested

    def as_run(self, cell: Cell) -> Cell:
        """Without the settings that this model overrules."""
        if isinstance(self.truth, GivenTruth):
            share = self.truth.nonnull[leaf_mask(self.population.whole)].mean()
            cell = cell._replace(nonnull=float(share))
        return cell._replace(rho=None) if isinstance(self.noise, FactorNoise) else cell

    def is_independent(self, cell: Cell) -> bool:
        return cell.rho == 0 and self.noise != "sums"

    def prepare(self, engine: Engine, cell: Cell, seed: int) -> PreparedModel[Sets, Procedure]:
        stream = np.random.PCG64(seed).state["state"]
        plan: ModelPlan[Sets] = ModelPlan(
            truth=self._truth(engine, cell),
            means=self._means(cell),
            noise=self._noise(engine, cell),
            df=self.df,
            two_sided=self.sides == 2,
            scored_leaves=leaf_mask(self.dag),
            stream=(stream["state"], stream["inc"]),
        )
        return indexed(self.population.whole).on(engine).model(plan)

    def _truth(self, engine: Engine, cell: Cell) -> TruthPlan:
        if isinstance(self.truth, GivenTruth):
            return self.truth
        assert cell.nonnull is not None
        count = round(cell.nonnull * indexed(self.population.whole).leaf_count)
        if self.truth == "scattered":
            return ScatteredTruth(count)
        # A subtree that would overshoot on its own is no cluster, unless there is no smaller one.
        sizes = self.population.leaf_counts(engine)
        largest = max(count, sizes.min(where=sizes > 1, initial=math.inf))
        return ClusteredTruth(count, (sizes > 1) & (sizes <= largest))

    def _means(self, cell: Cell) -> Floats:
        if self.effects is not None:
            return self.effects
        assert cell.mu is not None
        depth = self.population.whole.depth
        steps = {"global": 0 * depth, "decremental": depth - 1, "incremental": depth.max() - depth}
        means: Floats = cell.mu + self.step * steps[cell.signal]
        return means

    def _noise(self, engine: Engine, cell: Cell) -> EqualNoise | FactorNoise | SumNoise[Sets]:
        if isinstance(self.noise, FactorNoise):
            return self.noise
        assert cell.rho is not None
        if self.noise == "paper":
            return EqualNoise(1 - cell.rho, cell.rho)
        own, shared = math.sqrt(1 - cell.rho), math.sqrt(cell.rho)
        if self.noise == "equicorrelated":
            return EqualNoise(own, shared)
        sizes = self.population.leaf_counts(engine)[: len(self.dag)]
        scales = 1 / np.sqrt(sizes * (1 + (sizes - 1) * cell.rho))
        return SumNoise(own, shared, indexed(self.population.whole).descendant_sets(engine), scales)


def built_in_model(engine: Engine, dag: Dag, options: dict[str, Any]) -> BuiltInModel:
    """Check the options of the model that are no axis of the grid."""
    noise: str | FactorNoise
    if isinstance(options["noise"], Factors):
        noise = factor_noise(options["noise"], dag)
    else:
        noise = one_of("noise", options["noise"], get_args(Noise), also="or Factors(...)")
    population = Population(dag, dag)
    if options["items"] is not None:
        if noise != "sums":
            raise InputError(f"{option('items')} applies only with {option('noise', 'sums')}.")
        population = with_items(dag, options["items"], engine)
    truth = _truth(options["truth"], population, engine)
    needs_mean = truth.nonnull if isinstance(truth, GivenTruth) else np.ones(len(population.whole))
    if noise == "sums":
        needs_mean = needs_mean * leaf_mask(population.whole)
    return BuiltInModel(
        population=population,
        noise=noise,
        truth=truth,
        effects=_effects(options["mu"], population, needs_mean.astype(bool)),
        step=real_number("step", options["step"], -LARGEST_MEAN, LARGEST_MEAN),
        df=None if options["df"] is None else real_number("df", options["df"], 1, 1000),
        sides=whole_number("sides", options["sides"], 1, 2),
    )


def _truth(truth: Any, population: Population, engine: Engine) -> str | GivenTruth:
    if isinstance(truth, str) or not isinstance(truth, Iterable):
        return one_of("truth", truth, get_args(Truth), also="or a list of ids")
    ids = list(truth)
    if isinstance(truth, Mapping) or any(isinstance(key, bool | np.bool_) for key in ids):
        raise InputError("truth takes a list of the non-nulls' ids, and no mask or mapping.")
    return GivenTruth(population.given_truth(ids, engine))


def _effects(mu: Any, population: Population, is_needed: Mask) -> Floats | None:
    if (pairs := by_id(mu)) is None:
        return None
    ids, values = pairs
    rows = population.rows_by_node(ids, "mu")
    if len(missing := np.flatnonzero(is_needed & (rows < 0))):
        raise InputError(
            f"mu has no entry for {examples(map(population.id_at, missing.tolist()))}, which can "
            "be non-null. Give each such node its mean, which may be 0."
        )
    effects = np.zeros(len(rows))
    effects[is_needed] = [
        real_number(f"The mu of {quoted(ids[row])}", values[row], -LARGEST_MEAN, LARGEST_MEAN)
        for row in rows[is_needed].tolist()
    ]
    return effects
