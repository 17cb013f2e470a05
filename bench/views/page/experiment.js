// One experiment: its claim, its figures, its winners and its numbers.
/* global element, note, lazilyFolded, selector, numberTable, format, releaseCharts, caveatsOf */
/* global sweepOf, entryOf, raceOf, seriesOf, timeFigure, pagesFigure, winnersMap, untimedText */
/* exported experimentSection, patternShares, requestCells, REQUEST_TITLES */

const REQUEST_TITLES = ["Read", "Written", "Sequential", "Skips", "Random"];

// Sequential, skip and random. They are empty if the requests' addresses are unknown.
function patternShares(counts) {
  const parts = [counts.sequential_requests, counts.skip_requests, counts.random_requests];
  const total = parts.reduce((sum, part) => sum + part);
  return parts.map((part) => format.percent(part / total));
}

function requestCells(counts) {
  const sizes = [counts.read_bytes, counts.write_bytes].map(format.size);
  return [...sizes, ...patternShares(counts)];
}

function caseRow(setting, run, found) {
  const entry = entryOf(found);
  const remarks = [
    found.chosen_algorithm && `ran ${found.chosen_algorithm}`,
    entry.database && `${entry.database} ${entry.database_version || ""}`.trim(),
    entry.peak_rss_bytes && `peak RSS ${format.size(entry.peak_rss_bytes)}`,
    entry.device_mean_request_bytes &&
      `mean request ${format.size(entry.device_mean_request_bytes)}`,
    ...caveatsOf(found),
    found.scale_to_avoid_cache && `which --scale ${found.scale_to_avoid_cache} avoids`,
  ];
  const { parts = [], floor_seconds: floor } = entry;
  return [
    setting.label,
    [found.contender, ...remarks].filter((part) => part).join(", "),
    run.title,
    format.time(found.median_seconds) || untimedText(found),
    format.number(found.repetitions),
    ...[found.low_seconds, found.high_seconds].map(format.seconds),
    format.percent(found.confidence),
    ...[found.predicted_seconds, parts[0], parts[1], parts[2], floor].map(format.seconds),
    ...requestCells(entry),
    found.bound,
  ];
}

function caseTable(view, experiment) {
  const rows = experiment.settings.flatMap((setting) =>
    view.runs.flatMap((run) =>
      raceOf(setting, run).cases
        .filter(({ contender }) => view.shows(contender))
        .map((found) => caseRow(setting, run, found))));
  const titles = ["Setting", "Algorithm", "Device", "Median", "Repetitions", "From", "To",
    "Confidence", "Predicted", "Transfers", "Seeks", "Processor", "Floor", ...REQUEST_TITLES,
    "Bound"];
  return numberTable(titles, rows, 3);
}

function experimentFigures(view, experiment, sweep) {
  const figures = element("div");
  const draw = (slice) => {
    const series = seriesOf(view, experiment, sweep, sweep.slices[slice]);
    const times = [timeFigure(view, sweep, series), winnersMap(view, experiment, sweep)];
    const pages = experiment.figure && pagesFigure(view, sweep, series);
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
    experiment.claim && element("p.claim", `Expected: ${experiment.claim}`),
    note(`${view.suite}/${experiment.name}${sweep.fixed && `, at ${sweep.fixed}`}`),
    experimentFigures(view, experiment, sweep),
    lazilyFolded("The numbers", () => caseTable(view, experiment)));
}
