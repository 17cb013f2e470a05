// One setting's race, as the parts of the page draw and name it.
/* global element, format, bar, caseOf, raceOf */
/* exported runHeads, untimedText, caveatsOf, timeBar, slowestOf, leadersDiffer */
/* exported byStanding, isAuto */

function runHeads(view) {
  return view.runs.map((run) => element(`span.device-${run.index}`, run.title));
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
    found.time_outs && "stopped at its time limit",
    found.fastest_beside_seconds && "timed while the device had another speed than the fastest met",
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
  const text = (found.median_is_lower_bound ? "over " : "") + format.time(found.median_seconds) +
    (caveats.length > 0 ? "*" : "");
  const drawn = bar({ most, text, ...look(found) });
  drawn.title = caveats.join(", ");
  return drawn;
}

// Only to choose what to show first. It is no verdict.
function leadersDiffer({ races }) {
  const led = races.filter(({ verdict }) => ["winner", "level", "undecided"].includes(verdict));
  return led.some((a) => led.some((b) => !a.leaders.some((name) => b.leaders.includes(name))));
}

function isAuto(contender) {
  return contender.split(" ")[0] === "auto";
}

// The contenders that a setting has, by their best place on any device.
function byStanding(view, setting) {
  const lists = view.runs.map((run) => raceOf(setting, run).standings);
  const place = (name) =>
    Math.min(...lists.map((list) => list.indexOf(name)).filter((i) => i >= 0));
  return [...new Set(lists.flat())].sort((a, b) => isAuto(a) - isAuto(b) || place(a) - place(b));
}
