"""Genes under another kind of id than the annotations', with a table that maps them."""

import numpy as np
import pandas as pd
import pytest
from pathway_data import (
    ANNOTATIONS,
    DRUG,
    DRUG_FLAGS,
    ONTOLOGY,
    SAMPLES,
    assert_same,
    by_id,
    counts,
    drug_result,
    items,
    ontology,
    run,
    sheet,
)

import wfbh
from support import quietly

SYMBOLS = counts().index.tolist()
ENSEMBL = [f"ENSG{number:011}" for number in range(len(SYMBOLS))]
ENTREZ = [str(9000 - number) for number in range(len(SYMBOLS))]


def by_ensembl():
    return counts().set_axis(ENSEMBL)


def ids():
    return pd.DataFrame({"ensembl": ENSEMBL, "entrez": ENTREZ, "symbol": SYMBOLS})


def ids_line(result):
    return next(line for line in result.summary().splitlines() if line.startswith("Ids: "))


def biomart():
    """A row per transcript, with versions, and gaps in a column."""
    table = pd.DataFrame({"Gene stable ID version": [f"{gene}.7" for gene in ENSEMBL]})
    table["Gene name"], table["NCBI gene (formerly Entrezgene) ID"] = SYMBOLS, ["", *ENTREZ[1:]]
    table = pd.concat([table, table])
    return table.assign(**{"Transcript stable ID": [f"ENST{n:011}" for n in range(len(table))]})


def hgnc():
    """Several ids in a cell, and aliases that are other genes' symbols."""
    aliases = [f"{a}|old{n}" if n % 3 == 0 else "" for n, a in enumerate(SYMBOLS[::-1])]
    table = pd.DataFrame({"hgnc_id": [f"HGNC:{x}" for x in ENTREZ], "alias_symbol": aliases})
    return table.assign(symbol=SYMBOLS, name="a gene, of some kind", ensembl_gene_id=ENSEMBL)


@pytest.mark.parametrize(
    "text",
    [
        ids().to_csv(sep="\t", index=False),
        ids().to_csv(index=False, header=False),
        ids().set_axis(range(1, len(SYMBOLS) + 1)).to_csv(),
        biomart().to_csv(sep="\t", index=False),
        hgnc().to_csv(sep="\t", index=False),
    ],
    ids=["plain", "no header", "row numbers", "biomart", "hgnc"],
)
def test_a_file_of_ids(write, text):
    assert_same(run(by_ensembl(), ids=write(text)), drug_result())


def test_a_frame_a_series_and_a_mapping():
    series = ids().set_index("ensembl")["symbol"]
    for given in (ids(), ids().set_index("ensembl"), series, series.to_dict()):
        assert_same(run(by_ensembl(), ids=given), drug_result())


def test_versions_and_numbers():
    assert_same(run(by_ensembl().add_suffix(".12", axis=0), ids=ids()), drug_result())
    as_read_with_gaps = ids().astype({"entrez": float})
    assert_same(run(counts().set_axis(map(int, ENTREZ)), ids=as_read_with_gaps), drug_result())


def test_ids_that_already_fit_are_left_alone():
    result = run(ids=ids().iloc[:100])
    assert_same(result, drug_result())
    assert "to themselves" in ids_line(result)


def test_ids_that_map_to_none_or_to_several():
    mapping = {gene: [symbol] for gene, symbol in zip(ENSEMBL[5:], SYMBOLS[5:], strict=True)}
    mapping[ENSEMBL[5]].append(SYMBOLS[6])
    mapping[ENSEMBL[7]].append("READTHROUGH")
    mapping[ENSEMBL[8]] = [SYMBOLS[9]]
    expected = counts().iloc[6:].rename(index={SYMBOLS[8]: SYMBOLS[9]}).groupby(level=0).sum()
    result = run(by_ensembl(), ids=mapping)
    assert_same(result, run(expected))
    assert ids_line(result) == (
        "Ids: 1,194 of 1,200 mapped from 'keys' to 'values'; 5 map to none and are left out; 1 map "
        "to several and are left out ('ENSG00000000005'); 2 share 1 gene, whose counts are summed"
    )


@pytest.mark.parametrize("function", [wfbh.pathways, wfbh.enrich])
def test_a_table_whose_ids_meet_is_corrected_by_bonferroni(function):
    table = wfbh.gene_test(counts(), sheet(), **DRUG)
    best, worst = table["P.Value"].idxmin(), table["P.Value"].idxmax()
    mapping = dict(zip(ENSEMBL, SYMBOLS, strict=True))
    renamed = table.rename(index={symbol: gene for gene, symbol in mapping.items()})
    mapping[ENSEMBL[SYMBOLS.index(worst)]] = best
    table.loc[best, ["P.Value", "adj.P.Val"]] *= 2
    found = function(renamed, ontology(), items(), ids=mapping)
    expected = function(table.drop(worst), ontology(), items())
    np.testing.assert_allclose(by_id(found)["p"], by_id(expected)["p"], rtol=1e-9)
    assert found.discoveries == expected.discoveries != []
    assert "their least times their number" in ids_line(found)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        (ids()[["entrez", "symbol"]], "No gene is in the table of ids"),
        (ids()[["ensembl", "entrez"]], "has the annotations' kind of id"),
        (ids()[["ensembl"]], "two columns"),
        (ENSEMBL, "a file, a DataFrame or a mapping"),
    ],
)
def test_a_table_of_ids_that_does_not_fit(given, message):
    with pytest.raises(wfbh.InputError, match=message):
        quietly(run, by_ensembl(), ids=given)


def test_a_table_of_ids_with_few_of_the_genes_is_warned_of():
    with pytest.warns(wfbh.ProminentWarning, match="only 100 of the 1,200"):
        run(by_ensembl(), ids=ids().iloc[:100])


def test_the_command_takes_the_ids_and_does_not_overwrite_them(cli, write):
    matrix, table = write(by_ensembl().to_csv(), "counts.csv"), write(ids().to_csv(), "ids.csv")
    command = "pathways", ONTOLOGY, matrix, ANNOTATIONS, "--samples", SAMPLES, *DRUG_FLAGS
    assert "from 'ensembl' to 'symbol' by ids.csv" in cli(*command, "--ids", table).out
    assert "is an input" in cli(*command, "--ids", table, "--out", table).err


def test_the_advice_for_ids_of_another_kind_works(cli, tmp_path):
    matrix, table = tmp_path / "counts.csv", tmp_path / "ids.csv"
    by_ensembl().to_csv(matrix)
    ids().to_csv(table, index=False)
    words = "pathways", ONTOLOGY, matrix, ANNOTATIONS, "--samples", SAMPLES, *DRUG_FLAGS
    assert "take a table of both: --ids." in cli(*words).err
    assert "6 discoveries" in cli(*words, "--ids", table).out


def test_a_value_out_of_range_is_blamed_on_the_flag(cli):
    matrix = SAMPLES.with_name("counts.tsv")
    words = "pathways", ONTOLOGY, matrix, ANNOTATIONS, "--samples", SAMPLES, *DRUG_FLAGS
    assert "Error: --min-size must be a whole number" in cli(*words, "--min-size", 0).err
