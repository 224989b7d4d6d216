"use strict";
// Only a page of rows and the open branches are in the document, so large graphs stay quick.
const PAGE = 50;
const BRANCH_PAGE = 200;
const FIRST_GENES = 6;
const byId = (id) => document.getElementById(id);
const { columns, ranking, parents, children, genes } = JSON.parse(byId("data").textContent);

function element(tag, className = "", text = "") {
  return Object.assign(document.createElement(tag), { className, textContent: text });
}

function shown(value) {
  if (value === null) return "NA";
  if (typeof value !== "number" || Number.isInteger(value)) return String(value);
  if (Math.abs(value) >= 100) return value.toFixed(0);
  return Math.abs(value) < 0.001 ? value.toExponential(2) : value.toPrecision(3);
}

function mark(node) {
  const kind = columns.discovery[node] ? "discovery" : columns.selected[node] ? "filtered" : "other";
  return element("span", `mark ${kind}`);
}

// The data has each gene on its most specific terms only; their ancestors inherit it here.
function indexGenes() {
  const parentsOf = columns.id.map(() => []);
  children.forEach((child, edge) => parentsOf[child].push(parents[edge]));
  const ownTerms = genes.labels.map(() => []);
  genes.items.forEach((gene, pair) => ownTerms[gene].push(genes.nodes[pair]));
  const termsOf = (gene) => {
    const terms = new Set(ownTerms[gene]);
    for (const term of terms) parentsOf[term].forEach((parent) => terms.add(parent));
    return terms;
  };
  const genesOf = columns.id.map(() => []);
  const byName = new Map();
  const texts = genes.labels.map((label, gene) => {
    termsOf(gene).forEach((term) => genesOf[term].push(gene));
    const symbol = genes.symbols[gene] ?? label;
    for (const name of new Set([label.toLowerCase(), symbol.toLowerCase()])) {
      byName.set(name, [...(byName.get(name) ?? []), gene]);
    }
    return symbol === label ? label : `${symbol} (${label})`;
  });

  function cell(node, sought) {
    const marked = genesOf[node].filter((gene) => sought.has(gene));
    const others = genesOf[node].filter((gene) => !sought.has(gene)).map((gene) => texts[gene]);
    const list = element("div");
    const show = (count) => {
      const parts = marked.map((gene) => element("mark", "", texts[gene]));
      if (others.length) parts.push(others.slice(0, count).join(", "));
      list.replaceChildren(...parts.flatMap((part, place) => (place ? [", ", part] : [part])));
    };
    show(FIRST_GENES);
    if (others.length > FIRST_GENES) {
      const more = element("button", "", `and ${(others.length - FIRST_GENES).toLocaleString("en")} more`);
      more.addEventListener("click", () => show(others.length));
      list.append(" ", more);
    }
    const td = element("td", "genes");
    td.append(list);
    return td;
  }

  return { named: (word) => byName.get(word) ?? [], termsOf, cell };
}

const nameOf = new Map(columns.id.map((id, node) => [id, columns.name[node] || id]));
const LISTS = {
  leading_genes: { first: FIRST_GENES, separator: ", ", text: (gene) => gene },
  leading_symbols: { first: FIRST_GENES, separator: ", ", text: (gene) => gene },
  stands_for: { first: 2, separator: "; ", text: (id) => nameOf.get(id) ?? id },
};

function plainCell(column, node) {
  if (!Object.hasOwn(LISTS, column)) return element("td", "", shown(columns[column][node]));
  const { first, separator, text } = LISTS[column];
  const entries = columns[column][node].split(", ").map(text);
  const list = element("div", "", entries.slice(0, first).join(separator));
  if (entries.length > first) {
    const more = element("button", "", `and ${(entries.length - first).toLocaleString("en")} more`);
    more.addEventListener("click", () => list.replaceChildren(entries.join(separator)));
    list.append(" ", more);
  }
  const td = element("td", "genes");
  td.append(list);
  return td;
}

function leads(node, word) {
  const lists = [columns.leading_genes, columns.leading_symbols];
  return lists.some((list) => list?.[node] && list[node].toLowerCase().split(", ").includes(word));
}

