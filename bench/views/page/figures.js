// An experiment's charts, one panel for each device.
/* global format, note, panel, panels, legend, plot, seriesStyle, tickedAxis, valueAxis */
/* global element, caseOf, entryOf, bar, barTable */
/* exported seriesOf, timeFigure, pagesFigure */

// One series for each contender in a slice. A lone contender gets one for each slice instead.
function seriesOf(view, experiment, sweep, slice) {
  const contenders = experiment.contenders.filter(view.shows);
  if (experiment.contenders.length === 1 && sweep.slices.length > 1) {
    return contenders.flatMap((contender) =>
      sweep.slices.map(({ label, settings }, i) => (
        { label: `${contender}, ${label}`, contender, settings, style: seriesStyle(i) })));
  }
  return contenders.map((contender) => (
    { label: contender, contender, settings: slice.settings, style: view.styleOf(contender) }));
}

function seriesLegend(series) {
  return legend(series.map(({ label, style }) => ({ label, ...style })));
}

// `read` gives a point's y and tip from its case, or nothing. A missing point breaks the line.
function pointsOf(sweep, { label, contender, settings }, run, read) {
  return settings.map((setting) => {
    const found = caseOf(setting, run, contender);
    const point = found && found.status === "timed" ? read(found) : {};
    const column = sweep.column(setting);
    const y = point.y === undefined ? null : point.y;
    const tip = `${label}, ${column}: ${point.tip}`;
    return { ...point, x: sweep.value(setting), y, column, tip };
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

function untimedNote(sweep, series, run) {
  const parts = series.flatMap(({ label, contender, settings }) => {
    const untimed = new Map();
    for (const setting of settings) {
      const { status } = caseOf(setting, run, contender) || { status: "timed" };
      untimed.set(status, [...(untimed.get(status) || []), sweep.column(setting)]);
    }
    untimed.delete("timed");
    return [...untimed].map(([status, columns]) =>
      `${label} ${status.replace("_", " ")} at ${columns.join(", ")}`);
  });
  return parts.length > 0 && note(`Not timed: ${parts.join("; ")}.`);
}

// Names the cases whose times are not the device's own.
function caveatNote(sweep, series, run, title, applies) {
  const parts = series.flatMap(({ label, contender, settings }) => {
    const columns = settings
      .filter((setting) => applies(caseOf(setting, run, contender) || {}))
      .map(sweep.column);
    if (columns.length === settings.length) return [label];
    return columns.length > 0 ? [`${label} at ${columns.join(", ")}`] : [];
  });
  return parts.length > 0 && note(`${title}: ${parts.join("; ")}.`);
}

function timeFigure(view, sweep, series) {
  const figure = (run) => {
    const datasets = series.map((one) => (
      { label: one.label, data: pointsOf(sweep, one, run, timePoint), showLine: true, ...one.style }
    ));
    const chart = chartOf(sweep, datasets, `${run.provenance} time`, format.seconds);
    return panel(run.title, chart, untimedNote(sweep, series, run),
      caveatNote(sweep, series, run, "Served by a cache", (found) => found.cache_served),
      caveatNote(sweep, series, run, "Bound by the processor",
        (found) => found.bound === "processor"));
  };
  return [sweep.isCurve && seriesLegend(series), panels(view.runs.map(figure))];
}

function pagesDatasets(sweep, one, run) {
  const points = (key, source) => pointsOf(sweep, one, run, (found) => {
    const y = entryOf(found)[key];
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
  const perRun = view.runs.map((run) => series.flatMap((one) => pagesDatasets(sweep, one, run)));
  if (extentOf(perRun.flat().filter(({ faint }) => faint)).length === 0) return null;
  const key = sweep.isCurve ? "Points are counted pages; dashed lines" : "Pale bars";
  const figure = (run, i) =>
    panel(run.title, chartOf(sweep, perRun[i], "pages read and written", format.number));
  const isTextbook = view.runs.some((run) => series.some(({ contender, settings }) => {
    const { buffering } = entryOf(caseOf(settings[0], run, contender));
    return buffering === "textbook";
  }));
  const caveat = isTextbook ? "" : " These joins spend memory on buffers that the formulas ignore.";
  return [
    element("h4.figure", "Pages moved"),
    note(`${key} are predicted by each paper's formula.${caveat}`),
    sweep.isCurve && seriesLegend(series),
    panels(view.runs.map(figure)),
  ];
}
