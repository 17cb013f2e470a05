// Why one setting came out as it did: where the time went, and where on the disk the requests fell.
/* global element, note, selector, format, barTable, swatches, releaseCharts, caseOf, entryOf */
/* global runHeads, timeBar, byStanding, settingTitle, tellingSettings */
/* global traceFigure, phaseFigure, timelineFigure, raceOf, sentencesOf, bar */
/* exported whySection */

// In the order of an entry's `parts`.
const TIME_PARTS = [
  { label: "waiting for transfers", color: "var(--series-5)" },
  { label: "waiting for seeks and latency", color: "var(--series-4)" },
  { label: "processor", color: "var(--series-2)" },
];

function entriesOf(view, setting) {
  return view.runs.flatMap((run) => raceOf(setting, run).cases.map(entryOf));
}

function splitLook({ entry, median_seconds: seconds }) {
  const mark = entry.floor_seconds;
  if (!entry.parts) return { parts: [{ value: seconds, color: "var(--line)" }], mark };
  const parts = TIME_PARTS.map(({ label, color }, i) => (
    { value: entry.parts[i], color, tip: `${label}: ${format.seconds(entry.parts[i])}` }));
  return { parts, mark };
}

function splitFigure(view, contenders, setting) {
  const entries = entriesOf(view, setting);
  if (!entries.some(({ parts }) => parts)) {
    return note("The time cannot be split here: that needs a timed join on one probed device.");
  }
  const most = (run) => Math.max(...raceOf(setting, run).cases
    .flatMap((found) => [found.median_seconds || 0, entryOf(found).floor_seconds || 0]));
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

// In the order of the bars.
const SPILLS = [
  { label: "before", key: "spill_before_compression_bytes", color: "var(--device-0-pale)" },
  { label: "after", key: "spill_after_compression_bytes", color: "var(--device-0)" },
];

function spillFigure(view, contenders, setting) {
  const sizesOf = (entry) => SPILLS.map(({ key }) => entry[key] || 0);
  const most = Math.max(...entriesOf(view, setting).flatMap(sizesOf));
  if (!(most > 0)) return null;
  const cell = (entry) => entry[SPILLS[0].key] > 0 && sizesOf(entry).map((value, i) =>
    bar({ most, text: format.size(value), parts: [{ value, color: SPILLS[i].color }] }));
  const rows = contenders
    .map((name) => [name, ...view.runs.map((run) => cell(entryOf(caseOf(setting, run, name))))])
    .filter((row) => row.slice(1).some((drawn) => drawn));
  return [
    element("h3", "Spill before and after compression"),
    swatches(SPILLS),
    element("div.panel.wide", barTable({ heads: runHeads(view), rows })),
  ];
}

function whySection(view) {
  if (view.settings.length === 0) return null;
  const isTraced = (setting) => entriesOf(view, setting).some(({ trace }) => trace);
  const compresses = (setting) => entriesOf(view, setting).some((entry) => entry[SPILLS[0].key]);
  const preferring = (settings, has) => (settings.some(has) ? settings.filter(has) : settings);
  const richest = preferring(preferring(view.settings, compresses), isTraced);
  const [first] = tellingSettings(view, richest);
  const figures = element("div");
  const draw = (choice) => {
    const setting = view.settings[choice];
    const contenders = byStanding(view, setting);
    const draws = [timelineFigure, splitFigure, spillFigure, traceFigure, phaseFigure];
    figures.replaceChildren(element("div", draws.map((one) => one(view, contenders, setting))));
    releaseCharts();
  };
  draw(view.settings.indexOf(first));
  const labels = view.settings.map((setting) =>
    settingTitle(setting) + (isTraced(setting) ? " (traced)" : ""));
  return element("section", element("h2", "Why"),
    sentencesOf(view).rest.map((sentence) => element("p", sentence)),
    element("p", selector("Setting", labels, view.settings.indexOf(first), draw)), figures);
}
