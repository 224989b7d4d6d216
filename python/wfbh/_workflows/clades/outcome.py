"""From a test's p-values to a result, with its columns, words, pictures and files."""

from collections.abc import Sequence
from typing import Any

from wfbh._analysis.analysis import Detail
from wfbh._analysis.record import Extras
from wfbh._engine.protocol import Engine
from wfbh._result import Result
from wfbh._workflows.clades import picture, wording
from wfbh._workflows.clades.balance import imbalance
from wfbh._workflows.clades.depth import CommonDepth
from wfbh._workflows.clades.effects import effects_of
from wfbh._workflows.clades.exports import exports
from wfbh._workflows.clades.guarantee import guarantee
from wfbh._workflows.clades.naming import named_tree, taxon_columns
from wfbh._workflows.clades.reference import TooFewSharedError, stable_reference
from wfbh._workflows.clades.run import CladeTest
from wfbh._workflows.clades.selection import CladeProcedure
from wfbh._workflows.clades.yardstick import reads_per_unit

_SUSPECT_REFERENCE_P = 0.01


def result_of(
    engine: Engine,
    test: CladeTest,
    procedure: CladeProcedure,
    sources: Sequence[Detail],
    notes: list[str],
) -> Result:
    bare = procedure.run(test.p, test.hypotheses, Extras(), [])
    # At this level the discoveries' intervals miss no more often than q.
    confidence = 1 - max(1e-15, procedure.q * max(1, bare.rejected.sum()) / len(test.hypotheses))
    named = named_tree(engine, test.features, test.scored.statistic.tested)
    effects = effects_of(test, confidence)
    columns = {"tips": named.tips[named.hypotheses], **effects.columns}
    if test.choices.yardstick is not None or test.features.rank is not None:
        columns |= taxon_columns(named, test.features, bare.rejected, not procedure.is_outer)
    view = picture.view_of(test, named, effects, bare.rejected, confidence)
    keys, known = named.tree.nodes, named.tree.names
    extras = Extras(
        sources=sources,
        details=wording.details(test, confidence, _reference_p(engine, test)),
        methods=wording.methods(test, confidence),
        options=_options(test),
        guarantee=guarantee(bare.guarantee, test, procedure.dependence),
        no_discovery=wording.no_discovery(test, procedure.q),
        names=[named.names[i] or known.get(keys[i], "") for i in named.hypotheses.tolist()],
        columns=columns,
        listed=_listed(columns),
        pictures=picture.pictures(view),
        exports=exports(view),
        strengths=columns.get("statistic"),
    )
    return procedure.run(test.p, test.hypotheses, extras, notes)


def _listed(columns: dict[str, Any]) -> tuple[str, ...]:
    if "log2_fold" in columns:
        return "tips", "log2_fold", "low", "high"
    return "tips", "prevalence", "correlation" if "correlation" in columns else "highest_in"


def _reference_p(engine: Engine, test: CladeTest) -> float | None:
    """For a test of shares that is not rarefied, if the stable reference's share differs."""
    scale, reads = test.scored.scale, test.scored.samples.values
    if not isinstance(scale, CommonDepth) or scale.reads is not None:
        return None
    reads = reads * reads_per_unit(reads, reads.sum(axis=1))
    try:
        shares = (stable_reference(reads, test.design).sizes - 1) / reads.sum(axis=1)
    except TooFewSharedError:
        return None
    p = imbalance(engine, shares, test.design, test.choices.shuffling.threads).level
    return p if p <= _SUSPECT_REFERENCE_P else None


def _options(test: CladeTest) -> dict[str, Any]:
    variables, choices, scale = test.design.variables, test.choices, test.scored.scale
    relative_to = tuple(map(str, choices.listed)) or choices.yardstick
    if_given = {
        "relative_to": None if choices.yardstick == "load" else relative_to,
        "load": None if choices.load is None else str(choices.load),
        "contrast": variables.variable.levels[::-1] if choices.has_contrast else None,
        "rank": test.features.rank,
        "min_prevalence": choices.min_prevalence,
    }
    depth = scale.reads if isinstance(scale, CommonDepth) else None
    return {
        "variable": variables.variable.name,
        "covariates": tuple(column.name for column in variables.covariates),
        "subject": None if variables.subject is None else variables.subject.name,
        "rarefy": False if depth is None else depth,
        "permutations": test.permutations,
        "seed": choices.shuffling.seed,
        **{name: value for name, value in if_given.items() if value is not None},
    }
