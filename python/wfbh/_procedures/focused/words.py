"""The weights, the filter and the threshold in words."""

from wfbh._analysis.analysis import Detail
from wfbh._analysis.settings import Settings
from wfbh._engine.filters import Filter
from wfbh._engine.protocol import Outcome

_FILTER_WORDS = {
    "dag": "keeping only nodes whose ancestors were all selected",
    "outer": "keeping only nodes with no selected descendant",
    "distinct": "keeping only the best of each family of overlapping terms",
}
_WEIGHT_WORDS = {
    "dag": "weights learnt in sibling groups",
    "balanced": "wfbh's balanced weights learnt in sibling groups",
    "storey": "Storey's estimate of the share of nulls",
    "fixed": "fixed weights",
}


def weights_clause(settings: Settings) -> list[str]:
    if not (weights := settings.to_dict()["weights"]):
        return []
    lam = f" (\u03bb = {settings.lam:g})" if settings.lam else ""
    return [f"with {_WEIGHT_WORDS.get(weights, f'weights from {weights}')}{lam}"]


def filter_clause(settings: Settings) -> list[str]:
    chosen = settings.to_dict()["filter"]
    return [_FILTER_WORDS.get(chosen, f"filtering by {chosen}")] if chosen else []


def threshold_details(filter: Filter, outcome: Outcome | None, compared: str) -> list[Detail]:
    lines = []
    if outcome is not None:
        selected, found = outcome.selected.sum(), outcome.rejected.sum()
        counts = f"{selected:,} selected, {selected - found:,} of them filtered out"
        lines.append(("Threshold", f"{compared} <= {outcome.thresholds[0]:.4g}: {counts}"))
    if not filter.is_nested:
        lines.append(("Adjusted p", "under this filter, the least q at which a node is selected"))
    return lines
