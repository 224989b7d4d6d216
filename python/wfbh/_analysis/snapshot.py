"""Telling cheaply, and for certain, that a pandas index holds the ids that it held before."""

from typing import Any, NamedTuple, Self

import numpy as np


class Snapshot(NamedTuple):
    """An index can be changed in place, so its identity proves nothing; its content is compared."""

    dtype: Any
    content: Any
    """Arrow's immutable array, or else a NumPy array."""
    raw: bytes | None
    """The NumPy array's bytes. Of objects these are the addresses, which is enough to compare."""

    @classmethod
    def of(cls, index: Any) -> Self:
        cells = index.values
        if getattr(cells.dtype, "storage", "").startswith("pyarrow"):
            return cls(cells.dtype, cells.__arrow_array__(), None)
        array = np.asarray(cells)
        return cls((index.dtype, array.dtype), array, array.tobytes())

    def kept(self) -> Self:
        """With its own references to the ids, so that no other object can take their addresses."""
        return self if self.raw is None else self._replace(content=self.content.copy())

    def holds(self, other: Self) -> bool:
        if self.raw is None or other.raw is None:
            return self.raw is other.raw and (
                self.content is other.content or self.content.equals(other.content)
            )
        return bool(self.raw == other.raw and self.dtype == other.dtype)
