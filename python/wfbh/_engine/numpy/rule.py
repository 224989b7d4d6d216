"""What the NumPy kernels of procedures with neither weights nor one threshold share."""

from abc import ABC, abstractmethod

import numpy as np

from wfbh._base.types import Floats, Mask
from wfbh._engine.numpy.checks import copy_checked


class Rule(ABC):
    @abstractmethod
    def decide(self, p: Floats) -> Mask: ...

    def run(self, p: Floats) -> tuple[Floats, Mask, Mask, Floats]:
        p = copy_checked(p)
        rejected = self.decide(p)
        return p, self.select(p, rejected), rejected, np.full(len(p), np.nan)

    def select(self, p: Floats, rejected: Mask) -> Mask:
        return rejected

    def weights(self, p: Floats) -> Floats:
        return np.ones(p.shape)

    def adjusted(self, p: Floats) -> Floats:
        return np.full(p.shape, np.nan)
