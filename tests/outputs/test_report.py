"""The HTML report, in a real browser."""

import shutil

import numpy as np
import pytest
from playwright.sync_api import expect, sync_playwright

import wfbh_rs as wfbh
from support import AWKWARD_NAMES, EXAMPLES, awkward_result, example, example_files, quietly


@pytest.fixture(scope="module")
def browser():
    if not (program := shutil.which("chromium") or shutil.which("chromium-browser")):
        pytest.skip("Chromium is not installed")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program)


@pytest.fixture
def visit(browser):
    """Opens a file. Afterwards it must be all that was requested, and nothing may have failed."""
    page, requests, problems = browser.new_page(), [], []
    page.on("request", lambda request: requests.append(request.url))
    page.on("console", lambda message: problems.append(message.text))
    page.on("pageerror", lambda error: problems.append(str(error)))
    page.on("dialog", lambda dialog: problems.append(dialog.dismiss()))

    def visit(path):
        page.goto(path.as_uri())
        return page

    yield visit
    assert (requests, problems) == ([page.url], [])
    page.close()


def column(page, number):
    return page.locator(f"#nodes tbody td:nth-child({number})").all_text_contents()


def test_search_sort_and_expand(cli, visit, tmp_path):
    assert cli("run", *example_files("cell_cycle"), "--report", tmp_path / "r.html").status == 0
    page, frame = visit(tmp_path / "r.html"), wfbh.bh(*example("cell_cycle")).to_frame()
    expect(page.locator("h1")).to_contain_text("101 discoveries")
    expect(page.locator(".guarantee")).to_contain_text("simulated")
    expect(page.locator("#methods")).to_contain_text("arXiv:2509.15444")
    expect(page.locator("#settings")).to_contain_text(wfbh.__version__)
    expect(page.locator("figure svg")).to_be_visible()

    page.check("#only-discoveries")
    page.click("#next")
    expect(page.locator("#count")).to_have_text("51 to 100 of 101")
    page.uncheck("#only-discoveries")

    page.fill("#search", "SPINDLE")
    matching = frame[frame["name"].str.contains("spindle")]
    assert set(column(page, 1)) == set(matching["id"])
    p_of = dict(zip(frame["id"], frame["p"], strict=True))
    for descending in (False, True):
        page.click("th[data-column=p]")
        assert [p_of[node] for node in column(page, 1)] == sorted(matching["p"], reverse=descending)

    branch = page.locator("#hierarchy summary", has_text="GO:0022402")
    expect(branch).to_have_count(0)
    page.click("#hierarchy summary")
    expect(branch).to_be_visible()


def test_warnings_are_shown(cli, visit, tmp_path):
    cli("run", *example_files("actinobacteria"), "--report", tmp_path / "r.html")
    expect(visit(tmp_path / "r.html").locator("#warnings")).to_contain_text("NA is counted")


def test_names_stay_text(visit, tmp_path):
    awkward_result().save(tmp_path / "r.html")
    page = visit(tmp_path / "r.html")
    assert sorted(column(page, 2)) == sorted(AWKWARD_NAMES)
    page.click("#hierarchy summary")
    expect(page.locator("#hierarchy")).to_contain_text(AWKWARD_NAMES[1])
    expect(page.locator("script")).to_have_count(2)


def test_a_large_graph_keeps_the_document_small(visit, tmp_path):
    dag = wfbh.Dag.from_edges([(0, leaf) for leaf in range(1, 10_000)])
    wfbh.focused_bh(np.linspace(0, 1, 10_000) ** 8, dag).save(tmp_path / "r.html")
    page = visit(tmp_path / "r.html")
    page.click("#hierarchy summary")
    page.click("#hierarchy button")
    expect(page.locator("#hierarchy .leaf")).to_have_count(400)
    page.fill("#search", "9999")
    assert column(page, 1) == ["9999"]
    assert page.locator("*").count() < 5000


