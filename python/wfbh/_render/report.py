"""A record as HTML: the self-contained report, and the table that notebooks show."""

from functools import cache
from pathlib import Path

import jinja2
import numpy as np

from wfbh._analysis.record import Overview, Record
from wfbh._base.errors import counted, printable
from wfbh._base.version import version
from wfbh._render.summary import headline, node_rows
from wfbh._render.tables import plain

_NOTEBOOK_ROWS = 10


@cache
def _templates() -> jinja2.Environment:
    loader = jinja2.FileSystemLoader(Path(__file__).parent / "templates")
    return jinja2.Environment(loader=loader, autoescape=True, undefined=jinja2.StrictUndefined)


def report(record: Record, max_nodes: int) -> str:
    from wfbh._render.plots.pictures import picture_bytes

    picture = picture_bytes(record, None, ".svg", max_nodes).decode()
    columns = {name: plain(values) for name, values in record.columns().items()}
    for name in ("id", "name", "blocked_by"):
        columns[name] = ["" if value is None else printable(value) for value in columns[name]]
    layout = record.dag._layout
    data = {
        "columns": columns,
        "ranking": record.ranking().tolist(),
        "parents": layout.parents.tolist(),
        "children": layout.children.tolist(),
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
            picture=picture[picture.index("<svg") :],
            columns=list(columns),
            settings=record.settings.to_dict() | {"wfbh version": version()},
            methods=methods_sentence(record),
            data=data,
        )
    )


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
        .render(headline=headline(shown), details=shown.details, rows=rows, total=total)
    )
