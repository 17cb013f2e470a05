// An experiment's charts, one panel for each device.
/* global format, note, panel, panels, legend, plot, seriesStyle, tickedAxis, valueAxis */
/* global element, caseOf, firstOf, bar, barTable, groupBy */
/* exported seriesOf, timeFigure, pagesFigure */

// The series of one slice, or the one series of each of several.
function seriesOf(view, slices) {
  return slices.flatMap((slice, i) =>
    groupBy(slice.items, (item) => item.series)
      .map(([name, items]) => (slices.length === 1
        ? { label: name, items, style: view.styleOf(name) }
        : { label: `${name}, ${slice.label}`, items, style: seriesStyle(i) })));
}

function seriesLegend(series) {
  return legend(series.map(({ label, style }) => ({ label, ...style })));
}

// `read` gives a point's y and tip from its case, or nothing. A missing point breaks the line.
function pointsOf({ label, items }, run, read) {
  return items.map(({ setting, contender, column, value }) => {
    const found = caseOf(setting, run, contender);
    const point = found && found.status === "timed" ? read(found) : {};
    const y = point.y === undefined ? null : point.y;
    return { ...point, x: value, y, column, tip: `${label}, ${column}: ${point.tip}` };
  });
}

function timePoint(found) {
  const { median_seconds: y, low_seconds: low, high_seconds: high } = found;
  const spread = low === undefined
    ? "one repetition" : `${format.seconds(low)} to ${format.seconds(high)}`;
  return { y, low, high, tip: `${format.seconds(y)} (${spread})` };
}

function extentOf(datasets) {
  const points = datasets.flatMap(({ data }) => data);
  return points.flatMap(({ y, low, high }) => [y, low, high]).filter(Number.isFinite);
}

function curveChart(sweep, datasets, title, write) {
  const marks = datasets.flatMap(({ data }) => data.map(({ x, column }) => [x, column]));
  return plot({
    datasets,
    x: tickedAxis(sweep.x, new Map(marks)),
    y: valueAxis(title, extentOf(datasets), write),
    description: `${title} against ${sweep.x}`,
  });
}

// For sweeps over words, and for a single setting.
function barChart(sweep, datasets, title, write) {
  const most = Math.max(...extentOf(datasets));
  const rows = sweep.columns.flatMap((column) =>
    datasets.flatMap(({ label, data, borderColor, faint }) =>
      data.filter((one) => one.column === column && one.y !== null).map(({ y, low, high }) => [
        sweep.x ? `${label}, ${sweep.x} ${column}` : label,
        bar({ most, low, high, text: write(y),
          parts: [{ value: y, color: faint ? `${borderColor}50` : borderColor }] }),
      ])));
  return barTable({ heads: [title], rows });
}

function chartOf(sweep, datasets, title, write) {
  if (extentOf(datasets).length === 0) return note("No case was timed.");
  return (sweep.isCurve ? curveChart : barChart)(sweep, datasets, title, write);
}

// Names the cases that `applies` to, after a `title`.
function casesNote(series, run, title, applies) {
  const parts = series.flatMap(({ label, items }) => {
    const columns = items
      .filter(({ setting, contender }) => applies(caseOf(setting, run, contender) || {}))
      .map(({ column }) => column);
    if (columns.length === items.length) return [label];
    return columns.length > 0 ? [`${label} at ${columns.join(", ")}`] : [];
  });
  return parts.length > 0 && note(`${title}: ${parts.join("; ")}.`);
}

const CASE_NOTES = [
  ["Timed out", (found) => found.status === "timed_out"],
  ["Skipped", (found) => found.status === "skipped"],
  ["Failed", (found) => ["failed", "wrong_answer"].includes(found.status)],
  ["Served by a cache", (found) => found.cache_served],
  ["Bound by the processor", (found) => found.bound === "processor"],
];

function timeFigure(view, sweep, series) {
  const figure = (run) => {
    const datasets = series.map((one) => (
      { label: one.label, data: pointsOf(one, run, timePoint), showLine: true, ...one.style }
    ));
    const chart = chartOf(sweep, datasets, `${run.provenance} time`, format.seconds);
    return panel(run.title, chart,
      CASE_NOTES.map(([title, applies]) => casesNote(series, run, title, applies)));
  };
  return [sweep.isCurve && seriesLegend(series), panels(view.runs.map(figure))];
}

function pagesDatasets(one, run) {
  const points = (key, source) => pointsOf(one, run, (found) => {
    const y = found[key];
    return { y, tip: `${format.number(y)} pages ${source}` };
  });
  const line = { showLine: true, borderDash: [6, 4], pointRadius: 0, faint: true };
  return [
    { label: one.label, data: points("counted_pages", "counted"), ...one.style },
    { label: `${one.label} (formula)`, data: points("paper_pages", "by the formula"),
      ...one.style, ...line },
  ];
}

// The paper's figure: its formula as a line, beside the pages that were counted.
function pagesFigure(view, sweep, series) {
  const perRun = view.runs.map((run) => series.flatMap((one) => pagesDatasets(one, run)));
  if (extentOf(perRun.flat().filter(({ faint }) => faint)).length === 0) return null;
  const key = sweep.isCurve ? "Points are counted pages; dashed lines" : "Pale bars";
  const figure = (run, i) =>
    panel(run.title, chartOf(sweep, perRun[i], "pages read and written", format.number));
  const isTextbook = view.runs.some((run) => sweep.items.some(({ setting, contender }) =>
    firstOf(caseOf(setting, run, contender)).buffering === "textbook"));
  const caveat = isTextbook ? "" : " These joins spend memory on buffers that the formulas ignore.";
  return [
    element("h4.figure", "Pages moved"),
    note(`${key} are predicted by each paper's formula.${caveat}`),
    sweep.isCurve && seriesLegend(series),
    panels(view.runs.map(figure)),
  ];
}
