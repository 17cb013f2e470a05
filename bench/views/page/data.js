// The runs in the page, and a few of them lined up as a view. Every verdict comes with its run.
/* exported catalog, readRun, runsOfSuite, lineUp, caseOf, firstOf, raceOf */

const catalog = JSON.parse(document.getElementById("index").textContent);
catalog.runs.forEach((line, id) => (line.id = id));

// Tens of megabytes would hold up every tool that walks the document, so many runs are taken out of
// it. A few stay, so that a browser's saved copy of the page still has them.
const MOST_ATTACHED_RUNS = 100;
const runElements = catalog.runs.map(({ id }) => document.getElementById(`run-${id}`));
if (runElements.length > MOST_ATTACHED_RUNS) runElements.forEach((node) => node.remove());

// A run's line in the catalog, with all that the page has on it.
function readRun(line) {
  const run = JSON.parse(runElements[line.id].textContent);
  const [facts] = run.runs || [];
  return { ...facts, ...run, ...line };
}

// The newest first.
function runsOfSuite(suite) {
  const lines = catalog.runs.filter((line) => line.suite === suite);
  return lines.sort((a, b) => (a.date < b.date) - (a.date > b.date));
}

// Gives each setting of any of the runs a race for every run, which is empty if the run lacks it.
function lineUp(runs) {
  const noRace = { verdict: "none", summary: "not run", leaders: [], standings: [], cases: [] };
  const experiments = new Map();
  runs.forEach((run, index) => {
    for (const source of run.experiments) {
      if (!experiments.has(source.name)) {
        experiments.set(source.name, { ...source, contenders: [], settings: [] });
      }
      const experiment = experiments.get(source.name);
      experiment.contenders = [...new Set([...experiment.contenders, ...source.contenders])];
      for (const { label, parameters, runs: [race] } of source.settings) {
        let setting = experiment.settings.find((known) => known.label === label);
        if (!setting) {
          setting = { label, parameters, experiment, races: runs.map(() => noRace) };
          experiment.settings.push(setting);
        }
        setting.races[index] = race;
      }
    }
  });
  return [...experiments.values()];
}

function raceOf(setting, run) {
  return setting.races[run.index];
}

// A contender's times in one setting and run, if the run has the case.
function caseOf(setting, run, contender) {
  return raceOf(setting, run).cases.find((found) => found.contender === contender);
}

// What only a case's first repetition records; empty if it was not timed.
function firstOf(found) {
  return (found && found.first) || {};
}
