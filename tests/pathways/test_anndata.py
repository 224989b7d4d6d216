"""AnnData objects, and the files that the anndata package writes."""

import h5py
import numpy as np
import pandas as pd
import pytest
from pathway_data import (
    ANNOTATIONS,
    DRUG,
    DRUG_FLAGS,
    ONTOLOGY,
    assert_same,
    counts,
    drug_result,
    items,
    ontology,
    run,
    sheet,
)
from scipy import sparse

import wfbh
from support import quietly
from wfbh import InputError, ProminentWarning

anndata = pytest.importorskip("anndata")
CELLS = 5
STORES = {"dense": np.asarray, "csr": sparse.csr_matrix, "csc": sparse.csc_matrix}


def cells(store=np.asarray):
    """Each sample's reads, dealt out to its cells."""
    rng = np.random.default_rng(0)
    dealt = rng.multinomial(counts().T.to_numpy(), np.full(CELLS, 1 / CELLS)).transpose(0, 2, 1)
    obs = sheet().loc[sheet().index.repeat(CELLS)].reset_index(drop=True).rename(index=str)
    order = rng.permutation(len(obs))
    values = dealt.reshape(len(obs), -1)[order].astype(np.float32)
    return anndata.AnnData(store(values), obs.iloc[order], pd.DataFrame(index=counts().index))


def run_on(data, **options):
    return wfbh.pathways(data, ontology(), items(), **DRUG | options)


@pytest.fixture
def saved(tmp_path):
    def save(data, **options):
        with anndata.settings.override(allow_write_nullable_strings=True):
            data.write_h5ad(tmp_path / "cells.h5ad", **options)
        return tmp_path / "cells.h5ad"

    return save


@pytest.mark.parametrize("store", STORES)
def test_cells_are_summed_by_subject(store, saved):
    data = cells(STORES[store])
    for given in (data, saved(data, compression="gzip")):
        result = run_on(given)
        assert_same(result, drug_result())
        assert "Cells: 40, summed by subject and group into 8 samples of 5 to 5" in result.summary()


def test_a_view_and_an_object_that_is_backed_by_its_file(saved):
    data = cells(sparse.csr_matrix)
    assert_same(run_on(data[data.obs["treatment"] != "starved"], contrast=None), drug_result())
    assert_same(run_on(anndata.read_h5ad(saved(data), backed="r")), drug_result())


def test_without_a_subject_there_is_a_prominent_warning_and_no_guarantee():
    with pytest.warns(ProminentWarning) as caught:
        result = run_on(cells(), subject=None)
    assert any("CELLS ARE NOT SAMPLES: the 40 rows" in str(each.message) for each in caught)
    assert result.guarantee.status == "none"


def test_the_rest_is_one_sum_per_subject():
    rest = sheet()["treatment"].where(sheet()["treatment"] == "drug", "control")
    summed = counts().T.groupby(rest + "_" + sheet()["donor"]).sum()
    expected = run(summed, sheet().loc[summed.index])
    assert_same(run_on(cells(), contrast="all").experiment("drug"), expected)


def test_the_counts_are_found_wherever_scanpy_leaves_them(saved):
    for place in ("counts", "raw"):
        data = cells(sparse.csr_matrix)
        if place == "raw":
            data.raw = data.copy()
            data = data[:, :300].copy()
        else:
            data.layers["counts"] = data.X.copy()
        data.X = data.X.log1p()
        for given in (data, saved(data)):
            assert_same(result := run_on(given), drug_result())
            assert f"'{place}' of the AnnData" in result.summary()
    assert "averaged by subject" in run_on(data, layer="X").summary()
    with pytest.raises(InputError, match=r"no layer 'spliced'.*It has 'X', 'raw'"):
        run_on(data, layer="spliced")


def test_a_scaled_matrix_gives_way_to_raw_or_is_refused():
    data = cells()
    logged = data.X = np.log1p(data.X)
    expected = run_on(data)
    data.raw = data.copy()
    data.X = (logged - logged.mean(axis=0)) / logged.std(axis=0)
    assert_same(run_on(data), expected)
    del data.raw
    with pytest.raises(InputError, match="already scaled"):
        run_on(data)


