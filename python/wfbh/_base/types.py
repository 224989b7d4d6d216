"""Names for the types that recur."""

import os
import sys
from collections.abc import Hashable, Sequence
from typing import Any, Protocol, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray


class _HasArray(Protocol):
    def __array__(self) -> NDArray[Any]: ...


Floats: TypeAlias = NDArray[np.float64]
Mask: TypeAlias = NDArray[np.bool_]
Indices: TypeAlias = NDArray[np.uint32]
Positions: TypeAlias = NDArray[np.intp]
Numbers: TypeAlias = Sequence[float] | _HasArray
"""Unlike NumPy's ArrayLike, it does not let a misspelt name pass."""
Id: TypeAlias = Hashable
FilePath: TypeAlias = str | os.PathLike[str]

_Scalar = TypeVar("_Scalar", bound=np.generic)


def read_only(array: NDArray[_Scalar]) -> NDArray[_Scalar]:
    array.flags.writeable = False
    return array


def masked(ids: Sequence[Id], mask: Mask) -> list[Id]:
    return [ids[position] for position in np.flatnonzero(mask).tolist()]


def is_pandas(value: object, kind: str) -> bool:
    """Whether `value` is a "Series" or a "DataFrame", without paying for the import."""
    pandas = sys.modules.get("pandas")
    return pandas is not None and isinstance(value, getattr(pandas, kind))