def test_an_enrichment_lists_its_genes_and_is_searched_by_them(visit, tmp_path):
    dag = example("cell_cycle")[1]
    items = wfbh.read_annotations(EXAMPLES / "gene_sets/annotations.tsv")
    result = wfbh.enrich(EXAMPLES / "gene_sets/results.csv", dag, items, min_size=5)
    result.save(tmp_path / "r.html")
    page, frame = visit(tmp_path / "r.html"), result.to_frame().set_index("id")
    expect(page.locator("figure svg")).to_have_count(2)
    expect(page.locator("#methods")).to_contain_text("1,000 shuffles")
    headers = page.locator("#nodes th").all_text_contents()
    assert "weight" not in headers
    while (more := page.locator("td.genes button")).count():
        more.first.click()
    shown = [column(page, headers.index(name) + 1) for name in ("id", "hits", "genes")]
    for term, hits, genes in zip(*shown, strict=True):
        assert int(hits) == frame.loc[term, "hits"] == genes.count("gene")
        assert genes == frame.loc[term, "genes"] or not frame.loc[term, "selected"]

    gene = frame.loc[result.discoveries[0], "genes"].split(", ")[-1]
    page.fill("#search", gene.upper())
    holders = quietly(wfbh.overrepresentation, [gene], dag, items).loc[frame.index]
    assert set(column(page, 1)) == {*holders.index[holders < 1], "GO:0007049"}
    assert set(page.locator("td.genes mark").all_text_contents()) == {gene}


def test_genes_are_found_by_symbol_and_stay_text(visit, write, tmp_path):
    symbols = [AWKWARD_NAMES[1], *(f"SYM{gene}" for gene in range(1, 12))]
    row = "DB\t{}\t{}\t\tGO:000000{}\tREF\tIDA\t\tP\t\t\tgene\ttaxon:1\t20200101\tDB\n"
    gaf = "".join(row.format(gene, symbol, 1 + (gene > 2)) for gene, symbol in enumerate(symbols))
    dag = wfbh.Dag.from_edges([("GO:0000000", "GO:0000001"), ("GO:0000000", "GO:0000002")])
    items = wfbh.read_annotations(write(gaf, "genes.gaf"))
    wfbh.enrich([0, 1, 2], dag, items, population=range(12)).save(tmp_path / "r.html")
    page = visit(tmp_path / "r.html")
    expect(page.locator("td.genes").first).to_have_text(f"{symbols[0]} (0), SYM1 (1), SYM2 (2)")
    for word in ("sym2", "2"):
        page.fill("#search", word)
        assert column(page, 1) == ["GO:0000001", "GO:0000000"]


def test_clades_show_their_columns_and_all_pictures(cli, visit, tmp_path):
    files = (EXAMPLES / "chlamydiae" / name for name in ("tree.nwk", "counts.csv", "samples.csv"))
    assert cli("clades", *files, "--rarefy", "no", "--report", tmp_path / "r.html").status == 0
    page = visit(tmp_path / "r.html")
    # The tree by direction, the samples' values, and the hierarchy.
    expect(page.locator("figure svg")).to_have_count(3)
    page.click("th[data-column=tips]")
    tips = column(page, page.locator("#nodes th").all_text_contents().index("tips") + 1)
    assert tips[0] == "1" != tips[-1]
    assert tips == sorted(tips, key=int)


def test_a_terms_leading_genes_and_the_terms_that_it_stands_for(visit, tmp_path):
    folder = EXAMPLES / "pathways"
    dag = wfbh.read_dag(EXAMPLES / "cell_cycle" / "go.obo")
    given = folder / "counts.tsv", dag, wfbh.read_annotations(folder / "annotations.tsv")
    design = {"variable": "treatment", "contrast": "drug,control", "subject": "donor"}
    result = wfbh.pathways(*given, folder / "samples.tsv", **design)
    result.save(tmp_path / "r.html")
    page, frame = visit(tmp_path / "r.html"), result.to_frame().set_index("id")
    best = frame.loc[frame["p"].idxmin()]
    genes, terms = (
        page.locator("#nodes tbody tr").first.locator("td.genes").nth(n) for n in (0, 1)
    )
    for cell in (genes, terms):
        cell.locator("button").click()
    expect(genes).to_have_text(best["leading_genes"])
    expect(terms).to_have_text("; ".join(frame.loc[best["stands_for"].split(", "), "name"]))
    gene = best["leading_genes"].split(", ")[-1]
    page.fill("#search", gene)
    assert sorted(column(page, 1)) == sorted(frame.index[frame["leading_genes"].str.contains(gene)])
