"""The pictures of a result. They import matplotlib only when they are drawn."""

from functools import partial
from typing import Any

from wfbh._analysis.record import Draw, Record
from wfbh._workflows.clades.drawing.view import CladeView


def pictures(view: CladeView) -> dict[str, Draw]:
    return {"clades": partial(_tree, view)}


def _tree(view: CladeView, record: Record, target: Any, max_nodes: int) -> Any:
    from wfbh._workflows.clades.drawing import tree

    return tree.draw(record, view, target, max_nodes)
