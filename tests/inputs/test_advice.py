"""What a reader's message advises is a flag of the running command, and following it works."""

import re
import shlex

import pytest

from support import CASES

SAVED = CASES / "saved"
ENRICH = f"enrich {SAVED}/go.obo FILE {SAVED}/annotations.tsv"
RUN = f"run {SAVED}/go.obo FILE"
ITEMS = f"enrich {SAVED}/go.obo {SAVED}/genes.csv FILE"
GRAPH = f"enrich FILE {SAVED}/genes.csv {SAVED}/annotations.tsv"
A, B = "GO:0006412", "GO:0006281"
TERMS = (A, B, "GO:0006629", "GO:0006955")
TWO = "TRLA1,.001\nREPA1,.9\n"
PROBES = "gene,p\n" + TWO + TWO.replace("1\n", "2\n").replace(".9", ".8")

REFUSED = [
    (ENRICH, TWO, "--id-column 1 --p-column 2"),
    (ENRICH, PROBES, "--repeats bonferroni"),
    (ENRICH, "gene,FDR,Bonferroni\nTRLA1,.001,.002\nREPA1,.9,1\n", "--adjusted-column FDR"),
    (ENRICH, "gene,padj.x,padj.y\nTRLA1,.9,.001\nREPA1,.1,.9\n", "--contrast y"),
    (ENRICH, "gene,x,y\nTRLA1,1,0\nREPA1,0,-1\nIMMA1,-1,1\n", "--contrast x"),
    (ENRICH, "gene,stat\nTRLA1,3\nREPA1,-1\nIMMA1,0\n", "--test rank"),
    (RUN, f"id,p_elim,p_classic\n{A},.1,.2\n", "--p-column p_elim"),
    (RUN, f"id,-log10(p),qvalue\n{A},3,.2\n", "--p-column '-log10(p)'"),
    (RUN, f"id,contrast,p\n{A},x,.1\n{B},y,.2\n", "--contrast x"),
    (ITEMS, f"gene,go,taxon\nTRLA1,{A},1\nIMMA1,{B},1\nX,{A},2\n", "--taxon 1"),
    (ITEMS, f"1,TRLA1,{A}\n1,IMMA1,{B}\n", "--item-column 2 --term-column 3"),
    (GRAPH, "".join(f"{term},r\n" for term in TERMS), "--edge-direction up"),
    (GRAPH, "".join(f"r,1,{x}\n" for x in TERMS), "--parent-column 1 --child-column 3"),
]


@pytest.mark.parametrize(("line", "text", "advised"), REFUSED)
def test_following_the_advice_works(cli, write, line, text, advised):
    words = shlex.split(line.replace("FILE", str(write(text))))
    refused = cli(*words)
    assert refused.status == 2
    assert "in Python" not in refused.err
    assert set(re.findall(r"--[a-z-]+", advised)) <= set(re.findall(r"--[a-z-]+", refused.err))
    followed = cli(*words, *shlex.split(advised))
    assert followed.status == 0, followed.err


def test_the_flags_for_the_genes_are_not_advised_for_the_population(cli, write):
    population = write("gene,padj.x,padj.y\nTRLA1,.9,.001\nREPA1,.1,.9\n")
    words = ENRICH.replace("FILE", f"{SAVED}/genes.csv").split()
    said = cli(*words, "--population", population).err
    assert "could each be" in said
    assert "--" not in said
