"""A record in words."""

from collections.abc import Sequence
from typing import Any

from wfbh._analysis.analysis import Detail
from wfbh._analysis.record import Overview, Record
from wfbh._base.errors import counted, printable, shorten
from wfbh._base.text import aligned
from wfbh._graph.dag import indexed

_BEST = 5


def headline(overview: Overview) -> str:
    counts, spec = overview.discoveries, overview.spec
    found = counted(int(counts[0]), "discovery", "discoveries")
    if overview.experiments is not None:
        found = f"{counts.min():,} to {counts.max():,} discoveries"
    return (
        f"{spec.title}: {found} among {counted(overview.hypotheses, 'hypothesis', 'hypotheses')} "
        f"at {spec.error_rate.level} = {overview.settings.q:g}"
        + ("" if overview.experiments is None else f", in {counted(len(counts), 'experiment')}")
    )


def summary(shown: Overview, sources: Sequence[Detail], top: int) -> str:
    labelled = (*sources, *shown.details)
    lines = [headline(shown), *(f"{label}: {printable(text)}" for label, text in labelled)]
    if isinstance(shown, Record) and (count := int(shown.discoveries[0])) and top:
        nodes = shown.ranking()[: min(top, count)]
        lines.append("Discoveries:" if count <= top else f"Top {top} discoveries:")
        lines += ["  " + line for line in aligned(node_rows(shown, nodes.tolist()))]
    elif isinstance(shown, Record) and shown.extras.lists_best and top:
        nodes = shown.ranking()[: min(top, _BEST)]
        lines.append(f"The best {len(nodes)}, which are not significant:")
        lines += ["  " + line for line in aligned(node_rows(shown, nodes.tolist()))]
    return "\n".join(lines)


def node_rows(record: Record, nodes: Sequence[int]) -> list[list[str]]:
    """A header and a row per node, without the columns that would say nothing."""
    columns = {"id": [shorten(_shown_id(record, node), 44) for node in nodes]}
    if any(record.names[node] for node in nodes):
        columns["name"] = [shorten(record.names[node], 56) for node in nodes]
    values: dict[str, Any] = {"p": record.p}
    if record.is_smoothed:
        values["smoothed p"] = record.smoothed_p
    if record.spec.has_adjusted:
        values["adjusted p"] = record.adjusted
    values |= {name.replace("_", " "): record.extras.columns[name] for name in record.extras.listed}
    columns |= {name: [_cell(column[node]) for node in nodes] for name, column in values.items()}
    return [list(columns), *map(list, zip(*columns.values(), strict=True))]


def _shown_id(record: Record, node: int) -> object:
    """Where a workflow names the clades, a tree's support value must not pass for a name."""
    key, vocabulary = indexed(record.dag).ids[node], indexed(record.dag).vocabulary
    if record.extras.names is None or key not in vocabulary.supports:
        return key
    return vocabulary.names[key]


def _cell(value: object) -> str:
    if isinstance(value, float):
        return f"{value:.3g}"
    return "" if value is None else shorten(value, 30)
