// The cost model against the clock.
/* global element, note, panel, panels, format, legend, plot, themeColor, valueAxis, caseOf */
/* exported predictionSection */

function predictionDatasets(view, run) {
  const points = new Map();
  for (const { name, contenders, settings } of view.experiments) {
    for (const contender of contenders) {
      for (const setting of settings) {
        const { median_seconds: x, predicted_seconds: y } = caseOf(setting, run, contender) || {};
        if (!(x > 0 && y > 0)) continue;
        const tip = `${contender}, ${name}, ${setting.label}: predicted ${format.seconds(y)}, ` +
          `took ${format.seconds(x)}`;
        points.set(contender, [...(points.get(contender) || []), { x, y, tip }]);
      }
    }
  }
  return [...points].map(([label, data]) => ({ label, data, ...view.uniqueStyleOf(label) }));
}

function predictionChart(run, datasets) {
  const values = datasets.flatMap(({ data }) => data.flatMap(({ x, y }) => [x, y]));
  const x = valueAxis(`${run.provenance} time`, values, format.seconds, true);
  const y = valueAxis("predicted time", values, format.seconds, true);
  const diagonal = {
    data: [x.min, x.max].map((value) => ({ x: value, y: value })),
    showLine: true,
    pointRadius: 0,
    borderWidth: 1,
    borderColor: themeColor("muted"),
  };
  const description = `Predicted against ${run.provenance} time`;
  return plot({ datasets: [...datasets, diagonal], x, y, height: 340, description });
}

function predictionSection(view) {
  const figures = view.runs
    .map((run) => ({ run, datasets: predictionDatasets(view, run) }))
    .filter(({ datasets }) => datasets.length > 0);
  if (figures.length === 0) return null;
  const series = new Map(figures.flatMap(({ datasets }) => datasets.map((d) => [d.label, d])));
  return element("section", element("h3", "Predicted times against the clock"),
    note("Each time was predicted from the device's profile before the join ran. " +
      "Below the line, the model was too hopeful."),
    legend([...series.values()]),
    panels(figures.map(({ run, datasets }) => panel(run.title, predictionChart(run, datasets)))));
}
