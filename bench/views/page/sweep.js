// How an experiment is laid out: one parameter runs along the x axis, and the others divide it into
// slices.
/* exported layOut, sweepOf, groupBy */

function groupBy(items, keyOf) {
  const groups = new Map();
  for (const item of items) groups.set(keyOf(item), [...(groups.get(keyOf(item)) || []), item]);
  return [...groups];
}

// Each item has `parameters` and a `label`, and gets its `column` and its `value` on the axis.
function layOut(all, wantedX) {
  const textOf = (item, key) => (item.parameters[key] || { text: "default" }).text;
  const isNumeric = (key) => all.every(({ parameters }) => "value" in (parameters[key] || {}));
  const keys = [...new Set(all.flatMap(({ parameters }) => Object.keys(parameters)))];
  const varying = keys.filter((key) => new Set(all.map((item) => textOf(item, key))).size > 1);
  const x = [wantedX, ...varying.filter(isNumeric), ...varying].find((k) => varying.includes(k));
  const isCurve = x !== undefined && isNumeric(x);
  const items = all.map((item) => ({
    ...item,
    column: x ? textOf(item, x) : item.label,
    value: isCurve ? item.parameters[x].value : 0,
  })).sort((a, b) => a.value - b.value);
  const describe = (item, some) => some.map((key) => `${key} ${textOf(item, key)}`).join(", ");
  const slices = groupBy(items, (item) => describe(item, varying.filter((key) => key !== x)));
  return {
    x,
    isCurve,
    items,
    columns: [...new Set(items.map(({ column }) => column))],
    slices: slices.map(([label, members]) => ({ label, items: members })),
    fixed: describe(items[0], keys.filter((key) => !varying.includes(key))),
  };
}

// An item for each contender in each setting. If the axis is a choice, such as the request size,
// then the contenders that differ in nothing else make one series.
function sweepOf({ settings, figure: { x } = {} }) {
  const items = settings.flatMap((setting) =>
    groupBy(setting.races.flatMap(({ cases }) => cases), (found) => found.contender)
      .map(([contender, [{ algorithm, parameters }]]) => {
        const choices = Object.entries(parameters).filter(([key, it]) => it.choice && key !== x);
        return {
          setting,
          contender,
          label: setting.label,
          series: [algorithm, ...choices.map(([, { choice }]) => choice)].join(" "),
          parameters: { ...setting.parameters, ...(parameters[x] && { [x]: parameters[x] }) },
        };
      }));
  return layOut(items, x);
}
