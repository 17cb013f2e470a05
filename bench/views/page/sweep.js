// How an experiment's settings are laid out: one parameter runs along the x axis, and the others
// divide the settings into slices.
/* exported sweepOf */

function sweepOf({ settings, figure = {} }) {
  const textOf = (setting, key) => (setting.parameters[key] || { text: "" }).text;
  const isNumeric = (key) => settings.every(({ parameters }) => "value" in (parameters[key] || {}));
  const keys = new Set(settings.flatMap(({ parameters }) => Object.keys(parameters)));
  const varying = [...keys].filter((key) => new Set(settings.map((s) => textOf(s, key))).size > 1);
  const x = [figure.x, ...varying.filter(isNumeric), ...varying].find((k) => varying.includes(k));

  const slices = new Map();
  for (const setting of settings) {
    const others = varying.filter((key) => key !== x);
    const label = others.map((key) => `${key} ${textOf(setting, key)}`).join(", ");
    slices.set(label, [...(slices.get(label) || []), setting]);
  }
  const fixed = [...keys].filter((key) => !varying.includes(key));
  const column = (setting) => (x ? textOf(setting, x) : setting.label);
  const isCurve = x !== undefined && isNumeric(x);
  const value = (setting) => (isCurve ? setting.parameters[x].value : 0);
  return {
    x,
    isCurve,
    value,
    column,
    columns: [...new Set([...settings].sort((a, b) => value(a) - value(b)).map(column))],
    slices: [...slices].map(([label, members]) => ({ label, settings: members })),
    fixed: fixed.map((key) => `${key} ${textOf(settings[0], key)}`).join(", "),
  };
}
