// All the runs of a suite in one sortable table, from which two can be picked.
/* global element, note, button, format, bar, catalog, runsOfSuite */
/* exported overviewSection */

const FIRST_ROWS = 12;

// Each has a `title`, a `key` to sort by, and a `cell`, which is told the longest time shown.
function overviewColumns(fingerprint) {
  const timeOf = (line) => (line.fingerprint === fingerprint ? line.relative_time : undefined);
  const relative = (line, most) => {
    const value = timeOf(line);
    if (!value) {
      const reason = line.fingerprint === fingerprint ? "lacks a setting" : "another workload";
      return element("span.untimed", reason);
    }
    return bar({ most, text: format.ratio(value), parts: [{ value, color: "var(--device-0)" }] });
  };
  const plain = (title, key, write = (text) => text) =>
    ({ title, key: (line) => line[key], cell: (line) => write(line[key]) });
  return [
    plain("Device", "title"),
    { title: "Relative time", key: timeOf, cell: relative, look: "relative" },
    { ...plain("Sequential read", "read_bytes_per_second", format.rate), look: "figure" },
    { ...plain("Random read", "random_read_seconds", format.seconds), look: "figure" },
    plain("Machine", "machine"),
    plain("Figures", "provenance"),
    plain("Date", "date", (date) => date.slice(0, 10)),
  ];
}

// Rows without a key come last either way.
function sortedLines(lines, { key }, direction) {
  const compare = (a, b) =>
    (a === undefined) - (b === undefined) || direction * ((a > b) - (a < b));
  return [...lines].sort((a, b) => compare(key(a), key(b)));
}

function overviewSection(view, show) {
  const lines = runsOfSuite(view.suite);
  if (lines.length <= view.runs.length) return null;
  const columns = overviewColumns(view.runs[0].fingerprint);
  const state = { column: columns[1], direction: 1, all: false };
  let picked = view.runs.slice(0, 2).map(({ id }) => catalog.runs[id]);

  const table = element("table.numbers.overview");
  const compare = button("", () => show(picked));
  const more = button("", () => update({ all: true }));

  // The control that was used keeps the focus, though the table is made anew.
  function update(change, focusId) {
    Object.assign(state, change);
    const sorted = sortedLines(lines, state.column, state.direction);
    const shown = sorted.filter((line, i) => state.all || i < FIRST_ROWS || picked.includes(line));
    const most = Math.max(...shown.map((line) => columns[1].key(line) || 0));
    table.replaceChildren(element("thead", element("tr", element("td"), columns.map(head))),
      element("tbody", shown.map((line) => row(line, most))));
    more.hidden = shown.length === lines.length;
    more.textContent = `Show all ${lines.length}`;
    compare.disabled = picked.length === 0;
    compare.textContent = picked.length === 2 ? "Compare the two" : "Show it";
    if (focusId) document.getElementById(focusId).focus();
  }

  function head(column, i) {
    const isSorted = column === state.column;
    const arrow = isSorted ? (state.direction > 0 ? " ↑" : " ↓") : "";
    const sorter = button(column.title + arrow,
      () => update({ column, direction: isSorted ? -state.direction : 1 }, sorter.id));
    sorter.id = `sort-${i}`;
    return element(column.look ? `th.${column.look}` : "th", sorter);
  }

  function row(line, most) {
    const box = element("input");
    Object.assign(box, { type: "checkbox", id: `pick-${line.id}`, checked: picked.includes(line) });
    box.setAttribute("aria-label", `Pick ${line.title}`);
    box.addEventListener("change", () => {
      picked = box.checked ? [...picked, line].slice(-2) : picked.filter((one) => one !== line);
      update({}, box.id);
    });
    const cells = columns.map(({ look, cell }) => element(look ? "td" : "th", cell(line, most)));
    return element(box.checked ? "tr.picked" : "tr", element("td", box), cells);
  }

  update({});
  return element("section", element("h2", `All ${lines.length} runs of ${view.suite}`),
    note("Relative time is the geometric mean of the fastest join's time in each setting, " +
      "against the best run's. It reflects the processor as well as the device. " +
      "Tick two runs to compare them."),
    element("p.controls", compare), element("div.scroll", table), element("p", more));
}
