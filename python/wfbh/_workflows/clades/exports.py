"""The discoveries on their tree, for other programs: annotated Newick, and a dataset for iTOL."""

import re
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from wfbh._analysis.record import Record
from wfbh._base.errors import printable
from wfbh._graph.dag import indexed
from wfbh._workflows.clades.drawing.cladogram import Cladogram
from wfbh._workflows.clades.drawing.view import CladeView, finest_of

_PLAIN_LABEL = re.compile(r"[\w.+-]+", re.ASCII)
_RESERVED = re.compile(r"""[%:=,;()\[\]'"&]""")  # NHX has no quotes.
_TAGS = ("log2_fold", "low", "high", "correlation", "highest_in")


def exports(view: CladeView) -> dict[str, Callable[[Record], bytes]]:
    return {".nwk": partial(_newick, view), ".itol": partial(_itol, view)}


def _newick(view: CladeView, record: Record) -> bytes:
    """With NHX tags. The graph keeps no branch lengths."""
    tree, supports = Cladogram(view.tree), indexed(view.tree).vocabulary.supports
    labels = ["" if key in supports else _label(key) for key in view.tree.nodes]
    tags: list[dict[str, Any]] = [{"taxon": name} if name else {} for name in view.names]
    columns = {"discovery": record.rejected, "p": record.p, "adjusted_p": record.adjusted}
    columns |= {
        name: record.extras.columns[name] for name in _TAGS if name in record.extras.columns
    }
    for name, column in columns.items():
        for node, value in zip(view.hypotheses.tolist(), column.tolist(), strict=True):
            tags[node][name] = value
    ends = [label + _comment(own) for label, own in zip(labels, tags, strict=True)]

    # The extra last place stands for a root above all roots.
    children: list[list[int]] = [[] for _ in range(len(ends) + 1)]
    for node, parent in enumerate(tree.parent.tolist()):
        children[parent].append(node)
    ends.append("")
    pieces: list[str] = []
    pending: list[int | str] = [";\n", children[-1][0] if len(children[-1]) == 1 else -1]
    while pending:
        if isinstance(item := pending.pop(), str):
            pieces.append(item)
        elif not children[item]:
            pieces.append(ends[item])
        else:
            pending.append(")" + ends[item])
            for child in reversed(children[item]):
                pending += [child, ","]
            pending[-1] = "("
    return "".join(pieces).encode()


def _label(key: object) -> str:
    text = printable(key)
    return text if _PLAIN_LABEL.fullmatch(text) else "'" + text.replace("'", "''") + "'"


def _comment(tags: dict[str, Any]) -> str:
    pairs = "".join(f":{name}={_value(value)}" for name, value in tags.items())
    return f"[&&NHX{pairs}]" if pairs else ""


def _value(value: object) -> str:
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, float):
        return f"{value:.6g}"
    return _RESERVED.sub(lambda match: f"%{ord(match[0]):02X}", printable(value))


def _itol(view: CladeView, record: Record) -> bytes:
    """A colour strip of the finest discoveries. A clade is named by its two outermost tips, so
    the file also fits the user's own tree, with its branch lengths."""
    from wfbh._workflows.clades.drawing.rows import sides_of

    tree, (sides, colours) = Cladogram(view.tree), sides_of(view)
    tips = np.setdiff1d(np.arange(len(view.tree)), tree.parent)
    keys, places = view.tree.nodes, np.sort(tree.y[tips])
    tips = tips[np.argsort(tree.y[tips])]
    heading = view.variable if view.is_number else f"Highest in {view.variable}"
    lines: list[list[object]] = [
        ["DATASET_COLORSTRIP"],
        ["SEPARATOR TAB"],
        ["DATASET_LABEL", f"wfbh: {view.variable}"],
        ["COLOR", colours[-1]],
        ["COLOR_BRANCHES", 1],
        ["LEGEND_TITLE", heading],
        ["LEGEND_SHAPES", *[1] * len(sides)],
        ["LEGEND_COLORS", *colours],
        ["LEGEND_LABELS", *sides],
        ["DATA"],
    ]
    for row in np.flatnonzero(finest_of(record.dag, record.rejected)).tolist():
        node, side = view.hypotheses[row], view.sides[row]
        first, end = places.searchsorted([tree.top[node], tree.bottom[node]])
        clade = "|".join(str(keys[tip]) for tip in dict.fromkeys(tips[[first, end - 1]].tolist()))
        label = f"{view.names[node]} ({sides[side]})" if view.names[node] else sides[side]
        lines.append([clade, colours[side], label])
    return "".join("\t".join(map(printable, line)) + "\n" for line in lines).encode()
