// Building the page. Strings always become text nodes, so no label can become markup.
/* exported element, note, badge, panel, panels, numberTable, selector, folded */
/* exported lazilyFolded, button */

// `tag` may carry classes: "p.note". Children may nest in arrays, and absent ones are left out.
function element(tag, ...children) {
  const [name, ...classes] = tag.split(".");
  const node = document.createElement(name);
  node.classList.add(...classes);
  node.append(...children.flat(Infinity).filter((child) => child));
  return node;
}

function note(text) {
  return element("p.note", text);
}

function badge(provenance) {
  return element(provenance === "emulated" ? "span.badge.emulated" : "span.badge", provenance);
}

function panel(title, ...children) {
  return element("div.panel", element("h4", title), children);
}

function panels(children) {
  return element("div.panels", children);
}

// The first `labels` columns are words, and the rest are figures.
function numberTable(titles, rows, labels) {
  const head = titles.map((title, i) => element(i < labels ? "th" : "th.figure", title));
  const cell = (text, i) => element(i < labels ? "th" : "td", text);
  const line = (row) => element("tr", row.map(cell));
  const table = element("table.numbers", element("thead", element("tr", head)));
  table.append(element("tbody", rows.map(line)));
  return element("div.scroll", table);
}

function button(text, onClick) {
  const node = element("button", text);
  node.type = "button";
  node.addEventListener("click", onClick);
  return node;
}

function selector(title, choices, chosen, onChoice) {
  const select = element("select", choices.map((choice) => element("option", choice)));
  select.selectedIndex = chosen;
  select.addEventListener("change", () => onChoice(select.selectedIndex));
  return element("label", `${title} `, select);
}

function folded(summary, ...children) {
  return element("details", element("summary", summary), children);
}

// Its content is made when it is first opened.
function lazilyFolded(summary, makeChildren) {
  const box = folded(summary);
  box.addEventListener("toggle", () => box.append(element("div", makeChildren())), { once: true });
  return box;
}
