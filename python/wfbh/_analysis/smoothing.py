"""The `smoothing` option."""

from typing import get_args

from wfbh._analysis.alignment import Data
from wfbh._base import limits
from wfbh._base.errors import one_of
from wfbh._base.options import CombinerName
from wfbh._engine.protocol import Combiner, Engine, Sets

UNIFORM_NULL_COMBINERS = ("fisher", "stouffer", "tippett", "ruger")
ANY_DEPENDENCE_COMBINERS = ("bonferroni", "arithmetic", "geometric", "harmonic")
COMBINERS = get_args(CombinerName)


def parse_combiner(smoothing: object) -> Combiner:
    if isinstance(smoothing, str) and smoothing.startswith("ruger:"):
        order = smoothing.removeprefix("ruger:")
        if order.isdecimal() and len(order) < 10 and int(order) > 0:
            return Combiner("ruger", int(order))
    return Combiner(one_of("smoothing", smoothing, COMBINERS, also="or 'ruger:K' for order K"))


def sets_for(data: Data, engine: Engine, combiner: Combiner) -> Sets:
    dag = data.scope.tested
    if data.links is None and dag.is_forest and combiner.name in ("simes", "ruger"):
        limits.RANKED_PAIRS.check(int(dag.depth.sum()), "The graph")
    return data.sets(engine)
