"use strict";
// Only a page of rows is in the document at a time, which is what keeps thousands of sentences
// quick.
const PAGE = 100;
const byId = (id) => document.getElementById(id);
const body = byId("table").tBodies[0];
const rows = [...body.rows].map((element) => ({
  element,
  text: element.querySelector(".open").textContent.toLowerCase(),
  detail: null,
}));
let limit = PAGE;

function show() {
  const terms = byId("search").value.toLowerCase().normalize().split(/\s+/);
  const kind = byId("kind").value;
  const phenomenon = byId("phenomenon").value;
  const matching = rows.filter(({ element, text }) =>
    terms.every((term) => text.includes(term)) &&
    (!kind || element.dataset.kinds.split(" ").includes(kind)) &&
    (!phenomenon || element.dataset.phenomenon === phenomenon));
  const visible = matching.slice(0, limit);
  const elements = [];
  for (const row of visible) {
    elements.push(row.element);
    if (row.detail) elements.push(row.detail);
  }
  body.replaceChildren(...elements);
  const first = visible.length < matching.length ? `The first ${visible.length} of ` : "";
  const filtered = matching.length < rows.length ? ` that match, out of ${rows.length}` : "";
  const count = `${first}${matching.length} sentences${filtered}`;
  byId("shown").textContent = `${count}. A row opens to its trees or its failure.`;
  byId("more").hidden = !first;
}

function toggle(row) {
  if (row.detail) {
    row.detail.remove();
    row.detail = null;
  } else {
    row.detail = Object.assign(document.createElement("tr"), { className: "detail" });
    const cell = Object.assign(row.detail.insertCell(), { colSpan: row.element.cells.length });
    cell.append(row.element.querySelector("template").content.cloneNode(true));
    row.element.after(row.detail);
  }
  row.element.querySelector(".open").setAttribute("aria-expanded", Boolean(row.detail));
}

function sortBy(heading) {
  const sign = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
  for (const other of heading.parentElement.cells) other.removeAttribute("aria-sort");
  heading.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
  const numeric = heading.classList.contains("n");
  for (const row of rows) {
    const cell = row.element.cells[heading.cellIndex];
    row.key = numeric ? Number(cell.dataset.value ?? cell.textContent) : cell.textContent;
  }
  const compare = numeric ? (a, b) => a - b : new Intl.Collator().compare;
  rows.sort((a, b) => sign * compare(a.key, b.key));
  show();
}

// What a link leads to may be in a closed listing, or be a row that is filtered out or not yet shown.
function reveal(id) {
  const at = rows.findIndex(({ element }) => element.id === id);
  if (at >= 0) {
    if (!rows[at].element.isConnected) {
      byId("filters").reset();
      limit = Math.max(limit, at + 1);
      show();
    }
    if (!rows[at].detail) toggle(rows[at]);
  }
  const target = byId(id);
  target?.closest("details")?.setAttribute("open", "");
  target?.scrollIntoView();
}

document.addEventListener("click", ({ target }) => {
  const link = target.closest("a");
  if (link) reveal(link.hash.slice(1));
  target.closest(".trees .scroll")?.classList.toggle("enlarged");
});
addEventListener("hashchange", () => reveal(location.hash.slice(1)));
for (const row of rows) {
  row.element.querySelector(".open").addEventListener("click", () => toggle(row));
}
for (const heading of byId("table").tHead.rows[0].cells) {
  heading.firstChild.addEventListener("click", () => sortBy(heading));
}
byId("filters").addEventListener("submit", (event) => event.preventDefault());
byId("filters").addEventListener("input", () => {
  limit = PAGE;
  show();
});
byId("more").addEventListener("click", () => {
  const next = [...body.querySelectorAll(".open")].length;
  limit += 5 * PAGE;
  show();
  body.querySelectorAll(".open")[next].focus();
});
byId("theme").addEventListener("click", () => {
  const style = document.documentElement.style;
  const prefersDark = matchMedia("(prefers-color-scheme: dark)").matches;
  const dark = style.colorScheme ? style.colorScheme === "dark" : prefersDark;
  style.colorScheme = dark ? "light" : "dark";
});
byId("filters").hidden = byId("theme").hidden = false;
show();
if (location.hash) reveal(location.hash.slice(1));
