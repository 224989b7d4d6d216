"""A result as HTML: the self-contained report, and the table that notebooks show."""

from collections.abc import Sequence
from functools import cache
from pathlib import Path

import jinja2
import numpy as np

from wfbh._base.errors import counted, printable
from wfbh._base.version import version
from wfbh._render.summary import details, headline, node_rows, title
from wfbh._render.tables import plain
from wfbh._result import Result

_NOTEBOOK_ROWS = 10
_CITATIONS = {
    "weighted_focused_bh": "Bogomolov and Nandi, arXiv:2509.15444",
    "focused_bh": "Katsevich, Sabatti and Bogomolov 2023",
    "bh": "Benjamini and Hochberg 1995",
    "storey_bh": "Storey, Taylor and Siegmund 2004",
    "dagger": "Ramdas, Chen, Wainwright and Jordan 2019",
    "yekutieli": "Yekutieli 2008",
}
_FILTER_WORDS = {
    "dag": "keeping only nodes whose ancestors were all selected",
    "outer": "keeping only nodes with no selected descendant",
}
_WEIGHT_WORDS = {
    "dag": "weights learnt in sibling groups",
    "balanced": "wfbh's balanced weights learnt in sibling groups",
    "storey": "Storey's estimate of the share of nulls",
    "fixed": "fixed weights",
}


@cache
def _templates() -> jinja2.Environment:
    loader = jinja2.FileSystemLoader(Path(__file__).parent / "templates")
    return jinja2.Environment(loader=loader, autoescape=True, undefined=jinja2.StrictUndefined)


def report(result: Result, sources: Sequence[tuple[str, str]], max_nodes: int) -> str:
    from wfbh._render.plots.hierarchy import picture_bytes

    picture = picture_bytes(result, ".svg", max_nodes).decode()
    columns = {name: plain(values) for name, values in result._columns().items()}
    for name in ("id", "name", "blocked_by"):
        columns[name] = ["" if value is None else printable(value) for value in columns[name]]
    layout = result.dag._layout
    data = {
        "columns": columns,
        "ranking": result._ranking().tolist(),
        "parents": layout.parents.tolist(),
        "children": layout.children.tolist(),
    }
    return (
        _templates()
        .get_template("report.html")
        .render(
            headline=headline(result),
            details=[(label, printable(text)) for label, text in (*sources, *details(result))],
            status=result.guarantee.status,
            warnings=result.warnings,
            picture=picture[picture.index("<svg") :],
            columns=list(columns),
            settings=result.settings.to_dict() | {"wfbh version": version()},
            methods=methods_sentence(result),
            data=data,
        )
    )


def methods_sentence(result: Result) -> str:
    settings = result.settings.to_dict()
    parts = []
    if smoothing := settings["smoothing"]:
        whose = "its items' p-values" if result._analysis.has_items else "its descendants' p-values"
        parts.append(f"after combining, for each node, {whose} by the {smoothing} method")
    if weights := settings["weights"]:
        lam = f" (\u03bb = {settings['lam']:g})" if settings["lam"] else ""
        parts.append(f"with {_WEIGHT_WORDS.get(weights, f'weights from {weights}')}{lam}")
    if reshape := settings["reshape"]:
        parts.append(f"with {'Benjamini-Yekutieli' if reshape == 'by' else 'custom'} reshaping")
    if level := settings["level"]:
        parts.append(f"testing each family at level {level:g}")
    if chosen := settings["filter"]:
        parts.append(_FILTER_WORDS.get(chosen, f"filtering by {chosen}"))
    found = counted(int(result.rejected.sum()), "discovery", "discoveries")
    return (
        f"We tested {counted(len(result.dag), 'hypothesis', 'hypotheses')} at a target false "
        f"discovery rate of {settings['q']:g} using {title(result)} "
        f"({_CITATIONS[settings['method']]}) as implemented in wfbh {version()}"
        f"{''.join(', ' + part for part in parts)}; this gave {found}."
    )


def notebook_table(result: Result) -> str:
    if result.experiments is None:
        nodes = result._ranking()[:_NOTEBOOK_ROWS].tolist()
        flags = ["discovery", *np.where(result.rejected[nodes], "true", "false").tolist()]
        rows = [[*row, flag] for row, flag in zip(node_rows(result, nodes), flags, strict=True)]
        total = len(result.dag)
    else:
        counts = zip(result.experiments[:_NOTEBOOK_ROWS], result.rejected.sum(axis=1), strict=False)
        rows = [["experiment", "discoveries"], *([printable(name), f"{n:,}"] for name, n in counts)]
        total = len(result.experiments)
    return (
        _templates()
        .get_template("notebook.html")
        .render(headline=headline(result), details=details(result), rows=rows, total=total)
    )
