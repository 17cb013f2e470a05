// What to show, and the page that follows from it. The address keeps the choice:
// report.html#suite=quick&run=ssd&run=hdd&setting=...&theme=dark.
/* global element, lazilyFolded, selector, assignStyles, releaseCharts, note */
/* global catalog, readRun, runsOfSuite, lineUp, answerSection, doubtsSection, whySection */
/* global claimsSection, overviewSection, devicesSection, experimentSection, predictionSection */
/* global settingKey, sweepOf */

const MOST_RUNS = 3;

const readAddress = () => new URLSearchParams(location.hash.slice(1));

function navigate(change) {
  const address = readAddress();
  change(address);
  location.hash = address;
}

function show(lines) {
  navigate((address) => {
    if (!address.has("suite") || address.get("suite") !== lines[0].suite) address.delete("setting");
    address.set("suite", lines[0].suite);
    address.delete("run");
    lines.forEach(({ title }) => address.append("run", title));
  });
  scrollTo(0, 0);
}

// Only the address changes, since the section has drawn itself.
function rememberSetting(view, setting) {
  const address = readAddress();
  address.set("suite", view.suite);
  address.set("setting", settingKey(setting));
  history.replaceState(null, "", `#${address}`);
}

// A suite's newest run on each of the devices of `shown`, or else its newest of all.
function counterparts(suite, shown) {
  const lines = runsOfSuite(suite);
  const found = shown.map(({ device }) => lines.find((line) => line.device === device));
  const known = [...new Set(found.filter((line) => line))];
  return known.length > 0 ? known : lines.slice(0, 1);
}

function chosenLines(address) {
  const opening = catalog.opening.map((id) => catalog.runs[id]);
  if (opening.length === 0) return [];
  const suite = address.get("suite") || opening[0].suite;
  const lines = runsOfSuite(suite);
  const named = address.getAll("run").flatMap((title) => lines.filter((l) => l.title === title));
  if (named.length > 0) return [...new Set(named)].slice(0, MOST_RUNS);
  return lines.length === 0 || suite === opening[0].suite ? opening : counterparts(suite, opening);
}

function viewOf(lines) {
  const runs = lines.map((line, index) => ({ ...readRun(line), index }));
  const experiments = lineUp(runs);
  const groups = experiments.map((experiment) => [...new Set(
    [...sweepOf(experiment).items.map(({ series }) => series), ...experiment.contenders])]);
  return {
    suite: lines[0].suite,
    runs,
    experiments,
    settings: experiments.flatMap(({ settings }) => settings),
    styleOf: assignStyles(groups),
    uniqueStyleOf: assignStyles([groups.flat()]),
  };
}

function pickers(shown) {
  const { suite } = shown[0];
  const suites = [...new Set(catalog.runs.map((line) => line.suite))].filter((name) => name).sort();
  const lines = runsOfSuite(suite);
  // A menu leaves out the runs that the others show, so that every step through it is a change.
  const runMenu = (title, place) => {
    const free = lines.filter((line) => line === shown[place] || !shown.includes(line));
    const choices = place === 0 ? free : [undefined, ...free];
    return selector(title, choices.map((line) => (line ? line.title : "nothing")),
      choices.indexOf(shown[place]),
      (i) => show(Object.assign([...shown], { [place]: choices[i] }).filter((line) => line)));
  };
  const places = lines.length > 1 ? Math.min(shown.length + 1, lines.length) : 0;
  return [
    suites.length > 1 &&
      selector("Suite", suites, suites.indexOf(suite), (i) => show(counterparts(suites[i], shown))),
    [suites.length > 1 ? "on" : "Show", "against", "and"].slice(0, places).map(runMenu),
  ];
}

function detailsSection(view) {
  return element("section", element("h2", "Every setting"),
    view.runs.length > 2 && view.runs.map(({ conclusion }) =>
      element("p", [...conclusion.choices, ...conclusion.exceptions].join(" "))),
    view.runs[0].claim && element("p.claim", `Expected: ${view.runs[0].claim}`),
    view.runs.flatMap(({ conclusion }) => conclusion.controls).map(note),
    view.experiments.map((experiment) => experimentSection(view, experiment)),
    predictionSection(view));
}

// Whatever the address asks for that the page does not show.
function missingNotice(address, view) {
  const shown = {
    suite: [view.suite],
    run: view.runs.map(({ title }) => title),
    setting: view.settings.map(settingKey),
  };
  const missing = Object.entries(shown).flatMap(([key, names]) =>
    address.getAll(key).filter((name) => !names.includes(name)).map((name) => `${key} “${name}”`));
  return missing.length > 0 &&
    element("p.doubts", `The address asks for the ${missing.join(" and the ")}, which this page ` +
      `cannot show. It shows ${view.suite} on ${shown.run.join(" and ")}.`);
}

function sections(lines, address) {
  const probes = catalog.runs.filter(({ suite }) => !suite);
  if (lines.length === 0) {
    return [element("h1", "These files hold no joins"), devicesSection(probes.map(readRun))];
  }
  const view = viewOf(lines);
  const setting = view.settings.find((each) => settingKey(each) === address.get("setting"));
  return [missingNotice(address, view), answerSection(view), doubtsSection(view),
    whySection(view, setting, (chosen) => rememberSetting(view, chosen)), claimsSection(view),
    overviewSection(view, show), detailsSection(view),
    element("h2", "Devices"), devicesSection(view.runs),
    probes.length > 0 && lazilyFolded(`Probe files (${probes.length})`,
      () => devicesSection(probes.map(readRun)))];
}

function fill(id, children) {
  document.getElementById(id).replaceChildren(...element("div", children).childNodes);
}

function drawPage() {
  const address = readAddress();
  const prefersDark = matchMedia("(prefers-color-scheme: dark)").matches;
  document.documentElement.dataset.theme = address.get("theme") || (prefersDark ? "dark" : "light");
  const lines = chosenLines(address);
  const menus = () => [...document.querySelectorAll("#pickers select")];
  const focused = menus().indexOf(document.activeElement);
  fill("pickers", lines.length > 0 && pickers(lines));
  if (menus()[focused]) menus()[focused].focus();
  fill("main", sections(lines, address));
  releaseCharts();
}

document.addEventListener("DOMContentLoaded", () => {
  document.getElementById("theme").addEventListener("click", () => {
    const other = document.documentElement.dataset.theme === "dark" ? "light" : "dark";
    navigate((address) => address.set("theme", other));
  });
  addEventListener("hashchange", drawPage);
  drawPage();
});
