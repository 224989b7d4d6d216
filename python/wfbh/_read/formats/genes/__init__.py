"""Files of genes, and of their annotations."""

from wfbh._read.formats.genes import (
    biomart,
    blast2go,
    eggnog,
    gaf,
    gene2go,
    gene_list,
    gmt,
    gpad,
    hpo,
    interproscan,
    msigdb,
    pair_table,
    reactome,
    result_table,
    uniprot,
)

GENE_FORMATS = (gene_list.FORMAT, result_table.FORMAT)
ANNOTATION_FORMATS = (
    gaf.FORMAT,
    gmt.FORMAT,
    pair_table.FORMAT,
    gpad.FORMAT,
    gene2go.FORMAT,
    eggnog.FORMAT,
    interproscan.FORMAT,
    biomart.FORMAT,
    uniprot.FORMAT,
    blast2go.FORMAT,
    hpo.FORMAT,
    msigdb.FORMAT,
    reactome.FORMAT,
)
