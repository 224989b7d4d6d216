"""All contrasts as the content of one file: a table, the picture, or the report."""

from __future__ import annotations

from base64 import b64encode
from dataclasses import asdict
from typing import Any

from wfbh._analysis.settings import Settings
from wfbh._base.errors import InputError, printable, quoted, whole_number
from wfbh._base.lazy import Axes
from wfbh._base.spelling import option
from wfbh._base.suffixes import PICTURE_SUFFIXES, REPORT_SUFFIXES, TABLE_SUFFIXES
from wfbh._base.version import version
from wfbh._render.tables import table_bytes
from wfbh._workflows.contrasts.gathered import Gathered, per_contrast

_NOTEBOOK_PICTURE_ROWS = 25


def contrast_bytes(
    gathered: Gathered, settings: Settings, suffix: str, max_nodes: int, kind: str | None
) -> bytes:
    if suffix in TABLE_SUFFIXES:
        return table_bytes(gathered.columns(), suffix, _about(gathered, settings))
    if suffix in PICTURE_SUFFIXES:
        return _picture(gathered, suffix, max_nodes, kind)
    if suffix in REPORT_SUFFIXES:
        return _report(gathered, settings, max_nodes).encode()
    raise InputError(f"A {suffix} file holds one contrast. Write a table, or {_pick_one(gathered)}")


def drawn(gathered: Gathered, kind: str | None, target: Any, max_nodes: int) -> Axes:
    from wfbh._workflows.contrasts.picture import draw

    # A workflow's default picture is what the command asks for when it is given no choice.
    if kind not in (None, "contrasts", "dots", next(iter(gathered.first.extras.pictures), None)):
        raise InputError(
            f"All contrasts have one picture, of terms by contrast. For {quoted(kind)}, "
            + _pick_one(gathered)
        )
    return draw(gathered, target, whole_number("max_nodes", max_nodes, 1, 2000))


def notebook_table(gathered: Gathered) -> str:
    picture = b64encode(_picture(gathered, ".png", _NOTEBOOK_PICTURE_ROWS)).decode()
    return _page("notebook.html", gathered, rows=gathered.count_rows(), total=0, picture=picture)


def _pick_one(gathered: Gathered) -> str:
    return f"pick one, as with {option('contrast', next(iter(gathered.records)))}."


def _picture(gathered: Gathered, suffix: str, max_nodes: int, kind: str | None = None) -> bytes:
    from matplotlib.figure import Figure

    from wfbh._render.plots.files import figure_bytes

    return figure_bytes(drawn(gathered, kind, Figure, max_nodes), suffix)


def _about(gathered: Gathered, settings: Settings) -> dict[str, Any]:
    """The keys of one result's file, with a threshold for each contrast as for each experiment."""
    return {
        "format": 1,
        "wfbh": version(),
        "settings": settings.to_dict(),
        "guarantee": asdict(gathered.guarantee),
        "threshold": [float(record.thresholds[0]) for record in gathered.records.values()],
        "warnings": list(gathered.warnings),
        "error_rate": gathered.first.spec.error_rate.short,
        "details": dict(gathered.shared_details()),
        "contrasts": {label: dict(gathered.own_details(label)) for label in gathered.records},
    }


def _report(gathered: Gathered, settings: Settings, max_nodes: int) -> str:
    from wfbh._render.report import methods_sentence

    svg = _picture(gathered, ".svg", max_nodes)
    sections = [
        {
            "label": printable(label),
            "details": [(name, printable(text)) for name, text in gathered.own_details(label)],
            "rows": _with_genes(gathered, label),
            "methods": f"{methods_sentence(record)} {per_contrast(record.guarantee)}",
        }
        for label, record in gathered.records.items()
    ]
    return _page(
        "contrasts.html",
        gathered,
        status=gathered.guarantee.status,
        warnings=gathered.warnings,
        picture=svg[svg.index(b"<svg") :].decode(),
        counts=gathered.count_rows(),
        sections=sections,
        settings=settings.to_dict() | {"wfbh version": version()},
    )


def _with_genes(gathered: Gathered, label: str) -> list[list[str]]:
    """All of a contrast's discoveries, with their whole names and the genes behind them."""
    record, rows = gathered.records[label], gathered.discovery_rows(label, None)
    nodes, columns = record.ranking()[: len(rows) - 1].tolist(), record.extras.columns
    lists = [name for name in ("symbols", "genes", "leading_genes") if name in columns]
    genes = [printable(columns[lists[0]][node]) if lists else "" for node in nodes]
    for row, node in zip(rows[1:], nodes, strict=True):
        row[0] = printable(record.dag.nodes[node])
        if "name" in rows[0]:
            row[1] = printable(record.names[node])
    return [[*row, cell] for row, cell in zip(rows, ["genes", *genes], strict=True)]


def _page(name: str, gathered: Gathered, **values: Any) -> str:
    from wfbh._render.report import _templates

    details = [(label, printable(text)) for label, text in gathered.shared_details()]
    template = _templates().get_template(name)
    return template.render(headline=gathered.headline, details=details, **values)
