// Why one setting came out as it did: where the time went, and where on the disk the requests fell.
/* global element, note, selector, format, barTable, swatches, releaseCharts, caseOf, firstOf */
/* global runHeads, timeBar, byStanding, tellingSettings, caseTable, layOut */
/* global traceFigure, phaseFigure, timelineFigure, raceOf, sentencesOf, bar */
/* exported whySection, settingKey */

const TIME_PARTS = [
  { key: "transfer_seconds", label: "waiting for transfers", color: "var(--series-5)" },
  { key: "positioning_seconds", label: "waiting for seeks and latency", color: "var(--series-4)" },
  { key: "processor_seconds", label: "processor", color: "var(--series-2)" },
];

// As the page's address names it.
function settingKey({ experiment, label }) {
  return `${experiment.name}/${label}`;
}

function casesIn(view, setting) {
  return view.runs.flatMap((run) => raceOf(setting, run).cases);
}

function isSplit(found) {
  return "processor_seconds" in found;
}

function splitLook(found) {
  const parts = isSplit(found)
    ? TIME_PARTS.map(({ key, label, color }) => (
      { value: found[key], color, tip: `${label}: ${format.seconds(found[key])}` }))
    : [{ value: found.median_seconds, color: "var(--line)" }];
  return { parts, mark: found.floor_seconds };
}

function splitFigure(view, contenders, setting) {
  if (!casesIn(view, setting).some(isSplit)) {
    return note("The time cannot be split here: that needs a timed join on one probed device.");
  }
  const most = (run) => Math.max(...raceOf(setting, run).cases
    .flatMap((found) => [found.median_seconds || 0, found.floor_seconds || 0]));
  const row = (name) =>
    [name, ...view.runs.map((run) => timeBar(caseOf(setting, run, name), most(run), splitLook))];
  return [
    element("h3", "Where the time went"),
    swatches([...TIME_PARTS, { label: "the device's floor" }]),
    element("div.panel.wide", barTable({ heads: runHeads(view), rows: contenders.map(row) })),
    note("Waiting counts as transfer up to the time that the join's bytes take at the probed " +
      "rates, and as seeks beyond that. The floor is the least time in which the device could " +
      "have served that join's requests."),
  ];
}

function databasesFigure(view, contenders, setting) {
  const rows = contenders.flatMap((name) => view.runs
    .map((run) => ({ labels: [name, run.title], found: caseOf(setting, run, name) }))
    .filter(({ found }) => found && found.database_version));
  const settings = new Set(rows.map(({ found }) => {
    const all = Object.entries(firstOf(found).settings || {}).map((pair) => pair.join(" = "));
    return `${found.contender}: ${all.join(", ") || "no settings"}.`;
  }));
  return rows.length > 0 && [
    element("h3", "The databases"),
    caseTable(["contender", "device"], rows, ["database", "database_version", "chosen_plan",
      "threads", "threads_used", "memory_bytes", "page_cache_bytes", "peak_rss_bytes",
      "temp_peak_bytes"]),
    [...settings].map(note),
  ];
}

// In the order of the bars.
const SPILLS = [
  { label: "before", key: "spill_before_compression_bytes", color: "var(--device-0-pale)" },
  { label: "after", key: "spill_after_compression_bytes", color: "var(--device-0)" },
];

function spillFigure(view, contenders, setting) {
  const sizesOf = (entry) => SPILLS.map(({ key }) => entry[key] || 0);
  const most = Math.max(...casesIn(view, setting).flatMap(sizesOf));
  if (!(most > 0)) return null;
  const cell = (entry) => entry[SPILLS[0].key] > 0 && sizesOf(entry).map((value, i) =>
    bar({ most, text: format.size(value), parts: [{ value, color: SPILLS[i].color }] }));
  const rows = contenders
    .map((name) => [name, ...view.runs.map((run) => cell(caseOf(setting, run, name) || {}))])
    .filter((row) => row.slice(1).some((drawn) => drawn));
  return [
    element("h3", "Spill before and after compression"),
    swatches(SPILLS),
    element("div.panel.wide", barTable({ heads: runHeads(view), rows })),
  ];
}

function mostTellingSetting(view) {
  const preferring = (settings, has) => {
    const found = settings.filter((setting) => casesIn(view, setting).some(has));
    return found.length > 0 ? found : settings;
  };
  const compressing = preferring(view.settings, (found) => found[SPILLS[0].key]);
  return tellingSettings(view, preferring(compressing, (found) => firstOf(found).trace))[0];
}

// A menu of experiments, and one of settings that names only what tells them apart.
function settingMenus(view, chosen, choose) {
  const { settings } = chosen.experiment;
  const shared = layOut(settings).fixed.split(", ");
  const labels = settings.map(({ label }) =>
    label.split(", ").filter((part) => !shared.includes(part)).join(", ") || label);
  const titles = view.experiments.map(({ title, name }) => title || name);
  return [
    selector("Experiment", titles, view.experiments.indexOf(chosen.experiment),
      (i) => choose(view.experiments[i].settings[0], 0)),
    selector("Setting", labels, settings.indexOf(chosen), (i) => choose(settings[i], 1)),
  ];
}

// `remember` is told of each setting that the reader chooses.
function whySection(view, wanted, remember) {
  if (view.settings.length === 0) return null;
  const menus = element("p.controls");
  const figures = element("div");
  const draw = (setting) => {
    menus.replaceChildren(...settingMenus(view, setting, (chosen, menu) => {
      remember(chosen);
      draw(chosen);
      menus.querySelectorAll("select")[menu].focus();
    }));
    const contenders = byStanding(view, setting);
    const draws =
      [timelineFigure, splitFigure, databasesFigure, spillFigure, traceFigure, phaseFigure];
    figures.replaceChildren(element("div", draws.map((one) => one(view, contenders, setting))));
    releaseCharts();
  };
  draw(wanted || mostTellingSetting(view));
  return element("section", element("h2", "Why"),
    sentencesOf(view).rest.map((sentence) => element("p", sentence)), menus, figures);
}
