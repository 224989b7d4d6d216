"""A record as HTML: the self-contained report, and the table that notebooks show."""

from base64 import b64encode
from functools import cache
from pathlib import Path
from typing import Any

import jinja2
import numpy as np

from wfbh._analysis.record import Members, Overview, Record
from wfbh._base.errors import counted, printable
from wfbh._base.lists import ranges
from wfbh._base.version import version
from wfbh._engine.protocol import Layout
from wfbh._graph.dag import indexed
from wfbh._render.summary import headline, node_rows
from wfbh._render.tables import plain

_NOTEBOOK_ROWS, _NOTEBOOK_PICTURE_ROWS = 10, 25
_LAST_COLUMNS = ("similar", "stands_for", "selected", "discovery", "blocked_by")
_TEXT_COLUMNS = ("id", "name", "blocked_by")


@cache
def _templates() -> jinja2.Environment:
    loader = jinja2.FileSystemLoader(Path(__file__).parent / "templates")
    return jinja2.Environment(loader=loader, autoescape=True, undefined=jinja2.StrictUndefined)


def report(record: Record, max_nodes: int) -> str:
    from wfbh._render.plots.pictures import picture_bytes

    kinds = dict.fromkeys([*record.extras.pictures, "hierarchy"])
    drawn = [picture_bytes(record, kind, ".svg", max_nodes) for kind in kinds]
    columns, layout, members = _columns(record), indexed(record.dag).layout, record.extras.members
    data = {
        "columns": columns,
        "ranking": record.ranking().tolist(),
        "parents": layout.parents.tolist(),
        "children": layout.children.tolist(),
        "genes": None if members is None else _genes(members, layout),
    }
    return (
        _templates()
        .get_template("report.html")
        .render(
            headline=headline(record),
            details=[
                (label, printable(text)) for label, text in (*record.sources, *record.details)
            ],
            status=record.guarantee.status,
            warnings=record.warnings,
            pictures=[svg[svg.index(b"<svg") :].decode() for svg in drawn],
            has_genes=members is not None,
            columns=list(columns),
            settings=record.settings.to_dict() | {"wfbh version": version()},
            methods=methods_sentence(record),
            data=data,
        )
    )


def _columns(record: Record) -> dict[str, list[Any]]:
    columns = record.columns()
    if own := record.extras.columns:
        # A workflow's columns matter most, so they get room: before the flags, and in place of
        # those that would only repeat p.
        idle = [] if record.is_smoothed else ["smoothed_p"]
        idle += ["weight", "weighted_p"] if (record.weights == 1).all() else []
        idle += ["genes", "symbols"] if record.extras.members else []
        flags = [x for x in _LAST_COLUMNS if x in columns]
        own = {name: values for name, values in own.items() if name not in flags}
        order = [*(name for name in columns if name not in (*own, *flags)), *own, *flags]
        columns = {name: columns[name] for name in order if name not in idle}
    return {
        printable(name): _as_text(values) if name in _TEXT_COLUMNS else _cells(values)
        for name, values in columns.items()
    }


def _as_text(column: Any) -> list[str]:
    return ["" if value is None else printable(value) for value in plain(column)]


def _cells(column: Any) -> list[Any]:
    return [printable(value) if type(value) is str else value for value in plain(column)]


def _genes(members: Members, layout: Layout) -> dict[str, Any]:
    """Only the pairs that no child implies, a tenth of them on GO. The page works out the rest."""
    count = len(members.labels)
    keys = np.sort(members.nodes.astype(np.int64) * count + members.items)
    nodes, items = np.divmod(keys, count)
    starts = nodes.searchsorted(np.arange(len(layout.depth) + 1))
    lengths = np.diff(starts)[layout.children]
    inherited = items[ranges(starts[layout.children], lengths)]
    inherited += layout.parents.astype(np.int64).repeat(lengths) * count
    is_own = np.ones(len(keys), dtype=bool)
    is_own[keys.searchsorted(inherited)] = False
    return {
        "labels": _as_text(members.labels),
        "symbols": _as_text(members.symbols),
        "items": items[is_own].tolist(),
        "nodes": nodes[is_own].tolist(),
    }


def methods_sentence(record: Record) -> str:
    spec, found = record.spec, counted(int(record.discoveries[0]), "discovery", "discoveries")
    tested = counted(record.hypotheses, "hypothesis", "hypotheses")
    return (
        f"{record.extras.methods} We tested {tested} "
        f"at a target {spec.error_rate.long} of {record.settings.q:g} using {spec.title} "
        f"({spec.citation}) as implemented in wfbh {version()}"
        f"{''.join(', ' + clause for clause in record.methods)}; this gave {found}."
    ).lstrip()


def notebook_table(shown: Overview) -> str:
    if isinstance(shown, Record):
        nodes = shown.ranking()[:_NOTEBOOK_ROWS].tolist()
        flags = ["discovery", *np.where(shown.rejected[nodes], "true", "false").tolist()]
        rows = [[*row, flag] for row, flag in zip(node_rows(shown, nodes), flags, strict=True)]
        total = shown.hypotheses
    else:
        counts = zip(shown.experiments or (), shown.discoveries[:_NOTEBOOK_ROWS], strict=False)
        rows = [["experiment", "discoveries"], *([printable(name), f"{n:,}"] for name, n in counts)]
        total = len(shown.discoveries)
    return (
        _templates()
        .get_template("notebook.html")
        .render(
            headline=headline(shown),
            details=shown.details,
            rows=rows,
            total=total,
            picture=_own_picture(shown),
        )
    )


def _own_picture(shown: Overview) -> str:
    """A workflow's own, as a PNG in base 64: not every notebook viewer shows inline SVG."""
    if not isinstance(shown, Record) or not shown.extras.pictures:
        return ""
    from wfbh._render.plots.pictures import picture_bytes

    return b64encode(picture_bytes(shown, None, ".png", _NOTEBOOK_PICTURE_ROWS)).decode()
