"""NCBI's gene2go, which holds every species."""

from wfbh._read.formats.genes.headed import Layout

FORMAT = Layout(items=("geneid",), terms=("goid",), marks=("taxid",)).format("gene2go")
