// The phases of one setting's joins.
/* global element, folded, numberTable, format, barTable, swatches, bar, fillColor */
/* global caseOf, firstOf, runHeads, note */
/* exported phaseFigure */

const PHASE_COLUMNS = [
  ["time", (phase) => format.seconds(phase.seconds)],
  ["CPU", (phase) => format.seconds(phase.cpu_seconds)],
  ["I/O wait", (phase) => format.seconds(phase.io_wait_seconds)],
  ["read", (phase) => format.size(phase.read_bytes)],
  ["written", (phase) => format.size(phase.write_bytes)],
  ["sequential requests", (phase) => format.number(phase.sequential_requests)],
  ["skips", (phase) => format.number(phase.skip_requests)],
  ["random", (phase) => format.number(phase.random_requests)],
  ["median request", ({ request_bytes: sizes = {} }) => format.size(sizes.p50)],
  ["median seek", ({ seek_bytes: seeks = {} }) => format.size(seeks.p50)],
  ["latency, p99", ({ latency_seconds: waits = {} }) => format.seconds(waits.p99)],
  ["depth", (phase) => format.number(phase.mean_depth)],
];

function phaseTable(run, contender, found) {
  const { phases = [] } = firstOf(found);
  const threads = found && `${found.threads} ${found.threads === 1 ? "thread" : "threads"}`;
  return phases.length > 0 && [
    element("h4.figure", `${contender} on ${run.title}, with ${threads}`),
    numberTable(["phase", ...PHASE_COLUMNS.map(([title]) => title)],
      phases.map((phase) => [phase.name, ...PHASE_COLUMNS.map(([, text]) => text(phase))]), 1),
  ];
}

function phaseFigure(view, contenders, setting) {
  const phasesOf = (run, name) => firstOf(caseOf(setting, run, name)).phases || [];
  const all = view.runs.flatMap((run) => contenders.flatMap((name) => phasesOf(run, name)));
  if (all.length === 0) return null;
  const names = [...new Set(all.map(({ name }) => name))];
  const seconds = (run, name) => firstOf(caseOf(setting, run, name)).seconds || 0;
  const cell = (run, contender) => {
    const phases = phasesOf(run, contender);
    return phases.length > 0 && bar({
      most: Math.max(...contenders.map((name) => seconds(run, name))),
      text: format.time(seconds(run, contender)),
      parts: phases.map(({ name, seconds: value }) => (
        { value, color: fillColor(names.indexOf(name)),
          tip: `${name}: ${format.seconds(value)}` })),
    });
  };
  const rows = contenders.map((name) => [name, ...view.runs.map((run) => cell(run, name))]);
  return folded("The phases of each join's first repetition",
    swatches(names.map((label, i) => ({ label, color: fillColor(i) }))),
    element("div.panel.wide", barTable({ heads: runHeads(view), rows })),
    note("CPU time and I/O wait are summed over the threads, so each can exceed a phase's time."),
    view.runs.map((run) =>
      contenders.map((name) => phaseTable(run, name, caseOf(setting, run, name)))));
}
