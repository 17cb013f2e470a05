// One experiment: its claim, its figures, its winners and its numbers.
/* global element, note, lazilyFolded, selector, numberTable, format, releaseCharts, caveatsOf */
/* global sweepOf, raceOf, seriesOf, timeFigure, pagesFigure, winnersMap, untimedText, catalog */
/* exported experimentSection, caseTable */

const NUMBER_COLUMNS = ["least_memory_bytes", "median_seconds", "low_seconds", "high_seconds",
  "repetitions", "margin", "against_fastest", "chosen_plan",
  "predicted_seconds", "transfer_seconds", "positioning_seconds",
  "processor_seconds", "floor_seconds", "read_bytes", "spill_write_bytes", "temp_peak_bytes",
  "peak_rss_bytes", "sequential_share", "skip_share", "random_share", "device_mean_request_bytes",
  "device_write_bytes", "bound"];

// Each row has its `labels` and a case. `keys` are of the catalogue of columns, and those that no
// case has are left out.
function caseTable(titles, rows, keys) {
  const known = keys.filter((key) => rows.some(({ found }) => key in found));
  const cell = (found, key) => format[catalog.columns[key].unit](found[key]) ||
    (key === "median_seconds" ? untimedText(found) : "");
  return numberTable([...titles, ...known.map((key) => catalog.columns[key].title)],
    rows.map(({ labels, found }) => [...labels, ...known.map((key) => cell(found, key))]),
    titles.length);
}

function numbersOf(view, experiment) {
  const name = (found) =>
    [found.contender, found.chosen_algorithm && `ran ${found.chosen_algorithm}`,
      ...caveatsOf(found)].filter((part) => part).join(", ");
  const rows = experiment.settings.flatMap((setting) =>
    view.runs.flatMap((run) =>
      raceOf(setting, run).cases
        .map((found) => ({ labels: [setting.label, name(found), run.title], found }))));
  return caseTable(["setting", "contender", "device"], rows, NUMBER_COLUMNS);
}

function experimentFigures(view, experiment, sweep) {
  const figures = element("div");
  const isLone = new Set(sweep.items.map(({ series }) => series)).size === 1;
  const draw = (slice) => {
    const series = seriesOf(view, isLone ? sweep.slices : [sweep.slices[slice]]);
    const times = [timeFigure(view, sweep, series), winnersMap(view, experiment)];
    const pages = experiment.figure && pagesFigure(view, sweep, series);
    const pagesFirst = pages && experiment.figure.y === "pages";
    figures.replaceChildren(element("div", pagesFirst ? [pages, times] : [times, pages]));
    releaseCharts();
  };
  draw(0);
  const labels = sweep.slices.map(({ label }) => label);
  const hasChoice = labels.length > 1 && !isLone;
  return [hasChoice && element("p", selector("Charts for", labels, 0, draw)), figures];
}

function experimentSection(view, experiment) {
  const sweep = sweepOf(experiment);
  return element("section",
    element("h3", experiment.title || experiment.name),
    experiment.claim && element("p.claim", `Expected: ${experiment.claim}`),
    note(`${view.suite}/${experiment.name}${sweep.fixed && `, at ${sweep.fixed}`}`),
    experimentFigures(view, experiment, sweep),
    lazilyFolded("The numbers", () => numbersOf(view, experiment)));
}
