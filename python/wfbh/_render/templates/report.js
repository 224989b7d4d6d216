"use strict";
// Only a page of rows and the open branches are in the document, so large graphs stay quick.
const PAGE = 50;
const BRANCH_PAGE = 200;
const byId = (id) => document.getElementById(id);
const { columns, ranking, parents, children } = JSON.parse(byId("data").textContent);

function element(tag, className = "", text = "") {
  return Object.assign(document.createElement(tag), { className, textContent: text });
}

function shown(value) {
  if (value === null) return "NA";
  if (typeof value !== "number" || Number.isInteger(value)) return String(value);
  return value < 0.001 ? value.toExponential(2) : value.toPrecision(3);
}

function mark(node) {
  const kind = columns.discovery[node] ? "discovery" : columns.selected[node] ? "filtered" : "other";
  return element("span", `mark ${kind}`);
}

function setUpTable() {
  const headers = [...document.querySelectorAll("#nodes th")];
  const searchable = columns.id.map((id, node) => `${id} ${columns.name[node]}`.toLowerCase());
  const collator = new Intl.Collator("en", { numeric: true });
  let order = ranking;
  let matches = [];
  let start = 0;

  function showPage(first) {
    start = first;
    const nodes = matches.slice(start, start + PAGE);
    document.querySelector("#nodes tbody").replaceChildren(...nodes.map((node) => {
      const row = element("tr");
      row.append(...headers.map((th) => element("td", "", shown(columns[th.dataset.column][node]))));
      row.firstChild.prepend(mark(node));
      return row;
    }));
    const total = matches.length.toLocaleString("en");
    byId("count").textContent = nodes.length ? `${start + 1} to ${start + nodes.length} of ${total}` : "No match";
    byId("previous").disabled = start === 0;
    byId("next").disabled = start + PAGE >= matches.length;
  }

  function refresh() {
    const words = byId("search").value.toLowerCase().split(/\s+/);
    const onlyDiscoveries = byId("only-discoveries").checked;
    matches = order.filter((node) =>
      (columns.discovery[node] || !onlyDiscoveries) && words.every((word) => searchable[node].includes(word)));
    showPage(0);
  }

  function sortBy(header) {
    const sign = header.getAttribute("aria-sort") === "ascending" ? -1 : 1;
    headers.forEach((other) => other.removeAttribute("aria-sort"));
    header.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
    const values = columns[header.dataset.column];
    const compare = typeof values[0] === "string" ? collator.compare : (a, b) => a - b;
    order = [...ranking].sort((a, b) => sign * compare(values[a], values[b]));
    refresh();
  }

  headers.forEach((header) => header.addEventListener("click", () => sortBy(header)));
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
