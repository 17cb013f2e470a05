// One experiment: its claim, its figures, its winners and its numbers.
/* global element, note, folded, selector, numberTable, format, releaseCharts */
/* global sweepOf, entryOf, seriesOf, timeFigure, pagesFigure, winnersMap */
/* exported experimentSection, patternShares */

function patternShares(counts) {
  const parts = [counts.sequential_requests, counts.skip_requests, counts.random_requests];
  const total = parts.reduce((sum, part) => sum + part);
  return total > 0 ? parts.map((part) => Math.round((100 * part) / total)).join(" / ") : "";
}

function caseRow(setting, run, found) {
  const entry = entryOf(run, found);
  const remarks = [
    found.chosen_algorithm && `ran ${found.chosen_algorithm}`,
    found.disturbed && "disturbed by other I/O",
    found.stalled && "stalled",
    found.cache_served && "served by a cache",
    found.scale_to_avoid_cache && `which --scale ${found.scale_to_avoid_cache} avoids`,
  ];
  const interval = found.confidence &&
    `${format.seconds(found.low_seconds)} to ${format.seconds(found.high_seconds)} ` +
    `(${format.percent(found.confidence)})`;
  return [
    setting.label,
    [found.contender, ...remarks].filter((part) => part).join(", "),
    run.title,
    format.seconds(found.median_seconds) || found.status.replace("_", " "),
    interval,
    format.seconds(found.predicted_seconds),
    format.size(entry.read_bytes),
    format.size(entry.write_bytes),
    patternShares(entry),
    format.seconds(entry.io_wait_seconds),
    found.bound,
  ];
}

function caseTable(view, experiment) {
  const rows = experiment.settings.flatMap((setting) =>
    view.runs.flatMap((run) =>
      setting.runs[run.index].cases
        .filter(({ contender }) => view.shows(contender))
        .map((found) => caseRow(setting, run, found))));
  const titles = ["Setting", "Algorithm", "Device", "Median", "Interval (confidence)", "Predicted",
    "Read", "Written", "Sequential / skip / random, %", "I/O wait", "Bound"];
  return numberTable(titles, rows, 3);
}

function experimentFigures(view, experiment, sweep) {
  const figures = element("div");
  const draw = (slice) => {
    const series = seriesOf(view, experiment, sweep, sweep.slices[slice]);
    const times = [timeFigure(view, sweep, series), winnersMap(view, experiment, sweep)];
    const pages = experiment.figure && !view.isPicture && pagesFigure(view, sweep, series);
    const pagesFirst = pages && experiment.figure.y === "pages";
    figures.replaceChildren(element("div", pagesFirst ? [pages, times] : [times, pages]));
    releaseCharts();
  };
  draw(0);
  const labels = sweep.slices.map(({ label }) => label);
  const hasChoice = labels.length > 1 && experiment.contenders.length > 1;
  return [hasChoice && element("p", selector("Charts for", labels, 0, draw)), figures];
}

function experimentSection(view, experiment) {
  const sweep = sweepOf(experiment);
  return element("section",
    element("h3", experiment.title || experiment.name),
    experiment.claim && element("p.claim", `Claim under test: ${experiment.claim}`),
    note(`${view.suite.workload}/${experiment.name}${sweep.fixed && `, at ${sweep.fixed}`}`),
    experimentFigures(view, experiment, sweep),
    folded("The numbers", caseTable(view, experiment)));
}