function setUpTable() {
  const geneIndex = genes && indexGenes();
  const headers = [...document.querySelectorAll("#nodes th")];
  const searchable = columns.id.map((id, node) => `${id} ${columns.name[node]}`.toLowerCase());
  const collator = new Intl.Collator("en", { numeric: true });
  let order = ranking;
  let matches = [];
  let start = 0;
  let sought = new Set();

  function showPage(first) {
    start = first;
    const nodes = matches.slice(start, start + PAGE);
    document.querySelector("#nodes tbody").replaceChildren(...nodes.map((node) => {
      const row = element("tr");
      row.append(...headers.map(({ dataset: { column } }) =>
        (column ? plainCell(column, node) : geneIndex.cell(node, sought))));
      row.firstChild.prepend(mark(node));
      return row;
    }));
    const total = matches.length.toLocaleString("en");
    byId("count").textContent = nodes.length ? `${start + 1} to ${start + nodes.length} of ${total}` : "No match";
    byId("previous").disabled = start === 0;
    byId("next").disabled = start + PAGE >= matches.length;
  }

  function refresh() {
    const words = byId("search").value.toLowerCase().split(/[\s,]+/);
    const onlyDiscoveries = byId("only-discoveries").checked;
    const named = words.map((word) => geneIndex?.named(word) ?? []);
    const holders = named.map((found) => new Set(found.flatMap((gene) => [...geneIndex.termsOf(gene)])));
    sought = new Set(named.flat());
    // A gene's id, such as 7157 or AR, must not match wherever its letters occur.
    const isInName = (node, word, place) =>
      (named[place].length ? searchable[node].split(/[\s,()]+/) : searchable[node]).includes(word);
    matches = order.filter((node) => (columns.discovery[node] || !onlyDiscoveries)
      && words.every((word, place) => holders[place].has(node) || leads(node, word) || isInName(node, word, place)));
    showPage(0);
  }

  function sortBy(header) {
    const sign = header.getAttribute("aria-sort") === "ascending" ? -1 : 1;
    headers.forEach((other) => other.removeAttribute("aria-sort"));
    header.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
    const values = columns[header.dataset.column];
    const compare = values.some((value) => typeof value === "string") ? collator.compare : (a, b) => a - b;
    const isMissing = (node) => values[node] === null;
    order = [...ranking].sort((a, b) => isMissing(a) - isMissing(b) || sign * compare(values[a], values[b]));
    refresh();
  }

  headers.filter((header) => header.dataset.column).forEach((header) => header.addEventListener("click", () => sortBy(header)));
  byId("search").addEventListener("input", refresh);
  byId("only-discoveries").addEventListener("change", refresh);
  byId("previous").addEventListener("click", () => showPage(start - PAGE));
  byId("next").addEventListener("click", () => showPage(start + PAGE));
  refresh();
}

function setUpHierarchy() {
  const childrenOf = columns.id.map(() => []);
  parents.forEach((parent, edge) => childrenOf[parent].push(children[edge]));
  const rank = [];
  ranking.forEach((node, position) => { rank[node] = position; });

  function entry(node) {
    const below = childrenOf[node];
    const line = below.length ? element("summary") : element("div", "leaf");
    const found = below.filter((child) => columns.discovery[child]).length;
    const counts = below.length ? `, ${found} of ${below.length} children discovered` : "";
    line.append(mark(node), `${columns.id[node]} ${columns.name[node]}`,
      element("small", "", `p = ${shown(columns.p[node])}${counts}`));
    if (!below.length) return line;
    const branch = element("details");
    branch.append(line);
    branch.addEventListener("toggle", () => list(branch, below.sort((a, b) => rank[a] - rank[b])), { once: true });
    return branch;
  }

  function list(container, nodes) {
    container.append(...nodes.slice(0, BRANCH_PAGE).map(entry));
    if (nodes.length <= BRANCH_PAGE) return;
    const more = element("button", "", `Show more (${nodes.length - BRANCH_PAGE} left)`);
    more.addEventListener("click", () => { more.remove(); list(container, nodes.slice(BRANCH_PAGE)); });
    container.append(more);
  }

  list(byId("hierarchy"), ranking.filter((node) => columns.depth[node] === 1));
}

setUpTable();
setUpHierarchy();
