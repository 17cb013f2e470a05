// The first screen: the sentences that `run` ends with, and one picture.
/* global element, note, folded, barTable, caseOf, raceOf, catalog, isAuto */
/* global runHeads, timeBar, slowestOf, leadersDiffer, byStanding, caveatsOf */
/* exported answerSection, doubtsSection, tellingSettings, sentencesOf */

const MOST_SENTENCES = 6;
const MOST_PICTURED_SETTINGS = 4;
const MOST_PICTURED_CONTENDERS = 5;

// What `compare` says of two runs. The page has that only among a suite's newest runs.
function pairOf(a, b) {
  return catalog.pairs[`${Math.min(a.id, b.id)} ${Math.max(a.id, b.id)}`];
}

// As in `compare`, each run is held against the one with the fastest device.
function pairsOf({ runs }) {
  const pairsWith = (run) => runs.filter((other) => other !== run).map((b) => pairOf(run, b));
  const isBaseline = (run) => pairsWith(run).every((pair) => pair && pair.baseline === run.id);
  const baseline = runs.find(isBaseline);
  return baseline ? pairsWith(baseline) : [];
}

// All that the runs come to: `answer` for the first screen, and the `rest`.
function sentencesOf(view) {
  const all = (key) => view.runs.flatMap(({ conclusion }) => conclusion[key]);
  const pairs = pairsOf(view);
  const isAlone = view.runs.length === 1;
  const speeds = pairs.length > 0 ? pairs.flatMap((pair) => pair.speeds) :
    ["This page has too many runs to compare these. A report of just their files does."];
  const whole = isAlone ? view.runs[0].conclusion : pairs.length === 1 && pairs[0];
  const summary = whole ? whole.summary : [...speeds, ...new Set(all("changes")), ...all("gists")];
  return {
    answer: summary.slice(0, MOST_SENTENCES),
    rest: [...summary.slice(MOST_SENTENCES), ...(isAlone ? [] : all("limits"))],
  };
}

// Each next one is the setting that says most: its leaders differ between the devices, or have not
// been seen yet.
function tellingSettings({ settings }) {
  const chosen = [];
  const leadersOf = ({ races }) => races.map(({ leaders }) => leaders[0]).join();
  const interest = (setting) =>
    16 * setting.races.every(({ leaders }) => leaders.length > 0) +
    4 * !chosen.some((known) => leadersOf(known) === leadersOf(setting)) +
    2 * leadersDiffer(setting) +
    setting.races.some(({ verdict }) => verdict === "winner") +
    !chosen.some(({ experiment }) => experiment === setting.experiment);
  const left = [...settings];
  while (left.length > 0 && chosen.length < MOST_PICTURED_SETTINGS) {
    const interests = left.map(interest);
    chosen.push(...left.splice(interests.indexOf(Math.max(...interests)), 1));
  }
  return chosen;
}

function picturedContenders(view, setting) {
  const ranked = byStanding(view, setting);
  const rivals = ranked.filter((name) => !isAuto(name));
  return (rivals.length > 0 ? rivals : ranked).slice(0, MOST_PICTURED_CONTENDERS);
}

function racePanel(view, setting) {
  const contenders = picturedContenders(view, setting);
  const cell = (run, name) => {
    const { verdict, leaders } = raceOf(setting, run);
    const strong = leaders.includes(name) && verdict !== "cached";
    const color = `var(--device-${run.index}${strong ? "" : "-pale"})`;
    return timeBar(caseOf(setting, run, name), slowestOf(setting, run, contenders), (found) => ({
      parts: [{ value: found.median_seconds, color }],
      low: found.low_seconds,
      high: found.high_seconds,
      strong,
    }));
  };
  const { experiment, label } = setting;
  return element("div.panel",
    element("h4", `${label || experiment.name} `,
      element("small", experiment.title || experiment.name)),
    barTable({
      heads: runHeads(view),
      rows: contenders.map((name) => [name, ...view.runs.map((run) => cell(run, name))]),
      feet: view.runs.map((run) => raceOf(setting, run).summary),
    }));
}

function pictureCaption(view, shown) {
  const pictured = shown.flatMap((setting) => picturedContenders(view, setting)
    .flatMap((name) => view.runs.map((run) => caseOf(setting, run, name) || {})));
  const caveats = [...new Set(pictured.flatMap(caveatsOf))];
  const databases = new Set(pictured.filter((found) => found.database_version)
    .map((found) => `${found.database} ${found.database_version}`));
  const provenances = [...new Set(view.runs.map(({ provenance }) => provenance))];
  const isCut = shown.some((setting) =>
    byStanding(view, setting).filter((name) => !isAuto(name)).length > MOST_PICTURED_CONTENDERS);
  return note([
    `Median times (${provenances.join(" and ")}) with their intervals; shorter is faster.`,
    "Each column has its own scale, and its leaders are in full colour.",
    "A margin is taken round by round, so it can differ from the ratio of two medians.",
    shown.length < view.settings.length &&
      `These are ${shown.length} of the ${view.settings.length} settings.`,
    isCut && `Each has only its first ${MOST_PICTURED_CONTENDERS} joins.`,
    provenances.includes("emulated") && "An emulated drive imitates the timing of a real one.",
    databases.size > 0 && `The databases are ${[...databases].join(", ")}.`,
    caveats.length > 0 && `* In some repetition: ${caveats.join(", or ")}.`,
  ].filter((part) => part).join(" "));
}

function answerSection(view) {
  const telling = tellingSettings(view);
  const shown = view.settings.filter((setting) => telling.includes(setting));
  const dates = [...new Set(view.runs.map(({ date }) => date.slice(0, 10)))];
  const [{ scale }] = view.runs;
  const about = `${view.suite}${scale === 1 ? "" : ` at --scale ${scale}`}, ${dates.join(" and ")}`;
  return element("section.answer", element("h1", "Which join wins? ", element("small", about)),
    sentencesOf(view).answer.map((sentence) => element("p.lead", sentence)),
    shown.length === 0 ? note("This run holds no joins.") : element("figure",
      element("div.races", shown.map((setting) => racePanel(view, setting))),
      element("figcaption", pictureCaption(view, shown))));
}

// Whether the answer would mislead a reader who left the doubts unread.
function isGrave({ runs, settings }) {
  const cases = settings.flatMap(({ races }) => races.flatMap((race) => race.cases));
  return runs.some(({ fingerprint }) => fingerprint !== runs[0].fingerprint) ||
    cases.some(({ status }) => ["failed", "wrong_answer"].includes(status));
}

function doubtsSection(view) {
  const own = view.runs.flatMap(({ conclusion }) => conclusion.doubts);
  const doubts = [...new Set([...own, ...pairsOf(view).flatMap((pair) => pair.doubts)])];
  if (doubts.length === 0) return null;
  const box = folded(`${doubts.length} ${doubts.length === 1 ? "reason" : "reasons"} for doubt`,
    element("ul", doubts.map((doubt) => element("li", doubt))));
  box.className = "doubts";
  box.open = isGrave(view);
  return box;
}
