"""The functions that need an engine, as methods of one object that each package makes."""

from wfbh._io.graphs import GraphReaders
from wfbh._rawdata.api import RawDataTests
from wfbh._simulation.api import Simulations
from wfbh._testing.compare import Comparisons


class Api(Comparisons, GraphReaders, RawDataTests, Simulations):
    def __repr__(self) -> str:
        return f"<wfbh on the {self._engine.name} engine>"
