// The workload's claims, and whether each held on each device.
/* global element, note, folded, numberTable */
/* exported claimsSection */

const STANDINGS = new Map([
  ["holds", ["holds", "✓"]],
  ["fails", ["fails", "✗"]],
  ["not shown", ["unshown", "?"]],
]);

function standingChip(run, judged) {
  const [verdict] = judged ? judged.verdicts : [{ standing: "not shown", summary: "not tested" }];
  const [look, sign] = STANDINGS.get(verdict.standing);
  const summary = element("b", `${sign} ${verdict.summary}`);
  return element(`span.chip.${look}`, summary, ` on ${run.title}`);
}

function claimItem(view, claim) {
  const isSame = (other) => other.experiment === claim.experiment && other.says === claim.says;
  const judgedIn = (run) => run.claims.find(isSame);
  const evidence = view.runs.filter(judgedIn).flatMap((run) =>
    judgedIn(run).verdicts[0].evidence.map((each) =>
      [run.title, each.pair, each.standing, each.figures, each.no_gain ? "no gain" : each.reason]));
  const notes = new Set(view.runs.filter(judgedIn).flatMap((run) => judgedIn(run).notes));
  const { title = claim.experiment } =
    view.experiments.find(({ name }) => name === claim.experiment) || {};
  return element("li",
    element("p", element("b", `${title}: `), claim.says),
    element("div.chips", view.runs.map((run) => standingChip(run, judgedIn(run)))),
    [...notes].map(note),
    folded("The evidence", note(`The test: ${claim.test}.`),
      claim.premises.map((premise) => note(`Premise: ${premise}`)),
      claim.published && note(`Published: ${claim.published}`),
      numberTable(["Device", "Comparison", "Verdict", "Figures", "Remark"], evidence, 5)));
}

function claimsSection(view) {
  const claims = new Map(view.runs.flatMap((run) => run.claims)
    .map((claim) => [`${claim.experiment}/${claim.says}`, claim]));
  if (claims.size === 0) return null;
  return element("section", element("h2", "Claims"),
    note("What the suite set out to test. “Not shown” means that the evidence is too weak, or " +
      "that a premise is unmet."),
    element("ul.claims", [...claims.values()].map((claim) => claimItem(view, claim))));
}
