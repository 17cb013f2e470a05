// One setting's race, as the parts of the page draw and name it.
/* global element, format, bar, caseOf, raceOf */
/* exported runHeads, untimedText, caveatsOf, timeBar, slowestOf, verdictText, leadersDiffer */
/* exported byStanding, settingTitle, isAuto */

function runHeads(view) {
  return view.runs.map((run) => element(`span.device-${run.index}`, run.title));
}

function settingTitle({ experiment, label }) {
  return [experiment.title || experiment.name, label].filter((part) => part).join(": ");
}

function untimedText(found) {
  if (!found) return "not run";
  if (found.status === "timed_out" && found.time_limit_seconds) {
    return `stopped at ${format.seconds(found.time_limit_seconds)}`;
  }
  if (found.status === "skipped" && found.predicted_seconds) {
    return `skipped; predicted ${format.seconds(found.predicted_seconds)}`;
  }
  return found.status.replace("_", " ");
}

// Why a time may not be the device's own.
function caveatsOf(found) {
  return [
    found.disturbed && "disturbed by other I/O",
    found.stalled && "stalled",
    found.cache_served && "served by a cache",
  ].filter((caveat) => caveat);
}

// With the top of its interval.
function slowestOf(setting, run, contenders) {
  const cases = contenders.map((name) => caseOf(setting, run, name) || {});
  return Math.max(...cases.map((found) => found.high_seconds || found.median_seconds || 0));
}

// `look` adds to or replaces what the bar would have had.
function timeBar(found, most, look) {
  if (!found || found.status !== "timed") return element("span.untimed", untimedText(found));
  const caveats = caveatsOf(found);
  const text = format.time(found.median_seconds) + (caveats.length > 0 ? "*" : "");
  const drawn = bar({ most, text, ...look(found) });
  drawn.title = caveats.join(", ");
  return drawn;
}

// Who leads, and how firmly.
function verdictText({ verdict, leaders, margin }) {
  const names = leaders.length > 3 ? `${leaders.length} algorithms` : leaders.join(", ");
  const lead = margin ? `by ${format.ratio(margin)}` : "as no rival finished";
  const texts = {
    winner: [names, `wins ${lead}`],
    level: [names, "level"],
    undecided: [names, "undecided"],
    untested: [names, "led, but ran once"],
    unopposed: [names, "no rival timed"],
    cached: ["", "a cache decided"],
    none: ["", "nothing timed"],
  };
  return texts[verdict];
}

// Only to choose what to show first. It is no verdict.
function leadersDiffer({ races }) {
  const led = races.filter(({ verdict }) => ["winner", "level", "undecided"].includes(verdict));
  return led.some((a) => led.some((b) => !a.leaders.some((name) => b.leaders.includes(name))));
}

function isAuto(contender) {
  return contender.split(" ")[0] === "auto";
}

// The contenders that a setting has, those that come closest to a lead on any device first.
// `auto` repeats one of the others, and comes last.
function byStanding(view, setting) {
  const standing = (name) => Math.min(...view.runs.map((run) => {
    const { cases, leaders } = raceOf(setting, run);
    if (leaders.includes(name)) return -1 / (1 + leaders.indexOf(name));
    const best = Math.min(...cases.map((found) => found.median_seconds || Infinity));
    return (caseOf(setting, run, name) || {}).median_seconds / best || Number.MAX_VALUE;
  }));
  return setting.experiment.contenders
    .filter((name) => view.runs.some((run) => caseOf(setting, run, name)))
    .sort((a, b) => isAuto(a) - isAuto(b) || standing(a) - standing(b));
}
