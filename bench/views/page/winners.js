// The map of winners: a row for each device and slice, a column for each value of the sweep.
/* global element, raceOf, layOut */
/* exported winnersMap */

function formulaChoice(race) {
  const pages = (found) => found.paper_pages;
  const priced = race.cases.filter(pages);
  if (priced.length < 2) return null;
  const least = Math.min(...priced.map(pages));
  const cheapest = priced.filter((found) => pages(found) === least);
  return element("small", `formula: ${cheapest.map(({ contender }) => contender).join(" = ")}`);
}

function winnerCell(view, setting, run, withFormula) {
  if (!setting) return element("td");
  const race = raceOf(setting, run);
  const cell = element(`td.${race.verdict}`, race.summary, withFormula && formulaChoice(race));
  if (race.leaders.length > 0) {
    cell.style.setProperty("--tint", view.styleOf(race.leaders[0]).borderColor);
  }
  return cell;
}

function winnersMap(view, experiment) {
  if (experiment.contenders.length < 2) return null;
  const sweep = layOut(experiment.settings, (experiment.figure || {}).x);
  const withFormula = "y_parameter" in (experiment.figure || {});
  const row = (run, { label, items }) => {
    const cells = sweep.columns.map((column) => {
      const setting = items.find((item) => item.column === column);
      return winnerCell(view, setting, run, withFormula);
    });
    return element("tr", element("th", label ? `${run.title}, ${label}` : run.title), cells);
  };
  const titles = [sweep.x ? `Winner by ${sweep.x}` : "Winner", ...sweep.columns];
  const table = element("table.map",
    element("thead", element("tr", titles.map((title) => element("th", title)))),
    view.runs.map((run) => element("tbody", sweep.slices.map((slice) => row(run, slice)))));
  table.style.minWidth = `${120 + 110 * sweep.columns.length}px`;
  return element("div.scroll", table);
}
