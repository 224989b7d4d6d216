"""Other people's microbiome files, against their recorded facts and against biom-format."""

import zipfile

import biom
import pandas as pd
import pytest

import wfbh
from support import CASES, quietly


@pytest.fixture
def folder(reference_data):
    return reference_data / "microbiome"


COUNTS = {
    "moving_pictures/feature-table.tsv": ((770, 34), 153_807),
    "moving_pictures/table.qza": ((770, 34), 153_884),
    "hmp2/HMP2_taxonomy.tsv.gz": ((1527, 151), 1527),
    "biom/humanization_json.biom": ((151, 27), 485_932),
    "biom/taxpasta_hdf5.biom": ((6, 2), 920),
    "metaphlan/merged_abundance_table.txt": ((16, 6), 600.00001),
    "mothur/mothur_example.shared": ((100, 100), 48_953),
    "kraken/2612_pe-ERR5766176-db1.kraken2.report.txt": ((43, 1), 168),
}
GRAPHS = {
    "moving_pictures/tree.nwk": (1538, 770, 1),
    "moving_pictures/tree.qza": (1538, 770, 1),
    "moving_pictures/taxonomy.tsv": (1103, 770, 3),
    "moving_pictures/taxonomy.qza": (1295, 770, 3),
    "biom/humanization_json.biom": (233, 151, 1),
    "metaphlan/merged_abundance_table.txt": (62, 16, 1),
    "mothur/mothur_example.cons.taxonomy": (207, 100, 1),
    "kraken/2612_pe-ERR5766176-db1.kraken2.report.txt": (43, 2, 1),
}
SHEETS = {
    "moving_pictures/sample-metadata.tsv": (
        "body-site",
        {"gut": 8, "left palm": 8, "right palm": 9, "tongue": 9},
    ),
    "hmp2/HMP2_metadata.tsv.gz": ("diagnosis", {"CD": 685, "UC": 437, "nonIBD": 405}),
    "mothur/mothur_example.design": ("drug", {"A": 47, "B": 53}),
}


def test_every_file_is_covered(folder):
    assert set(pd.read_csv(folder / "SOURCES.tsv", sep="\t")["file"]) == {*COUNTS, *GRAPHS, *SHEETS}


@pytest.mark.parametrize("name", COUNTS)
def test_counts(folder, name):
    counts, (shape, total) = quietly(wfbh.read_counts, folder / name), COUNTS[name]
    assert (counts.shape, counts.to_numpy().sum()) == (shape, pytest.approx(total, rel=1e-9))


@pytest.mark.parametrize("name", GRAPHS)
def test_nodes_leaves_and_roots(folder, name):
    dag = quietly(wfbh.read_dag, folder / name)
    leaves = set(dag.nodes) - {parent for parent, _ in dag.edges}
    assert (len(dag), len(leaves), (dag.depth == 1).sum()) == GRAPHS[name]


@pytest.mark.parametrize("name", SHEETS)
def test_sheets(folder, name):
    column, sizes = SHEETS[name]
    assert wfbh.read_sample_sheet(folder / name)[column].value_counts().to_dict() == sizes
    assert wfbh.read_samples(folder / name, group_column=column).value_counts().to_dict() == sizes


def test_the_other_facts(folder):
    sheet = wfbh.read_sample_sheet(folder / "hmp2/HMP2_metadata.tsv.gz")
    assert (sheet.shape, sheet["participant_id"].nunique()) == ((1527, 14), 120)
    assert set(sheet.index) == set(wfbh.read_counts(folder / "hmp2/HMP2_taxonomy.tsv.gz").index)
    dag = wfbh.read_dag(folder / "moving_pictures/taxonomy.tsv")
    roots = {node for node, depth in zip(dag.nodes, dag.depth, strict=True) if depth == 1}
    assert roots == {"k__Bacteria", "k__Archaea", "Unassigned"}


def require_same_as_biom_format(path, tmp_path):
    plain = path
    if path.suffix == ".qza":
        with zipfile.ZipFile(path) as archive:
            member = next(name for name in archive.namelist() if name.endswith(".biom"))
            (plain := tmp_path / "table.biom").write_bytes(archive.read(member))
    table, counts = biom.load_table(str(plain)), wfbh.read_counts(path)
    assert [list(axis) for axis in counts.axes] == [
        list(table.ids(x)) for x in ("observation", "sample")
    ]
    assert (counts.to_numpy() == table.matrix_data.toarray()).all()
    if metadata := table.metadata(axis="observation"):
        for ours, record in zip(wfbh.read_taxonomy(path), metadata, strict=True):
            theirs = [rank.strip('"').split("__")[-1] for rank in record["taxonomy"]]
            pairs = zip(ours, filter(None, theirs), strict=True)
            assert all(name == rank or name.endswith(f" {rank}") for name, rank in pairs)


@pytest.mark.parametrize("name", ["table.qza", "table_hdf5.biom", "table_json.biom"])
def test_our_cases_as_biom_format_reads_them(tmp_path, name):
    require_same_as_biom_format(CASES / "trees" / name, tmp_path)


@pytest.mark.parametrize("name", [x for x in COUNTS if x.startswith(("biom", "moving"))])
def test_real_files_as_biom_format_reads_them(folder, tmp_path, name):
    require_same_as_biom_format(folder / name, tmp_path)
