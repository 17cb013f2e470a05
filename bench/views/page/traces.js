// Disk address against time, for the joins of one setting.
/* global element, note, lazilyFolded, panel, panels, format, legend, plot, themeColor, valueAxis */
/* global caseOf, firstOf, untimedText, fillColor, joinLabel */
/* exported traceFigure */

const FIRST_TRACED_CONTENDERS = 3;
const PATTERNS = [
  { letter: "s", name: "sequential", color: "series-0" },
  { letter: "k", name: "skip", color: "series-2" },
  { letter: "r", name: "random", color: "series-1" },
];
const OPERATIONS = [
  { letter: "r", name: "read", pointStyle: "circle", pointRadius: 2.2, borderWidth: 0 },
  { letter: "w", name: "write", pointStyle: "crossRot", pointRadius: 4, borderWidth: 1.3 },
];

// A style `shows` the requests of a trace, by position, that it is for.
function styled(operation, label, color, selects) {
  return {
    ...operation,
    label,
    borderColor: color,
    backgroundColor: color,
    shows: (trace, i) => trace.operation[i] === operation.letter && selects(trace, i),
  };
}

function patternStyles() {
  return PATTERNS.flatMap(({ letter, name, color }) => OPERATIONS.map((operation) =>
    styled(operation, `${name} ${operation.name}`, themeColor(color),
      (trace, i) => trace.pattern[i] === letter)));
}

function joinStyles(joins, operations) {
  return joins.flatMap((join, index) => operations.map((operation) =>
    styled(operation, joinLabel(join, index), fillColor(index),
      (trace, i) => trace.join[i] === index)));
}

function isOfSeveralJoins({ joins, trace }) {
  return Boolean(joins && joins.length > 1 && trace && trace.join);
}

// Files may lie gigabytes apart, which would flatten each to a line. So untouched stretches of the
// disk are cut short. Returns each address's height, and the axis that undoes it.
function foldedAddresses(addresses) {
  const sorted = [...new Set(addresses)].sort((a, b) => a - b);
  const gaps = sorted.slice(1).map((address, i) => address - sorted[i]);
  const longest = 40 * ([...gaps].sort((a, b) => a - b)[Math.floor(gaps.length * 0.9)] || 1);
  const heights = new Map([[sorted[0], 0]]);
  gaps.forEach((gap, i) => {
    heights.set(sorted[i + 1], heights.get(sorted[i]) + Math.min(gap, longest));
  });

  const top = heights.get(sorted[sorted.length - 1]);
  const marks = [0, 0.25, 0.5, 0.75, 1]
    .map((share) => sorted.find((address) => heights.get(address) >= share * top))
    .filter((address, i, all) => !(heights.get(all[i + 1]) - heights.get(address) < 0.12 * top));
  const labels = new Map(marks.map((address) => [heights.get(address), format.number(address)]));
  const isFolded = gaps.some((gap) => gap > longest);
  const axis = {
    min: -0.03 * top,
    max: 1.03 * top,
    title: { display: true, text: isFolded ? "address, MiB (gaps cut)" : "address, MiB" },
    ticks: { callback: (height) => labels.get(height) },
    afterBuildTicks: (scale) => (scale.ticks = [...labels.keys()].map((value) => ({ value }))),
  };
  return { heights, axis };
}

function traceChart(trace, styles) {
  const { heights, axis } = foldedAddresses(trace.address_mib);
  const points = trace.seconds.map((x, i) => ({ x, y: heights.get(trace.address_mib[i]) }));
  const datasets = styles.map(({ shows, ...style }) => (
    { ...style, data: points.filter((_, i) => shows(trace, i)) }));
  const x = valueAxis("time", [], format.seconds, false);
  return plot({ datasets, x, y: axis, height: 210, description: "Disk address against time" });
}

function tracePanel(setting, run, contender) {
  const found = caseOf(setting, run, contender);
  const entry = firstOf(found);
  const title = [contender, " on ", element(`span.device-${run.index}`, run.title)];
  if (!found || found.status !== "timed") {
    return panel(title, note(`No trace: ${untimedText(found)}.`));
  }
  if (!entry.trace || entry.trace.seconds.length === 0) return panel(title, note("No trace."));
  const [sequential, skip, random] =
    [found.sequential_share, found.skip_share, found.random_share].map(format.percent);
  const byJoin = isOfSeveralJoins(entry);
  return panel(title, byJoin && legend(joinStyles(entry.joins, OPERATIONS.slice(0, 1))),
    traceChart(entry.trace, byJoin ? joinStyles(entry.joins, OPERATIONS) : patternStyles()),
    sequential && note(`Requests: ${sequential} sequential, ${skip} skips, ${random} random.`));
}

function traceFigure(view, contenders, setting) {
  const traced = contenders.filter((name) =>
    view.runs.some((run) => firstOf(caseOf(setting, run, name)).trace));
  const grid = (names) => {
    const rows = names.map((name) => view.runs.map((run) => tracePanel(setting, run, name)));
    return view.runs.length > 1 ? rows.map(panels) : panels(rows);
  };
  const entries = view.runs.flatMap((run) =>
    traced.map((name) => firstOf(caseOf(setting, run, name))).filter(({ trace }) => trace));
  const rest = traced.slice(FIRST_TRACED_CONTENDERS);
  return [
    element("h3", "Disk address against time"),
    view.runs.filter(({ detailed }) => !detailed).map(({ title, file }) =>
      note(`To stay quick, this page leaves out the traces and phases of ${title}. ` +
        `A report of fewer files, with its ${file}, has them.`)),
    traced.length === 0 ? note("There is no trace of this setting.") : [
      note("Each mark is a sampled request. A scan is a slope, and seeking is a cloud."),
      entries.some(isOfSeveralJoins) &&
        note("In a batch each join has a colour. Dots are reads, and crosses are writes."),
      !entries.every(isOfSeveralJoins) && legend(patternStyles()),
      grid(traced.slice(0, FIRST_TRACED_CONTENDERS)),
      rest.length > 0 && lazilyFolded(`More traces: ${rest.join(", ")}`, () => grid(rest)),
    ],
  ];
}
