// What can be said of two runs together. The page holds `compare`'s own conclusion for the pairs
// among a suite's newest runs. Any other pair gets its medians and its differences, and no verdict.
/* global catalog, format, entryOf, raceOf */
/* exported pairConclusion */

function casesOf(view, run) {
  const cases = view.settings.flatMap((setting) => raceOf(setting, run).cases);
  return new Map(cases.map((found) => [found.name, found]));
}

// The cases that two runs both timed on their devices, with inputs and answers of the same size.
function sharedCases(view, first, second) {
  const isSlow = (run) => run.device_state === "sustained";
  const isOneDevice = first.label === second.label && first.machine === second.machine;
  if (isOneDevice && isSlow(first) !== isSlow(second)) return [];
  const others = casesOf(view, second);
  const pairs = [...casesOf(view, first)].map(([name, found]) => [found, others.get(name)]);
  return pairs.filter((pair) => {
    const [a, b] = pair.map(entryOf);
    return pair.every((found) => found && found.entry && !found.entry.hides_device) &&
      a.input_bytes === b.input_bytes && a.rows_out === b.rows_out;
  });
}

function medianSpeeds(runs, cases) {
  if (cases.length === 0) return [];
  const logs = cases.map(([a, b]) => Math.log(b.median_seconds / a.median_seconds));
  logs.sort((a, b) => a - b);
  const middle = (logs[Math.floor((logs.length - 1) / 2)] + logs[Math.floor(logs.length / 2)]) / 2;
  const [fast, slow] = middle >= 0 ? runs : [...runs].reverse();
  const ratios = logs.map((log) => Math.exp(middle >= 0 ? log : -log));
  const range = `${format.ratio(Math.min(...ratios))} to ${format.ratio(Math.max(...ratios))}`;
  return [`The typical join takes ${format.ratio(Math.exp(Math.abs(middle)))} as long on ` +
    `${slow.title} as on ${fast.title} (from ${range}, by medians, and not tested for noise).`];
}

function differences([a, b], cases) {
  const facts = { workloads: "fingerprint", builds: "build", engines: "engine" };
  const sentences = Object.entries(facts)
    .filter(([, key]) => a[key] !== b[key])
    .map(([what, key]) => `The ${what} differ: ${a.title} has ${a[key]} and ${b.title} ${b[key]}.`);
  if (cases.some((pair) => pair[0].entry.threads !== pair[1].entry.threads)) {
    sentences.push(`${a.title} and ${b.title} ran the same joins on different counts of threads.`);
  }
  if (a.context.engine.registered_buffers !== b.context.engine.registered_buffers) {
    sentences.push(`Only one of ${a.title} and ${b.title} registered all its buffers (see ` +
      "ulimit -l), which matters where the device was not the limit.");
  }
  return sentences;
}

function pairConclusion(view, a, b) {
  const judged = catalog.pairs[`${Math.min(a.id, b.id)} ${Math.max(a.id, b.id)}`];
  if (judged) return judged;
  const cases = sharedCases(view, a, b);
  return { speeds: medianSpeeds([a, b], cases), doubts: differences([a, b], cases) };
}
