"""Graph formats: ontologies, trees, and tables of edges or codes."""

from wfbh._read.formats.graphs.codes import CODE_FORMATS
from wfbh._read.formats.graphs.coding import CODING
from wfbh._read.formats.graphs.edge_list import EDGES
from wfbh._read.formats.graphs.graphml import GRAPHML
from wfbh._read.formats.graphs.kegg import KEGG
from wfbh._read.formats.graphs.linkage import LINKAGE
from wfbh._read.formats.graphs.nested import NESTED
from wfbh._read.formats.graphs.newick import NEWICK
from wfbh._read.formats.graphs.nexus import NEXUS
from wfbh._read.formats.graphs.obo import OBO
from wfbh._read.formats.graphs.obographs import OBOGRAPHS
from wfbh._read.formats.graphs.reactome import REACTOME

__all__ = ["EDGES", "GRAPH_FORMATS", "NO_TABLES"]

NO_TABLES = (OBO, OBOGRAPHS, NEWICK, NEXUS, GRAPHML, KEGG, NESTED)
GRAPH_FORMATS = (*NO_TABLES, EDGES, REACTOME, CODING, *CODE_FORMATS, LINKAGE)
