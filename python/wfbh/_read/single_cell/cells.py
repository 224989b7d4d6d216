"""The matrix of AnnData that is best to test, with its genes and its cells."""

from typing import Any, NamedTuple

import numpy as np

from wfbh._base.errors import examples, quoted
from wfbh._read.hdf5 import Hdf5
from wfbh._read.single_cell.stores import MAIN, RAW, FileStore, Store

_COUNTS = "counts"
_VALUES_AT_ONCE = 1 << 22


class Cells(NamedTuple):
    layer: str
    values: Any
    """Cells by genes, dense or sparse."""
    genes: Any
    cells: Any


def cells_of(store: Store, layer: str | None) -> Cells:
    layers = store.layers()
    if layer is None:
        layer, values = _best_layer(store, layers)
    elif layer in layers:
        values = _numbers(store, layer)
    else:
        raise store.error(
            f"it has no layer {quoted(layer)}. It has {examples(layers, 20) or 'no matrix'}."
        )
    genes, cells = store.genes(layer), store.cells()
    if values.shape != (len(cells), len(genes)):
        raise store.error(f"{quoted(layer)} does not fit its cells and genes, so it is damaged.")
    return Cells(layer, values, genes, cells)


def cells_in_file(file: Hdf5, layer: str | None) -> Cells:
    return cells_of(FileStore(file), layer)


def _best_layer(store: Store, layers: list[str]) -> tuple[str, Any]:
    """Counts if there are any. Failing that X, unless Scanpy has scaled it and kept `raw`."""
    usual = [name for name in (_COUNTS, MAIN, RAW) if name in layers]
    if not usual:
        others = f" Name one of {examples(layers, 20)} as the layer." if layers else ""
        raise store.error(f"it has no matrix X.{others}")
    chosen, is_negative = None, True
    for name in usual:
        values = _numbers(store, name)
        if are_counts(values):
            return name, values
        if chosen is None or is_negative:
            chosen, is_negative = (name, values), _stored(values).min(initial=0) < 0
    assert chosen is not None
    return chosen


def _numbers(store: Store, layer: str) -> Any:
    values = store.matrix(layer)
    if values.ndim != 2 or values.dtype.kind not in "biuf":
        raise store.error(f"{quoted(layer)} is no matrix of numbers.")
    return values


def _stored(values: Any) -> Any:
    return values if isinstance(values, np.ndarray) else values.data


def are_counts(values: Any) -> bool:
    """Whether a dense or sparse matrix holds whole numbers, none of them negative."""
    flat = _stored(values).ravel("K")
    parts = (flat[at : at + _VALUES_AT_ONCE] for at in range(0, len(flat), _VALUES_AT_ONCE))
    return all(part.min() >= 0 and (part == np.floor(part)).all() for part in parts)
