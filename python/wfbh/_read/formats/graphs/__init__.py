"""Graph formats: ontologies, trees, and tables of edges or codes."""

from wfbh._read.formats.graphs.edge_list import EDGES
from wfbh._read.formats.graphs.graphml import GRAPHML
from wfbh._read.formats.graphs.newick import NEWICK
from wfbh._read.formats.graphs.nexus import NEXUS
from wfbh._read.formats.graphs.obo import OBO

GRAPH_FORMATS = (OBO, NEWICK, NEXUS, GRAPHML, EDGES)