def test_every_kind_of_column_and_symbols_beside_the_ids(saved):
    data = cells()
    data.var["feature_name"] = data.var_names
    data.var_names = pd.Index(
        [f"ENSG{number:011}" for number in range(data.n_vars)], dtype="string"
    )
    obs = data.obs
    obs["donor"] = pd.array(obs["donor"].str[1].astype(int), "Int64")
    obs["is_drug"] = pd.array(obs["treatment"].map({"drug": True, "control": False}), "boolean")
    obs["barcode"], obs["score"], obs["passed"] = obs.index + "-1", np.nan, True
    for given in (data, saved(data)):
        with pytest.warns(wfbh.InputWarning, match="no value of 'is_drug'"):
            assert_same(run_on(given, variable="is_drug", contrast=None), drug_result())


def test_what_differs_from_cell_to_cell_is_no_covariate_and_no_variable():
    data = cells()
    data.obs["phase"], data.obs["time"] = ["G1", "S"] * 30, np.arange(60.0)
    with pytest.raises(InputError, match="'phase' differs among the cells"):
        run_on(data, covariates="phase")
    with pytest.raises(InputError, match="'time' differs from cell to cell"):
        run_on(data, variable="time", contrast=None)


def with_markers():
    """As Scanpy stores them: a field per group, each in its own order."""
    table = wfbh.gene_test(counts(), sheet(), **DRUG | {"contrast": "all"}).reset_index()
    table.columns = "names", "group", "logfoldchanges", "mean", "scores", "pvals", "pvals_adj"
    table = table.drop(columns="mean").sort_values(["group", "scores"], ascending=[True, False])
    groups = dict(list(table.groupby("group")))
    data = cells()
    data.uns["rank_genes_groups"] = {"params": {"groupby": "treatment", "method": "t-test"}} | {
        name: np.rec.fromarrays([rows[name] for rows in groups.values()], names=list(groups))
        for name in table.columns.drop("group")
    }
    return data, table


@pytest.mark.parametrize("function", [wfbh.pathways, wfbh.enrich])
def test_rank_genes_groups_is_a_stacked_table(function, saved):
    data, table = with_markers()
    for contrast in ("all", "drug"):
        expected = quietly(function, table, ontology(), items(), contrast=contrast).to_frame()
        assert expected["discovery"].any()
        for given in (data, saved(data)):
            found = quietly(function, given, ontology(), items(), contrast=contrast)
            pd.testing.assert_frame_equal(found.to_frame(), expected)


def test_markers_are_of_cells_and_one_group_has_to_be_named():
    data, _ = with_markers()
    with pytest.warns(ProminentWarning, match="CELLS ARE NOT SAMPLES"):
        result = wfbh.pathways(data, ontology(), items(), contrast="drug")
    assert result.guarantee.status == "none"
    with pytest.raises(InputError, match="3 contrasts"):
        wfbh.pathways(data, ontology(), items())
    del data.uns["rank_genes_groups"]["pvals"]
    with pytest.raises(InputError, match="has no p-values"):
        wfbh.enrich(data, ontology(), items())
    with pytest.raises(InputError, match=r"no result of Scanpy's.*variable="):
        wfbh.pathways(cells(), ontology(), items())


def test_the_commands(cli, saved):
    path = saved(with_markers()[0])
    assert ": 6 discoveries" in cli("pathways", ONTOLOGY, path, ANNOTATIONS, *DRUG_FLAGS).out
    assert cli("enrich", ONTOLOGY, path, ANNOTATIONS, "--contrast", "drug").status == 0


def test_files_that_are_damaged_or_no_anndata(saved, write, tmp_path):
    path = saved(cells(sparse.csr_matrix))
    with pytest.raises(InputError, match="cut off or damaged"):
        run_on(write(path.read_bytes()[:20_000], "cut.h5ad"))
    with h5py.File(path, "r+") as file:
        file["X/indices"][3] = 10**6
    with pytest.raises(InputError, match="damaged"):
        run_on(path)
    with h5py.File(tmp_path / "other.h5", "w") as file:
        file["matrix"] = [1, 2]
    with pytest.raises(InputError, match="not AnnData's"):
        run_on(tmp_path / "other.h5")
