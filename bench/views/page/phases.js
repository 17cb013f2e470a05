// The phases of one setting's joins.
/* global element, folded, numberTable, format, barTable, swatches, bar, fillColor */
/* global caseOf, entryOf, runHeads, requestCells, REQUEST_TITLES */
/* exported phaseFigure */

function phaseRow(run, contender, phase) {
  const { request_bytes: sizes = {}, seek_bytes: seeks = {}, latency_seconds: waits = {} } = phase;
  return [run.title, contender, phase.name, format.seconds(phase.seconds),
    format.seconds(phase.cpu_seconds), format.seconds(phase.io_wait_seconds),
    ...requestCells(phase), format.size(sizes.p50), format.size(seeks.p50),
    format.seconds(waits.p99), format.number(phase.mean_depth)];
}

function phaseFigure(view, contenders, setting) {
  const phasesOf = (run, name) => entryOf(caseOf(setting, run, name)).phases || [];
  const all = view.runs.flatMap((run) => contenders.flatMap((name) => phasesOf(run, name)));
  if (all.length === 0) return null;
  const names = [...new Set(all.map(({ name }) => name))];
  const total = (phases) => phases.reduce((sum, { seconds }) => sum + seconds, 0);
  const cell = (run, contender) => {
    const phases = phasesOf(run, contender);
    return phases.length > 0 && bar({
      most: Math.max(...contenders.map((name) => total(phasesOf(run, name)))),
      text: format.time(total(phases)),
      parts: phases.map(({ name, seconds }) => ({
        value: seconds,
        color: fillColor(names.indexOf(name)),
        tip: `${name}: ${format.seconds(seconds)}`,
      })),
    });
  };
  const rows = contenders.map((name) => [name, ...view.runs.map((run) => cell(run, name))]);
  const numbers = view.runs.flatMap((run) => contenders.flatMap((name) =>
    phasesOf(run, name).map((phase) => phaseRow(run, name, phase))));
  const titles = ["Device", "Algorithm", "Phase", "Time", "CPU", "I/O wait", ...REQUEST_TITLES,
    "Median request", "Median seek", "Latency, p99", "Depth"];
  return folded("The phases of each join's first repetition",
    swatches(names.map((label, i) => ({ label, color: fillColor(i) }))),
    element("div.panel.wide", barTable({ heads: runHeads(view), rows })),
    numberTable(titles, numbers, 3));
}
