// The map of winners: a row for each device and slice, a column for each value of the sweep.
/* global element, note, format, entryOf */
/* exported winnersMap */

function verdictText({ verdict, leaders, margin }) {
  const names = leaders.length > 3 ? `${leaders.length} algorithms` : leaders.join(" ≈ ");
  const lead = margin ? `by ${format.ratio(margin)}` : "no rival finished";
  const texts = {
    winner: [names, lead],
    tie: [names, "within noise"],
    untested: [`${names}?`, margin ? `${lead}, run once` : "run once"],
    unopposed: [names, "no rival timed"],
    cached: ["", "a cache decided"],
    none: ["", "nothing timed"],
  };
  return texts[verdict];
}

function formulaChoice(race, run) {
  const pages = (found) => entryOf(run, found).paper_pages;
  const priced = race.cases.filter(pages);
  if (priced.length < 2) return null;
  const least = Math.min(...priced.map(pages));
  const cheapest = priced.filter((found) => pages(found) === least);
  return element("small", `formula: ${cheapest.map(({ contender }) => contender).join(" = ")}`);
}

function winnerCell(view, setting, run, withFormula) {
  if (!setting) return element("td");
  const race = setting.runs[run.index];
  const [names, remark] = verdictText(race);
  const cell = element(`td.${race.verdict}`, names, setting.winner_changes && " ⇄",
    element("small", remark), withFormula && formulaChoice(race, run));
  if (names) {
    cell.style.setProperty("--tint", view.styleOf(race.leaders[0]).borderColor);
  }
  cell.title = setting.change || race.summary;
  return cell;
}

function winnersMap(view, experiment, sweep) {
  if (experiment.contenders.length < 2) return null;
  const withFormula = "y_parameter" in (experiment.figure || {});
  const row = (run, { label, settings }) => {
    const cells = sweep.columns.map((column) => {
      const setting = settings.find((candidate) => sweep.column(candidate) === column);
      return winnerCell(view, setting, run, withFormula);
    });
    return element("tr", element("th", label ? `${run.title}, ${label}` : run.title), cells);
  };
  const titles = [sweep.x ? `Winner by ${sweep.x}` : "Winner", ...sweep.columns];
  const table = element("table.map",
    element("thead", element("tr", titles.map((title) => element("th", title)))),
    view.runs.map((run) => element("tbody", sweep.slices.map((slice) => row(run, slice)))));
  table.style.minWidth = `${170 + 95 * sweep.columns.length}px`;
  const changes = experiment.settings.some((setting) => setting.winner_changes);
  return [element("div.scroll", table), changes && note("⇄ The winner changes between devices.")];
}
