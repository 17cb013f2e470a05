// When each join of a batch ran.
/* global element, note, format, bar, barTable, fillColor, caseOf, firstOf, runHeads */
/* exported timelineFigure, joinLabel */

function joinLabel(join, index) {
  return `${index + 1}. ${join.chosen_algorithm || join.algorithm}`;
}

function joinBars({ joins, finish_seconds: finishes }, most) {
  return joins && finishes && joins.map((join, i) => bar({
    most,
    text: format.time(finishes[i]),
    parts: [
      { value: join.start_seconds, color: "transparent" },
      {
        value: finishes[i] - join.start_seconds,
        color: fillColor(i),
        tip: `${joinLabel(join, i)} in ${format.size(join.memory_bytes)}`,
      },
    ],
  }));
}

function timelineFigure(view, contenders, setting) {
  const entry = (run, name) => firstOf(caseOf(setting, run, name));
  const most = (run) =>
    Math.max(...contenders.flatMap((name) => entry(run, name).finish_seconds || []));
  const rows = contenders
    .map((name) => [name, ...view.runs.map((run) => joinBars(entry(run, name), most(run)))])
    .filter((row) => row.slice(1).some((drawn) => drawn));
  return rows.length > 0 && [
    element("h3", "When each join ran"),
    element("div.panel.wide", barTable({ heads: runHeads(view), rows })),
    note("Each bar is one join of the batch's first repetition, in the workload's order. Its " +
      "figure is the time from the start of the batch until that join ended."),
  ];
}
